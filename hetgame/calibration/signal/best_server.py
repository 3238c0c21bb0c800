"""The RSRP that the model's best cell of a band gives at the logged places."""

from dataclasses import replace

import numpy as np

from hetgame.calibration.signal.bands import LoggedBand
from hetgame.radio.drop import draw_drop
from hetgame.radio.links.general.links import mean_powers
from hetgame.radio.links.general.received_power import received_power
from hetgame.radio.placement import Placement
from hetgame.sites.coordinates import Points
from hetgame.theory import Array

DROPS = 16
"""A place's mean over so many has a quarter of the spread of one."""


def best_rsrp_dbm(placement: Placement, band: LoggedBand, km: Points, seed: int) -> Array:
    """By drop and place. RSRP is one resource element's share of the carrier's power."""
    best_mw = np.empty((DROPS, len(km)))
    for number in range(DROPS):
        drop = draw_drop(placement, seed, number, with_users=False)
        stations = [own if k in band.tiers else own[:0] for k, own in enumerate(drop.stations)]
        drop = replace(drop, stations=tuple(stations), users=km, sampled=np.ones(len(km), bool))
        best_mw[number] = mean_powers(placement, drop, received_power).signal_mw.max(axis=1)
    return 10 * np.log10(best_mw / band.subcarriers)
