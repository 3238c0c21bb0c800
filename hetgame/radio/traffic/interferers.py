"""Each user's link on one tier with the cells that interfere, and what it carries under load."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csc_array

from hetgame.radio.channel.fading import SMALLEST_SIZE
from hetgame.radio.links.general.links import HIGHEST_SINR, RealLinks
from hetgame.radio.links.heard import REST, REST_SIZE, STRONGEST
from hetgame.radio.links.table import on_own_tier
from hetgame.radio.traffic.fading import (
    BLOCK,
    ON_EXPONENT,
    Activity,
    Powers,
    switched_losses,
    switched_steps,
)
from hetgame.radio.traffic.no_fading import steady_losses, steady_mean, strongest_first
from hetgame.scenario import Scenario
from hetgame.theory import Array, RateRule, rate_rule

_NO_POWER = 1e-300  # stands for 0 below a fraction's line


class Interferers:
    """The links of users who are each on the `tier` of that index.

    `powers` names the best seven cells of each tier on a link's band, less the link's own. The
    other cells are lumped, at the mean utilisation of their tiers.
    """

    def __init__(
        self,
        scenario: Scenario,
        links: RealLinks,
        spectrum_share: ArrayLike,
        tier: NDArray[np.intp],
    ) -> None:
        self._scenario = scenario
        self._rule = rate_rule(scenario)
        self._rate_factor = scenario.rate_factors[tier]
        self.tier_of_cell = links.tier_of_cell
        self.peopled = links.peopled
        self.counted = links.counted
        signal_mw = on_own_tier(links.signal_mw, tier)
        self._audible = signal_mw > _NO_POWER
        signal_mw = np.where(self._audible, signal_mw, np.inf)

        # Row 0 is the link's own tier, and the others are the tiers that share its band.
        self.sources = np.ascontiguousarray(_band_mates(scenario)[tier].T)
        self.rest_by_source = np.empty(self.sources.shape)
        rows = len(self.sources) * (1 + STRONGEST) - 1
        cell = np.empty((rows, len(tier)), np.int32)
        power = np.empty((rows, len(tier)), np.float32)
        squares = np.zeros(len(tier))
        for number, source in enumerate(self.sources):
            scale = np.minimum(on_own_tier(links.signal_mw, source) / signal_mw, HIGHEST_SINR)
            first = number * (1 + STRONGEST)
            if number > 0:
                scale[source == tier] = 0  # a band with fewer tiers repeats the link's own
                cell[first - 1] = links.serving_cell(source)
                power[first - 1] = scale
            others = on_own_tier(links.others, source).T
            cell[first : first + STRONGEST] = on_own_tier(links.interferers, source).T
            power[first : first + STRONGEST] = scale * others[:STRONGEST]
            self.rest_by_source[number] = scale * others[REST]
            squares += self.rest_by_source[number] * scale * others[REST_SIZE]

        rest = self.rest_by_source.sum(axis=0)
        size = np.maximum(squares / np.maximum(rest, _NO_POWER), SMALLEST_SIZE)
        noise_mw = np.broadcast_to(1000 * scenario.noise_w(spectrum_share), len(scenario.tiers))
        noise = np.minimum(noise_mw[tier] / signal_mw, HIGHEST_SINR)
        self.powers = Powers(cell, power, rest, size, noise)

    def efficiency(self, utilisation: Array) -> Array:
        """Each link's mean bit/s/Hz while it is served, when the cells have these utilisations."""
        efficiency = self._mean_of(self._rule, utilisation)
        usable = efficiency >= self._rule.least
        return self._rate_factor * np.where(usable, efficiency, 0.0)

    def coverage(self, utilisation: Array) -> Array:
        """Each link's P(SINR ≥ T), when the cells have these utilisations."""
        rule = RateRule(np.array([self._scenario.sir_threshold]), np.ones(1))
        return self._mean_of(rule, utilisation)

    def activity(self, utilisation: Array) -> tuple[Activity, Activity]:
        """That of the named interferers, by cell and then for a gap; and the rest's, by link.

        A cell that is not peopled has users of its own whom we do not see, so it is taken to be at
        least as busy as the mean of its tier's peopled cells.
        """
        usual = self._usual(utilisation)
        beyond = np.maximum(utilisation, usual[self.tier_of_cell])
        by_cell = np.append(np.where(self.peopled, utilisation, beyond), 0.0)
        rest_power = (self.rest_by_source * usual[self.sources]).sum(axis=0)
        by_link = np.minimum(rest_power / np.maximum(self.powers.rest, _NO_POWER), 1.0)
        return _activity(by_cell), _activity(by_link)

    def losses(self, utilisation: Array) -> Callable[[Array], Array]:
        """A function from weights w by link to Σ w × −∂ ln(efficiency)/∂ρ, for each cell's ρ.

        A cell's ρ also acts through its tier's mean, on the lumped cells and on those not peopled.
        """
        cell, named, lumped = self._relative_losses(utilisation)
        cells = len(utilisation)
        rows, links = cell.shape
        row_of_cell = np.where(cell < 0, cells, cell).T.ravel()
        first = np.arange(links + 1) * rows
        by_cell = csc_array((named.T.ravel(), row_of_cell, first), shape=(cells + 1, links))
        by_source = lumped * self.rest_by_source / np.maximum(self.powers.rest, _NO_POWER)
        follows_mean = ~self.peopled & (utilisation < self._usual(utilisation)[self.tier_of_cell])
        tiers = len(self._scenario.tiers)

        def summed(weights: Array) -> Array:
            own = (by_cell @ weights)[:cells]
            of_mean = np.bincount(self.sources.ravel(), (by_source * weights).ravel(), tiers)
            of_mean += np.bincount(self.tier_of_cell[follows_mean], own[follows_mean], tiers)
            through_mean = (of_mean / self._peopled_cells)[self.tier_of_cell]
            return np.where(follows_mean, 0.0, own) + np.where(self.peopled, through_mean, 0.0)

        return summed

    def _relative_losses(self, utilisation: Array) -> tuple[np.ndarray, Array, Array]:
        """The named cells, −∂ ln(efficiency)/∂ρ for each of them, and the same for the rest."""
        cells, rest = self.activity(utilisation)
        if self._scenario.radio.fading == "none":
            powers = self._strongest_first
            named, lumped = steady_losses(self._rule, powers, cells, rest)
        else:
            powers = self.powers
            named = np.zeros(powers.cell.shape)
            lumped = np.zeros(len(self._audible))
            steps = self._rule.thresholds, self._rule.increments
            switched_losses(powers, cells, rest, *steps, named, lumped)
        efficiency = self._mean_of(self._rule, utilisation)
        efficiency[efficiency < self._rule.least] = np.inf  # such a link has nothing to lose
        return powers.cell, named / efficiency, lumped / efficiency

    @cached_property
    def _peopled_cells(self) -> Array:
        """By tier, and at least 1."""
        return np.maximum(
            np.bincount(self.tier_of_cell, self.peopled, len(self._scenario.tiers)), 1
        )

    def _usual(self, utilisation: Array) -> Array:
        """The mean utilisation of each tier's peopled cells."""
        known = np.where(self.peopled, utilisation, 0.0)
        totals = np.bincount(self.tier_of_cell, known, len(self._scenario.tiers))
        return totals / self._peopled_cells

    def _mean_of(self, rule: RateRule, utilisation: Array) -> Array:
        cells, rest = self.activity(utilisation)
        if self._scenario.radio.fading == "none":
            means = steady_mean(rule, self._strongest_first, cells, rest)
        else:
            means = np.zeros(len(self._audible))
            scratch = np.empty((2 * len(self.powers.cell) + 1, BLOCK))
            steps = rule.thresholds, rule.increments
            switched_steps(self.powers, cells, rest, *steps, scratch, means)
        return np.where(self._audible, means, 0.0)

    @cached_property
    def _strongest_first(self) -> Powers:
        return strongest_first(self.powers)


def _activity(utilisation: Array) -> Activity:
    return Activity(utilisation, utilisation ** (1 - ON_EXPONENT))


def _band_mates(scenario: Scenario) -> NDArray[np.intp]:
    """A row for each tier: itself, the others on its band, and itself again to fill the row."""
    band = scenario.bands.of_tier
    mates = np.repeat(np.arange(len(band))[:, None], np.bincount(band).max(), axis=1)
    for tier, row in enumerate(mates):
        others = [other for other in np.flatnonzero(band == band[tier]) if other != tier]
        row[1 : 1 + len(others)] = others
    return mates
