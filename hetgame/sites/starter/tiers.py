"""The tiers of a starter scenario: what the file tells of each, and what is assumed."""

import math
import re
from typing import Any

import numpy as np

from hetgame.records import PATH_LOSSES
from hetgame.scenario import Sites
from hetgame.scenario.tier import SECTOR_GAIN_DB
from hetgame.sites.columns.carriers import Carrier
from hetgame.sites.columns.cell_classes import cell_class
from hetgame.sites.columns.frequencies import OF_CARRIERS
from hetgame.sites.columns.names import says
from hetgame.sites.columns.resource_blocks import USUAL_WIDTH_MHZ
from hetgame.sites.coordinates import number
from hetgame.sites.network.cells import ListedCells
from hetgame.sites.starter.survey import Survey

# By the class that a label names, the power in dBm on the paper's radio and on the real one.
_POWERS_DBM = {
    "macro": {"paper": 56, "real": 46},
    "micro": {"paper": 46, "real": 37},
    "pico": {"paper": 40, "real": 30},
    "small": {"paper": 36, "real": 30},
    "indoor": {"paper": 36, "real": 24},
}
_OTHER_POWER_DBM = 46
_RISING_POWERS_DBM = {"paper": (36, 56), "real": (30, 46)}  # from the lowest range to the highest
_WEAK_DBM = 40  # a tier that is weaker or lower than these has small cells
_LOW_M = 12
_LOWEST_M = 1.5
_RURAL_KM2_PER_SITE = 5
_TILTS_DEG = (2, 12)
_USUAL_CARRIER_GHZ = 2.0
_TDD_DOWNLINK_SHARE = 0.75  # NR's frame DDDSU gives 0.74, and so does LTE's configuration 2
_MOST_BIAS_DB = 12
_RESERVED_SHARE = 0.4  # of the spectrum, split among the tiers so that none is starved


def starter_tier(survey: Survey, label: str, radio: str) -> dict[str, Any]:
    """A tier's keys. Its power, height and tilt are its cells' medians, if columns give them."""
    cells = survey.cells_by_label.get(label, ListedCells.at(np.empty(0, int)))
    tier: dict[str, Any] = {"name": _printable(label), "layout": "sites"}
    tier |= _selection(survey, label)
    assumed: dict[str, Any] = {}
    power = _median(cells.power_dbm)
    radiated = power is not None and cells.radiated
    if power is None:
        power = _stated_power_dbm(survey.groups[label].tier, survey.source)
    if power is None:
        power = _usual_power_dbm(survey, label, radio)
        assumed["power_dbm"] = power
    tier["power_dbm"] = round(power, 1)
    if radio == "real":
        _add_antennas(tier, assumed, survey, cells, radiated)
    _add_band(tier, assumed, survey, label, radio)
    return {**tier, **assumed, "placeholders": assumed or None}


def _printable(label: str) -> str:
    return "".join(c if c.isprintable() else "?" for c in label)


def _selection(survey: Survey, label: str) -> dict[str, Any]:
    group = survey.groups[label]
    keys: dict[str, Any] = {}
    if survey.ranges:
        keys["site_range"] = survey.ranges[group.tier]
    elif survey.source.tier_column:
        keys["site_labels"] = [group.tier]
    if group.spellings:
        keys["site_carriers"] = group.spellings
    return keys


def _usual_power_dbm(survey: Survey, label: str, radio: str) -> float:
    own = survey.groups[label].tier
    if survey.ranges:
        ranges = list(dict.fromkeys(group.tier for group in survey.groups.values()))
        rising = np.linspace(*_RISING_POWERS_DBM[radio], len(ranges)).round()
        return float(rising[ranges.index(own)])
    named = cell_class(own)
    return _POWERS_DBM[named][radio] if named else _OTHER_POWER_DBM


