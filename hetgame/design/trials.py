"""Simulated drops on which plans are scored, and the verdict on a plan against its rivals."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hetgame import radio
from hetgame.design.result import Rival, Tuning
from hetgame.design.spectrum import proportional_split, richest_split
from hetgame.errors import InputError
from hetgame.statistics import mean_margin
from hetgame.theory import Array, Network

Plan = tuple[Array, Array]  # spectrum shares, and bias in dB
FIRST_DROP = 1_000_000  # so that a simulation with the same seed meets none of tuning's drops
NO_BIAS = "no bias"
# What stands for no rate under the logarithm. The general radio leaves some users with none under
# any plan, and they must not outweigh all the others.
_LEAST_RATE_MBPS = 1e-3
_LEAST_PAPERS_RATE_MBPS = 1e-12
_NARROWEST = 2.0**-10  # a band's share below which its noise is taken to fall no further
_ROUNDING = 1e-9  # of an octave


class PlanOutcome(NamedTuple):
    """By counted user. One who is not `admitted` has a rate of 0."""

    tier: NDArray[np.intp]
    rates: Array
    admitted: NDArray[np.bool_]


class _Trial:
    """One drop, and which of its users count. Each plan's load starts from the last one's."""

    def __init__(self, linked: radio.LinkedDrop, counted: NDArray[np.bool_], rough: bool) -> None:
        self._linked = linked
        self._counted = counted
        self._rough = rough
        self._by_octave: dict[int, Array] = {}
        self._last: radio.ServedDrop | None = None
        self.settled = True

    def outcome(self, plan: Plan) -> PlanOutcome:
        """What the counted users get under a plan."""
        spectrum, bias_db = plan
        served = self._served(spectrum, 10 ** (bias_db / 10))
        self._last = served
        if served.rates.load is not None and not served.rates.load.settled:
            self.settled = False
        counted = self._counted
        admitted = served.service.admitted
        return PlanOutcome(served.tier[counted], served.rates.mbps[counted], admitted[counted])

    def _served(self, spectrum: Array, bias: Array) -> radio.ServedDrop:
        linked = self._linked
        if not self._rough:
            return linked.serve(spectrum, bias, near=self._last)
        service = linked.service(spectrum, self._rough_efficiency)
        tier = radio.associate(linked.placement, linked.links, bias)
        if linked.links.carrier_pairs is not None:
            tier = service.spread_by_numbers(tier)
        return radio.ServedDrop(linked, service, tier, self._last.rates if self._last else None)

    def _rough_efficiency(self, spectrum: Array) -> Array:
        has_noise = self._linked.placement.has_noise
        columns = []
        for k, share in enumerate(spectrum):
            octave = math.log2(np.clip(share, _NARROWEST, 1)) if has_noise else 0.0
            below = math.floor(octave + _ROUNDING)
            column = self._efficiency(below)[:, k]
            if octave - below > _ROUNDING:
                column = column + (octave - below) * (self._efficiency(below + 1)[:, k] - column)
            columns.append(column)
        return np.column_stack(columns)

    def _efficiency(self, octave: int) -> Array:
        if octave not in self._by_octave:
            scenario = self._linked.placement
            shares = np.full(len(scenario.tiers), 2.0**octave)
            self._by_octave[octave] = self._linked.links.efficiency(scenario, shares)
        return self._by_octave[octave]


class Trials:
    """Some drops, on which any plan can be scored. Their users always obey its bias.

    A `rough` set interpolates the general radio's efficiency between band widths a factor of 2
    apart, which is good to about 1% and spares a search most of its time. It also spreads a mast's
    users over its carriers by their numbers, where an equilibrium would take ten times as long.
    """

    def __init__(
        self,
        scenario: radio.Placement,
        objective: str,
        seed: int,
        indices: range,
        tick: Callable[[], None],
        rough: bool = False,
    ) -> None:
        self.scenario = scenario
        self.network = Network.of(scenario)
        self.fair = objective == "fair"
        quick = radio.link_maker(scenario).is_quick
        self._least = _LEAST_PAPERS_RATE_MBPS if quick else _LEAST_RATE_MBPS
        self._scores: dict[bytes, float] = {}
        self.tables: list[_Trial] = []
        obedient = scenario if scenario.traffic is None else scenario.with_association("bias")
        drops = radio.DropSet([obedient], seed, indices)
        for index in indices:
            (linked,) = drops.linked(index)
            counted = linked.drop.sampled
            if scenario.identical_drops:  # they differ in which users count, each once
                part = np.random.default_rng(seed).permutation(len(counted)) % (2 * len(indices))
                counted = counted & (part == index - FIRST_DROP)
            if counted.any():
                self.tables.append(_Trial(linked, counted, rough and not quick))
            tick()
        if len(self.tables) < 2:
            raise InputError(
                "too few users to tune on; raise user_density_per_km2, or list more users"
            )

    @property
    def settled(self) -> bool:
        """Whether the utilisations have settled under every plan that was tried."""
        return all(trial.settled for trial in self.tables)

    def outcomes(self, plan: Plan) -> list[PlanOutcome]:
        """A plan's outcome on each drop."""
        return [trial.outcome(plan) for trial in self.tables]

    def utility(self, rates: Array) -> Array:
        """What each rate adds to the objective: itself, or its logarithm."""
        return np.log(np.maximum(rates, self._least)) if self.fair else rates

    def score(self, plan: Plan) -> float:
        """The objective over all drops. Refused users count too, so no plan gains by refusing."""
        key = np.concatenate(plan).tobytes()
        if key not in self._scores:
            self._scores[key] = float(self.utility(_joined(self.outcomes(plan)).rates).mean())
        return self._scores[key]

    def with_best_split(self, bias_db: Array) -> Plan:
        """A bias with the split that is best where rates are linear in η.

        They are without noise and traffic. Elsewhere this is the start of a search.
        """
        bands = self.network.band_of_tier.max() + 1
        equal = np.full(len(bias_db), 1 / bands)
        if bands == 1:
            return equal, bias_db
        tier, rates, _ = _joined(self.outcomes((equal, bias_db)))
        served = rates > 0
        if self.fair:
            users = np.bincount(tier[served], minlength=len(equal))
            return proportional_split(self.network, users / len(tier)), bias_db
        totals = np.bincount(tier[served], rates[served], len(equal))
        return richest_split(self.network, totals.astype(float)), bias_db

    def judge(self, plan: Plan, rivals: Mapping[str, Plan], tuned_on: int) -> Tuning:
        """A plan beside SSAUA, no bias, and the best of the other `rivals` on these drops."""
        ours = self.outcomes(plan)
        tier, rates, admitted = _joined(ours)
        if not admitted.any():
            raise InputError(
                "traffic.min_peak_mbps: no user reaches it, so none is left to tune on"
            )
        tier = tier[admitted]
        rates = rates[admitted]
        users = np.bincount(tier, minlength=len(plan[0]))
        tier_rates = np.bincount(tier, rates, len(users)) / np.where(users, users, np.nan)
        beaten = {name: self._beside(ours, name, rival) for name, rival in rivals.items()}
        analytic = (rival for rival in beaten.values() if rival.method != NO_BIAS)
        return Tuning(
            objective="fair" if self.fair else "mean",
            tuning_drops=tuned_on,
            fresh_drops=len(ours),
            gain=beaten["ssaua"].gain,
            gain_ci95=beaten["ssaua"].gain_ci95,
            mean_rate_mbps=float(rates.mean()),
            rate_median_mbps=float(np.median(rates)),
            ssaua_mean_rate_mbps=beaten["ssaua"].mean_rate_mbps,
            ssaua_rate_median_mbps=beaten["ssaua"].rate_median_mbps,
            association_share=tuple((users / len(tier)).tolist()),
            rate_mbps=tuple(tier_rates.tolist()),
            no_bias=beaten[NO_BIAS],
            best_analytic=min(analytic, key=lambda rival: rival.gain),
            refused_share=math.nan if self.scenario.traffic is None else float(1 - admitted.mean()),
        )

    def _beside(self, ours: list[PlanOutcome], name: str, rival: Plan) -> Rival:
        """Compare two plans drop by drop, since the users of one drop are correlated.

        The users are those whom either plan admits.
        """
        theirs = self.outcomes(rival)
        sizes = np.zeros(len(ours))
        gains = np.zeros(len(ours))
        for drop, (our, their) in enumerate(zip(ours, theirs, strict=True)):
            sizes[drop] = np.count_nonzero(our.admitted | their.admitted)
            gains[drop] = (self.utility(our.rates) - self.utility(their.rates)).sum()
        mean = gains.sum() / sizes.sum()
        margin = mean_margin((gains - mean * sizes) / sizes.mean())
        interval = np.array([mean - margin, mean, mean + margin])

        _, rates, admitted = _joined(theirs)
        if self.fair:
            low, gain, high = np.expm1(interval).tolist()
        else:
            low, gain, high = (interval / max(rates.sum() / sizes.sum(), self._least)).tolist()
        rates = rates[admitted] if admitted.any() else np.full(1, np.nan)
        return Rival(name, gain, (low, high), float(rates.mean()), float(np.median(rates)))


def _joined(outcomes: list[PlanOutcome]) -> PlanOutcome:
    return PlanOutcome(*map(np.concatenate, zip(*outcomes, strict=True)))
