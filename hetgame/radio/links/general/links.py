"""The link table of any radio but the paper's: mean powers, from which SINR and rates follow."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.cells import cells_of
from hetgame.radio.channel.fading import faded_steps
from hetgame.radio.drop import Drop
from hetgame.radio.links.general.kernel import STRONGEST
from hetgame.radio.links.general.received_power import hear
from hetgame.radio.links.table import Links
from hetgame.radio.placement import Placement
from hetgame.scenario import Scenario
from hetgame.theory import Array, RateRule, rate_rule


@dataclass(frozen=True, eq=False)
class RealLinks(Links):
    """`station` is each user's best cell by mean power, with shadowing and antenna.

    `signal_mw` is that power and `gain_db` its coupling gain. `others` is (users, tiers, 8): over
    that power, the tier's six strongest other cells, the sum of the rest, and their Σx²/Σx.
    """

    signal_mw: Array
    gain_db: NDArray[np.float32]
    others: NDArray[np.float32]

    def strength(self, scenario: Scenario, bias: ArrayLike) -> Array:
        # The floor keeps a tier of bias 0 above one that has no station.
        return np.maximum(
            self.signal_mw * np.asarray(bias, float), np.finfo(float).tiny * (self.station >= 0)
        )

    def sinr(self, scenario: Scenario, spectrum_share: ArrayLike) -> Array:
        """Of the mean powers, linear. With no spectrum there is no noise, and this is the SIR."""
        band = scenario.bands.of_tier
        own = self.signal_mw * self.others[:, :, :-1].sum(axis=2, dtype=float)
        neighbours = (band[:, None] == band) & ~np.eye(len(band), dtype=bool)
        heard = own + (own + self.signal_mw) @ neighbours + 1000 * scenario.noise_w(spectrum_share)
        return self.signal_mw / np.maximum(heard, 1e-30 * self.signal_mw + 1e-300)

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
        efficiency = self._mean_of(rule := rate_rule(scenario), scenario, spectrum_share)
        return np.where(efficiency >= rule.least, efficiency, 0.0)

    def rates_alone(self, scenario: Scenario, spectrum_share: ArrayLike) -> Array:
        width_mhz = scenario.bandwidth_mhz * np.asarray(spectrum_share)
        return width_mhz * self.efficiency(scenario, spectrum_share)

    def _mean_of(self, rule: RateRule, scenario: Scenario, spectrum_share: ArrayLike) -> Array:
        if scenario.radio.fading == "none":
            return rule.at(self.sinr(scenario, spectrum_share))
        band, means = scenario.bands.of_tier, np.empty(self.signal_mw.shape, order="F")
        noise_mw = np.broadcast_to(1000 * scenario.noise_w(spectrum_share), band.shape)
        powers = np.ascontiguousarray(self.signal_mw), np.ascontiguousarray(self.others)
        steps, scratch = (rule.thresholds, rule.increments), np.empty(len(band) * (STRONGEST + 1))
        for k in range(len(band)):
            heard = np.flatnonzero(band == band[k])
            faded_steps(*powers, k, heard, noise_mw[k], *steps, scratch, means[:, k])
        return means


def real_links(
    placement: Placement, drop: Drop, *, steady: bool = False, exact_sites: int | None = None
) -> RealLinks:
    """The links of a drop's users. The options are those of `hearing.hear`."""
    shape = (len(drop.users), len(drop.stations))
    links = RealLinks(
        np.full(shape, -1, np.int32),
        np.full(shape, np.inf),
        np.empty(0),
        np.zeros(shape),
        np.full(shape, -np.inf, np.float32),
        np.zeros((*shape, STRONGEST + 2), np.float32),
    )
    for k, sites in enumerate(drop.stations):
        if len(sites) and len(drop.users):
            cells = cells_of(placement, drop, k)
            heard = hear(placement, drop, k, cells, steady=steady, exact_sites=exact_sites)
            links.station[:, k], links.distance_km[:, k] = heard.cell, heard.distance / 1000
            links.signal_mw[:, k], links.others[:, k] = heard.signal, heard.others
            links.gain_db[:, k] = 10 * np.log10(heard.signal + 1e-300) - cells.power_dbm[heard.cell]
    return replace(links, coverage=links.coverage_with_noise(placement, 0))
