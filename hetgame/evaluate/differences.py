"""What one design changes against another on the same users, with intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from hetgame.design import Design
from hetgame.evaluate.tally import Tally
from hetgame.results import Result
from hetgame.theory import Array

BATCHES = 20


@dataclass(frozen=True)
class Difference(Result):
    """A figure less its baseline, and the 95% interval, which is NaN without two drops."""

    value: float
    ci95: tuple[float, float]


@dataclass(frozen=True)
class Change(Result):
    """A later scenario's figures less the first scenario's, under the same method."""

    mean_rate_mbps: Difference
    rate_median_mbps: Difference
    rate_p5_mbps: Difference
    unserved_share: Difference


def change(batches: Sequence[Tally], designs: Sequence[Design], row: int, minus: int) -> Change:
    """The mean's interval is over drops; the others' are jackknifed over the batches of drops."""

    def differences(tally: Tally) -> Array:
        after, before = (
            np.append(tally.quantiles(r, designs[r])[[500, 50]], tally.unserved_share(r))
            for r in (row, minus)
        )
        return after - before

    total, count = sum(batches[1:], batches[0]), len(batches)
    values, half = differences(total), np.full(3, np.nan)
    mean, interval = total.mean_rate(row, minus)
    if count < 2 or all(designs[r].scenario.identical_drops for r in (row, minus)):
        interval = (np.nan, np.nan)
    else:
        spread = np.std([differences(total - batch) for batch in batches], axis=0)
        # Quantiles come in steps of 0.1%, which a jackknife may not see across.
        step = 1e-3 * np.append(total.quantiles(row, designs[row])[[500, 50]], 0)
        half = np.hypot(stdtrit(count - 1, 0.975) * spread * np.sqrt(count - 1), step)
    rest = zip(values.tolist(), half.tolist(), strict=True)
    return Change(Difference(mean, interval), *(Difference(v, (v - h, v + h)) for v, h in rest))
