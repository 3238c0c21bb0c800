"""A scenario to start from, for a surveyed site file."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from hetgame.errors import InputError, require_choice, require_count
from hetgame.files import well_formed
from hetgame.records import PATH_LOSSES
from hetgame.scenario import Scenario, Sites, load_scenario
from hetgame.scenario.overrides import Overrides, apply_overrides
from hetgame.scenario.tier import SECTOR_GAIN_DB
from hetgame.sites.assumptions import settled_keys
from hetgame.sites.cells import Cells
from hetgame.sites.columns.carriers import Carrier
from hetgame.sites.coordinates import number
from hetgame.sites.layout import site_layout
from hetgame.sites.survey import Survey
from hetgame.sites.table import clean

ASSUMED = (
    "A site file does not say all that the network does with its sites. What is listed under "
    "placeholders is assumed, and every result says so until you set it."
)
ONE_TIER = (
    "All sites are one tier, so there is no spectrum to split and no bias to set: nothing to "
    "design. Divide them with --tier-column, or add a planned tier of small cells to the scenario."
)
RADIOS = ("real", "paper")
USUAL_DEMAND_MBPS = 0.1
"""What a subscriber offers who uses 17 GB a month, with 8% of each day's in the busy hour."""

_MOST_TIERS = 12
_MOST_CARRIER_TIERS = 40
# By the words in a label, the power in dBm on the paper's radio and on the real one.
_POWERS_DBM = {
    "macro": {"paper": 56, "real": 46},
    "micro": {"paper": 46, "real": 37},
    "pico": {"paper": 40, "real": 30},
    "small": {"paper": 36, "real": 30},
    "femto|indoor": {"paper": 36, "real": 24},
}
_OTHER_POWER_DBM = 46
_RISING_POWERS_DBM = {"paper": (36, 56), "real": (30, 46)}  # from the lowest range to the highest
_WEAK_DBM = 40  # a tier that is weaker or lower than these has small cells
_LOW_M = 12
_LOWEST_M = 1.5
_RURAL_KM2_PER_SITE = 5
_TILTS_DEG = (2, 12)
_USERS_PER_SITE = 100
_MOST_USERS_PER_KM2 = 100
_USUAL_WIDTH_MHZ = 20
_USUAL_CARRIER_GHZ = 2.0
_MOST_BIAS_DB = 12
_RESERVED_SHARE = 0.4  # of the spectrum, split among the tiers so that none is starved
_HAS_OWN_BANDS = re.compile("arfcn|freq|band|carrier|[mg]hz|tech|radio|system|netz", re.IGNORECASE)
_SAYS_NOTHING = re.compile(
    r"sites?|cells?|masts?|towers?|antenn[ae]s?|stations?|sheet|export|data|list", re.IGNORECASE
)


def check_traffic(subscribers: int | None, demand_mbps: float | None) -> None:
    """Refuse a number of subscribers, or their demand, that makes no sense."""
    if subscribers is not None:
        require_count("--subscribers", subscribers)
    if demand_mbps is not None and subscribers is None:
        raise InputError("--demand-mbps is each subscriber's, so it needs --subscribers")
    if demand_mbps is not None and not 0 < demand_mbps < math.inf:
        raise InputError(f"--demand-mbps: must be above 0, not {demand_mbps}")


