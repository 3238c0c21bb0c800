"""What one design changes against another on the same users, with intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hetgame.design import Design
from hetgame.evaluate.tally import AT_TARGET, BIN_WIDTH, LOG_RATE, SERVED, Tally, at_percent
from hetgame.results import Result
from hetgame.statistics import jackknife_margin, unseen_share_margin
from hetgame.theory import Array

BATCHES = 20
_RATES = slice(0, 2)  # of `_figures`
_UNSERVED = 2
_FIGURES = 5
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Difference(Result):
    """A figure less its baseline, and the 95% interval, which is NaN without two drops."""

    value: float
    ci95: tuple[float, float]

    @classmethod
    def around(cls, value: float, margin: float) -> "Difference":
        """The difference whose interval reaches `margin` to either side."""
        return cls(value, (value - margin, value + margin))


_UNKNOWN = Difference.around(np.nan, np.nan)


@dataclass(frozen=True)
class Change(Result):
    """A row's figures less those of the row that it is set against.

    The geometric mean's is relative, and the share's is NaN without a target.
    """

    mean_rate_mbps: Difference
    rate_median_mbps: Difference
    rate_p5_mbps: Difference
    unserved_share: Difference
    share_at_target: Difference = _UNKNOWN
    geometric_mean_gain: Difference = _UNKNOWN


def change(
    batches: Sequence[Tally],
    designs: Sequence[Design],
    row: int,
    minus: int,
    has_target: bool = False,
) -> Change:
    """The mean's interval is over drops; the others' are jackknifed over the batches of drops."""

    def differences(tally: Tally) -> Array:
        return _figures(tally, row, designs[row]) - _figures(tally, minus, designs[minus])

    total = sum(batches[1:], batches[0])
    scenarios = designs[row].scenario, designs[minus].scenario
    values = differences(total)
    mean, interval = total.mean_rate(row, minus)
    if len(batches) < 2 or all(scenario.identical_drops for scenario in scenarios):
        interval = (np.nan, np.nan)
        margins = np.full(len(values), np.nan)
    else:
        margins = jackknife_margin([differences(total - batch) for batch in batches])
        # Quantiles come in steps, which a jackknife may not see across.
        steps = BIN_WIDTH * _figures(total, row, designs[row])[_RATES]
        margins[_RATES] = np.hypot(margins[_RATES], steps)
        if margins[_UNSERVED] < _ROUNDING:  # a share that never differed is not known to be equal
            margins[_UNSERVED] = unseen_share_margin(total.admitted(row))
    found = map(Difference.around, values.tolist(), margins.tolist())
    median, low_rate, unserved, at_target, log_mean = found
    low, high = np.expm1(log_mean.ci95).tolist()
    return Change(
        mean_rate_mbps=Difference(mean, interval),
        rate_median_mbps=median,
        rate_p5_mbps=low_rate,
        unserved_share=unserved,
        share_at_target=at_target if has_target else _UNKNOWN,
        geometric_mean_gain=Difference(float(np.expm1(log_mean.value)), (low, high)),
    )


def _figures(tally: Tally, row: int, design: Design) -> Array:
    if not tally.admitted(row):
        return np.full(_FIGURES, np.nan)
    quantiles = tally.quantiles(row, design)
    rates = at_percent(quantiles, 50), at_percent(quantiles, 5)
    at_target, _ = tally.ratio(row, AT_TARGET)
    log_mean, _ = tally.ratio(row, LOG_RATE, SERVED)
    return np.array([*rates, tally.unserved_share(row), at_target, log_mean])
