"""What a report says of growth, and of how far the assumptions leave that open."""

import math
from collections.abc import Iterator

from hetgame.evaluate.planning import NetworkAssessment
from hetgame.evaluate.planning.growth import AT_THE_LIMIT, grows
from hetgame.evaluate.planning.sensitivity import Variation
from hetgame.report.content.demand import demand_of_each, of_the_admitted
from hetgame.report.content.text import listed, share
from hetgame.wording import figure

_AS_A_FACTOR = 3  # a headroom of this much or more reads better as a factor
_NEARLY_ALL = 0.99  # a fall of more would read as 100%
_NO_SWING = 1.005
_NAMED = 3  # assumptions
_FROM_COUNTERS = {
    "traffic.demand_mbps": "the demand",
    "user_density_per_km2": "the demand",
    "sites.user_spread": "where the users are",
    "sites.demand_file": "where the users are",
}


def in_a_sentence(words: str) -> str:
    """Words of a table's cell, without the capital that they start with."""
    return words[:1].lower() + words[1:]


def is_open(network: NetworkAssessment) -> bool:
    """Whether plausible values of the assumptions reach from no growth to growth."""
    ends = network.growth.headroom_range if network.growth else None
    return ends is not None and grows(ends[1]) and not grows(ends[0])


def growth(network: NetworkAssessment, digits: int = 2) -> Iterator[str]:
    """The growth that fits if all is as assumed."""
    found = network.growth
    if found is None:
        return
    wanted = of_the_admitted(found.share, network.simulation.refused_share)
    demand = demand_of_each(network.placement, found.demand_mbps, "a subscriber", digits)
    if found.demand_mbps == 0:
        yield (
            f"No growth fits: {wanted} should reach the target, and even with no load "
            f"{share(found.idle_share_at_target)} do."
        )
    elif math.isinf(found.demand_mbps):
        yield f"Any growth in their demand fits: {wanted} reach the target even if all download."
    elif abs(found.headroom - 1) < AT_THE_LIMIT:
        yield f"No growth fits: with any more demand, fewer than {wanted} reach the target."
    elif found.headroom < 1:
        yield (
            f"No growth fits: for {wanted} to reach the target, demand would have to fall by about "
            f"{min(1 - found.headroom, _NEARLY_ALL):.0%}, to {demand}."
        )
    else:
        rise = f"by about {found.headroom - 1:.0%}"
        if found.headroom >= _AS_A_FACTOR:
            rise = f"about {figure(found.headroom, 2)} times over"
        yield f"Demand can grow {rise}, to {demand}, before fewer than {wanted} reach the target."


def limit(network: NetworkAssessment, digits: int = 2) -> str:
    """The same as a clause, which passes no verdict on whether there is room to grow."""
    found = network.growth
    assert found is not None
    wanted = of_the_admitted(found.share, network.simulation.refused_share)
    if found.demand_mbps == 0:
        return f"fewer than {wanted} reach the target at any demand"
    if math.isinf(found.demand_mbps):
        return f"{wanted} reach the target at any demand"
    demand = demand_of_each(network.placement, found.demand_mbps, "a subscriber", digits)
    factor = figure(found.headroom, digits)
    how_much = "about" if factor == "1" else f"{factor} times"
    return f"{wanted} reach the target up to {how_much} today's demand, or {demand}"


def verdict(network: NetworkAssessment, under: str = "") -> str:
    """Whether demand can grow, as far as the assumptions let that be told."""
    ends = network.growth.headroom_range if network.growth else None
    if ends is None or network.sensitivity is None:
        return " ".join(growth(network))
    reach = f"from {times(ends[0])} to {times(ends[1])}"
    if 0 < ends[1] < math.inf:
        reach += " times today's"
    if not is_open(network):
        if ends[0] == ends[1]:
            return " ".join([*growth(network), "No assumption that was varied changes that."])
        holds = "That holds for all the plausible values that were tried"
        return " ".join([*growth(network), f"{holds}: one alone moves the limit {reach}."])
    cause = "one assumption alone moves"
    if network.sensitivity.together is not None:
        cause = "several assumptions together move"
        reach = f"at least {reach}"  # only the side that reverses the verdict had them all
    return (
        f"Whether demand can grow{under} cannot yet be told. As assumed, {limit(network)}. But "
        f"at other plausible values, {cause} that limit {reach}."
    )


def times(headroom: float) -> str:
    """A headroom as a factor."""
    if math.isinf(headroom):
        return "any demand"
    return figure(headroom, 2) if headroom else "nothing"


def what_to_find_out(network: NetworkAssessment, under: str = "") -> str:
    """The assumptions that decide whether demand can grow, or else those that move the median."""
    if network.sensitivity is None:
        return ""
    variations = network.sensitivity.variations
    deciding = [each for each in variations if _decides(each, network)]
    most, *others = deciding or variations
    if not deciding and most.swing < _NO_SWING:
        return "No assumption that was varied moves the median."
    low, high = (figure(end.rate_median_mbps, 2) for end in (most.low, most.high))
    text = (
        f"Find out {in_a_sentence(most.what)} first: from {most.tried[0]} to {most.tried[1]}, the "
        f"median{under} goes from {low} to {high} Mbit/s."
    )
    following = [each for each in others if deciding or each.swing >= _NO_SWING][: _NAMED - 1]
    if following:
        names = listed([in_a_sentence(each.what) for each in following])
        text += f" Next {'come' if len(following) > 1 else 'comes'} {names}."
    measurable = [_FROM_COUNTERS[each.key] for each in variations if each.key in _FROM_COUNTERS]
    if measurable and network.growth is not None:
        settled = listed(list(dict.fromkeys(measurable)))
        text += f" The cells' traffic counters settle {settled}: see hetgame calibrate --counters."
    return text


def _decides(variation: Variation, network: NetworkAssessment) -> bool:
    """Whether an end of its range by itself reverses the verdict on growth."""
    if network.growth is None or variation.headrooms is None:
        return False
    return any(grows(end) != grows(network.growth.headroom) for end in variation.headrooms)