def starter_scenario(
    survey: Survey,
    overrides: Overrides = (),
    radio: str = "paper",
    subscribers: int | None = None,
    demand_mbps: float | None = None,
    name: str | None = None,
) -> Scenario:
    """One tier for each label or range of the survey, on the "paper" radio or a "real" one.

    What the file does not tell is assumed, and listed in the scenario's `placeholders`. What was
    guessed in reading it is written into `[sites]`. With `subscribers`, that many users are spread
    over the area, and each offers `demand_mbps`. The `name` is by default the file's.

    >>> _ = Path("north_quay_sites.csv").write_text("x_km,y_km\\n0,0\\n2,0\\n0,2\\n2,2\\n")
    >>> survey = hetgame.survey_sites(hetgame.Sites(file="north_quay_sites.csv"))
    >>> town = starter_scenario(survey, radio="real", subscribers=1000)
    >>> town.name, town.user_density_per_km2, town.traffic.demand_mbps
    ('North Quay', 250.0, 0.1)
    """
    require_choice("radio", radio, RADIOS)
    check_traffic(subscribers, demand_mbps)
    most = _MOST_CARRIER_TIERS if survey.source.frequency_column else _MOST_TIERS
    if len(survey.labels) > most:
        option = "--tier-column" if survey.source.tier_column else "--frequency-column"
        raise InputError(
            f"{option}: {len(survey.labels):,} labels are too many for a tier each (at most "
            f"{most}); cut numbers into ranges with --breaks, or keep some with --where"
        )
    paper = load_scenario("paper")
    tiers = [_tier(survey, label, radio) for label in survey.labels]
    network: dict[str, Any] = {"tiers": tiers, "sites": _sites(survey)}
    network["name"] = network_name(survey.source.file) if name is None else name
    assumed = {key: getattr(paper, key) for key in ("user_density_per_km2", "bandwidth_mhz")}
    if radio == "real":
        network |= _real_radio(survey, tiers)
        even = _USERS_PER_SITE * _masts(survey) / (survey.area_km2 or 1)
        assumed["user_density_per_km2"] = float(f"{min(even, _MOST_USERS_PER_KM2):.1g}")
        assumed["bandwidth_mhz"] = _USUAL_WIDTH_MHZ * len(_by_band(tiers))
    if "spectrum_mhz" in tiers[0]:
        del assumed["bandwidth_mhz"]
        network["bandwidth_mhz"] = _licensed_mhz(tiers)
    if subscribers is not None:
        network |= _traffic(survey, subscribers, demand_mbps)
    if subscribers is not None or survey.source.users_file:
        del assumed["user_density_per_km2"]
    network |= {**assumed, "placeholders": assumed or None}
    scenario = _with_overrides(paper.changed(network), overrides)
    site_layout(scenario)  # refuse now what could not be run
    return scenario


def network_name(file: str) -> str:
    """A network's name, from that of its site file.

    >>> network_name("exports/north_quay_cells.csv.gz"), network_name("sites.csv")
    ('North Quay', 'Sites')
    """
    stem = re.sub(r"(\.[a-z]\w{0,6})+$", "", Path(file).name, flags=re.IGNORECASE)
    parts = re.split(r"[_ ]+", "".join(c for c in clean(stem) if c.isprintable()))
    telling = [part for part in parts if not _SAYS_NOTHING.fullmatch(part)] or parts
    name = " ".join(part.capitalize() if part.islower() else part for part in telling)
    return name.strip() or "Network"


def _sites(survey: Survey) -> dict[str, Any]:
    sites = settled_keys(survey.warnings) | survey.source.model_dump(exclude_none=True)
    return sites | {key: Path(sites[key]).resolve() for key in Sites.file_keys if key in sites}


def _real_radio(survey: Survey, tiers: list[dict[str, Any]]) -> dict[str, Any]:
    indoors = {"indoor_share": 0.5 if _is_rural(survey) else 0.8}  # TR 38.901, tables 7.2-1 and 3
    defaults = {"method": "tuned", "objective": "fair"}
    alike = len({tier["path_loss"] for tier in tiers}) == 1
    only_carriers = survey.carriers and alike and len(_by_band(tiers)) == len(tiers)
    if len(tiers) == 1 or only_carriers:  # no spectrum to split, and no small cells to favour
        defaults = {"method": "max-power"}
    radio = {"rate": "attenuated", **indoors, "placeholders": indoors}
    return {"radio": radio, "noise": {}, "defaults": defaults}


def _traffic(survey: Survey, subscribers: int, demand_mbps: float | None) -> dict[str, Any]:
    if survey.source.users_file:
        raise InputError("--subscribers: sites.users_file lists the users already")
    if not survey.area_km2:
        raise InputError(
            "--subscribers: the sites cover no measured area to spread them over; give --boundary, "
            "or cut out a city with --bounds"
        )
    traffic: dict[str, Any] = {"demand_mbps": demand_mbps or USUAL_DEMAND_MBPS}
    if demand_mbps is None:
        traffic["placeholders"] = dict(traffic)
    density = float(f"{subscribers / survey.area_km2:.7g}")
    return {"user_density_per_km2": density, "traffic": traffic}


def _by_band(tiers: Any) -> dict[Any, list[dict[str, Any]]]:
    bands: dict[Any, list[dict[str, Any]]] = {}
    for index, tier in enumerate(tiers):
        bands.setdefault(tier.get("band", index), []).append(tier)
    return bands


def _licensed_mhz(tiers: Any) -> float:
    return round(sum(band[0]["spectrum_mhz"] for band in _by_band(tiers).values()), 6)


