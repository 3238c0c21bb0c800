"""Games that one click sets up and starts, all on the paper's network."""

from dataclasses import dataclass, field

from hetgame import options
from hetgame.app.settings import Settings, settings_of
from hetgame.scenario import load_scenario

SCENARIO = "paper"
_SMALL_DROP = {"game": "local", "area.side_km": 4}


@dataclass(frozen=True)
class Demonstration:
    """A button's `title`, what to look for, and the settings that differ from the usual ones.

    `pace` is the number of rounds from one picture to the next.
    """

    title: str
    lesson: str
    changes: Settings = field(default_factory=dict)
    pace: int = 1

    @property
    def settings(self) -> Settings:
        """All its settings."""
        return settings_of(load_scenario(SCENARIO), options.SEED.default) | self.changes


DEMONSTRATIONS = (
    Demonstration(
        "Reach the design",
        "Users see only prices and loads, never the targets. Watch whether they get there.",
    ),
    Demonstration(
        "All move at once",
        "Everyone flees the same crowded tier in the same round, and so crowds another.",
        {"dynamics": "simultaneous"},
    ),
    Demonstration(
        "Too few users",
        "Among ten users each one moves the load, and the prices were made for many.",
        {"agents": 10},
    ),
    Demonstration(
        "No prices",
        "Without surcharges, users ignore what their load costs the others.",
        {"pricing": "none"},
    ),
    Demonstration(
        "Phones that learn",
        "Each phone knows only the prices and the rates that it has had itself, and tries tiers.",
        _SMALL_DROP | {"dynamics": "bandit"},
        pace=5,
    ),
    Demonstration(
        "Beat the prices",
        "Let the users come to rest under SPS. Then move the surcharges to raise the efficiency.",
        _SMALL_DROP,
    ),
)
