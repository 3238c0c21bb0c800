"""The settings that Reset applies: where they start, which of them count, and what they make."""

from typing import Any, get_args

from hetgame import options, radio
from hetgame.errors import InputError, require_choice
from hetgame.records import METHODS, PARTS
from hetgame.scenario import Radio, Scenario, load_scenario
from hetgame.scenario.overrides import parse_value
from hetgame.scenario.relevance import ScenarioUse

Settings = dict[str, Any]
"""Dotted keys of a scenario, options of the design and the game, and `bands`."""

_MOST_USERS = 300_000
_OPTION_LABELS = {
    "method": "Method",
    "objective": "Objective of tuned",
    "game": "Game",
    "pricing": "Pricing",
    "dynamics": "Dynamics",
    "agents": "Agents",
    "step": "Damping step",
    "temperature": "Temperature",
    "switching_cost": "Switching cost (Mbit/s)",
    "seed": "Seed",
}
_LABELS = {
    **_OPTION_LABELS,
    "radio.rate": "Rate rule",
    "bands": "Bands",
    "traffic.demand_mbps": "First demand (Mbit/s)",
    "mobility.speed_kmh": "First speed (km/h)",
    "mobility.handover_cost_mbit": "Handover cost (Mbit)",
    "user_density_per_km2": "Users per km²",
    "area.side_km": "Side of the area (km)",
    "path_loss_exponent": "Path-loss exponent",
    "sir_threshold": "SIR threshold (linear)",
}
_TIER_LABELS = {"density_per_km2": "per km²", "power_dbm": "power (dBm)"}
_AS_WRITTEN = "as written"
_TABLES = {"traffic.demand_mbps": "traffic", "mobility.speed_kmh": "mobility"}
"""Settings that, left empty, take a whole table away."""
_SHAPING = ("radio.rate", "bands", *_TABLES)  # these decide which other settings there are
_HANDOVER_COST = "mobility.handover_cost_mbit"


def settings_of(scenario: Scenario, seed: int) -> Settings:
    """What the controls start at. What no run can read, as where a file decides, has none."""
    keys = {
        "user_density_per_km2": scenario.user_density_per_km2,
        "area.side_km": scenario.area.side_km,
        "path_loss_exponent": scenario.path_loss_exponent,
        "sir_threshold": scenario.sir_threshold,
    }
    for tier in scenario.tiers:
        for key in _TIER_LABELS:
            keys[f"tiers.{tier.name}.{key}"] = getattr(tier, key)
    settings = {name: scenario.choice(name) for name in _OPTION_LABELS} | {"seed": seed}
    settings["radio.rate"] = scenario.radio.rate
    if len(scenario.tiers) > 1:
        settings["bands"] = _sharing(scenario)
    settings["traffic.demand_mbps"] = scenario.traffic and scenario.traffic.demand_mbps
    settings["mobility.speed_kmh"] = scenario.mobility and scenario.mobility.speed_kmh
    if scenario.mobility is not None:
        settings[_HANDOVER_COST] = scenario.mobility.handover_cost_mbit
    any_run = ScenarioUse.widest(scenario)
    return settings | {key: value for key, value in keys.items() if any_run.reads(key)}


def _sharing(scenario: Scenario) -> str:
    bands = scenario.bands
    if not bands.shared:
        return "split"
    return "shared" if len(bands.low) == 1 else _AS_WRITTEN


def label_of(key: str) -> str:
    """The words on a setting's control."""
    if key in _LABELS:
        return _LABELS[key]
    tier, _, quantity = key.removeprefix("tiers.").rpartition(".")
    return f"{tier}: {_TIER_LABELS[quantity]}"


def choices_of(base: Scenario, key: str, settings: Settings | None = None) -> tuple[str, ...]:
    """A setting's menu, which is empty if the setting is a number.

    A method, game, rule or policy is on it if its record says that it works with the `settings`.
    """
    if key == "bands":
        return tuple(dict.fromkeys(("split", "shared", _sharing(base))))
    if key == "radio.rate":
        return get_args(Radio.model_fields["rate"].annotation)
    if key not in PARTS:
        return options.OPTIONS[key].choices if key in _OPTION_LABELS else ()
    settings = settings or {}
    scenario = _shaped(base, settings) or base
    game = scenario.choice("game", settings.get("game"))
    names = [
        record.name
        for record in PARTS[key].values()
        if record.works_in(game) and record.works_with(**scenario.usage)
    ]
    if key == "method":
        return tuple(name for name in names if METHODS[name].takes(len(scenario.tiers)))
    return tuple(name for name in names if name != "average" or scenario.has_game_on_averages)


