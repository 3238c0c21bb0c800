"""Whom a figure of capacity or growth counts: refused users, and groups with their own demand."""

from hetgame.report.content.text import listed, share
from hetgame.scenario import Scenario
from hetgame.scenario.base import SUM_TOLERANCE
from hetgame.wording import figure, percent

NOTABLY_REFUSED = 0.01  # from this share on, a sentence also sets the admitted against all users


def has_own_demands(scenario: Scenario) -> bool:
    """Whether some group has a demand of its own."""
    return any(group.demand_mbps for group in scenario.groups)


def demand_of_each(scenario: Scenario, usual_mbps: float, each: str, digits: int = 3) -> str:
    """What users offer if `traffic.demand_mbps` were `usual_mbps`, and all groups scaled alike.

    `each` follows the figure, as "a subscriber" does.
    """
    usual = figure(usual_mbps, digits)
    if scenario.traffic is None or not has_own_demands(scenario):
        return f"{usual} Mbit/s {each}"
    scale = usual_mbps / scenario.traffic.demand_mbps
    rest = 1.0
    mean_mbps = 0.0
    parts = []
    for group in scenario.groups:
        if group.demand_mbps:
            own_mbps = scale * group.demand_mbps
            rest -= group.share
            mean_mbps += group.share * own_mbps
            parts.append(f"{figure(own_mbps, digits)} in the group {group.name}")
    if rest > SUM_TOLERANCE:
        mean_mbps += rest * usual_mbps
        parts.append(f"{usual} for the rest")
    return f"{figure(mean_mbps, digits)} Mbit/s {each} on average ({listed(parts)})"


def of_the_admitted(wanted_share: float, refused_share: float) -> str:
    """A share who must reach the target, with whom it is a share of if some users are refused."""
    text = percent(wanted_share)
    if refused_share > 0:
        text += " of the admitted users"
    if refused_share >= NOTABLY_REFUSED:
        text += f" (who are {share(1 - refused_share)} of all)"
    return text
