"""What the user describes: frozen, validated once, with units in the names."""

from hetgame.scenario.defaults import Defaults
from hetgame.scenario.loading import (
    BUILT_IN,
    ScenarioSource,
    as_scenario,
    built_in_text,
    load_scenario,
)
from hetgame.scenario.network import Area, Scenario
from hetgame.scenario.population import Event, Group
from hetgame.scenario.radio import Noise, Radio
from hetgame.scenario.sites import Sites
from hetgame.scenario.tier import Tier
from hetgame.scenario.usage import Mobility, Traffic

__all__ = [
    "BUILT_IN",
    "Area",
    "Defaults",
    "Event",
    "Group",
    "Mobility",
    "Noise",
    "Radio",
    "Scenario",
    "ScenarioSource",
    "Sites",
    "Tier",
    "Traffic",
    "as_scenario",
    "built_in_text",
    "load_scenario",
]
