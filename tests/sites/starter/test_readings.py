"""What a survey says that it understood."""

import pytest


def by_key(found):
    return {each["key"].removesuffix("_column"): each for each in found.to_dict()["understood"]}


def test_each_column_has_its_meaning_unit_and_range(survey, three_masts):
    names = "az;h ft;ERP W;t;EARFCN;bw;kind;RAT"
    rows = ("10;100;100;-4;1300;100;Panel;LTE", "omni;999;1 kW;-6;640000;273;Omni;NR")
    columns = ("azimuth", "height", "power", "tilt", "frequency", "bandwidth")
    keys = {f"{key}_column": name for key, name in zip(columns, names.split(";"), strict=False)}
    table = three_masts(names, *rows, "20;1;1;0;62;1;Panel;GSM")
    found = by_key(survey(table, id_column="site", **keys))
    ranges = {
        key: (each["file_unit"], each["least"], each["most"], each["unit"], each["gaps"])
        for key, each in found.items()
        if each["unit"]
    }
    assert ranges == {
        "x": ("km", 0, 1, "km", 0),
        "y": ("km", 0, 1, "km", 0),
        "azimuth": ("degrees", 10, 10, "degrees", 0),
        "height": ("ft", pytest.approx(30.48), pytest.approx(30.48), "m", 3),
        "power": ("W, kW", 52.15, 62.15, "dBm", 0),
        "tilt": ("degrees", 4, 6, "degrees", 0),
        "frequency": ("EARFCN", 1815, 3600, "MHz", 0),
        "bandwidth": ("blocks", 20, 100, "MHz", 0),
    }
    assert "EIRP" in found["power"]["meaning"] and "sign turned" in found["tilt"]["meaning"]
    assert (found["id"]["distinct"], found["id"]["examples"]) == (3, ["A", "B", "C"])
    assert found["technology"]["examples"] == ["LTE", "NR"]


def test_a_column_that_was_found_by_itself_is_among_them(survey, three_masts):
    found = by_key(survey(three_masts("az;Type", "10;Panel", "0;Omni"), azimuth_column="az"))
    assert found["antenna_type"]["columns"] == ["Type"]
