"""The settings that Reset applies: where they start, which of them count, and what they make."""

from contextlib import suppress
from typing import Any, get_args

from hetgame import options
from hetgame.errors import InputError, require_choice
from hetgame.scenario import Radio, Scenario
from hetgame.scenario.overrides import parse_value

Settings = dict[str, Any]
"""Dotted keys of a scenario, options of the design and the game, and `bands`."""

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
    "user_density_per_km2": "Users per km²",
    "area.side_km": "Side of the area (km)",
    "path_loss_exponent": "Path-loss exponent",
    "sir_threshold": "SIR threshold (linear)",
}
_TIER_LABELS = {"density_per_km2": "per km²", "power_dbm": "power (dBm)"}
_AS_WRITTEN = "as written"


def settings_of(scenario: Scenario, seed: int) -> Settings:
    """What the controls start at. What is measured from a file has no control."""
    settings = {name: scenario.choice(name) for name in _OPTION_LABELS} | {"seed": seed}
    settings["radio.rate"] = scenario.radio.rate
    if len(scenario.tiers) > 1:
        settings["bands"] = _sharing(scenario)
    if scenario.sites is None or not scenario.sites.users_file:
        settings["user_density_per_km2"] = scenario.user_density_per_km2
    if scenario.sites is None:
        settings["area.side_km"] = scenario.area.side_km
    if any(tier.is_power_law and not tier.path_loss_exponent for tier in scenario.tiers):
        settings["path_loss_exponent"] = scenario.path_loss_exponent
    settings["sir_threshold"] = scenario.sir_threshold
    for tier in scenario.tiers:
        if tier.layout != "sites":
            settings[f"tiers.{tier.name}.density_per_km2"] = tier.density_per_km2
        settings[f"tiers.{tier.name}.power_dbm"] = tier.power_dbm
    return settings


def _sharing(scenario: Scenario) -> str:
    bands = scenario.bands
    return "split" if not bands.shared else "shared" if len(bands.low) == 1 else _AS_WRITTEN


def label_of(key: str) -> str:
    """The words on a setting's control."""
    if key in _LABELS:
        return _LABELS[key]
    tier, _, quantity = key.removeprefix("tiers.").rpartition(".")
    return f"{tier}: {_TIER_LABELS[quantity]}"


def choices_of(base: Scenario, key: str) -> tuple[str, ...]:
    """A setting's menu, which is empty if the setting is a number."""
    if key == "bands":
        return tuple(dict.fromkeys(("split", "shared", _sharing(base))))
    if key == "radio.rate":
        return get_args(Radio.model_fields["rate"].annotation)
    return options.OPTIONS[key].choices if key in _OPTION_LABELS else ()


def counting(settings: Settings) -> Settings:
    """The settings that the others leave with an effect. Only these have a control, and apply."""

    def counts(key: str) -> bool:
        if key == "sir_threshold":
            return bool(settings.get("radio.rate", "threshold") == "threshold")
        return key not in _OPTION_LABELS or options.OPTIONS[key].counts_with(settings)

    return {key: value for key, value in settings.items() if counts(key)}


def edited(base: Scenario, settings: Settings, key: str, typed: Any) -> Settings:
    """The settings once a control has changed. An empty option is left to the game.

    Shared bands have no game on averages, so a game or pricing that was the usual one for the old
    bands becomes the usual one for the new.
    """
    value = parse_value(str(typed or ""))
    after = settings | {key: None if value == "" and key in _OPTION_LABELS else value}
    if key == "bands":
        with suppress(InputError):  # Reset will say why these bands cannot be
            old, new = (scenario_of(base, {key: each[key]}) for each in (settings, after))
            for name in ("game", "pricing"):
                if settings[name] == old.choice(name):
                    after[name] = new.choice(name)
    return after


def options_of(settings: Settings) -> Settings:
    """The options of the design and the game that count and have a value."""
    chosen = {k: v for k, v in counting(settings).items() if k in _OPTION_LABELS}
    for name, value in chosen.items():
        options.OPTIONS[name].check(value)
    return {name: value for name, value in chosen.items() if value is not None}


def scenario_of(base: Scenario, settings: Settings) -> Scenario:
    """The scenario under the settings. A key that was left alone stays as it was written."""
    start = settings_of(base, options.SEED.default)
    changes = {
        key: value
        for key, value in counting(settings).items()
        if key not in _OPTION_LABELS and value != start.get(key)
    }
    if (bands := changes.pop("bands", None)) is not None:
        require_choice("bands", bands, choices_of(base, "bands"))
        for tier, carrier in zip(base.tiers, base.carriers_ghz.tolist(), strict=True):
            changes[f"tiers.{tier.name}.band"] = "shared" if bands == "shared" else None
            if tier.band and bands == "split":  # it may have had its carrier from its band
                changes[f"tiers.{tier.name}.carrier_ghz"] = carrier
    if changes.get("radio.rate", "cqi") != "cqi":
        changes |= {"radio.cqi_threshold_db": None, "radio.cqi_efficiency": None}
    return base.changed(changes)