def _with_overrides(scenario: Scenario, overrides: Overrides) -> Scenario:
    """The changed scenario, in which the whole spectrum and the carriers' widths still agree."""
    tables = apply_overrides(scenario.tables(), overrides)
    tiers = tables.get("tiers")
    total = tables.get("bandwidth_mhz")
    try:
        licensed = _licensed_mhz(tiers)
        scale = total / licensed  # type: ignore[operator]
    except (KeyError, TypeError, AttributeError, ZeroDivisionError):
        return Scenario(**tables)  # a band has no width, or validation will name what is wrong
    if total == scenario.bandwidth_mhz:
        tables["bandwidth_mhz"] = licensed
    elif all("spectrum_mhz" in tier.get("placeholders", ()) for tier in tables["tiers"]):
        for tier in tables["tiers"]:
            tier["spectrum_mhz"] *= scale
            tier["placeholders"]["spectrum_mhz"] = tier["spectrum_mhz"]
    return Scenario(**tables)


def _tier(survey: Survey, label: str, radio: str) -> dict[str, Any]:
    """A tier's keys. Its power, height and tilt are its cells' medians, if columns give them."""
    cells = survey.cells_by_label.get(label, Cells.at(np.empty(0, int)))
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
    for word, powers in _POWERS_DBM.items():
        if re.search(word, own, re.IGNORECASE):
            return powers[radio]
    return _OTHER_POWER_DBM


def _add_antennas(
    tier: dict[str, Any], assumed: dict[str, Any], survey: Survey, cells: Cells, radiated: bool
) -> None:
    height = _median(cells.height_m)
    gain = _median(cells.gain_dbi)
    transmitted = tier["power_dbm"]
    if radiated:  # until it is known whether they are sectors, half of a sector's gain is taken
        transmitted -= SECTOR_GAIN_DB / 2 if gain is None else gain
    small = transmitted < _WEAK_DBM or (height is not None and height < _LOW_M)
    macro_model = "rma" if _is_rural(survey) else "uma"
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
        spacing_m = 1000 * ((survey.area_km2 or 1) / _masts(survey)) ** 0.5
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
    if radio == "real" and not _HAS_OWN_BANDS.search(source.tier_column or ""):
        tier["band"] = "shared"
        on_band = list(survey.labels)
    else:
        on_band = [label]
        if len(survey.labels) > 1 and not source.bandwidth_column:
            tier["spectrum_min"] = round(_RESERVED_SHARE / len(survey.labels), 2)
    if source.bandwidth_column:
        width = _median(np.concatenate([survey.cells_by_label[k].bandwidth_mhz for k in on_band]))
        if width is None:
            assumed["spectrum_mhz"] = _USUAL_WIDTH_MHZ
        else:
            tier["spectrum_mhz"] = width


def _add_carrier(tier: dict[str, Any], assumed: dict[str, Any], carrier: Carrier | None) -> None:
    if carrier is None:  # a label among bands that names none
        tier["band"] = tier["name"]
        assumed |= {"carrier_ghz": _USUAL_CARRIER_GHZ, "spectrum_mhz": _USUAL_WIDTH_MHZ}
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


def _masts(survey: Survey) -> int:
    return survey.masts if survey.carriers and survey.masts else survey.sites


def _is_rural(survey: Survey) -> bool:
    return (survey.area_km2 or 0) > _RURAL_KM2_PER_SITE * _masts(survey)


def _median(values: np.ndarray) -> float | None:
    return round(float(np.nanmedian(values)), 1) if np.isfinite(values).any() else None


def _stated_power_dbm(label: str, source: Sites) -> float | None:
    """The label itself, if it is a number in a column that is named for decibels."""
    unit = re.search("db[mw]", (source.tier_column or "").lower())
    value = number(label, source.decimal)
    if unit is None or not abs(value) < 200:
        return None
    return value + 30 if unit[0] == "dbw" else value


def starter_text(scenario: Scenario, folder: Path) -> str:
    """The scenario as a file in `folder`, which can move together with its site files."""
    text = scenario.to_toml(folder)
    for line in text.splitlines():
        if well_formed(line) != line:
            raise InputError(
                f"a scenario cannot hold {line}, since that is not Unicode; rename the file or its "
                "folder"
            )
    comment = ASSUMED.replace(". ", ".\n# ")
    return f"# {comment}\n{text}"
