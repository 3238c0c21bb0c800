"""`improve`: from a planner's question to a judged plan."""

import math
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from hetgame import radio
from hetgame.errors import InputError, require_count, require_positive, require_share
from hetgame.evaluate.comparison import MethodComparison
from hetgame.evaluate.differences import Difference
from hetgame.evaluate.planning.assumptions import assumptions_of
from hetgame.evaluate.planning.steering import steering
from hetgame.improvement.candidates.network import Estate, unused
from hetgame.improvement.judging import Step, at_demand
from hetgame.improvement.kinds import (
    CARRIERS,
    NOUNS,
    TILTS,
    USUAL_COSTS,
    allowed_kinds,
    given_costs,
)
from hetgame.improvement.remedies import Remedy
from hetgame.improvement.result import Improvement, PlannedChange
from hetgame.improvement.search import Advance
from hetgame.improvement.workshop import FRESH_DROPS, Workshop, drops_for
from hetgame.options import SEED, SHARE
from hetgame.radio.threads import thread_count
from hetgame.records import METHODS
from hetgame.results import DEFAULT_SEED, Note, Progress, code_of
from hetgame.scenario import Scenario, ScenarioSource, as_scenario
from hetgame.scenario.base import can_name_a_file, shown
from hetgame.scenario.sites import names_in
from hetgame.sites.starter.scenario import network_name
from hetgame.wording import percent

_NEARLY = 0.01  # of the share: a goal that is missed by less is nearly met
_FEWER_DROPS = 3  # times, at each of the other demands
_MORE_REFUSED = 0.001  # of the users; a smaller rise is worth no warning
_DEGREE_DECIMALS = 7
_BESIDE_THE_POINT = ("formulas", "sps-doubt", "edit")
_STEPS = 1000  # of the progress
_SEARCH_ENDS = 0.6
_PLAN_ENDS = 0.8
_DEMANDS_END = 0.87


