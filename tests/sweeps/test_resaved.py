"""A table that another program has saved again resumes, and ends as the same file."""

import csv
import io
import re

import pytest

import hetgame
from hetgame import InputError, sweep

PAPER = hetgame.load_scenario("paper")
GRID = {"user_density_per_km2": [0.5, 100, 2500]}


def run(out):
    counts = []
    sweep(PAPER, GRID, out=out, workers=1, progress=lambda done, _: counts.append(done))
    return counts


def saved(rows, separator=",", **style):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **style).writerows(rows)
    return text.getvalue()


def each_cell(change, rows):
    return [rows[0], *([change(cell) for cell in row] for row in rows[1:])]


def german(cell):
    words = {"True": "WAHR", "False": "FALSCH", "2500": "2.500"}
    return words.get(cell, cell.replace(".", ",") if re.fullmatch(r"[-\d.e]+", cell) else cell)


FORMS = {
    "semicolons": lambda rows: saved(rows, ";"),
    "tabs": lambda rows: saved(rows, "\t"),
    "German": lambda rows: saved(each_cell(german, rows), ";"),
    "quoted decimal commas": lambda rows: saved(each_cell(german, rows)),
    "thousands": lambda rows: saved(each_cell(lambda c: {"2500": "2,500"}.get(c, c), rows)),
    "a hint for Excel": lambda rows: "sep=;\n" + saved(rows, ";"),
    "empty cells": lambda rows: saved([[""] * 3, *([*row, "", ""] for row in rows), [""] * 3], ";"),
    "spaces": lambda rows: saved([[f" {cell} " for cell in row] for row in rows]),
    "other order": lambda rows: saved([row[::-1] for row in rows]),
    "R": lambda rows: saved(
        [[number or "", *row] for number, row in enumerate(each_cell(lambda c: c or "NA", rows))],
        quoting=csv.QUOTE_ALL,
    ),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    """The whole file, and its rows without the second point."""
    out = tmp_path_factory.mktemp("clean") / "t.csv"
    run(out)
    header, first, _, third = csv.reader(out.read_text("utf-8").splitlines())
    return out.read_bytes(), [header, first, third]


@pytest.mark.parametrize("form", FORMS)
def test_only_the_missing_point_is_run(form, clean, tmp_path):
    whole, rows = clean
    out = tmp_path / "t.csv"
    out.write_text(FORMS[form](rows), "utf-8", newline="")
    assert run(out) == [2, 3]
    assert out.read_bytes() == whole


def test_a_row_whose_infinity_excel_took_for_a_formula_is_run_again(clean, tmp_path):
    whole, rows = clean
    out = tmp_path / "t.csv"
    out.write_text(saved(rows).replace("-inf", "#NAME?"), "utf-8", newline="")
    assert run(out) == [1, 2, 3]
    assert out.read_bytes() == whole


def test_a_title_is_dropped_with_a_warning_that_quotes_it(clean, tmp_path):
    out = tmp_path / "t.csv"
    out.write_text(saved([["Densities", ""], *clean[1]]), "utf-16", newline="")
    with pytest.warns(UserWarning, match="dropped: Densities"):
        assert run(out) == [2, 3]


def test_what_would_be_lost_or_misread_is_refused_and_kept(clean, tmp_path):
    header, first, third = clean[1]
    mangled = list(first)
    mangled[header.index("mean_rate_mbps")] = "2.667.123"
    out = tmp_path / "t.csv"
    for rows, cause in (
        ([[*header, "notes"], [*first, "mine"]], "has the column 'notes'"),
        ([header, [*first, "mine"]], "line 2 was changed"),
        ([header, third, mangled], "line 3 was changed: its mean_rate_mbps is '2.667.123'"),
        ([["name", "age"]], "holds no sweep"),
    ):
        out.write_text(saved(rows), "utf-8", newline="")
        before = out.read_bytes()
        with pytest.raises(InputError, match=cause):
            run(out)
        assert out.read_bytes() == before
