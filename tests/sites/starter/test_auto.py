"""A survey that uses every column that it would propose."""

import shlex

import pytest

from hetgame import Sites, load_scenario, starter_scenario, survey_sites
from hetgame.cli import main

NAMES = "EARFCN;Azimuth;Height (m);Mast height;Power"
ROWS = ("1300;0;30;41;40", "1300;120;30;41;40", "6300;240;22;41;20")


@pytest.fixture
def sheet(write, three_masts):
    return write("cells.csv", three_masts(NAMES, *ROWS))


def run(capsys, *arguments, status=0):
    with pytest.raises(SystemExit) as ended:
        main(["sites", *map(str, arguments)])
    printed = capsys.readouterr()
    assert ended.value.code == status, printed.err
    return printed


def test_auto_writes_what_the_proposed_options_would(write, three_masts, capsys, tmp_path):
    sheet = write("cells.csv", three_masts(f"{NAMES} (W)", *ROWS))
    printed = run(capsys, sheet)
    assert "add --auto --subscribers" in printed.err
    options = printed.out.partition("could be used: ")[2].strip()
    by_hand, by_itself = tmp_path / "hand.toml", tmp_path / "auto.toml"
    run(capsys, sheet, *shlex.split(options), "--out", by_hand)
    shown = run(capsys, sheet, "--auto", "--out", by_itself).out
    assert by_itself.read_text() == by_hand.read_text()
    assert load_scenario(by_itself).names == ("806 MHz", "1815 MHz")
    assert f"were used: {options}" in shown and "43 to 46 dBm" in shown


def test_a_column_that_is_named_by_hand_wins_and_serves_nothing_else(sheet):
    source = survey_sites(Sites(file=sheet, height_column="Mast height"), auto=True).source
    assert (source.height_column, source.azimuth_column) == ("Mast height", "Azimuth")
    assert survey_sites(Sites(file=sheet, id_column="EARFCN"), auto=True).labels == {"all": 3}


def test_a_column_that_cannot_be_read_is_left_out_with_its_cause(sheet):
    survey = survey_sites(Sites(file=sheet), auto=True)
    assert {"frequency_column", "azimuth_column", "height_column"} <= set(survey.adopted)
    assert survey.source.power_column is None and not survey.proposed
    assert survey.warnings[0].startswith("--power-column Power is not used")
    assert "--power-unit" in survey.warnings[0]


def test_a_unit_may_be_given_for_a_column_that_is_yet_to_be_found(sheet, capsys):
    assert "43 to 46 dBm" in run(capsys, sheet, "--auto", "--power-unit", "W").out
    refused = run(capsys, sheet, "--auto", "--downtilt", "negative", status=2)
    assert "downtilt needs tilt_column" in refused.err


@pytest.mark.parametrize(("other", "method"), [("Indoor", "max-power"), ("Micro", "tuned")])
def test_indoor_systems_alone_leave_no_bias_to_tune(write, other, method):
    rows = f"x_km,y_km,type\n0,0,Roof\n1,0,Tower\n0,1,Roof\n0.3,0.3,{other}\n"
    survey = survey_sites(Sites(file=write("masts.csv", rows)), auto=True)
    town = starter_scenario(survey, radio="real")
    assert len(town.tiers) == 3 and town.defaults.method == method
