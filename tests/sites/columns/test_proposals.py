"""The columns that are proposed, and those that tell operators apart."""

import pytest


def test_an_engineering_sheet_gets_all_of_its_columns(survey, case):
    assert survey(case("engineering_sheet.csv")).proposed == {
        "id_column": "Site ID",
        "frequency_column": "DL EARFCN",
        "bandwidth_column": "Bandwidth (MHz)",
        "azimuth_column": "Azimuth",
        "height_column": "Antenna Height (m)",
        "power_column": "Tx Power (dBm)",
        "tilt_column": ["Electrical Tilt", "Mechanical Tilt"],
        "gain_column": "Antenna Gain (dBi)",
        "beamwidth_column": "Horizontal Beamwidth",
    }


@pytest.mark.parametrize(
    ("key", "names", "row", "best"),
    [
        ("height", "structure_height;antenna_height", "45;28", "antenna_height"),
        ("height", "Height ASL;Tower height;Height", "400;45;28", "Height"),
        ("height", "ground_height", "400", None),
        ("power", "RS Power (dBm);Max Tx Power (dBm)", "15.2;46", "Max Tx Power (dBm)"),
        ("power", "referenceSignalPower;Power supply", "15;mains", None),
        ("tilt", "MTilt;ETilt;Total tilt", "2;4;6", "Total tilt"),
        ("beamwidth", "Vertical beamwidth;H_BW", "7;65", "H_BW"),
        ("frequency", "UL EARFCN;Band;DL EARFCN", "19300;3;1300", "DL EARFCN"),
        ("frequency", "Carrier", "Red", None),
        ("azimuth", "Direction 1;Direction 2", "10;190", ["Direction 1", "Direction 2"]),
        ("azimuth", "Direction", "uplink", None),
        ("azimuth", "Азимут", "10", "Азимут"),
        ("tilt", "电子下倾角;机械下倾角", "4;2", ["电子下倾角", "机械下倾角"]),
        ("id", "cellId;id", "1;2", "site"),
    ],
)
def test_the_right_column_among_several(survey, three_masts, key, names, row, best):
    assert survey(three_masts(names, row)).proposed.get(f"{key}_column") == best


@pytest.mark.parametrize(
    "name", ["company", "NomeEntidade", "Mobilfunkbetreiber", "运营商", "Operatør", "Concesionario"]
)
def test_operators_under_other_names(survey, three_masts, name):
    table = three_masts(f"data_provider;{name}", "Registry;Red", "Registry;Red", "Registry;Blue")
    assert f"2 operators, by {name}: Red (6), Blue (3)" in survey(table).warnings[0]
    assert not survey(table, where={name: "Red"}).warnings


def test_operators_by_their_brands_but_not_landlords(survey, three_masts):
    assert "by wer:" in survey(three_masts("wer", "Vodafone", "Orange")).warnings[0]
    assert not survey(three_masts("operator;owner", "Red;Church", "Red;School")).warnings
