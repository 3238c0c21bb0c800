"""A game-theoretic, agent-based simulator of multi-tier cellular networks.

The method is from Wei Bao and Ben Liang, "Structured Spectrum Allocation and User Association in
Heterogeneous Cellular Networks" (2014). Names load on first use, so that solving a design does not
import Mesa, Numba or matplotlib. `__init__.pyi` lists them, for Python and type checkers alike.
"""

import lazy_loader

from hetgame import _released

__version__ = "0.3.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_released.install()
