"""What the user describes: frozen, validated once, with units in the names."""

from hetgame.scenario.loading import ScenarioSource, as_scenario, built_in_text, load_scenario
from hetgame.scenario.network import Area, Noise, Scenario, Tier
from hetgame.scenario.population import Event, Group
from hetgame.scenario.sites import Sites

__all__ = [
    "Area",
    "Event",
    "Group",
    "Noise",
    "Scenario",
    "ScenarioSource",
    "Sites",
    "Tier",
    "as_scenario",
    "built_in_text",
    "load_scenario",
]
