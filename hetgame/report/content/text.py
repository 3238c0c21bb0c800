"""Figures, shares and intervals as words and as cells of tables."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from hetgame.errors import counted as counted
from hetgame.report.blocks import Table
from hetgame.wording import figure, percent

NOTHING = "–"

_SHARES = ("coverage", "efficiency", "utilisation", "share_at_target")  # and keys ending in _share
_TWO_DIGITS_BELOW = 3.55  # a margin that starts lower keeps two digits, and any other keeps one
_ROUNDING = 1e-9  # an interval this narrow, relative to its value, comes from arithmetic alone
_MOST_DECIMALS = 8


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def number(value: Any) -> str:
    """Four significant digits; a dash where there is no value.

    >>> [number(value) for value in (2.66712, 12345.6, np.nan, True)]
    ['2.667', '12,350', '–', 'yes']
    """
    if _is_missing(value):
        return NOTHING
    if isinstance(value, bool):
        return "yes" if value else "no"
    return figure(value, 4) if isinstance(value, float) else str(value)


def share(value: float | None) -> str:
    """A share in percent to one decimal. It reads 0% only for none, and 100% only for all.

    >>> [share(value) for value in (0.07011, 0, 0.0002, 0.9997, 1)]
    ['7.0%', '0%', '0.02%', '99.97%', '100%']
    """
    if value is None or math.isnan(value):
        return NOTHING
    text = f"{value:.1%}"
    return percent(value, digits=1) if text in ("0.0%", "100.0%") else text


def listed(words: Sequence[str]) -> str:
    """Words in a row, as a sentence has them.

    >>> listed(["A", "B", "C"]), listed(["A"]), listed(["Quay, Hove", "B"])
    ('A, B and C', 'A', 'Quay, Hove; and B')
    """
    if len(words) > 1 and any("," in word.partition("(")[0] for word in words):
        return f"{'; '.join(words[:-1])}; and {words[-1]}"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def degrees(angle: float, sides: str, decimals: int = 4) -> str:
    """A latitude, whose `sides` are "NS", or a longitude, whose sides are "EW".

    >>> degrees(-0.1372, "EW", 2), degrees(181, "EW", 0)
    ('0.14°W', '179°W')
    """
    angle = (angle + 180) % 360 - 180
    return f"{abs(angle):.{decimals}f}°{sides[angle < 0]}"


def is_interval(ends: Sequence[float]) -> bool:
    """Whether two ends make an interval. Drops that all agree give none that could be trusted."""
    low, high = ends
    return _ROUNDING * abs(high) < high - low < math.inf


@dataclass(frozen=True)
class Precision:
    """The `decimals` that a confidence interval supports; None where there is no interval.

    >>> precision = Precision.of((2.942, 3.117))
    >>> precision(3.029), precision.interval((2.942, 3.117)), precision.beside(0.0391)
    ('3.03', '2.94 to 3.12', '0.039')
    """

    decimals: int | None = None

    @classmethod
    def of(cls, ends: Sequence[float]) -> "Precision":
        """The last digit is the first of the interval's margin, or its second if that is small."""
        if not is_interval(ends):
            return cls()
        low, high = ends
        margin = (high - low) / 2
        power = math.floor(math.log10(margin))
        digits = 2 if margin / 10**power < _TWO_DIGITS_BELOW else 1
        return cls(digits - 1 - power)

    def __call__(self, value: float) -> str:
        """The figure that the interval belongs to. Without an interval, it has three digits."""
        if _is_missing(value):
            return NOTHING
        if self.decimals is None or self.decimals > _MOST_DECIMALS or math.isinf(value):
            return figure(value, 3)
        return f"{round(value, self.decimals):z,.{max(self.decimals, 0)}f}"

    def signed(self, value: float) -> str:
        """A difference, with its sign."""
        return f"+{self(value)}" if value > 0 else self(value)

    def interval(self, ends: Sequence[float]) -> str:
        """Both ends of the interval, or a dash if there is none."""
        low, high = ends
        return f"{self(low)} to {self(high)}" if is_interval(ends) else NOTHING

    def beside(self, value: float) -> str:
        """A figure of the same sample that has no interval: as fine, to two or three digits."""
        if self.decimals is None or not 0 < abs(value) < math.inf:
            return Precision()(value)
        power = math.floor(math.log10(abs(value)))
        return Precision(min(max(self.decimals, 1 - power), 2 - power))(value)


def precision_of(result: Any) -> Precision:
    """The precision of a result's mean rate."""
    return Precision.of(getattr(result, "mean_rate_ci95_mbps", (math.nan, math.nan)))


def interval(ends: Sequence[float]) -> str:
    """A confidence interval, to the digits that it supports, or a dash if there is none."""
    return Precision.of(ends).interval(ends)


def share_interval(ends: Sequence[float]) -> str:
    """The interval of a share, or a dash if there is none."""
    return " to ".join(map(share, ends)) if is_interval(ends) else NOTHING


def in_brackets(ends: Sequence[float]) -> str:
    """An interval to follow its figure in a sentence, or nothing if there is none."""
    return f" (95% interval {interval(ends)})" if is_interval(ends) else ""


def doubt(ends: Sequence[float]) -> str:
    """The words that follow a difference which its interval does not bear out."""
    if not is_interval(ends):
        return ", with no interval to judge that by"
    low, high = ends
    return ", which may be chance" if low <= 0 <= high else ""


def cell(key: str, value: Any, precision: Precision | None = None) -> str:
    """A value as its key asks: a share in percent, and a simulated figure to its `precision`.

    >>> cell("unserved_share", 0.0312), cell("bias_db", 9.8391)
    ('3.1%', '9.839')
    """
    name = key.removeprefix("predicted_")
    if name in _SHARES or name.endswith("_share"):
        return share(value)
    by_formula = key.startswith(("predicted_", "load_aware_"))
    if precision is None or by_formula or not isinstance(value, float):
        return number(value)
    if key == "mean_rate_mbps":
        return precision(value)
    return precision.beside(value) if name.endswith("_mbps") else Precision()(value)


def table(
    rows: Iterable[Any], columns: dict[str, str], precision: Precision | None = None
) -> Table:
    """One row for each record; `columns` maps headers to attributes. Empty columns are left out.

    A simulation among the rows brings its own precision.
    """
    cells = [list(columns)]
    for row in rows:
        own = precision_of(row) if hasattr(row, "mean_rate_ci95_mbps") else precision
        cells.append([cell(key, attrgetter(key)(row), own) for key in columns.values()])
    return without_empty_columns(cells)


def without_empty_columns(rows: Table) -> Table:
    """A table without the columns that hold only dashes."""
    filled = [column for column in zip(*rows, strict=True) if set(column[1:]) != {NOTHING}]
    return [list(row) for row in zip(*filled, strict=True)]


def spread(result: Any) -> str:
    """The mean, median, 5th percentile and Jain index of a result's rates."""
    precision = precision_of(result)
    mean = precision(result.mean_rate_mbps)
    median = precision.beside(result.rate_median_mbps)
    low = precision.beside(result.rate_p5_mbps)
    jain = NOTHING if math.isnan(result.jain_index) else f"{result.jain_index:.2f}"
    return f"mean {mean}, median {median}, 5th percentile {low} Mbit/s; Jain index {jain}."
