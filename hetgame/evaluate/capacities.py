"""`capacity`: the most demand at which a share of the users gets a target rate."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from hetgame import radio
from hetgame.design import Design
from hetgame.errors import InputError, require_positive, require_share
from hetgame.evaluate import cautions
from hetgame.evaluate.bottlenecks import Bottlenecks, LimitingCell, TierCapacity, bottlenecks
from hetgame.evaluate.demand_search import IDLE_MBPS, DemandSearch
from hetgame.evaluate.demand_trials import DemandTrials
from hetgame.evaluate.differences import Difference
from hetgame.evaluate.lineup import (
    Key,
    Lineup,
    default_method,
    earlier_associations,
    labelled,
    named_associations,
)
from hetgame.evaluate.pairing import Scenarios, on_the_same_users, sampling_notes
from hetgame.evaluate.simulation import DEFAULT_DROPS
from hetgame.options import SHARE
from hetgame.radio.threads import thread_count
from hetgame.results import DEFAULT_SEED, Progress, Result
from hetgame.scenario import Scenario
from hetgame.wording import figure, percent

_UNKNOWN = (math.nan, math.nan)
# For the progress: about how many loads a search solves on a drop, and what its links are worth.
_LOADS = 22
_LOADS_PER_LINKS = 5
_WIDE_INTERVAL = 0.1  # of the capacity
_FEW_DROPS = 30  # with fewer, the intervals were measured to be too narrow
_NOTABLE_LOSS = 0.01  # of the demand
_NEAR_TUNING = 1.25  # the factor within which a demand is taken to be the one tuned for


@dataclass(frozen=True)
class CapacityCurve(Result):
    """The throughput at each `demand_mbps`. The wanted share of users get at least the `edge`."""

    demand_mbps: tuple[float, ...]
    rate_edge_mbps: tuple[float, ...]
    rate_median_mbps: tuple[float, ...]
    mean_rate_mbps: tuple[float, ...]
    share_at_target: tuple[float, ...]


@dataclass(frozen=True)
class Capacity(Result):
    """`demand_mbps` is the most that each user may offer while a `share` gets `target_mbps`.

    The share is of the admitted users of all drops, which leave out the `refused_share`. Groups
    with a demand of their own keep their multiple of it. `traffic_mbps_per_km2` is what the
    admitted users then offer. Nine in ten single drops lie in `drop_spread_mbps`. Without two
    different drops, that and the interval are NaN.

    `headroom` is the capacity over the scenario's own demand, at which `share_at_target` get the
    target. Both are NaN without `[traffic]`. `utilisation`, `uncarried_share` and the `tiers` are
    those at the capacity. `limiting_cells` has the ids of the `cells` that give out first. Users
    join cells by the `association`, and in the game the `restless_share` could still gain there,
    on average the `restless_gain` of the rate that they would then have.

    Of several scenarios or methods, this is the last, and `compared` has them all. Each but the
    first has its relative `gain` `against` another. The best of the earlier associations, if it is
    not that one, is the `rival`, with a `gain_over_rival`. Among them, a capacity is 0 if the
    target fails at no load, and infinite if it holds at any.
    """

    demand_mbps: float
    demand_ci95_mbps: tuple[float, float]
    drop_spread_mbps: tuple[float, float]
    headroom: float
    traffic_mbps_per_km2: float
    refused_share: float
    limiting_cells: tuple[str, ...]
    target_mbps: float
    share: float
    share_at_target: float
    utilisation: float
    uncarried_share: float
    scenario: str
    method: str
    drops: int
    seed: int
    users: int
    unsettled_drops: int
    tiers: tuple[TierCapacity, ...]
    cells: tuple[LimitingCell, ...]
    curve: CapacityCurve
    design: Design = field(repr=False, compare=False)
    warnings: tuple[str, ...] = ()
    gain: Difference | None = None
    against: str | None = None
    compared: tuple["Capacity", ...] = ()
    association: str = "bias"
    restless_share: float = math.nan
    restless_gain: float = math.nan
    rival: str | None = None
    gain_over_rival: Difference | None = None

    @property
    def rows(self) -> dict[str, "Capacity"]:
        """Each of those `compared`, or this one alone, under a label that tells them apart."""
        rows = self.compared or (self,)
        labels = _labels([(row.scenario, row.method) for row in rows])
        return dict(zip(labels, rows, strict=True))


def capacity(
    scenario: Scenarios,
    target_mbps: float,
    share: float = SHARE.default,
    *,
    method: str | None = None,
    design: Design | None = None,
    methods: Sequence[str | Design] | None = None,
    objective: str | None = None,
    drops: int = DEFAULT_DROPS,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    progress: Progress | None = None,
    association: str | Sequence[str] | None = None,
) -> Capacity:
    """The most demand at which a `share` of the admitted users gets `target_mbps`.

    It is that of `method`'s design or of a given `design`, on the drops that `simulate` runs. The
    design stays as it was made for the scenario's own demand. Several scenarios, in a list or by
    name, or several `methods`, which are names or designs, are compared on the same users.
    `objective` serves the method "tuned". The other arguments are those of `simulate`.
    Several names in `association` are compared too. Users choose their cells anew at each demand.

    >>> city = hetgame.load_scenario("urban-traffic", {"area.side_km": 1.5})
    >>> found = capacity(city, target_mbps=50, method="max-power", drops=3)
    >>> print(f"{found.demand_mbps:.1f} Mbit/s a user, {found.refused_share:.1%} refused")
    4.8 Mbit/s a user, 0.0% refused
    """
    target_mbps = require_positive("target_mbps", target_mbps)
    share = require_share("share", share)
    if isinstance(design, Design) and isinstance(scenario, Scenario):
        scenario = radio.place(scenario, like=design.scenario)
    placements = on_the_same_users(scenario, seed)
    threads = min(thread_count(own.with_traffic(), drops, workers) for own in placements.values())
    wanted = _wanted(placements, method, design, methods)
    associations = named_associations(association)
    lineup = Lineup(
        placements, wanted, objective, seed, progress, all_needed=True, associations=associations
    )

    keys = list(lineup.designs)
    loaded = {id(placement): placement.with_traffic() for placement in lineup.placements}
    designs = [replace(own, scenario=loaded[id(own.scenario)]) for own in lineup.designs.values()]
    meter = _Meter(lineup.progress, drops * len(keys) * (_LOADS_PER_LINKS + _LOADS))
    kept = radio.DropSet.room_for(designs)
    drop_set = radio.DropSet(loaded.values(), seed, range(drops), threads=threads, kept=kept)
    trials = [DemandTrials(drop_set, own, meter.tick) for own in designs]
    searches = [each.search(target_mbps, share) for each in trials]
    if not any(search.found for search in searches):
        where = f"{_labels(keys)[-1]}: " if len(keys) > 1 else ""
        why = _why_none(searches[-1], trials[-1].refused_share)
        raise InputError(f"target_mbps: {where}{why}")
    rows = [
        _row(trials[row], searches[row], key[0], lineup.designs[key])
        for row, key in enumerate(keys)
    ]
    rows = _with_gains(rows, searches, keys)
    meter.finish()
    if len(rows) == 1:
        return rows[0]

    own_warnings = cautions.merged_warnings(
        dict(zip(keys, (row.warnings for row in rows), strict=True))
    )
    warnings = (*sampling_notes(placements, seed), *own_warnings)
    return replace(rows[-1], warnings=warnings, compared=tuple(rows))


def _wanted(
    placements: Mapping[str, radio.Placement],
    method: str | None,
    design: Design | None,
    methods: Sequence[str | Design] | None,
) -> dict[str, str | Design]:
    if design is not None and not isinstance(design, Design):
        raise InputError(f"design: give what solve returns, not {design!r:.80}")
    if methods is None:
        methods = [design or method or default_method(placements)]
    elif method is not None or design is not None:
        raise InputError("methods: give these, or else one method or design, but not both")
    wanted = labelled(methods, with_baseline=False)
    if not wanted:
        raise InputError("methods: give at least one")
    return wanted


class _Meter:
    """Progress in loads solved. Their number is a guess, so only `finish` reaches the end."""

    def __init__(self, progress: Progress | None, total: int) -> None:
        self._progress = progress or (lambda done, total: None)
        self._total = total
        self._done = 0

    def tick(self, loads: int) -> None:
        self._done += loads or _LOADS_PER_LINKS
        self._progress(min(self._done, self._total - 1), self._total)

    def finish(self) -> None:
        self._progress(self._total, self._total)


def _row(trials: DemandTrials, search: DemandSearch, name: str, design: Design) -> Capacity:
    """One design's capacity. The `design` is on the scenario as given, perhaps without traffic."""
    scenario = design.scenario
    demand_mbps = search.demand_mbps
    curve = search.curve()
    interval = _UNKNOWN
    spread = _UNKNOWN
    if not scenario.identical_drops:
        interval = search.ci95_mbps
        spread = search.drop_spread_mbps
    limits = Bottlenecks()
    if search.found:
        limits = bottlenecks(trials, search.failing_mbps, search.target_mbps)
    headroom, share_at_target = _UNKNOWN
    if scenario.traffic is not None:
        headroom = demand_mbps / scenario.traffic.demand_mbps
        share_at_target = search.read(scenario.traffic.demand_mbps)[0].share
    weight_per_km2 = scenario.user_density_per_km2 * (trials.weight / trials.sampled)
    result = Capacity(
        demand_mbps=demand_mbps,
        demand_ci95_mbps=interval,
        drop_spread_mbps=spread,
        headroom=headroom,
        traffic_mbps_per_km2=demand_mbps * weight_per_km2,
        refused_share=trials.refused_share,
        limiting_cells=tuple(dict.fromkeys(cell.id for cell in limits.cells)),
        target_mbps=search.target_mbps,
        share=search.share,
        share_at_target=share_at_target,
        utilisation=limits.utilisation,
        uncarried_share=limits.uncarried_share,
        scenario=name,
        method=design.method,
        drops=len(trials.drops),
        seed=int(trials.drops.seed),
        users=int(trials.sampled),
        unsettled_drops=len(trials.unsettled),
        tiers=limits.tiers,
        cells=limits.cells,
        curve=CapacityCurve(
            tuple(0.0 if demand == IDLE_MBPS else demand for demand in curve),
            tuple(reading.edge_mbps for reading in curve.values()),
            tuple(reading.median_mbps for reading in curve.values()),
            tuple(reading.mean_mbps for reading in curve.values()),
            tuple(reading.share for reading in curve.values()),
        ),
        design=design,
    )
    if scenario.traffic is not None and scenario.traffic.association != "bias":
        result = replace(
            result,
            association=scenario.traffic.association,
            restless_share=limits.restless_share,
            restless_gain=limits.restless_gain,
        )
    return replace(result, warnings=(*design.rate_warnings, *_cautions(result, search)))


