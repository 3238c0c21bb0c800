"""A surveyed site file, in words and as a map."""

from matplotlib.figure import Figure
from shapely.plotting import plot_polygon

from hetgame.report.sections import Section, Table, number
from hetgame.report.style import literal, new_figure, tier_colour, tier_marker
from hetgame.sites import Survey

_MOST_LABELS = 20
_PLAIN = {"m": "plain metres", "km": "plain kilometres", "EPSG:4326": "degrees (EPSG:4326)"}


def _largest(survey: Survey) -> list[str]:
    """The labels with the most sites, in the survey's order."""
    top = set(sorted(survey.labels, key=lambda label: -survey.labels[label])[:_MOST_LABELS])
    return [label for label in survey.labels if label in top]


def survey_section(survey: Survey) -> Section:
    """What was found, with every row accounted for."""
    covered = f", of which sites cover {number(survey.area_km2)} km²" if survey.area_km2 else ""
    shown = _largest(survey)
    parts: list[str | Table] = [
        f"Columns: {', '.join(survey.columns)}",
        f"Coordinates: {' and '.join(survey.coordinate_columns)}, in "
        f"{_PLAIN.get(survey.crs, survey.crs)}"
        + ("" if survey.crs in ("m", "km") else ", projected to km about the median site"),
        f"Bounds: {','.join(f'{edge:.9g}' for edge in survey.bounds)}",
        f"Extent: {number(survey.width_km)} × {number(survey.height_km)} km{covered}",
        f"Rows: {survey.rows:,}, after {survey.filtered:,} were filtered out",
        f"Sites: {survey.sites:,}, after {survey.skipped:,} rows were skipped and "
        f"{survey.merged:,} merged with one of their label at that position",
        [["Label", "Sites"], *([label, f"{survey.labels[label]:,}"] for label in shown)],
    ]
    if more := len(survey.labels) - len(shown):
        parts.append(
            f"{more:,} more labels; --json lists all, and --breaks makes ranges of numbers."
        )
    if not survey.source.tier_column:
        parts.append("All sites are one tier; --tier-column divides them.")
    return Section(survey.source.file, parts)


def survey_map(survey: Survey) -> Figure:
    """The sites by label, over the area that they cover."""
    figure, ax = new_figure(size=(8, 6))
    figure.set_layout_engine("compressed")
    if survey.coverage:
        look = {"facecolor": "#eeeeee", "edgecolor": "#999999", "linewidth": 0.8}
        plot_polygon(survey.coverage.shape, ax, add_points=False, label="covered area", **look)
    shown = _largest(survey)
    size = min(24, max(1, 8000 / survey.sites))
    for k, label in enumerate(shown):
        points, name = survey.stations[label], f"{literal(label[:40])} ({survey.labels[label]:,})"
        look = {"color": tier_colour(k), "marker": tier_marker(k + k // 8), "linewidths": 0}
        ax.scatter(*points.T, s=size, label=name, zorder=3 - len(points) / survey.sites, **look)
    if rest := [xy for k, points in survey.stations.items() if k not in shown for xy in points]:
        ax.scatter(*zip(*rest, strict=True), s=size, color="#bbbbbb", label="other labels")
    ax.set(aspect="equal", xlabel="East (km)", ylabel="North (km)")
    ax.legend(loc=(1.02, 0), fontsize="small", markerscale=(24 / size) ** 0.5)
    return figure
