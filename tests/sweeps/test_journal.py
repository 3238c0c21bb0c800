"""The table's file, where replacing an open file is refused as it is on Windows."""

import os
from pathlib import Path

import psutil
import pytest

from hetgame import InputError, sweep

GRID = {"bandwidth_mhz": [1, 2, 3]}


@pytest.fixture(autouse=True)
def windows(monkeypatch):
    def guarded(operation):
        def call(*paths, **options):
            held = {Path(file.path) for file in psutil.Process().open_files()}
            if held & {Path(path).resolve() for path in paths}:
                raise PermissionError(13, "The file is being used by another process")
            return operation(*paths, **options)

        return call

    for name in ("replace", "rename"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))


def test_a_sweep_starts_stops_and_resumes(tmp_path):
    def stop(done, total):
        if done == 2:
            raise KeyboardInterrupt

    out = tmp_path / "t.csv"
    with pytest.raises(KeyboardInterrupt):
        sweep("paper", GRID, out=out, workers=1, progress=stop)
    assert out.read_text().count("\n") == 3
    assert sweep("paper", GRID, out=out, workers=1).equals(sweep("paper", GRID, workers=1))
    assert out.read_text().count("\n") == 4 and list(tmp_path.iterdir()) == [out]


@pytest.mark.parametrize("lets_go", [True, False])
def test_no_row_is_lost_while_a_spreadsheet_holds_the_file(tmp_path, lets_go):
    out, held = tmp_path / "t.csv", []

    def spreadsheet(done, total):
        if done == 1:
            held.append(out.open("a"))
            print(file=held[0], flush=True)
        if done == 2 and lets_go:
            held[0].close()

    with pytest.warns(UserWarning, match="open in a spreadsheet"):
        if lets_go:
            sweep("paper", GRID, out=out, workers=1, progress=spreadsheet)
        else:
            with pytest.raises(InputError, match=r"All finished rows are in .*t\.unsaved\.csv"):
                sweep("paper", GRID, out=out, workers=1, progress=spreadsheet)
    held[0].close()
    sweep("paper", GRID, out=tmp_path / "clean.csv", workers=1)
    saved = out if lets_go else tmp_path / "t.unsaved.csv"
    assert saved.read_bytes() == (tmp_path / "clean.csv").read_bytes()


def test_a_place_that_cannot_be_written_is_refused_before_any_point(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot keep the table there"):
        sweep("paper", GRID, out=tmp_path / "file/t.csv", progress=pytest.fail)
