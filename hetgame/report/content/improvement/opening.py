"""The paragraphs that a plan's report opens with."""

import math
from collections import Counter
from collections.abc import Iterator

from hetgame.evaluate.differences import Difference
from hetgame.improvement import Improvement, SteeringSaving
from hetgame.improvement.kinds import CARRIERS, NOUNS, SITES, SMALL_CELLS, TILTS
from hetgame.report.content import steering
from hetgame.report.content.text import (
    Precision,
    counted,
    doubt,
    is_interval,
    listed,
    share,
    share_interval,
)
from hetgame.wording import figure, percent, points

_DEEDS = {
    SITES: ("build", "new site"),
    CARRIERS: ("add", "carrier"),
    SMALL_CELLS: ("put up", "small cell"),
    TILTS: ("retilt", "cell"),
}
_SMALL_GAIN = 0.002  # of the share; a smaller one gets another decimal
_WORTH_SAYING = 0.9  # of the plan's gain, which its first changes bring
_CHEAPER_START = 0.7  # of its cost, at most


def paragraphs(plan: Improvement) -> list[str]:
    """The plan, then steering, then how far to trust the plan."""
    found = [
        " ".join(_answer(plan)),
        " ".join(_steering(plan)),
        " ".join(_at_other_demands(plan)),
        " ".join(_limits(plan)),
    ]
    return [text for text in found if text]


def money(cost: float) -> str:
    """A cost, in the user's own unit."""
    return f"{cost:,.10g}"


def in_points(gain: Difference) -> str:
    """A gain in share, and its interval in brackets."""
    ends = [100 * end for end in gain.ci95]
    precision = Precision(2 if abs(gain.value) < _SMALL_GAIN else 1)
    if not is_interval(ends):
        return precision.signed(100 * gain.value)
    low, high = map(precision.signed, ends)
    return f"{precision.signed(100 * gain.value)} ({low} to {high})"


def _share_of(value: float, ends: tuple[float, float]) -> str:
    interval = f" (95% interval {share_interval(ends)})" if is_interval(ends) else ""
    return share(value) + interval


def _answer(plan: Improvement) -> Iterator[str]:
    before, after = plan.before, plan.after
    users = "admitted users" if max(before.refused_share, after.refused_share) > 0 else "users"
    target = f"{plan.target_mbps:g} Mbit/s"
    when = "today" if plan.growth == 1 else f"at {plan.growth:g} times today's demand"
    goal = "" if plan.share is None else percent(plan.share)
    if not plan.changes:
        reach = f"{_share_of(before.share_at_target, before.share_at_target_ci95)} of the {users}"
        if plan.goal in ("met already", "met"):
            yield f"Nothing needs to be done: the goal of {goal} is already met."
        elif plan.goal == "nearly met":
            yield f"No change is proposed: the goal of {goal} is already met, or very nearly."
        elif plan.goal == "missed":
            yield f"The goal of {goal} cannot be reached: no change that was tried helps."
        else:
            yield "No change that the budget buys was found to help."
        yield f"With nothing changed, {reach} get {target} {when}."
        if plan.goal != "missed":
            yield "To plan further ahead, raise --growth or --target-mbps."
        return

    if plan.goal == "missed":
        yield f"The goal of {goal} was not reached. This is the best plan that was found."
    of_budget = "" if plan.budget is None else f" from the budget of {money(plan.budget)}"
    yield f"{_deeds(plan)}, at a cost of {money(plan.cost)}{of_budget}."
    grown = "" if plan.growth == 1 else f", {when},"
    yield (
        f"The share of the {users} who get {target}{grown} then goes from "
        f"{share(before.share_at_target)} to "
        f"{_share_of(after.share_at_target, after.share_at_target_ci95)}{doubt(plan.gain.ci95)}."
    )
    if plan.goal == "met":
        yield f"That meets the goal of {goal}."
    if plan.goal == "nearly met":
        assert plan.share is not None
        short = points(plan.share - after.share_at_target)
        yield f"That is {short} short of the goal of {goal}."
    yield (
        f"The median throughput goes from {figure(before.rate_median_mbps)} to "
        f"{figure(after.rate_median_mbps)} Mbit/s."
    )
    yield from _early_stop(plan)


