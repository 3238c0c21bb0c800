"""What the studies of the game share: their seeds, and means with 95% intervals over them."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from pandas import DataFrame

from hetgame.statistics import student_margin


def seeds(quick: bool, count: int = 10) -> range:
    """The seeds of each point."""
    return range(1, 1 + (2 if quick else count))


def summary(data: DataFrame, by: str | list[str], column: str) -> DataFrame:
    """The `mean` of a column over the seeds, and the `margin` of its 95% interval (Student's t)."""
    groups = data.groupby(by, sort=False)[column]
    margin = student_margin(groups.sem(), groups.count())
    return DataFrame({"mean": groups.mean(), "margin": margin})


def draw_mean(ax: Axes, data: DataFrame, x: str, y: str, line: str = "-", **style: object) -> None:
    """The mean of `y` against `x`, in a band that is its 95% interval."""
    rows = summary(data, x, y).sort_index()
    (curve,) = ax.plot(rows.index, rows["mean"], line, markerfacecolor="none", **style)
    low = rows["mean"] - rows.margin
    high = rows["mean"] + rows.margin
    ax.fill_between(rows.index, low, high, color=curve.get_color(), alpha=0.2, linewidth=0)


def round_axis(ax: Axes) -> None:
    """Make x the round, in whole numbers."""
    ax.set_xlabel("Round")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
