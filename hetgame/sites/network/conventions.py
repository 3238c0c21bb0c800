"""Conventions that a site file seems to follow: the sign of its tilts, and its kind of power.

A survey adopts them, and its scenario states them. A scenario that does not state one is read
plainly, with a warning.
"""

import math
from collections.abc import Iterator

import numpy as np

from hetgame.errors import InputError
from hetgame.results import Note
from hetgame.scenario.sites import Sites
from hetgame.sites.columns.measures import read_measures
from hetgame.sites.columns.names import PURPOSES, says
from hetgame.sites.columns.proposals import as_options
from hetgame.sites.columns.resource_blocks import USUAL_WIDTH_MHZ, subcarriers
from hetgame.sites.reading.rows import SiteRows

TILT_OPTION = "--downtilt (sites.downtilt)"
POWER_OPTION = "--power-kind (sites.power_kind)"


def likely_conventions(rows: SiteRows, sites: Sites) -> Iterator[Note]:
    """A note on each convention that `sites` leaves open, which settles its key."""
    if not sites.downtilt and are_mostly_negative(_values("tilt", rows, sites)):
        names = " + ".join(column.name for column in rows.columns["tilt"])
        text = f"Most of {names} is negative, which was read as downwards; {TILT_OPTION} sets that."
        yield Note(text, downtilt="negative")
    if not sites.power_kind and "power" in rows.columns:
        yield from _reference_powers(rows, sites)


def are_mostly_negative(tilts: np.ndarray) -> bool:
    """Whether negative tilts outnumber positive ones, and are over a quarter of all."""
    negative = np.count_nonzero(tilts < 0)
    return bool(negative > np.count_nonzero(tilts > 0) and 4 * negative > np.isfinite(tilts).sum())


def _reference_powers(rows: SiteRows, sites: Sites) -> Iterator[Note]:
    name = rows.columns["power"][0].name
    if not says(name, "reference"):
        return
    dbm = _values("power", rows, sites.model_copy(update={"power_kind": "reference"}))
    if not (np.isfinite(dbm).any() and PURPOSES["reference_power"].is_usual(np.nanmedian(dbm))):
        return
    text = (
        f"{name} was read as one subcarrier's power, and summed over each carrier; {POWER_OPTION} "
        f"sets that. {over_a_usual_carrier(np.nanmedian(dbm))}{better_power(rows)}"
    )
    yield Note(text, power_kind="reference")


def over_a_usual_carrier(subcarrier_dbm: float) -> str:
    """What a column's median power on one subcarrier amounts to, as a sentence."""
    whole_dbm = subcarrier_dbm + 10 * math.log10(subcarriers(USUAL_WIDTH_MHZ))
    return f"Its {subcarrier_dbm:.3g} dBm make {whole_dbm:.0f} dBm over {USUAL_WIDTH_MHZ} MHz."


def better_power(rows: SiteRows) -> str:
    """A sentence that names a column of whole powers, after a space, if the file has one."""
    names = [name for name in rows.proposed.get("power", []) if not says(name, "reference")]
    return f" For the whole power, give {as_options({'power': names})}." if names else ""


def _values(key: str, rows: SiteRows, sites: Sites) -> np.ndarray:
    """A key's values, or none if they cannot be read. Reading them in earnest will say why."""
    try:
        return summed([read_measures(key, each, sites, []) for each in rows.columns.get(key, ())])
    except InputError:
        return np.empty(0)


def summed(parts: list[np.ndarray]) -> np.ndarray:
    """The sum of some columns' values. A row has a gap only if it has one in each."""
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