def _deeds(plan: Improvement) -> str:
    counts = Counter(change.kind for change in plan.changes)
    deeds = [
        f"{verb} {counted(counts[kind], noun)}"
        for kind, (verb, noun) in _DEEDS.items()
        if counts[kind]
    ]
    return listed(deeds).capitalize()


def _early_stop(plan: Improvement) -> Iterator[str]:
    """Where a much cheaper start of the plan brings most of its gain."""
    goal = math.inf if plan.share is None else plan.share
    meeting = next((each for each in plan.changes[:-1] if each.share_at_target >= goal), None)
    if meeting is not None:
        yield (
            f"On these drops {_first(meeting.rank)} alone would reach "
            f"{_share_of(meeting.share_at_target, meeting.share_at_target_ci95)}, for "
            f"{money(meeting.total_cost)}; on the search's own, the rest was needed too."
        )
        return
    enough = plan.before.share_at_target + _WORTH_SAYING * plan.gain.value
    change = next((each for each in plan.changes if each.share_at_target >= enough), None)
    if plan.gain.value > 0 and change and change.total_cost <= _CHEAPER_START * plan.cost:
        yield (
            f"{_first(change.rank).capitalize()} alone would bring "
            f"{share(change.share_at_target)}, for {money(change.total_cost)}."
        )


def _first(count: int) -> str:
    return "the first change" if count == 1 else f"the first {count:,} changes"


def _steering(plan: Improvement) -> Iterator[str]:
    if not plan.steering:
        if plan.changes:
            yield "Steering the users would give nothing, since today's network has only one tier."
        return
    yield steering.paragraph(plan.steering)
    if not plan.changes:
        return
    own = plan.before.association
    yield from (_saved(saving, plan) for saving in plan.savings)
    said = ("bias", own, *(saving.association for saving in plan.savings))
    in_vain = [row.association for row in plan.steering if row.association not in said]
    if in_vain:
        yield f"Under {' or '.join(in_vain)}, the plan could not stop any earlier."
    yield f"The plan itself was made for {own}; --association makes one for another."


def _saved(saving: SteeringSaving, plan: Improvement) -> str:
    start = f"Under {saving.association},"
    reached = _share_of(saving.share_at_target, saving.share_at_target_ci95)
    if not saving.changes:
        return f"{start} none of the plan is needed, which saves its whole cost."
    return (
        f"{start} {_first(saving.changes)} would do, with {reached}, which saves "
        f"{money(saving.saved)} of the {money(plan.cost)}."
    )


def _at_other_demands(plan: Improvement) -> Iterator[str]:
    if not plan.other_demands:
        return
    half, twice = plan.other_demands
    yield (
        f"In percentage points, the plan gains {in_points(plan.gain)} at the demand that it was "
        f"made for, {in_points(half.gain)} at half of that, and {in_points(twice.gain)} at twice "
        "that."
    )
    if plan.users_are_guessed:
        yield (
            "Where the users are is only a guess, and so are the places that the plan picks. Give "
            "a map of the demand as sites.demand_file, or fit one with hetgame calibrate, before "
            "you build."
        )


def _limits(plan: Improvement) -> Iterator[str]:
    if not plan.changes:
        if plan.users_are_guessed:
            yield "Where the users are is only a guess; sites.demand_file gives a map of them."
        return
    if plan.assumed_costs:
        costs = [f"{money(plan.costs[kind])} for a {NOUNS[kind]}" for kind in plan.assumed_costs]
        yield f"These costs are placeholders, which --cost sets: {listed(costs)}."
    yield "The search is not exhaustive, so a better plan may exist."
