"""A scenario to start from, for a surveyed site file."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from hetgame.errors import InputError, require_choice
from hetgame.records import PATH_LOSSES
from hetgame.scenario import Scenario, Sites, load_scenario
from hetgame.scenario.overrides import Overrides
from hetgame.scenario.tier import SECTOR_GAIN_DB
from hetgame.sites.coordinates import number
from hetgame.sites.layout import site_layout
from hetgame.sites.survey import Survey

ASSUMED = (
    "A site file does not say all that the network does with its sites. What is listed under "
    "placeholders is assumed, and every result says so until you set it."
)
ONE_TIER = (
    "All sites are one tier, so there is no spectrum to split and no bias to set: nothing to "
    "design. Divide them with --tier-column, or add a planned tier of small cells to the scenario."
)
RADIOS = ("real", "paper")
_MOST_TIERS = 12
# By the words in a label, the power in dBm on the paper's radio and on the real one.
_POWERS_DBM = {
    "macro": (56, 46),
    "micro": (46, 37),
    "pico": (40, 30),
    "small": (36, 30),
    "femto|indoor": (36, 24),
}
_OTHER_POWERS_DBM = (46, 46)
_SMALL_CELL = (40, 12)  # below this power in dBm, or this height in metres
_RURAL_KM2_PER_SITE = 5
_TILTS_DEG = (2, 12)
_USERS = (100, 100)  # for each site, and at most in a km²
_NAMES_A_CARRIER = re.compile(
    "arfcn|freq|band|carrier|[mg]hz|tech|radio|system|netz", re.IGNORECASE
)


def starter_scenario(survey: Survey, overrides: Overrides = (), radio: str = "paper") -> Scenario:
    """One tier for each label or range of the survey, on the "paper" radio or a "real" one.

    What the file does not tell is assumed, and listed in the scenario's `placeholders`.
    """
    real = require_choice("radio", radio, RADIOS) == "real"
    if len(survey.labels) > _MOST_TIERS:
        raise InputError(
            f"--tier-column: {len(survey.labels):,} labels are too many for a tier each (at most "
            f"{_MOST_TIERS}); cut numbers into ranges with --breaks, or keep some with --where"
        )
    sites = survey.source.model_dump(exclude_none=True)
    sites |= {key: Path(sites[key]).resolve() for key in Sites.file_keys if key in sites}
    tiers = [_tier(survey, label, real) for label in survey.labels]
    paper = load_scenario("paper")
    assumed = {key: getattr(paper, key) for key in ("user_density_per_km2", "bandwidth_mhz")}
    network: dict[str, Any] = {}
    if real:
        even = _USERS[0] * survey.sites / (survey.area_km2 or 1)
        assumed = {"user_density_per_km2": float(f"{min(even, _USERS[1]):.1g}")}
        assumed["bandwidth_mhz"] = 20 * (1 if "band" in tiers[0] else len(tiers))
        indoors = {"indoor_share": 0.5 if _is_rural(survey) else 0.8}  # as in TR 38.901
        tuned = {"method": "tuned", "objective": "fair"}
        network = {
            "radio": {"rate": "attenuated", **indoors, "placeholders": indoors},
            "noise": {},
            "defaults": tuned if len(tiers) > 1 else {"method": "max-power"},
        }
    if survey.source.users_file:
        del assumed["user_density_per_km2"]
    network |= {**assumed, "placeholders": assumed, "tiers": tiers, "sites": sites}
    scenario = paper.changed(network).changed(overrides)
    site_layout(scenario)  # refuse now what could not be run
    return scenario


def _tier(survey: Survey, label: str, real: bool) -> dict[str, Any]:
    """A tier's keys. Its power and height are the medians of its cells', if columns give them."""
    source, count, cells = survey.source, len(survey.labels), survey.cells_by_label.get(label)
    tier: dict[str, Any] = {"name": "".join(c if c.isprintable() else "?" for c in label)}
    tier["layout"] = "sites"
    if survey.ranges:
        tier["site_range"] = survey.ranges[label]
    elif source.tier_column:
        tier["site_labels"] = [label]
    if real and not _NAMES_A_CARRIER.search(source.tier_column or ""):
        tier["band"] = "shared"
    elif count > 1:
        tier["spectrum_min"] = round(0.4 / count, 2)  # so that no tier is starved

    listed = _median(cells.power_dbm if cells else None)
    power = _stated_power_dbm(label, source) if listed is None else listed
    assumed: dict[str, Any] = {}
    if power is None:
        words = (dbm for word, dbm in _POWERS_DBM.items() if re.search(word, label, re.IGNORECASE))
        rising = np.linspace(*((30, 46) if real else (36, 56)), count).round().tolist()
        rank = list(survey.labels).index(label)
        power = rising[rank] if survey.ranges else next(words, _OTHER_POWERS_DBM)[real]
        assumed["power_dbm"] = power
    if real:
        radiated = listed is not None and cells is not None and cells.radiated
        height = _median(cells.height_m if cells else None)
        weak = power - SECTOR_GAIN_DB / 2 * radiated < _SMALL_CELL[0]
        small = weak or (height is not None and height < _SMALL_CELL[1])
        model = "umi" if small else "rma" if _is_rural(survey) else "uma"
        assumed |= {"path_loss": model, "carrier_ghz": 2.0}
        usual_height_m = PATH_LOSSES[model].load().usual_height_m
        if height is None:
            assumed["height_m"] = usual_height_m
        else:
            tier["height_m"] = max(height, 1.5)
        tier |= {"sectors": 1 if small else 3} | ({"max_bias_db": 12} if count > 1 else {})
        if not small or (
            cells and np.isfinite(cells.azimuth_deg).any()
        ):  # aimed a quarter of the way to the next site
            spacing_m = 1000 * ((survey.area_km2 or 1) / survey.sites) ** 0.5
            aim = np.degrees(np.arctan2(height or usual_height_m, spacing_m / 4))
            assumed["tilt_deg"] = float(np.clip(round(aim), *_TILTS_DEG))
        power -= SECTOR_GAIN_DB * (radiated and not small)
    return {**tier, **assumed, "power_dbm": round(power, 1), "placeholders": assumed or None}


def _is_rural(survey: Survey) -> bool:
    return (survey.area_km2 or 0) > _RURAL_KM2_PER_SITE * survey.sites


def _median(values: Any) -> float | None:
    known = values is not None and np.isfinite(values).any()
    return round(float(np.nanmedian(values)), 1) if known else None


def _stated_power_dbm(label: str, source: Sites) -> float | None:
    """The label itself, if it is a number in a column that is named for decibels."""
    unit = re.search("db[mw]", (source.tier_column or "").lower())
    if unit and abs(value := number(label, source.decimal)) < 200:
        return value + 30 * (unit[0] == "dbw")
    return None


def starter_text(scenario: Scenario, folder: Path) -> str:
    """The scenario as a file in `folder`, which can move together with its site files."""
    comment = ASSUMED.replace(". ", ".\n# ")
    return f"# {comment}\n{scenario.to_toml(folder)}"
