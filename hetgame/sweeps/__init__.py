"""Many runs: a grid of settings, on local processes or a Dask cluster, to one table."""

from hetgame.sweeps.run import sweep

__all__ = ["sweep"]
