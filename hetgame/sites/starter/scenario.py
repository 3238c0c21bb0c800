"""A scenario to start from, for a surveyed site file."""

import math
import re
from pathlib import Path
from typing import Any

from hetgame.errors import InputError, require_choice, require_count
from hetgame.files import well_formed
from hetgame.results import code_of
from hetgame.scenario import Scenario, Sites, load_scenario
from hetgame.scenario.overrides import Overrides, apply_overrides
from hetgame.sites.columns.cell_classes import cell_class
from hetgame.sites.columns.resource_blocks import USUAL_WIDTH_MHZ
from hetgame.sites.ground.beyond import NOBODY_BEYOND
from hetgame.sites.network.assumptions import settled_keys
from hetgame.sites.network.loading import site_layout
from hetgame.sites.starter.survey import Survey
from hetgame.sites.starter.tiers import is_rural, mast_count, starter_tier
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

_MOST_SUBSCRIBERS = 10**10
_MOST_TIERS = 12
_MOST_CARRIER_TIERS = 40
_USERS_PER_SITE = 100
_MOST_USERS_PER_KM2 = 100
_SAYS_NOTHING = re.compile(
    r"sites?|cells?|masts?|towers?|antenn[ae]s?|stations?|sheet|export|data|list", re.IGNORECASE
)


def check_traffic(subscribers: int | None, demand_mbps: float | None) -> None:
    """Refuse a number of subscribers, or their demand, that makes no sense."""
    if subscribers is not None:
        require_count("--subscribers", subscribers)
    if subscribers is not None and subscribers > _MOST_SUBSCRIBERS:
        raise InputError(f"--subscribers: must be at most {_MOST_SUBSCRIBERS:,}")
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
    """A scenario with one tier for each label of a site file's `survey`.

    What the file does not tell is assumed, and listed in the scenario's `placeholders`. What was
    guessed in reading it is written into `[sites]`.

    `overrides` change keys of the finished scenario, as in `load_scenario`. The `radio` is "paper"
    for the paper's, or "real" for 3GPP's path loss with sectors and noise. With `subscribers`,
    that many users are in the area in the busy hour, and each offers `demand_mbps` on average, by
    default 0.1. They follow the masts, unless there is a demand file. Without subscribers, all
    users download at once. The `name` is the network's, and is by default made from the file's.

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
    tiers = [starter_tier(survey, label, radio) for label in survey.labels]
    network: dict[str, Any] = {"tiers": tiers, "sites": _sites(survey)}
    network["name"] = network_name(survey.source.file) if name is None else name
    assumed = {key: getattr(paper, key) for key in ("user_density_per_km2", "bandwidth_mhz")}
    if radio == "real":
        network |= _real_radio(survey, tiers)
        even = _USERS_PER_SITE * mast_count(survey) / (survey.area_km2 or 1)
        assumed["user_density_per_km2"] = float(f"{min(even, _MOST_USERS_PER_KM2):.1g}")
        assumed["bandwidth_mhz"] = USUAL_WIDTH_MHZ * len(_by_band(tiers))
    if "spectrum_mhz" in tiers[0]:
        del assumed["bandwidth_mhz"]
        network["bandwidth_mhz"] = _licensed_mhz(tiers)
    if subscribers is not None:
        network |= _traffic(survey, subscribers, demand_mbps)
        network["sites"] |= _user_spread(survey.source)
    if subscribers is not None or survey.source.users_file:
        del assumed["user_density_per_km2"]
    network |= {**assumed, "placeholders": assumed or None}
    scenario = _with_overrides(paper.changed(network), overrides)
    layout = site_layout(scenario)  # refuse now what could not be run
    if NOBODY_BEYOND.code in map(code_of, layout.notes):
        return scenario.changed({"sites.users_beyond": True})
    return scenario


def network_name(file: str) -> str:
    """A network's name, from that of its site file."""
    stem = re.sub(r"(\.[a-z]\w{0,6})+$", "", Path(file).name, flags=re.IGNORECASE)
    parts = re.split(r"[_ ]+", "".join(c for c in clean(stem) if c.isprintable()))
    telling = [part for part in parts if not _SAYS_NOTHING.fullmatch(part)] or parts
    name = " ".join(part.capitalize() if part.islower() else part for part in telling)
    return name.strip() or "Network"


def _sites(survey: Survey) -> dict[str, Any]:
    sites = settled_keys(survey.warnings) | survey.source.model_dump(exclude_none=True)
    return sites | {key: Path(sites[key]).resolve() for key in Sites.file_keys if key in sites}


def _real_radio(survey: Survey, tiers: list[dict[str, Any]]) -> dict[str, Any]:
    assumed = {"indoor_share": 0.5 if is_rural(survey) else 0.8}  # TR 38.901, tables 7.2-1 and 3
    assumed["streams"] = 1.0
    defaults = {"method": "tuned", "objective": "fair"}
    outdoor = _outdoor(survey, tiers)
    alike = len({tier["path_loss"] for tier in outdoor}) == 1
    only_carriers = survey.carriers and alike and len(_by_band(outdoor)) == len(outdoor)
    one_layer = len(_by_band(outdoor)) == 1 and len({tier["power_dbm"] for tier in outdoor}) == 1
    if only_carriers or (alike and one_layer):  # no spectrum to split, and no small cells to favour
        defaults = {"method": "max-power"}
    radio = {"rate": "attenuated", **assumed, "placeholders": assumed}
    return {"radio": radio, "noise": {}, "defaults": defaults}


def _outdoor(survey: Survey, tiers: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The tiers but for indoor systems, which serve their own buildings whatever the bias."""
    classes = (cell_class(survey.groups[label].tier) for label in survey.labels)
    return [tier for tier, own in zip(tiers, classes, strict=True) if own != "indoor"] or tiers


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


def _user_spread(given: Sites) -> dict[str, Any]:
    if not given.guesses_users or "user_spread" in given.model_fields_set:
        return {}
    guess = {"user_spread": "masts"}
    return {**guess, "placeholders": guess}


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
