"""The users × tiers link table. `paper` and `general` have its makers."""

from dataclasses import replace

from hetgame.radio.drop import Drop
from hetgame.radio.link_makers import link_maker
from hetgame.radio.links.table import Links, on_own_tier
from hetgame.radio.placement import place
from hetgame.radio.sectors import carrier_pairs
from hetgame.scenario import Scenario

__all__ = ["Links", "link_table", "on_own_tier"]


def link_table(scenario: Scenario, drop: Drop, *, steady: bool = False) -> Links:
    """The links of a drop's users.

    With `steady`, for maps, users are outdoors, nothing is drawn, and a loss is its mean in dB.

    >>> town = hetgame.load_scenario("paper", {"area.side_km": 2})
    >>> drop = hetgame.radio.draw_drop(town, seed=1)
    >>> link_table(town, drop).station.shape == (len(drop.users), len(town.tiers))
    True
    """
    if scenario.sites is not None:
        scenario = place(scenario)
    maker = link_maker(scenario, moving=drop.origins is not None)
    links = maker.load().make_links(scenario, drop, steady=steady)
    return replace(links, carrier_pairs=carrier_pairs(scenario, drop))