def _with_gains(
    rows: list[Capacity], searches: list[DemandSearch], keys: list[Key]
) -> list[Capacity]:
    """A scenario is set against the first under its label, and so is an association or a method."""

    def gain(row: int, other: int) -> Difference:
        found = searches[row].gain_over(searches[other])
        if designs[row].scenario.identical_drops or designs[other].scenario.identical_drops:
            return replace(found, ci95=_UNKNOWN)
        return found

    designs = [row.design for row in rows]
    labels = _labels(keys)
    first_name = keys[0][0]
    paired = rows[:1]
    for row, (name, label) in enumerate(keys[1:], 1):
        earlier = earlier_associations(row, keys, designs)
        other = next(iter(earlier), 0) if name == first_name else keys.index((first_name, label))
        own = replace(rows[row], gain=gain(row, other), against=labels[other])
        rival = max(earlier, key=lambda each: rows[each].demand_mbps, default=other)
        if rival != other:
            own = replace(own, rival=labels[rival], gain_over_rival=gain(row, rival))
        paired.append(own)
    return paired


def _labels(keys: Sequence[Key]) -> list[str]:
    names, methods = zip(*keys, strict=True)
    if len(set(names)) == 1:
        return list(methods)
    return list(names) if len(set(methods)) == 1 else [f"{name} ({own})" for name, own in keys]


