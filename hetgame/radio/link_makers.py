"""The ways of making a drop's links, and the one choice between them."""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from hetgame.scenario import Scenario


@dataclass(frozen=True)
class LinkMaker:
    """A `module` with `make_links` and `make_map_links`, and what others must know of it.

    One that `has_antennas` uses each cell's height and azimuth. One that `is_quick` is so cheap
    that searches can afford more users, and need no short cuts.
    """

    module: str
    bytes_per_link: int
    has_antennas: bool
    is_quick: bool

    def load(self) -> ModuleType:
        """Import the module. That waits until it is needed, because Numba is slow to load."""
        return import_module(self.module)


PAPER = LinkMaker("hetgame.radio.links.paper.links", 40, has_antennas=False, is_quick=True)
PAPER_WITH_NEIGHBOURS = LinkMaker(
    "hetgame.radio.links.paper.neighbours", 250, has_antennas=False, is_quick=False
)
GENERAL = LinkMaker("hetgame.radio.links.general.links", 250, has_antennas=True, is_quick=False)


def link_maker(scenario: Scenario, moving: bool = False) -> LinkMaker:
    """A maker for the paper's radio where one applies, and otherwise the general one.

    Traffic needs to know each interferer, and `moving` users with a hysteresis their next-best
    cells. The quickest maker names neither.

    >>> link_maker(hetgame.load_scenario("urban")).has_antennas
    True
    """
    if not scenario.is_papers_radio:
        return GENERAL
    lingers = moving and scenario.mobility is not None and scenario.mobility.hysteresis_db > 0
    return PAPER_WITH_NEIGHBOURS if scenario.traffic is not None or lingers else PAPER
