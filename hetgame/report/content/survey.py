"""A surveyed site file, in words."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from hetgame.errors import counted
from hetgame.report.blocks import (
    Messages,
    OneLine,
    PageOnly,
    Part,
    Picture,
    Report,
    ReportSection,
    Table,
)
from hetgame.report.content.text import NOTHING, number
from hetgame.sites import Survey
from hetgame.sites.columns.carriers import Carrier
from hetgame.sites.columns.proposals import proposed_options
from hetgame.sites.network.cells import ListedCells
from hetgame.sites.starter.readings import ColumnReading

MAPPED = {"power_dbm": "Power (dBm)", "height_m": "Height (m)"}
_TABLED = MAPPED | {"tilt_deg": "Tilt (°)", "gain_dbi": "Gain (dBi)", "beamwidth_deg": "Beam (°)"}
_MOST_LABELS = 20
_PLAIN = {"m": "plain metres", "km": "plain kilometres", "EPSG:4326": "degrees (EPSG:4326)"}


def survey_report(survey: Survey) -> Report:
    """What was found, and the warnings. A page adds the map."""
    paths = (getattr(survey.source, key) for key in survey.source.file_keys)
    return Report(
        [survey_section(survey), PageOnly(partial(_pictures, survey)), Messages(survey.warnings)],
        inputs=[Path(path) for path in paths if path],
    )


def _pictures(survey: Survey) -> Iterator[Picture]:
    from hetgame.report.maps.survey import survey_map  # it brings in matplotlib

    yield Picture("map", "The sites", survey_map(survey), "Check it against what you know.")


def survey_section(survey: Survey) -> ReportSection:
    """What was found, with every row accounted for."""
    shown = largest_labels(survey)
    coordinates = f"{' and '.join(survey.coordinate_columns)}, in "
    coordinates += _PLAIN.get(survey.crs, survey.crs[:60])
    if survey.crs not in ("m", "km"):
        coordinates += ", projected to km"
    sites = f"{survey.sites:,}"
    if survey.carriers and survey.masts != survey.sites:
        sites += f" on {counted(survey.masts or 0, 'mast')}"
    parts: list[Part] = [
        f"Columns: {', '.join(name[:60] for name in survey.columns[:200])}",
        f"Coordinates: {coordinates}",
        f"Bounds: {','.join(f'{edge:.9g}' for edge in survey.bounds)}",
        f"Extent: {number(survey.width_km)} × {number(survey.height_km)} km{_area(survey)}",
        f"Rows: {survey.rows:,}, after {survey.filtered:,} were filtered out",
        f"Sites: {sites}, after {counted(survey.skipped, 'row', 'was', 'were')} skipped "
        f"and {survey.merged:,} joined the site of an earlier row",
    ]
    if len(survey.understood) > 2:  # the coordinates have been told of
        parts.append(_understood(survey))
    parts.append(_table(survey, shown))
    more = len(survey.labels) - len(shown)
    if more:
        parts.append(
            f"{counted(more, 'more label')}; --json lists all, and --breaks makes ranges of "
            "numbers."
        )
    total = survey.demand_inside
    if total is not None:
        weight = f"{total:,.0f}" if total >= 1000 else number(total)
        parts.append(f"Demand: a weight of {weight} in the area")
    if survey.adopted:
        options = proposed_options(survey.adopted)
        parts.append(
            OneLine(f"Going by their names and values, these columns were used: {options}")
        )
    if survey.proposed:
        options = proposed_options(survey.proposed)
        proposal = "Going by their names and values, with --auto more columns could be used"
        parts.append(OneLine(f"{proposal}: {options}"))
    return ReportSection(survey.source.file, parts)


def largest_labels(survey: Survey) -> list[str]:
    """The labels with the most sites, in the survey's order."""
    top = set(sorted(survey.labels, key=lambda label: -survey.labels[label])[:_MOST_LABELS])
    return [label for label in survey.labels if label in top]


def _area(survey: Survey) -> str:
    if survey.source.boundary_file:
        inside = counted(survey.sites_inside or 0, "site")
        districts = f" in {len(survey.districts):,} districts," if survey.districts else ""
        return f"; the boundary holds {number(survey.area_km2)} km²{districts} and {inside}"
    return f", of which sites cover {number(survey.area_km2)} km²" if survey.area_km2 else ""


def given_measures(survey: Survey, titles: dict[str, str]) -> Iterator[tuple[str, str]]:
    """Those of some fields of cells that the file gives, and their titles."""
    cells = survey.cells_by_label.values()
    radiated = any(own.radiated for own in cells)
    for key, title in titles.items():
        if any(np.isfinite(getattr(own, key)).any() for own in cells):
            yield key, title.replace("Power", "EIRP") if radiated else title


def _understood(survey: Survey) -> Table:
    rows = [
        [", ".join(each.columns)[:80], each.meaning, each.file_unit or NOTHING, _values(each)]
        for each in survey.understood[2:]
    ]
    return [["Column", "Read as", "Unit", "Values"], *rows]


def _values(reading: ColumnReading) -> str:
    if reading.distinct is not None:
        text = ", ".join(example[:20] for example in reading.examples)
        more = reading.distinct - len(reading.examples)
        text += f" and {more:,} more" if more else ""
    elif reading.least is None:
        text = "none"
    else:
        ends = dict.fromkeys(f"{round(end or 0, 1):g}" for end in (reading.least, reading.most))
        text = f"{' to '.join(ends)} {reading.unit}".replace(" degrees", "°")
    return f"{text}; {counted(reading.gaps, 'gap')}" if reading.gaps else text


def _width(carrier: Carrier) -> str:
    if carrier.bandwidth_mhz is None:
        return f"{carrier.likely_mhz:g}, assumed"
    return f"{carrier.bandwidth_mhz:g}"


def _table(survey: Survey, labels: list[str]) -> Table:
    columns = {"Label": labels, "Sites": [f"{survey.labels[label]:,}" for label in labels]}
    cells = [survey.cells_by_label[label] for label in labels if label in survey.cells_by_label]
    if cells and survey.source.azimuth_column:
        columns["Cells"] = [f"{len(own):,}" for own in cells]
    if any(own.all_round.any() for own in cells):
        columns["All-round"] = [f"{own.all_round.sum():,}" for own in cells]
    carriers = [survey.groups[label].carrier for label in labels]
    if any(carriers):
        columns["GHz"] = [f"{each.carrier_ghz:.4g}" if each else NOTHING for each in carriers]
        columns["MHz wide"] = [_width(each) if each else NOTHING for each in carriers]
    for key, title in given_measures(survey, _TABLED):
        columns[title] = [_spread(own, key) for own in cells]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _spread(cells: ListedCells, key: str) -> str:
    """The median, and the least and the most if they differ."""
    values = getattr(cells, key)
    known = values[np.isfinite(values)]
    if not len(known):
        return NOTHING
    least, middle, most = (f"{value:.3g}" for value in np.quantile(known, (0, 0.5, 1)))
    return middle if least == most else f"{middle} ({least} to {most})"