def improve(
    scenario: ScenarioSource,
    *,
    target_mbps: float,
    share: float | None = None,
    budget: float | None = None,
    growth: float = 1.0,
    candidates: str | os.PathLike[str] | None = None,
    allow: str | Iterable[str] | None = None,
    costs: Mapping[str, float] | None = None,
    association: str | None = None,
    drops: int | None = None,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Improvement:
    """The cheapest changes found that bring a `share` of the users to `target_mbps`.

    The `scenario` needs real sites and traffic. The share is by default 0.95. With a `budget` in
    its place, the plan is the best found at that cost. `growth` multiplies the demand first.

    `allow` has some of "sites", "carriers", "small-cells" and "tilts", and `costs` sets the cost of
    any of those kinds. With a file of `candidates`, only its rows are built. The search runs under
    the `association`, by default the scenario's. Its plan is measured on so many other `drops`, by
    default fewer for a large network. `seed`, `workers` and `progress` are those of `simulate`.

    >>> from pathlib import Path
    >>> _ = Path("quay.csv").write_text("x_km,y_km\\n0,0\\n1,0\\n0,1\\n1,1\\n")
    >>> survey = hetgame.survey_sites(hetgame.Sites(file="quay.csv"))
    >>> town = hetgame.starter_scenario(survey, radio="real", subscribers=300)
    >>> plan = improve(town, target_mbps=40, budget=100, allow="sites", drops=4)
    >>> plan.cost, len(plan.scenario.sites.add), plan.gain.value > 0
    (100.0, 1, True)
    """
    target_mbps = require_positive("target_mbps", target_mbps)
    if share is not None and budget is not None:
        raise InputError("budget: give a share to reach or a budget to spend, not both")
    if budget is None:
        share = require_share("share", SHARE.default if share is None else share)
    else:
        budget = require_positive("budget", budget)
    growth = require_positive("growth", growth)
    kinds = allowed_kinds(allow)
    own_costs = given_costs(costs)
    all_costs = USUAL_COSTS | own_costs
    file = _path_of(candidates)
    seed = SEED.check(seed)
    original = as_scenario(scenario)
    today = _placed(original, growth, association)
    drops = drops_for(today, FRESH_DROPS) if drops is None else require_count("drops", drops)
    threads = thread_count(today, drops, workers)
    advance = _advancing(progress)

    shop = Workshop(today, target_mbps, kinds, all_costs, file, seed, threads)
    is_met = share is not None and shop.check.share(()) >= share
    plan = [] if is_met else _searched(shop, share, budget, lambda way: advance(_SEARCH_ENDS * way))
    plan = _numbered(plan, shop.estate) if file is None else plan

    def judged(done: int, total: int) -> None:
        advance(_SEARCH_ENDS + (_PLAN_ENDS - _SEARCH_ENDS) * done / total)

    judge, fresh = shop.judge(drops)
    before, after, steps, counts, short_km = judge.before_and_after(
        plan, shop.held, shop.spare, judged
    )
    fewer = min(drops, max(drops // _FEWER_DROPS, 3))
    other_demands = tuple(judge.at_other_demands(after.design, fewer)) if plan else ()
    advance(_DEMANDS_END)
    steered = steering(fresh, shop.design, target_mbps)
    goal = None if share is None else _goal(share, after, is_met)
    savings = []
    for row in steered if plan else ():
        if row.association not in ("bias", before.association):
            at_target, admitted = counts[: row.drops].sum(axis=0)
            needed = share if share and goal != "missed" else at_target / max(admitted, 1)
            savings.append(judge.saving(plan, row, needed))
    advance(1)

    assert today.layout is not None and today.sites is not None
    options = Counter(remedy.kind for remedy in shop.remedies)
    assumed = {each.kind for each in plan if not each.priced} - own_costs.keys()
    taken_for_granted = assumptions_of(after.design.scenario, has_target=True)
    return Improvement(
        name=today.name or network_name(today.sites.file),
        target_mbps=target_mbps,
        share=share,
        budget=budget,
        growth=growth,
        goal=goal,
        cost=math.fsum(remedy.cost for remedy in plan),
        changes=tuple(_changes(plan, steps, shop.estate)),
        gain=after.change.share_at_target if after.change else Difference(0.0, (0.0, 0.0)),
        before=before,
        after=after,
        other_demands=other_demands,
        steering=steered,
        savings=tuple(filter(None, savings)),
        users_are_guessed=today.layout.users_are_guessed,
        options={kind: options[kind] for kind in kinds},
        costs={kind: all_costs[kind] for kind in kinds},
        assumed_costs=tuple(kind for kind in kinds if kind in assumed),
        assumptions=tuple(each for each in taken_for_granted if each.key != "share"),
        drops=drops,
        seed=seed,
        warnings=(*shop.notes, *_cautions(before, after), *_of_the_network(after)),
        original=_as_written_now(original) if isinstance(original, radio.Placement) else original,
        candidates=file,
        short_km=short_km,
    )


def _path_of(candidates: object) -> Path | None:
    if candidates is None:
        return None
    if not isinstance(candidates, str | os.PathLike) or not can_name_a_file(candidates):
        raise InputError(f"candidates: give the path of a file, not {shown(candidates)}")
    return Path(candidates).expanduser().absolute()


def _placed(scenario: Scenario, growth: float, association: str | None) -> radio.Placement:
    """The network at the demand that the question is about."""
    if scenario.sites is None:
        raise InputError(
            "sites: improve needs a scenario of real sites; write one with "
            "hetgame sites FILE --subscribers N --out town.toml"
        )
    if scenario.traffic is None:
        raise InputError(
            "traffic: improve needs the demand of a busy hour; set traffic.demand_mbps, or write "
            "the scenario with hetgame sites --subscribers N"
        )
    like = None
    if isinstance(scenario, radio.Placement):
        like = scenario
        scenario = _as_written_now(like)
    return radio.place(at_demand(scenario, growth), like=like).with_association(association)


def _as_written_now(placement: radio.Placement) -> Scenario:
    """A placement may have been given other users or another demand since it was written."""
    assert placement.layout is not None and placement.traffic is not None
    if not placement.layout.fits(placement.written):
        raise InputError("scenario: its sites are not those of its files; use sites.remove instead")
    changes: dict[str, object] = {"traffic": placement.traffic.tables()}
    if placement.layout.users is None:
        changes["user_density_per_km2"] = placement.user_density_per_km2
    return placement.written.changed(changes)


def _advancing(progress: Progress | None) -> Advance:
    """A function that reports a share of the work as done, and never goes back."""
    furthest = 0

    def advance(way: float) -> None:
        nonlocal furthest
        furthest = max(furthest, round(_STEPS * way))
        if progress is not None:
            progress(furthest, _STEPS)

    return advance


def _searched(
    shop: Workshop, share: float | None, budget: float | None, advance: Advance
) -> list[Remedy]:
    if not shop.remedies:
        if not len(shop.short_km):
            return []
        reasons = " ".join(shop.notes) or "Allow other kinds, or give other candidates."
        raise InputError(f"allow: there is no change of these kinds to try. {reasons}")
    if budget is None:
        assert share is not None
        return shop.plan_for_goal(share, advance)
    cheapest = min(shop.remedies, key=lambda remedy: remedy.cost)
    if budget < cheapest.cost:
        raise InputError(
            f"budget: {budget:,.10g} buys nothing; the cheapest change that can be made is a "
            f"{NOUNS[cheapest.kind]}, at {cheapest.cost:,.10g}"
        )
    return shop.plan_for_budget(budget, advance)


def _numbered(plan: Sequence[Remedy], estate: Estate) -> list[Remedy]:
    """The plan with its found sites named in their order, not in that of all candidates."""
    taken = estate.ids
    counts: Counter[str] = Counter()
    numbered = []
    for remedy in plan:
        stem = remedy.edit.id.partition("-")[0]
        edit = remedy.edit
        if remedy.kind not in (TILTS, CARRIERS):
            counts[stem] += 1
            edit = edit.model_copy(
                update={"id": unused(f"New-{stem.lower()}-{counts[stem]}", taken)}
            )
        numbered.append(replace(remedy, edit=edit))
    return numbered


def _goal(share: float, after: MethodComparison, is_met: bool) -> str:
    if after.share_at_target >= share:
        return "met already" if is_met else "met"
    is_near = share - after.share_at_target < _NEARLY or after.share_at_target_ci95[1] >= share
    return "nearly met" if is_near or is_met else "missed"


def _changes(
    plan: Sequence[Remedy], steps: Sequence[Step], estate: Estate
) -> Iterator[PlannedChange]:
    districts = estate.layout.districts
    for rank, (remedy, step) in enumerate(zip(plan, steps, strict=True), 1):
        place_km = remedy.place_km
        position = estate.position(place_km, exact=True)
        cells = remedy.refit.added[0].cells
        district = -1 if districts is None else int(districts.index_of(place_km[None])[0])
        old_tilts = [float(rig.cells.tilt_deg[0]) for rig in remedy.refit.removed]
        yield PlannedChange(
            rank=rank,
            kind=remedy.kind,
            id=remedy.edit.id,
            tiers=names_in(remedy.edit.tier),
            x=position.get("x"),
            y=position.get("y"),
            lon=round(position["lon"], _DEGREE_DECIMALS) if "lon" in position else None,
            lat=round(position["lat"], _DEGREE_DECIMALS) if "lat" in position else None,
            x_km=float(place_km[0]),
            y_km=float(place_km[1]),
            district=None if districts is None or district < 0 else districts.names[district],
            azimuths_deg=tuple(cells.azimuth_deg[cells.is_sector].tolist()),
            old_tilt_deg=old_tilts[0] if old_tilts else None,
            tilt_deg=remedy.edit.tilt_deg,
            cost=remedy.cost,
            total_cost=math.fsum(each.cost for each in plan[:rank]),
            gain=step.gain,
            share_at_target=step.share.value,
            share_at_target_ci95=step.share.ci95,
        )


def _cautions(before: MethodComparison, after: MethodComparison) -> Iterator[str]:
    old, new = before.design, after.design
    tiers = len(old.tiers)
    same_split = np.allclose(old.spectrum_share, new.spectrum_share[:tiers], atol=0.005)
    same_bias = np.allclose(old.bias / old.bias.max(), new.bias[:tiers] / new.bias.max(), rtol=0.05)
    if not (same_split and same_bias):
        yield Note(
            f"The method {old.method} gives the improved network another split or bias. The "
            "figures include that, but the search held today's."
        )
    if new is not old and METHODS[old.method].simulates:
        yield Note(
            f"The figures keep today's design. Other commands run the method {old.method} again "
            "on the improved network, and may find a better one."
        )
    if new is not old and old.scenario.identical_drops:
        yield (
            "Files fix every user and nothing is drawn, so there are no fresh drops: the plan is "
            "judged on the users that it was made for. Give them as sites.demand_file instead."
        )
    if after.refused_share > before.refused_share + _MORE_REFUSED:
        yield (
            f"On the fresh drops the plan refuses {percent(after.refused_share)} of the users, and "
            f"today's network {percent(before.refused_share)}. The search saw no such rise; check "
            "the coverage with hetgame compare before you act on it."
        )


def _of_the_network(after: MethodComparison) -> Iterator[str]:
    """The simulation's own warnings, less those on the formulas and on the edits themselves."""
    for warning in after.warnings:
        if code_of(warning) not in _BESIDE_THE_POINT:
            yield warning
