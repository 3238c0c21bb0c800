"""The demand that a network carries under a bias, with selfish users, and under airtime prices.

Users choose their cells anew at each demand that is tried. The city is `urban-traffic`, on one
band, and the town has two carriers on its masts. Tuning takes long, so the town keeps max power,
and a quick run has no tuned bias at all.
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from common import PALETTE, Study, panels
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame

import hetgame

CELLS = Path(__file__).with_name("synthetic_cells.csv")
SHARE = 0.95
POLICIES = {
    "max-power": ("Max power", "grey"),
    "ssaua": ("SSAUA's bias", PALETTE[3]),
    "tuned": ("Tuned bias", PALETTE[2]),
    "selfish": ("Selfish, no prices", PALETTE[4]),
    "priced": ("Airtime prices", PALETTE[0]),
}


def town(subscribers: int) -> hetgame.Scenario:
    """The made-up town of the planner's guide, with users who follow its masts."""
    sites = hetgame.Sites(
        file=str(CELLS),
        id_column="site",
        azimuth_column="azimuth",
        frequency_column="earfcn",
        bandwidth_column="bandwidth_mhz",
    )
    survey = hetgame.survey_sites(sites)
    return hetgame.starter_scenario(survey, radio="real", subscribers=subscribers)


def capacities(
    scenario: hetgame.Scenario, target_mbps: float, methods: list[str], drops: int
) -> Iterator[dict]:
    """Each policy's capacity, and its gain over the first method's bias, where games start."""
    designs = [hetgame.solve(scenario, method) for method in methods]
    capacity = partial(hetgame.capacity, scenario, target_mbps, SHARE, drops=drops)
    steered = capacity(design=designs[0], association=["bias", "selfish", "priced"]).compared
    biased = capacity(methods=designs).compared if len(designs) > 1 else steered[:1]
    policies = [*reversed(methods), "selfish", "priced"]
    for policy, found in zip(policies, [*reversed(biased), *steered[1:]], strict=True):
        low, high = found.demand_ci95_mbps
        row = {
            "policy": policy,
            "target_mbps": target_mbps,
            "capacity_mbps": found.demand_mbps,
            "capacity_low_mbps": low,
            "capacity_high_mbps": high,
            "refused_share": found.refused_share,
            "uncarried_share": found.uncarried_share,
            "restless_share": found.restless_share,
        }
        if found.gain is not None:
            low, high = found.gain.ci95
            row |= {"gain": found.gain.value, "gain_low": low, "gain_high": high}
        yield row


def study(quick: bool) -> Study:
    city = hetgame.load_scenario("urban-traffic", {"area.side_km": 0.8} if quick else {})
    tuned = [] if quick else ["tuned"]
    networks = {
        "City, one band": (city, 50, [*tuned, "ssaua", "max-power"], 2 if quick else 30),
        "Town, two carriers": (town(300 if quick else 2000), 2, ["max-power"], 2 if quick else 10),
    }
    data = DataFrame(
        {"network": name, **row}
        for name, network in networks.items()
        for row in capacities(*network)
    )
    return draw(data), data


def draw(data: DataFrame) -> Figure:
    figure, axes = panels(data.network.nunique())
    for ax, (name, rows) in zip(axes, data.groupby("network", sort=False), strict=True):
        draw_capacities(ax, rows)
        ax.set_title(name)
    return figure


def draw_capacities(ax: Axes, rows: DataFrame) -> None:
    for row in rows.itertuples():
        label, colour = POLICIES[row.policy]
        ax.plot([row.capacity_low_mbps, row.capacity_high_mbps], [label, label], color=colour)
        ax.plot(row.capacity_mbps, label, "o", color=colour)
    ax.invert_yaxis()
    target = f"{SHARE:.0%} get {rows.target_mbps.max():g} Mbit/s"
    refused = f"{rows.refused_share.mean():.2%} refused"
    ax.set_xlabel(f"Capacity per user (Mbit/s)\n{target}; {refused}")
