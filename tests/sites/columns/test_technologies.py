"""What a row's technology says of its carrier."""

import pytest

from hetgame import starter_scenario
from hetgame.sites import site_layout


@pytest.mark.parametrize(
    ("names", "rows", "widths"),
    [
        ("nr_arfcn;bandwidth", ("636666;100", "650000;50"), [100, 50]),
        ("band;bandwidth", ("n28;25", "n78;100"), [25, 100]),
        ("MHz;bandwidth", ("3500;50", "3700;100"), [50, 100]),
        ("MHz;bandwidth;RAT", ("2120;25;5G", "2600;50;5G"), [25, 50]),
        ("arfcn;bandwidth", ("6300;50", "1300;100", "636666;100"), [10, 20, 100]),
        ("arfcn;bandwidth", ("1300;100",), [20]),
        ("arfcn;bandwidth", ("6300;10", "1300;20", "636666;50"), [10, 20, 50]),
        ("band;bandwidth", ("n1;106", "n78;106", "n258;132"), [20, 40, 200]),
        ("band;PRBs", ("L800;25", "n1;25", "n78;273"), [5, 5, 100]),
        ("band;bandwidth", ("n1;20000", "n78;100000"), [20, 100]),
    ],
)
def test_widths_are_read_by_the_technology(survey, three_masts, names, rows, widths):
    carrier, width, *_ = names.split(";")
    found = survey(three_masts(names, *rows), frequency_column=carrier, bandwidth_column=width)
    assert [carrier.bandwidth_mhz for carrier in found.carriers] == widths
    written = site_layout(starter_scenario(found, radio="real"))
    assert [cells.bandwidth_mhz[0] for cells in written.cells.values()] == widths


def test_a_column_of_technologies_tells_tdd_from_fdd(survey, three_masts):
    table = three_masts("MHz;technology", "1800;LTE FDD", "2600;TD-LTE")
    assert [each.is_tdd for each in survey(table, frequency_column="MHz").carriers] == [False, True]


def test_umts_is_not_merged_with_lte_in_silence(survey, three_masts):
    table = three_masts("MHz;technology", "2100;UMTS", "2100;LTE", "900;UMTS")
    (warning,) = survey(table, frequency_column="MHz").warnings
    assert warning.startswith("The rows on 2100 MHz are UMTS and LTE")
