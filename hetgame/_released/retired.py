"""What released pickles name only in caches and in the workings of a model, and its stand-in."""

from typing import Any

PICKLED = {
    "game.changes": "Change Intervention Timeline",
    "game.cycles": "CycleDetector Recurrence",
    "game.dynamics.cycles": "CycleDetector Recurrence",
    "game.dynamics.learners": "Learners",
    "game.environment": "_Actions",
    "game.equilibrium": "Certificate CycleDetector",
    "game.events": "Change Intervention Timeline",
    "game.history": "_reading",
    "game.learners": "Learners",
    "game.mobility.ground": "Ground",
    "game.mobility.handovers": "Stays Tally Trips",
    "game.mobility.motion": "Motion",
    "game.model": "_reading",
    "game.movers": "Movers",
    "game.optimum": "Best Optimum _Problem",
    "game.optimum.best_tiers": "Best Optimum",
    "game.optimum.branch_and_bound": "ServedUsers",
    "game.population": "Population",
    "game.price_search": "PriceSearch",
    "game.pricing.adaptive": "_Trial",
    "game.pricing.search": "PriceSearch _Line",
    "game.traffic.baselines": "Baselines",
    "game.traffic.best_found": "BestFound",
    "game.traffic.cells": "Seats",
    "game.traffic.outcome": "Choices Outcome",
    "game.verdict.certificate": "Certificate",
    "radio.buildings": "Whereabouts",
    "radio.channel.buildings": "Whereabouts",
    "radio.gain_tables": "Gains Tables build_tables",
    "radio.links.general.fields": "Fields",
    "radio.links.general.gain_tables": "Antennas Gains Tables build_tables",
    "radio.links.general.links": "RealLinks",
    "radio.real_links": "RealLinks",
    "radio.traffic.externality": "Harm",
    "radio.traffic.fading": "Activity Powers",
    "radio.traffic.interferers": "Interferers",
    "sites.assumptions": "Assumption",
}
"""By module, the inner classes and functions that are free to move or to go."""


class Retired:
    """Stands in, while a pickle is read, for an inner class or function that no longer exists."""

    def __new__(cls, *stored: Any) -> "Retired":
        return super().__new__(cls)

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        raise TypeError(f"{type(self).__name__} was internal to hetgame, and no longer exists")
