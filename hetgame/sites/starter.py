"""A scenario to start from, for a surveyed site file."""

import os
import re
from pathlib import Path

import numpy as np

from hetgame.errors import InputError
from hetgame.scenario import Scenario, Sites, load_scenario
from hetgame.scenario.overrides import Overrides
from hetgame.sites.coordinates import number
from hetgame.sites.layout import input_files, site_layout
from hetgame.sites.survey import Survey

ASSUMED = (
    "A site file does not say what the network does with its sites. Check each tier's power_dbm "
    "and spectrum limits, the user density, the bandwidth and the channel: they are placeholders."
)
ONE_TIER = (
    "All sites are one tier, so there is no spectrum to split and no bias to set: nothing to "
    "design. Divide them with --tier-column, or add a planned tier of small cells to the scenario."
)
_MOST_TIERS = 12
_POWERS_DBM = {"macro": 56, "micro": 46, "pico": 40, "femto|small|indoor": 36}
_OTHER_POWER_DBM = 46


def _power_dbm(label: str, source: Sites) -> float:
    """The label itself, if its column is named for decibels; else what its words suggest."""
    unit = re.search("db[mw]", (source.tier_column or "").lower())
    if unit and abs(value := number(label, source.decimal)) < 200:
        return value + 30 * (unit[0] == "dbw")
    known = (dbm for word, dbm in _POWERS_DBM.items() if re.search(word, label, re.IGNORECASE))
    return next(known, _OTHER_POWER_DBM)


def starter_scenario(survey: Survey, overrides: Overrides = ()) -> Scenario:
    """The paper's channel and users, on one tier for each label or range of the survey.

    A tier's power is the median of its cells', where a column gives those.
    """
    names = list(survey.labels)
    if len(names) > _MOST_TIERS:
        raise InputError(
            f"--tier-column: {len(names):,} labels are too many for a tier each (at most "
            f"{_MOST_TIERS}); cut numbers into ranges with --breaks, or keep some with --where"
        )
    tiers = []
    for name, rising in zip(names, np.linspace(36, 56, len(names)).round(), strict=True):
        tier = {
            "name": "".join(c if c.isprintable() else "?" for c in name),
            "layout": "sites",
            "power_dbm": rising if survey.ranges else _power_dbm(name, survey.source),
            "spectrum_min": round(0.4 / len(names), 2),  # so that no tier is starved
        }
        cells = survey.cells_by_label.get(name)
        if cells and np.isfinite(cells.power_dbm).any():
            tier["power_dbm"] = round(float(np.nanmedian(cells.power_dbm)), 1)
        if survey.ranges:
            tier["site_range"] = survey.ranges[name]
        elif survey.source.tier_column:
            tier["site_labels"] = [name]
        tiers.append(tier)
    sites = survey.source.model_dump(exclude_none=True)
    sites |= {key: Path(sites[key]).resolve() for key in Sites.file_keys if key in sites}
    scenario = load_scenario("paper", {"tiers": tiers, "sites": sites}).changed(overrides)
    site_layout(scenario)  # refuse now what could not be run
    return scenario


def starter_text(scenario: Scenario, folder: Path) -> str:
    """The scenario as a file in `folder`, which can move together with its site files."""
    relative = {
        key: Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
        for key, path in input_files(scenario).items()
    }
    comment = ASSUMED.replace(". ", ".\n# ").replace("limits, ", "limits,\n# ")
    return f"# {comment}\n{scenario.changed(relative).to_toml()}"
