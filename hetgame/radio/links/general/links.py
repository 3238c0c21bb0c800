"""The link table of any radio: mean powers, from which SINR and rates follow."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.cells import Cells, cells_of
from hetgame.radio.channel.fading import faded_steps
from hetgame.radio.drop import Drop
from hetgame.radio.edge_cells import counted_cells, peopled_cells
from hetgame.radio.links.general.received_power import received_power
from hetgame.radio.links.heard import REST_SIZE, STRONGEST, Heard
from hetgame.radio.links.table import NO_CELL, Links
from hetgame.radio.placement import Placement, place
from hetgame.scenario import Scenario
from hetgame.theory import Array, RateRule, rate_rule

HIGHEST_SINR = 1e30  # of a link without noise or interference
_NO_POWER = 1e-300  # stands for 0 below a fraction's line, and under a logarithm


@dataclass(frozen=True, eq=False)
class RealLinks(Links):
    """`station` is each user's best cell by mean power, with shadowing and antenna.

    `signal_mw` is that power and `gain_db` its coupling gain. `others` is (users, tiers, 8): over
    that power, the tier's six strongest other cells, the sum of the rest, and their Σx²/Σx.
    `interferers` is (users, tiers, 6): those six cells, numbered across the tiers, or −1.
    By cell, `edge_cells` says which are `peopled` and which are `counted`.
    """

    signal_mw: Array
    gain_db: NDArray[np.float32]
    others: NDArray[np.float32]
    interferers: NDArray[np.int32]
    peopled: NDArray[np.bool_] = field(kw_only=True)
    counted: NDArray[np.bool_] = field(kw_only=True)

    def with_tiers(self, scenario: Scenario, tiers: Collection[int], other: Self) -> Self:
        links = super().with_tiers(scenario, tiers, other)
        peopled = []
        counted = []
        for k in range(self.station.shape[1]):
            source = other if k in tiers else self
            own = slice(*source.first_cell[k : k + 2])
            peopled.append(source.peopled[own])
            counted.append(source.counted[own])
            named = links.interferers[:, k]
            named[named != NO_CELL] += links.first_cell[k] - source.first_cell[k]
        links = replace(links, peopled=np.concatenate(peopled), counted=np.concatenate(counted))
        return replace(links, coverage=links.coverage_with_noise(scenario, 0))

    def strength(self, scenario: Scenario, bias: ArrayLike) -> Array:
        # The floor keeps a tier of bias 0 above one that has no station.
        floor = np.where(self.station >= 0, np.finfo(float).tiny, 0.0)
        return np.maximum(self.signal_mw * np.asarray(bias, float), floor)

    def sinr(self, scenario: Scenario, spectrum_share: ArrayLike) -> Array:
        """Of the mean powers, linear. With no spectrum there is no noise, and this is the SIR."""
        band = scenario.bands.of_tier
        shares_band = (band[:, None] == band) & ~np.eye(len(band), dtype=bool)
        own_tier = self.signal_mw * self.others[:, :, :REST_SIZE].sum(axis=2, dtype=float)
        other_tiers = (own_tier + self.signal_mw) @ shares_band
        heard = own_tier + other_tiers + 1000 * scenario.noise_w(spectrum_share)
        return self.signal_mw / np.maximum(heard, self.signal_mw / HIGHEST_SINR + _NO_POWER)

    def levels_db(self, scenario: Scenario, spectrum_share: ArrayLike) -> dict[str, Array]:
        with np.errstate(divide="ignore"):
            levels = {
                "sinr_db": 10 * np.log10(self.sinr(scenario, spectrum_share)),
                "sir_db": 10 * np.log10(self.sinr(scenario, 0)),
            }
        # The power law's usual intercept means nothing until noise, or the user, gives it a scale.
        scaled = (not t.is_power_law or t.path_loss_at_1km_db is not None for t in scenario.tiers)
        if scenario.has_noise or any(scaled):
            levels["coupling_gain_db"] = self.gain_db.astype(float)
        return levels

    def coverage_with_noise(self, scenario: Scenario, spectrum_share: ArrayLike) -> Array:
        rule = RateRule(np.array([scenario.sir_threshold]), np.ones(1))
        return self._mean_of(rule, scenario, spectrum_share)

    def efficiency(self, scenario: Scenario, spectrum_share: ArrayLike) -> Array:
        rule = rate_rule(scenario)
        efficiency = self._mean_of(rule, scenario, spectrum_share)
        return scenario.rate_factors * np.where(efficiency >= rule.least, efficiency, 0.0)

    def _mean_of(self, rule: RateRule, scenario: Scenario, spectrum_share: ArrayLike) -> Array:
        if scenario.radio.fading == "none":
            return rule.at(self.sinr(scenario, spectrum_share))
        band = scenario.bands.of_tier
        noise_mw = np.broadcast_to(1000 * scenario.noise_w(spectrum_share), band.shape)
        signal = np.ascontiguousarray(self.signal_mw)
        others = np.ascontiguousarray(self.others)
        steps = rule.thresholds, rule.increments
        scratch = np.empty(len(band) * (STRONGEST + 1))
        means = np.empty(signal.shape, order="F")
        for k in range(len(band)):
            heard = np.flatnonzero(band == band[k])
            faded_steps(signal, others, k, heard, noise_mw[k], *steps, scratch, means[:, k])
        return means


def make_links(
    scenario: Scenario, drop: Drop, *, steady: bool = False, exact_sites: int | None = None
) -> RealLinks:
    """The links of a drop's users. The options are those of `received_power`."""
    receive = partial(received_power, steady=steady, exact_sites=exact_sites)
    return with_coverage(scenario, mean_powers(scenario, drop, receive))


