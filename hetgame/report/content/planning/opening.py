"""The paragraphs that a report on real sites opens with."""

import math
from collections.abc import Iterator

import numpy as np

from hetgame.evaluate.bottlenecks import LimitingCell
from hetgame.evaluate.differences import Difference
from hetgame.evaluate.planning import Assessment, NetworkAssessment
from hetgame.evaluate.planning.effects import Effect
from hetgame.evaluate.planning.growth import AT_THE_LIMIT, Growth
from hetgame.radio.placement import ALL_AT_ONCE
from hetgame.report.content import steering, traffic
from hetgame.report.content.demand import NOTABLY_REFUSED, demand_of_each
from hetgame.report.content.planning import outlook
from hetgame.report.content.text import Precision, counted, degrees, is_interval, listed, share
from hetgame.results import said_of
from hetgame.wording import figure, percent

ON_A_GUESS = "rests on a guess of where the users are"
"""Said of any ranking of cells or districts, unless a file places the users."""

_NAMED_CELLS = 3


def title(assessment: Assessment) -> str:
    """The network's name, or those of several."""
    names = listed(list(dict.fromkeys(network.name for network in assessment.networks)))
    if all(network.placement.traffic for network in assessment.networks):
        return f"{names} in the busy hour"
    return names


def paragraphs(assessment: Assessment) -> list[str]:
    """What users get or what a change does to them, what to find out first, and what limits it."""
    first, *later = assessment.networks
    target = _target(assessment)
    under = f" under {first.scenario}" if later else ""
    advice = outlook.what_to_find_out(first, under)
    if later:
        found = [text for network in later for text in _change(first, network, target)]
        verdict = outlook.verdict(first, under) if outlook.is_open(first) else ""
        found.append(f"{verdict} {advice}".strip())
    else:
        verdict = f"{outlook.verdict(first)} {advice}".strip()
        found = [_rates(first, target), verdict, " ".join(_limits(first))]
    for network in assessment.networks:
        found.append(steering.paragraph(network.steering, network.scenario if later else ""))
    idle = [each.scenario for each in assessment.networks if each.placement.traffic is None]
    if len(idle) == len(assessment.networks):
        found.append(ALL_AT_ONCE)
    elif idle:
        found.append(said_of(listed(idle), ALL_AT_ONCE))
    return [text for text in found if text]


def basis(assessment: Assessment) -> str:
    """What was simulated."""
    first = assessment.networks[0]
    scenario = first.placement
    cells = first.sample.cells
    users = counted(round(scenario.mean_users), "user")
    if scenario.traffic is not None:
        users = counted(round(scenario.mean_users), "subscriber")
        demand = demand_of_each(scenario, scenario.traffic.demand_mbps, "each")
        users += f" with a demand of {demand}"
    masts = counted(len(cells[["x_km", "y_km"]].drop_duplicates()), "mast")
    subject = first.scenario if len(assessment.networks) > 1 else "The network"
    text = (
        f"{subject} has {users}, and {counted(len(cells), 'real cell')} on {masts}. The figures "
        f"are for the downlink, over {counted(assessment.drops, 'random drop')} of the users"
    )
    if len(scenario.tiers) > 1:
        text += f", under the method {traffic.method_and_association(first.simulation)}"
    text += "."
    if first.simulation.association != "bias":
        text = " ".join([text, *traffic.on_the_association(first.simulation)])
    if "drops" not in assessment.given and scenario.traffic is not None:
        text += " That number of drops suits the network's size, and --drops sets another."
    assert scenario.layout is not None
    if scenario.layout.margin_km != 0 and scenario.layout.margin_share > 0:
        left_out = percent(scenario.layout.margin_share, 2)
        text += f" The users near the edge ({left_out}) load the cells, but are not counted."
    return text


def place_of(effect: Effect) -> str:
    """Whose figures an effect has."""
    if not effect.sites:
        return "over the whole network"
    radii = np.array([site.radius_km for site in effect.sites])
    reach = " to ".join(dict.fromkeys(figure(km, 2) for km in (radii.min(), radii.max())))
    if len(effect.sites) > 1:
        return f"within {reach} km of the {len(effect.sites):,} sites that differ"
    (site,) = effect.sites
    return f"within {reach} km of the {site.kind} site {site.id}".rstrip()


def position_of(cell: LimitingCell) -> str:
    """Where a cell stands."""
    if cell.lon is None or cell.lat is None:
        return f"{cell.x_km:z.2f} km east, {cell.y_km:z.2f} km north"
    return f"{degrees(cell.lat, 'NS')} {degrees(cell.lon, 'EW')}"


def _target(assessment: Assessment) -> str:
    is_default = any(each.key == "target_mbps" for each in assessment.networks[0].assumptions)
    return f"the {'default ' if is_default else ''}target of {assessment.target_mbps:g} Mbit/s"


