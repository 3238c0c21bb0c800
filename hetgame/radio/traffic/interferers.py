"""Each user's link on one tier with the cells that interfere, and what it carries under load."""

from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hetgame.radio.channel.fading import SMALLEST_SIZE
from hetgame.radio.links.general.kernel import REST, REST_SIZE, STRONGEST
from hetgame.radio.links.general.links import HIGHEST_SINR, RealLinks
from hetgame.radio.links.table import on_own_tier
from hetgame.radio.traffic.fading import BLOCK, Activity, Powers, switched_steps
from hetgame.scenario import Scenario
from hetgame.theory import Array, RateRule, rate_rule

ON_EXPONENT = 0.75
"""An interferer of utilisation ρ counts as on with the chance ρ to this power.

It is empirical. At 1, cells would switch independently, though in truth they are busy together. At
0, each would be on all the time at a lower power, which overrates the harm.
"""
_SWITCHED = 3  # without fading, so many interferers are on or off, and the others have their mean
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
        self.tier_of_cell = links.tier_of_cell
        self.inside = links.cell_inside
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
        return self._scenario.radio.streams * np.where(usable, efficiency, 0.0)

    def coverage(self, utilisation: Array) -> Array:
        """Each link's P(SINR ≥ T), when the cells have these utilisations."""
        rule = RateRule(np.array([self._scenario.sir_threshold]), np.ones(1))
        return self._mean_of(rule, utilisation)

    def activity(self, utilisation: Array) -> tuple[Activity, Activity]:
        """That of the named interferers, by cell and then for a gap; and the rest's, by link.

        A cell outside the boundary has users of its own whom we do not see, so it is taken to be at
        least as busy as the mean of its tier's cells inside.
        """
        tiers = len(self._scenario.tiers)
        counts = np.bincount(self.tier_of_cell, self.inside, tiers)
        totals = np.bincount(self.tier_of_cell, np.where(self.inside, utilisation, 0.0), tiers)
        usual = totals / np.maximum(counts, 1)
        beyond = np.maximum(utilisation, usual[self.tier_of_cell])
        by_cell = np.append(np.where(self.inside, utilisation, beyond), 0.0)
        rest_power = (self.rest_by_source * usual[self.sources]).sum(axis=0)
        by_link = np.minimum(rest_power / np.maximum(self.powers.rest, _NO_POWER), 1.0)
        return _activity(by_cell), _activity(by_link)

    def _mean_of(self, rule: RateRule, utilisation: Array) -> Array:
        cells, rest = self.activity(utilisation)
        if self._scenario.radio.fading == "none":
            means = self._mean_over_states(rule, cells, rest)
        else:
            means = np.zeros(len(self._audible))
            scratch = np.empty((2 * len(self.powers.cell) + 1, BLOCK))
            steps = rule.thresholds, rule.increments
            switched_steps(self.powers, cells, rest, *steps, scratch, means)
        return np.where(self._audible, means, 0.0)

    def _mean_over_states(self, rule: RateRule, cells: Activity, rest: Activity) -> Array:
        """Without fading: the mean over the on and off states of the strongest interferers."""
        cell, power = self._strongest_first
        weaker = (power[_SWITCHED:] * cells.utilisation[cell[_SWITCHED:]]).sum(axis=0)
        steady = self.powers.noise + self.powers.rest * rest.utilisation + weaker
        on_power = power[:_SWITCHED] * cells.burst[cell[:_SWITCHED]]
        on_chance = (cells.utilisation**ON_EXPONENT)[cell[:_SWITCHED]]
        means = np.zeros(len(steady))
        for state in product((False, True), repeat=_SWITCHED):
            on = np.array(state)
            chance = on_chance[on].prod(axis=0) * (1 - on_chance[~on]).prod(axis=0)
            heard = steady + on_power[on].sum(axis=0)
            means += chance * rule.at(1 / np.maximum(heard, 1 / HIGHEST_SINR))
        return means

    @cached_property
    def _strongest_first(self) -> tuple[np.ndarray, np.ndarray]:
        order = np.argsort(-self.powers.power, axis=0, kind="stable")
        cell = np.take_along_axis(self.powers.cell, order, axis=0)
        return cell, np.take_along_axis(self.powers.power, order, axis=0)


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