def make_map_links(scenario: Scenario, drop: Drop) -> RealLinks:
    """Links on a steady channel that are good for association only: they have no coverage."""
    return mean_powers(scenario, drop, partial(received_power, steady=True))


def with_coverage(scenario: Scenario, links: RealLinks) -> RealLinks:
    """Links of `mean_powers`, completed."""
    return replace(links, coverage=links.coverage_with_noise(scenario, 0))


def mean_powers(
    scenario: Scenario, drop: Drop, receive: Callable[[Placement, Drop, int, Cells], Heard]
) -> RealLinks:
    """Links without their coverage, from what users `receive` of each tier."""
    placement = place(scenario)
    cells = [cells_of(placement, drop, k) for k in range(len(drop.stations))]
    shape = (len(drop.users), len(cells))
    links = RealLinks(
        station=np.full(shape, NO_CELL, np.int32),
        distance_km=np.full(shape, np.inf),
        coverage=np.empty((len(drop.users), 0)),
        signal_mw=np.zeros(shape),
        gain_db=np.full(shape, -np.inf, np.float32),
        others=np.zeros((*shape, REST_SIZE + 1), np.float32),
        interferers=np.full((*shape, STRONGEST), NO_CELL, np.int32),
        cells_per_tier=tuple(len(each.site) for each in cells),
        peopled=peopled_cells(placement, drop, cells),
        counted=np.empty(0, bool),
    )
    for k, own in enumerate(cells):
        if not (len(own.site) and len(drop.users)):
            continue
        heard = receive(placement, drop, k, own)
        best, strongest = heard.cells[:, 0], heard.cells[:, 1:]
        links.station[:, k] = best
        links.distance_km[:, k] = heard.distance / 1000
        links.signal_mw[:, k] = heard.signal
        links.gain_db[:, k] = 10 * np.log10(heard.signal + _NO_POWER) - own.power_dbm[best]
        links.others[:, k] = heard.others
        named = heard.others[:, :STRONGEST] > 0
        links.interferers[:, k] = np.where(named, strongest + int(links.first_cell[k]), NO_CELL)
    return replace(links, counted=counted_cells(placement, drop, cells, links.station))