def _add_antennas(
    tier: dict[str, Any],
    assumed: dict[str, Any],
    survey: Survey,
    cells: ListedCells,
    radiated: bool,
) -> None:
    height = _median(cells.height_m)
    gain = _median(cells.gain_dbi)
    transmitted = tier["power_dbm"]
    if radiated:  # until it is known whether they are sectors, half of a sector's gain is taken
        transmitted -= SECTOR_GAIN_DB / 2 if gain is None else gain
    small = transmitted < _WEAK_DBM or (height is not None and height < _LOW_M)
    macro_model = "rma" if is_rural(survey) else "uma"
    model = "umi" if small else macro_model
    assumed["path_loss"] = model
    if height is None:
        height = PATH_LOSSES[model].load().usual_height_m
        assumed["height_m"] = height
    else:
        tier["height_m"] = max(height, _LOWEST_M)
    tier["sectors"] = 1 if small else 3
    if len(survey.labels) > 1:
        tier["max_bias_db"] = _MOST_BIAS_DB
    tilt = _median(cells.tilt_deg)
    if tilt is not None:
        tier["tilt_deg"] = tilt
    elif not small or np.isfinite(cells.azimuth_deg).any():
        spacing_m = 1000 * ((survey.area_km2 or 1) / mast_count(survey)) ** 0.5
        aim = np.degrees(np.arctan2(height, spacing_m / 4))  # a quarter of the way to the next site
        assumed["tilt_deg"] = float(np.clip(round(aim), *_TILTS_DEG))
    if radiated and (gain is not None or not small):
        tier["power_dbm"] = round(tier["power_dbm"] - (SECTOR_GAIN_DB if gain is None else gain), 1)


def _add_band(
    tier: dict[str, Any], assumed: dict[str, Any], survey: Survey, label: str, radio: str
) -> None:
    source = survey.source
    if source.frequency_column or (survey.carriers and radio == "real"):
        _add_carrier(tier, assumed, survey.groups[label].carrier)
        return
    if radio == "real":
        assumed["carrier_ghz"] = _USUAL_CARRIER_GHZ
    if radio == "real" and not says(source.tier_column or "", *OF_CARRIERS):
        tier["band"] = "shared"
        on_band = list(survey.labels)
    else:
        on_band = [label]
        if len(survey.labels) > 1 and not source.bandwidth_column:
            tier["spectrum_min"] = round(_RESERVED_SHARE / len(survey.labels), 2)
    if source.bandwidth_column:
        width = _median(np.concatenate([survey.cells_by_label[k].bandwidth_mhz for k in on_band]))
        if width is None:
            assumed["spectrum_mhz"] = USUAL_WIDTH_MHZ
        else:
            tier["spectrum_mhz"] = width


def _add_carrier(tier: dict[str, Any], assumed: dict[str, Any], carrier: Carrier | None) -> None:
    if carrier is None:  # a label among bands that names none
        tier["band"] = tier["name"]
        assumed |= {"carrier_ghz": _USUAL_CARRIER_GHZ, "spectrum_mhz": USUAL_WIDTH_MHZ}
        return
    tier["band"] = _printable(carrier.name)
    tier["carrier_ghz"] = carrier.carrier_ghz
    if "path_loss" in assumed:
        lowest_ghz, highest_ghz = PATH_LOSSES[assumed["path_loss"]].carriers_ghz or (0, math.inf)
        if carrier.carrier_ghz > highest_ghz:
            assumed["path_loss"] = "uma"
        if carrier.carrier_ghz < lowest_ghz:  # the nearest that the model covers stands in
            assumed["carrier_ghz"] = lowest_ghz
    if carrier.bandwidth_mhz is None:
        assumed["spectrum_mhz"] = carrier.likely_mhz
    else:
        tier["spectrum_mhz"] = carrier.bandwidth_mhz
    if carrier.is_tdd:
        assumed["downlink_share"] = _TDD_DOWNLINK_SHARE


def mast_count(survey: Survey) -> int:
    """The sites, with the carriers of one mast counted once."""
    return survey.masts if survey.carriers and survey.masts else survey.sites


def is_rural(survey: Survey) -> bool:
    """Whether the masts are as sparse as in the countryside."""
    return (survey.area_km2 or 0) > _RURAL_KM2_PER_SITE * mast_count(survey)


def _median(values: np.ndarray) -> float | None:
    return round(float(np.nanmedian(values)), 1) if np.isfinite(values).any() else None


def _stated_power_dbm(label: str, source: Sites) -> float | None:
    """The label itself, if it is a number in a column that is named for decibels."""
    unit = re.search("db[mw]", (source.tier_column or "").lower())
    value = number(label, source.decimal)
    if unit is None or not abs(value) < 200:
        return None
    return value + 30 if unit[0] == "dbw" else value
