"""Games that one click sets up and starts, and the line that tells a visitor what to watch."""

from dataclasses import dataclass, field

from hetgame import options
from hetgame.app.settings import Settings, settings_of
from hetgame.scenario import Scenario, load_scenario

SCENARIO = "paper"
BUSY_ROUND = 10
PRICED_ROUND = 25
_BUSY_HOUR = "paper on one band, with a busy hour"
_SMALL_DROP = {"game": "local", "area.side_km": 4}

OWN_SCENARIOS = {
    _BUSY_HOUR: load_scenario(
        SCENARIO,
        {
            **{f"tiers.{tier}.band": "shared" for tier in ("macro", "pico", "femto")},
            "radio.rate": "attenuated",
            "area.side_km": 3,
            "traffic.demand_mbps": 2,
            "events": [
                {"round": BUSY_ROUND, "demand_mbps": 8},
                {"round": PRICED_ROUND, "pricing": "airtime"},
            ],
        },
    )
}
"""By their names in the menu, those that only the app has."""


@dataclass(frozen=True)
class Demonstration:
    """A button's `title`, what to look for, and the settings that differ from the `scenario`'s.

    `pace` is the number of rounds from one picture to the next.
    """

    title: str
    lesson: str
    changes: Settings = field(default_factory=dict)
    pace: int = 1
    scenario: str = SCENARIO

    @property
    def base(self) -> Scenario:
        """The scenario itself."""
        return OWN_SCENARIOS.get(self.scenario) or load_scenario(self.scenario)

    @property
    def settings(self) -> Settings:
        """All its settings."""
        return settings_of(self.base, options.SEED.default) | self.changes


DEMONSTRATIONS = (
    Demonstration(
        "Reach the design",
        "Users see only prices and loads, never the targets. Watch their shares get there.",
    ),
    Demonstration(
        "All move at once",
        "Everyone flees the same crowded tier in the same round, and so crowds another.",
        {"dynamics": "simultaneous"},
    ),
    Demonstration(
        "Too few users",
        "Five players choose for all users, so each one moves the load, and the prices were made "
        "for many. Watch the shares stop short of the targets.",
        {"agents": 5},
    ),
    Demonstration(
        "No prices, off target",
        "Without surcharges the shares rest away from the targets, though here the mean rate "
        "hardly suffers. Press Surcharges on.",
        {"pricing": "none"},
    ),
    Demonstration(
        "Phones that learn",
        "Each phone knows only the prices and the rates that it has had itself, and tries tiers. "
        "Watch the efficiency rise.",
        _SMALL_DROP | {"dynamics": "bandit"},
        pace=5,
    ),
    Demonstration(
        "Beat the prices",
        "Let the users come to rest under SPS. Then move the surcharges to raise the efficiency.",
        _SMALL_DROP,
    ),
    Demonstration(
        "The busy hour",
        f"In round {BUSY_ROUND} the demand grows fourfold, and selfish users crowd the cells. "
        f"From round {PRICED_ROUND}, prices of airtime win much of the rate back. That is what an "
        "operator could reach by steering; the dashed line is what its bias gives.",
        {"method": "max-power", "pricing": "none"},
        scenario=_BUSY_HOUR,
    ),
    Demonstration(
        "Users on the move",
        "A ring marks each handover. Play never rests, yet it stays efficient. Change the speed.",
        {
            "game": "local",
            "area.side_km": 2,
            "mobility.speed_kmh": 50,
            "mobility.handover_cost_mbit": 0,
        },
    ),
)


def first_lesson(scenario: Scenario) -> str:
    """What to press and what to watch, outside a demonstration."""
    if scenario.mobility is not None:
        return "Press ▶, and watch the users move on the map. A ring marks each handover."
    if scenario.traffic is not None:
        return "Press ▶, and watch the cells' shades and the rate as users choose their cells."
    return (
        "Press ▶, and watch whether the users' shares settle on the operator's pale target bands."
    )
