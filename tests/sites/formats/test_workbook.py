"""What a workbook holds besides values: merged, hidden and error cells, and stray ones."""

import io
import zipfile

import pytest

from hetgame import InputError


def ods(*rows):
    content = (
        '<office:document-content xmlns:office="o" xmlns:table="t" xmlns:text="x">'
        '<office:body xmlns:calcext="c"><office:spreadsheet><table:table table:name="A">'
        f"{''.join(rows)}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", content)
    return data.getvalue()


def cell(value, more=""):
    if isinstance(value, str):
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="string" {more}>{text}</table:table-cell>'
    return f'<table:table-cell office:value-type="float" office:value="{value}" {more}/>'


def row(*cells, more=""):
    return f"<table:table-row {more}>{''.join(cells)}</table:table-row>"


MANY_ROWS = 'table:number-rows-repeated="2000"'
HEADER = row(cell("lon"), cell("lat"), cell("az"))


def test_other_sheets_that_hold_the_antennas_are_named(survey, case):
    note, warning = survey(case("three_tables.xlsx")).warnings
    assert note.settles == {"layer": "Sites"}
    assert "'Transmitters' has Height (m), Azimuth (°), Mechanical Downtilt (°)" in warning
    assert "'Cells' has EARFCN, Max Power (dBm). To use those, join them" in warning


def test_so_are_the_tables_of_an_archive_even_with_one_column_of_numbers(survey):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("sites.csv", "site,lon,lat\nA,10,50\nB,10.1,50\nC,10,50.1")
        archive.writestr("sectors.csv", "site,azimuth\nA,0\nB,90")
        archive.writestr("rents.csv", "site,rent\nA,100\nB,900")
    warning = survey(data.getvalue()).warnings[1]
    assert "but 'sectors' has azimuth. " in warning and "rents" not in warning


def test_merged_cells_count_in_each_of_their_rows(survey, case):
    found = survey(case("merged_cells.xlsx"), azimuth_column="Azimuth", id_column="Site")
    assert (found.sites, found.cells, found.skipped, found.warnings) == (7, 21, 0, [])
    assert sorted(found.cells_by_label["all"].id) == [f"S{n // 3 + 1}" for n in range(21)]


def test_merged_hidden_and_error_cells_of_an_opendocument_sheet(survey):
    spans = 'table:number-rows-spanned="2"'
    error = cell("", 'office:string-value="" calcext:value-type="error"')
    book = ods(
        HEADER,
        row(cell(10, spans), cell(50, spans), cell(0)),
        row("<table:covered-table-cell/>" * 2, cell(180)),
        row(cell(10.1), cell(50.1), cell(90), more='table:visibility="filter"'),
        row(error, error),
        row("<table:table-cell/>", more='table:number-rows-repeated="1048000"'),
    )
    found = survey(book, azimuth_column="az")
    assert (found.sites, found.cells, found.skipped) == (2, 3, 1)
    assert "1 row is hidden in the sheet, first at row 4" in found.warnings[0]


def test_hidden_rows_are_read_and_counted(survey, case):
    found = survey(case("hidden_rows.xlsx"), azimuth_column="Azimuth")
    assert found.cells == 21
    assert "6 rows are hidden" in found.warnings[0] and "were read" in found.warnings[0]


def test_a_row_of_errors_is_skipped_aloud(survey, case):
    found = survey(case("error_row.xlsx"))
    assert (found.sites, found.skipped) == (4, 1) and "row 6" in found.warnings[0]


def test_a_duration_that_python_cannot_hold_spoils_no_other_column(survey, case):
    assert survey(case("long_duration.xlsx")).bounds == (10, 50, 10.02, 50.02)


def test_repeats_cannot_outgrow_the_memory_in_other_ways(survey):
    sheet = row(cell(1, 'table:number-columns-repeated="10000"'), more=MANY_ROWS)
    with pytest.raises(InputError, match="sheets reach over 30,000,000 cells"):
        survey(ods(sheet, '</table:table><table:table table:name="B">', sheet))
    essay = cell("a" * 1000, 'table:number-columns-repeated="10000"')
    with pytest.raises(InputError, match="characters"):
        survey(ods(row(essay, more=MANY_ROWS)))


def test_the_limit_on_cells_holds_for_opendocument_too(survey, case):
    block = cell(1, 'table:number-columns-repeated="16000"')
    repeated = ods(HEADER, row(block, more=MANY_ROWS))
    for book in (case("stray_cell.ods"), case("stray_corner.ods"), repeated):
        with pytest.raises(InputError, match="limit is 30,000,000 cells"):
            survey(book)