def _rates(network: NetworkAssessment, target: str) -> str:
    result = network.simulation
    median = f"the median user gets {figure(result.rate_median_mbps, 2)} Mbit/s"
    at_target = f"{share(result.share_at_target)} of users reach {target}"
    if network.placement.traffic is None:
        text = f"In {network.name}, {median}, and {at_target}."
        if result.unserved_share > 0:
            text += f" {share(result.unserved_share)} have no usable link."
        return text
    under = "" if result.association == "bias" else f", under the association {result.association}"
    text = f"In the busy hour{under}, {median} while downloading, and {at_target}."
    if result.refused_share == 0:
        but = ", except near the edge" if network.sample.users["refused"].any() else ""
        return f"{text} No refused user was seen{but}."
    text += (
        f" Both figures leave out the {share(result.refused_share)} of users who are refused "
        "because their link is too weak."
    )
    if result.refused_share >= NOTABLY_REFUSED:
        of_all = result.share_at_target * (1 - result.refused_share)
        text += f" Of all users, {share(of_all)} reach the target."
    return text


def _limits(network: NetworkAssessment) -> Iterator[str]:
    overloads = traffic.overloads(network.simulation)
    if overloads:
        yield overloads
    names = [_name_of(cell, network) for cell in network.cells[:_NAMED_CELLS]]
    if not names:
        return
    if network.growth is None:
        text = f"The most users are on {listed(names)}"
    elif len(names) == 1:
        text = f"The first cell to give out is {names[0]}"
    else:
        text = f"The first cells to give out are {listed(names)}"
    yield f"{text}, but that {ON_A_GUESS}." if network.users_are_guessed else f"{text}."


def _name_of(cell: LimitingCell, network: NetworkAssessment) -> str:
    """Its id or number, with what else it takes to find it."""
    details = []
    if not cell.id:
        details.append(f"in {cell.district}" if cell.district else f"at {position_of(cell)}")
    cells = network.sample.cells
    namesakes = cells[cells["id"] == cell.id]
    if namesakes["tier"].nunique() > 1:
        details.append(cell.tier)
    if len(namesakes) > 1 and cell.azimuth_deg is not None:
        details.append(f"facing {cell.azimuth_deg:.0f}°")
    name = cell.id or f"station {cell.station}"
    return f"{name} ({', '.join(details)})" if details else name


def _change(first: NetworkAssessment, later: NetworkAssessment, target: str) -> Iterator[str]:
    whole, *near = later.effects
    start = f"From {first.scenario} to {later.scenario}"
    if not any(change.value for change in whole.change.values() if not math.isnan(change.value)):
        yield f"{start}, the whole network's figures stay the same. {_rates(later, target)}"
    else:
        yield f"{start}, {_effect(whole, target)}"
    for effect in near:
        text = _effect(effect, "the target")
        yield text[0].upper() + text[1:]
    digits = 2
    before = []
    if first.growth is not None and later.growth is not None:
        digits = _digits_to_tell_apart(first.growth.demand_mbps, later.growth.demand_mbps)
        before = [f"Under {first.scenario}, {_limit_of(first, first.growth, digits)}."]
    growth = list(outlook.growth(later, digits))
    if growth and (
        later.placement.assumed_keys or later.users_are_guessed
    ):  # they were not varied, so no verdict is passed
        growth = [f"If the assumptions hold, {outlook.limit(later, digits)}."]
    limits = " ".join([*growth, *_limits(later), *before])
    if limits:
        yield f"Under {later.scenario}, {outlook.in_a_sentence(limits)}"


def _digits_to_tell_apart(one_mbps: float, other_mbps: float) -> int:
    """Two, or three where two would hide a difference that the search can resolve."""
    differ = not math.isclose(one_mbps, other_mbps, rel_tol=AT_THE_LIMIT)
    return 3 if differ and figure(one_mbps, 2) == figure(other_mbps, 2) else 2


def _limit_of(network: NetworkAssessment, growth: Growth, digits: int) -> str:
    if growth.demand_mbps == 0:
        text = "no demand is low enough"
    elif math.isinf(growth.demand_mbps):
        text = "any demand fits"
    else:
        demand = demand_of_each(network.placement, growth.demand_mbps, "a subscriber", digits)
        text = f"the demand that fits is {demand}"
    refused_share = network.simulation.refused_share
    if refused_share >= NOTABLY_REFUSED:
        text += f", counting only the {share(1 - refused_share)} of users who are admitted"
    return text


def _effect(effect: Effect, target: str) -> str:
    before, after = effect.before, effect.after
    medians = [Precision()(figures.rate_median_mbps) for figures in (before, after)]
    has_refusals = before.refused_share > 0 or after.refused_share > 0
    whose = "share of the admitted users" if has_refusals else "share"
    text = (
        f"the median user {place_of(effect)} goes from {medians[0]} to {medians[1]} Mbit/s"
        f"{_by(effect.change['rate_median_mbps'])}. The {whose} who reach {target} goes from "
        f"{share(before.share_at_target)} to {share(after.share_at_target)}"
    )
    if has_refusals:
        text += (
            f", and the share who are refused from {share(before.refused_share)} to "
            f"{share(after.refused_share)}"
        )
    return f"{text}."


def _by(change: Difference) -> str:
    if not is_interval(change.ci95):
        return ""
    precision = Precision.of(change.ci95)
    low, high = change.ci95
    doubt = ", so it may be chance" if low <= 0 <= high else ""
    ends = precision.interval(change.ci95)
    return f" ({precision.signed(change.value)}, with a 95% interval of {ends}{doubt})"
