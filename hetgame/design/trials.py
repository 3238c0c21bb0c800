"""Simulated drops on which plans are scored, and the verdict on a plan against its rivals."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from hetgame import radio
from hetgame.design.result import Rival, Tuning
from hetgame.design.spectrum import proportional_split, richest_split
from hetgame.errors import InputError
from hetgame.theory import Array, Network

Plan = tuple[Array, Array]  # spectrum shares, and bias in dB
FIRST_DROP = 1_000_000  # so that a simulation with the same seed meets none of tuning's drops
NO_BIAS = "no bias"
# What stands for no rate under the logarithm. A real radio leaves some users with none under any
# plan, and they must not outweigh all the others.
_LEAST_RATE_MBPS = {"paper": 1e-12, "real": 1e-3}
_NARROWEST = 2.0**-10  # a band's share below which its noise is taken to fall no further


class Trials:
    """Link tables of some drops, on which any plan can be scored.

    A `rough` set interpolates a real radio's efficiency between band widths a factor of 2 apart,
    which is good to about 1% and spares a search most of its time.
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
        self.scenario, self.network, self.fair = scenario, Network.of(scenario), objective == "fair"
        self._least = _LEAST_RATE_MBPS["paper" if scenario.is_papers_radio else "real"]
        self._rough = rough and not scenario.is_papers_radio
        self._by_width: dict[int, list[Array]] = {}
        self.tables = []
        for index in indices:
            drop = radio.draw_drop(scenario, seed, index)
            if scenario.identical_drops:  # they differ in which users count, each once
                part = np.random.default_rng(seed).permutation(len(drop.users)) % (2 * len(indices))
                drop = replace(drop, sampled=drop.sampled & (part == index - FIRST_DROP))
            if drop.sampled.any():
                self.tables.append((radio.link_table(scenario, drop), drop.sampled))
            tick()
        if len(self.tables) < 2:
            raise InputError(
                "too few users to tune on; raise user_density_per_km2, or list more users"
            )

    def _efficiency(self, octave: int) -> list[Array]:
        if octave not in self._by_width:
            width = np.full(len(self.scenario.tiers), 2.0**octave)
            self._by_width[octave] = [t.efficiency(self.scenario, width) for t, _ in self.tables]
        return self._by_width[octave]

    def _rates_alone(self, drop: int, spectrum: Array) -> Array:
        if not self._rough:
            return self.tables[drop][0].rates_alone(self.scenario, spectrum)
        columns = []
        for k, share in enumerate(spectrum):
            place = math.log2(min(max(share, _NARROWEST), 1)) * self.scenario.has_noise
            low = math.floor(place + 1e-9)
            column = self._efficiency(low)[drop][:, k]
            if place - low > 1e-9:
                column = column + (place - low) * (self._efficiency(low + 1)[drop][:, k] - column)
            columns.append(share * self.scenario.bandwidth_mhz * column)
        return np.column_stack(columns)

    def outcomes(self, plan: Plan) -> Iterator[tuple[np.ndarray, Array]]:
        """The tier and the rate of each drop's counted users."""
        for drop, (links, counted) in enumerate(self.tables):
            tier = radio.associate(self.scenario, links, 10 ** (plan[1] / 10))
            alone = radio.on_own_tier(self._rates_alone(drop, plan[0]), tier)
            yield tier[counted], (alone / radio.cell_loads(links, tier))[counted]

    def utility(self, rates: Array) -> float:
        """The objective: the mean rate, or the mean of its logarithm."""
        return float(np.mean(np.log(np.maximum(rates, self._least)) if self.fair else rates))

    def score(self, plan: Plan) -> float:
        """The objective over all drops."""
        return self.utility(np.concatenate([rates for _, rates in self.outcomes(plan)]))

    def with_best_split(self, bias_db: Array) -> Plan:
        """Without noise, rates are linear in η, so the best split for a bias has a closed form."""
        bands = self.network.band_of_tier.max() + 1
        equal = np.full(len(bias_db), 1 / bands)
        if bands == 1:
            return equal, bias_db
        tier, rates = map(np.concatenate, zip(*self.outcomes((equal, bias_db)), strict=True))
        served = rates > 0
        totals = np.bincount(tier[served], None if self.fair else rates[served], len(equal))
        if self.fair:
            return proportional_split(self.network, totals / len(tier)), bias_db
        return richest_split(self.network, totals.astype(float)), bias_db

    def judge(self, plan: Plan, rivals: Mapping[str, Plan], tuned_on: int) -> Tuning:
        """A plan beside SSAUA, no bias, and the best of the other `rivals` on these drops."""
        chosen, ours = zip(*self.outcomes(plan), strict=True)
        tiers, rates = np.concatenate(chosen), np.concatenate(ours)
        users = np.bincount(tiers, minlength=len(plan[0]))
        beaten = {name: self._beside(ours, name, rival) for name, rival in rivals.items()}
        best = min((r for r in beaten.values() if r.method != NO_BIAS), key=lambda r: r.gain)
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
            association_share=tuple((users / len(tiers)).tolist()),
            rate_mbps=tuple(
                (np.bincount(tiers, rates, len(users)) / np.where(users, users, np.nan)).tolist()
            ),
            no_bias=beaten[NO_BIAS],
            best_analytic=best,
        )

    def _beside(self, ours: tuple[Array, ...], name: str, rival: Plan) -> Rival:
        """Compare two plans drop by drop, since the users of one drop are correlated."""
        theirs = [rates for _, rates in self.outcomes(rival)]
        sizes = np.array([len(rates) for rates in ours])
        pairs = zip(ours, theirs, strict=True)
        gains = np.array([self.utility(a) - self.utility(b) for a, b in pairs])
        mean = np.average(gains, weights=sizes)
        spread = np.std((gains - mean) * sizes / sizes.mean(), ddof=1) / np.sqrt(len(gains))
        interval = mean + stdtrit(len(gains) - 1, 0.975) * spread * np.array([-1, 0, 1])
        rates = np.concatenate(theirs)
        relative = np.expm1(interval) if self.fair else interval / max(rates.mean(), self._least)
        low, gain, high = relative.tolist()
        return Rival(name, gain, (low, high), float(rates.mean()), float(np.median(rates)))