def _shaped(base: Scenario, settings: Settings) -> Scenario | None:
    """The scenario under the settings that decide on others. If None, Reset will say why."""
    try:
        return _changed(base, {key: settings[key] for key in _SHAPING if key in settings})
    except InputError:
        return None


def counting(settings: Settings, base: Scenario | None = None) -> Settings:
    """The settings that count in a game on `base`, by default the paper's, and in its map.

    Only these have a control, and apply.
    """
    base = base or load_scenario()
    chosen = {key: settings[key] for key in _OPTION_LABELS if settings.get(key) is not None}
    run = ScenarioUse(_shaped(base, settings) or base, chosen, plays=True, shows_map=True)
    in_order = [key for key in dict.fromkeys((*_LABELS, *settings)) if key in settings]
    counted = {key: settings[key] for key in in_order if run.reads(key)}
    if settings.get("mobility.speed_kmh") is None:
        counted.pop(_HANDOVER_COST, None)
    return counted


def edited(base: Scenario, settings: Settings, key: str, typed: Any) -> Settings:
    """The settings once a control has changed. An empty option is left to the game.

    Shared bands, traffic and movement have no game on averages, and not every part works in every
    game. So a part that was the usual one, or works no longer, becomes the usual one for the rest.
    """
    value = parse_value(str(typed or ""))
    may_be_empty = key in _OPTION_LABELS or key in _TABLES
    after = settings | {key: None if value == "" and may_be_empty else value}
    if key == "mobility.speed_kmh":
        after.setdefault(_HANDOVER_COST, 0.0)
    new = _shaped(base, after)
    if new is None or key not in (*_SHAPING, "game"):
        return after
    old = _shaped(base, settings) or base
    for part in PARTS:  # the game comes before the parts that depend on it
        working = choices_of(base, part, after)
        was_usual = key != "game" and settings[part] == old.choice(part)
        if was_usual or after[part] not in working:
            after[part] = new.choice(part) if new.choice(part) in working else working[0]
    return after


def options_of(settings: Settings, base: Scenario | None = None) -> Settings:
    """The options of the design and the game that count and have a value."""
    chosen = {k: v for k, v in counting(settings, base).items() if k in _OPTION_LABELS}
    for name, value in chosen.items():
        options.OPTIONS[name].check(value)
    return {name: value for name, value in chosen.items() if value is not None}


def scenario_of(base: Scenario, settings: Settings) -> Scenario:
    """The scenario under the settings. A key that was left alone stays as it was written."""
    return _changed(base, counting(settings, base))


def require_small(key: str, users: float) -> None:
    """Refuse more users than the app takes."""
    if users > _MOST_USERS:
        raise InputError(
            f"{key}: that is {users:,.0f} users, and the app takes at most {_MOST_USERS:,}. "
            "The command line takes more"
        )


def world_of(
    scenario: Scenario, chosen: Settings, like: radio.Placement | None = None
) -> radio.Placement:
    """The scenario with its files read, if it is small enough under the `chosen` options."""
    world = radio.place(scenario, like=like)
    require_small("user_density_per_km2", world.mean_users)
    require_small("agents", chosen.get("agents", 0))
    return world


def _changed(base: Scenario, settings: Settings) -> Scenario:
    start = settings_of(base, options.SEED.default)
    changes = {
        key: value
        for key, value in settings.items()
        if key not in _OPTION_LABELS and value != start.get(key)
    }
    for key, table in _TABLES.items():
        if key in changes and changes[key] is None:
            del changes[key]
            changes[table] = None
    bands = changes.pop("bands", None)
    if bands is not None:
        require_choice("bands", bands, choices_of(base, "bands"))
        for tier, carrier in zip(base.tiers, base.carriers_ghz.tolist(), strict=True):
            changes[f"tiers.{tier.name}.band"] = "shared" if bands == "shared" else None
            if tier.band and bands == "split":  # it may have had its carrier from its band
                changes[f"tiers.{tier.name}.carrier_ghz"] = carrier
    if changes.get("radio.rate", "cqi") != "cqi":
        changes |= {"radio.cqi_threshold_db": None, "radio.cqi_efficiency": None}
    return base.changed(changes)