def _why_none(search: DemandSearch, refused_share: float) -> str:
    wanted = percent(search.share)
    target = f"{search.target_mbps:g} Mbit/s"
    refused = f"with {percent(refused_share)} of all users refused"
    if search.demand_mbps == 0:
        return (
            f"{target} fails even at no load, where {percent(search.idle.share)} of the admitted "
            f"users get it, {refused}. The most that {wanted} get there is "
            f"{figure(search.idle.edge_mbps)} Mbit/s: lower the target or the share."
        )
    return (
        f"{target} holds at any load, since {wanted} of the admitted users get "
        f"{figure(search.endless.edge_mbps)} Mbit/s even if all download all the time, {refused}. "
        "Raise the target or the share."
    )


def _cautions(result: Capacity, search: DemandSearch) -> Iterator[str]:
    if not search.found:
        yield f"The target of {_why_none(search, result.refused_share)}"
        return
    yield from _on_the_interval(result)
    yield from cautions.on_the_area(result.design)
    yield from cautions.on_the_tuning(result.design)
    yield from cautions.on_unsettled_drops(result.unsettled_drops)
    yield from cautions.on_refusals(result.refused_share, "the capacity leaves")
    if result.uncarried_share >= _NOTABLE_LOSS:
        yield (
            f"At the capacity, {percent(result.uncarried_share)} of the demand is not carried, "
            "because some cells are overloaded. A higher target or share is a stricter test."
        )
    if result.design.tuning and not 1 / _NEAR_TUNING < result.headroom < _NEAR_TUNING:
        tuned_for = "without traffic" if math.isnan(result.headroom) else "at the scenario's demand"
        yield (
            f"The design was tuned {tuned_for}, and not at the capacity. To tune it there, set "
            f"traffic.demand_mbps={figure(result.demand_mbps, 2).replace(',', '')}."
        )


def _on_the_interval(result: Capacity) -> Iterator[str]:
    low, high = result.demand_ci95_mbps
    if result.design.scenario.identical_drops:
        yield cautions.SAME_DROPS
    elif result.share == 1:
        yield (
            "With a share of 1 the one worst user decides, so the capacity falls with more drops "
            "and has no interval. Take a share such as 0.99."
        )
    elif math.isnan(low):
        yield cautions.ONE_DROP
    elif math.isinf(high):
        yield "These drops set no upper end to the capacity's interval. Take more drops."
    elif result.drops < _FEW_DROPS:
        yield (
            "So few drops may lack the bad ones that decide a capacity, and its intervals may "
            f"then be too narrow. Take at least {_FEW_DROPS}, and better {DEFAULT_DROPS}."
        )
    elif high - low > 2 * _WIDE_INTERVAL * result.demand_mbps:
        yield "The capacity's interval is wide. More drops would narrow it."
