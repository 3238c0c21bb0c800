"""Encodings, malformed lines, and JSON that is odd or nested."""

import json

import pytest

from hetgame import InputError
from hetgame.results import Note

LINES = [f"M{n},{10 + n / 100},50,roof" for n in range(20)]


def with_lines(**changed):
    lines = (changed.get(f"at{n}", line) for n, line in enumerate(LINES, 2))
    return "\n".join(["site,lon,lat,note", *lines])


@pytest.mark.parametrize(
    ("encoding", "names", "label"),
    [("gbk", "经度,纬度,站型", "宏站"), ("cp1251", "долгота,широта,тип", "макро")],
)
def test_another_encoding_is_asked_for_and_then_read(survey, encoding, names, label):
    content = f"{names}\n125.001,30.001,{label}\n125.002,30.003,{label}\n".encode(encoding)
    with pytest.raises(InputError, match="--encoding"):
        survey(content)
    x, y, kind = names.split(",")
    found = survey(content, encoding=encoding, x_column=x, y_column=y, tier_column=kind)
    assert found.labels == {label: 2}
    assert survey(content, encoding=encoding).bounds == (125.001, 30.001, 125.002, 30.003)


def test_western_text_is_a_note_and_other_text_a_warning(survey):
    western, polish = (
        survey(f"lon,lat,town\n10,50,{town}\n".encode(encoding)).warnings[0]
        for town, encoding in (("Köln", "cp1252"), ("Białystok", "cp1250"))
    )
    assert western.settles == {"encoding": "cp1252"}
    assert not isinstance(polish, Note) and "--encoding" in polish


def test_a_wrong_encoding_is_not_applied_in_silence(survey):
    table = "lon,lat,town\n10,50,Köln\n"
    assert "looks like UTF-8" in survey(table, encoding="cp1252").warnings[0]
    assert survey(table.encode("utf-16"), encoding="gbk", tier_column="town").labels == {"Köln": 1}
    with pytest.raises(InputError, match="is not utf-8"):
        survey(table.encode("cp1252"), encoding="utf-8")
    for name in ("klingon", "zip", "unicode_escape"):
        with pytest.raises(InputError, match="is no encoding"):
            survey(table, encoding=name)


def test_a_few_malformed_lines_are_skipped_and_counted(survey):
    table = with_lines(at5="A,1,2,roof, north", at9='B,1,2,"old" tower', at12='C,1,2,"open')
    found = survey(table)
    assert (found.rows, found.sites, found.skipped) == (20, 17, 3)
    assert "3 malformed lines" in found.warnings[0] and "line 5 " in found.warnings[0]


def test_lines_keep_their_numbers_after_a_stray_quotation_mark(survey):
    found = survey(with_lines(at3='A,1,2,"open', at7='B,9,50,"two\nlines"', at15="C,?,2,roof"))
    assert found.sites == 18
    assert "line 3:" in found.warnings[0] and "line 16 " in found.warnings[1]


def test_half_an_emoji_becomes_a_replacement_character(survey):
    found = survey('[{"lon": 10, "lat": 50, "name": "Mast \\ud83d"}]', id_column="name")
    assert found.cells_by_label["all"].id.tolist() == ["Mast \ufffd"]


@pytest.mark.parametrize(
    "feature",
    [
        {"properties": [[1, 2]], "geometry": {"type": "Point", "coordinates": [10, 50]}},
        {"geometry": {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 10**400]]]}},
        {"geometry": {"rings": [[[0, 0], [1, 0], [1, 10**400]]]}},
    ],
)
def test_what_is_not_geojson_is_refused(survey, feature):
    with pytest.raises(InputError, match="feature 1: not valid GeoJSON"):
        survey(json.dumps({"features": [feature]}))


SECTORS = [{"azimuth": a, "cells": [{"band": "L800"}, {"band": "L1800"}]} for a in (0, 120, 240)]
POINT = {"type": "Point", "coordinates": [10, 50]}


@pytest.mark.parametrize(
    "document",
    [
        [{"lon": 10, "lat": 50, "antennas": SECTORS}],
        {"features": [{"geometry": POINT, "properties": {"antennas": SECTORS}}]},
    ],
)
def test_nested_antennas_are_proposed_and_then_are_cells(survey, document):
    plain = survey(json.dumps(document))
    assert plain.rows == 1
    keys = plain.proposed
    assert keys == {"azimuth_column": "antennas.azimuth", "frequency_column": "antennas.cells.band"}
    cells = survey(json.dumps(document), **keys).cells_by_label
    assert {name: own.azimuth_deg.tolist() for name, own in cells.items()} == {
        "L800": [0, 120, 240],
        "L1800": [0, 120, 240],
    }
