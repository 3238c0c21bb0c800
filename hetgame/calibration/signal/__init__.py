"""One extra loss for each band, from a log of RSRP.

`log` reads the file, `bands` finds each reading's band, `places` makes one reading of those on one
spot, `best_server` simulates the same places, `fit` sets the two side by side, and `margin` says
how sure that is.
"""

from hetgame.calibration.signal.fit import fit_signal as fit_signal
from hetgame.calibration.signal.result import BandSignal as BandSignal
from hetgame.calibration.signal.result import SignalFit as SignalFit
