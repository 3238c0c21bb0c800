import os
import signal
from pathlib import Path

import psutil
import pytest

from hetgame import InputError
from hetgame.files import check_writable, csv_text, read_text, write_files


def test_a_failed_write_leaves_earlier_files_as_they_were(tmp_path):
    write_files({tmp_path / "a": "old"})
    with pytest.raises(InputError, match="cannot write"):
        write_files({tmp_path / "a": "new", tmp_path / "a" / "b": "below a file"})
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


def test_csv_keeps_formulas_as_text_and_numbers_as_numbers():
    assert csv_text(["=1+1", "x"], [["@a", -1.5]]) == "'=1+1,x\n'@a,-1.5\n"


def test_a_large_text_is_refused_against_its_limit(tmp_path):
    (tmp_path / "a").write_bytes(b"#\r\n" * 333_333)
    assert read_text(tmp_path / "a", most_mb=1) == "#\n" * 333_333
    (tmp_path / "a").write_bytes(b"#" * 1_000_001)
    with pytest.raises(InputError, match="a: it holds more than 1 MB"):
        read_text(tmp_path / "a", most_mb=1)


def test_no_file_is_open_while_it_is_replaced(tmp_path, monkeypatch):
    replace, held = Path.replace, []

    def watched(draft, target):
        held.append(
            {file.path for file in psutil.Process().open_files()} & {str(draft), str(target)}
        )
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", watched)
    for text in ("old", "new"):
        write_files({tmp_path / "a": text})
    assert held == [set(), set()] and (tmp_path / "a").read_text() == "new"


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("failing", ["a", "b", "c"])
def test_a_failing_move_puts_the_old_files_back(tmp_path, monkeypatch, failing, links):
    def move(draft, target, replace=Path.replace):
        if target.name == failing:
            raise PermissionError(13, "Open in another program")
        replace(draft, target)

    def no_link(*_):
        raise PermissionError(1, "Operation not permitted")

    write_files({tmp_path / "a": "old", tmp_path / "c": "old"})
    monkeypatch.setattr(Path, "replace", move)
    if not links:
        monkeypatch.setattr(os, "link", no_link)
    with pytest.raises(InputError, match=f"{failing}: cannot write it: Open in another"):
        write_files({tmp_path / name: "new" for name in "abc"})
    assert contents(tmp_path) == {"a": "old", "c": "old"}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_waits_until_all_files_have_moved(tmp_path, monkeypatch, number):
    def move(draft, target, replace=Path.replace):
        replace(draft, target)
        signal.raise_signal(number)

    write_files({tmp_path / name: "old" for name in "abc"})
    monkeypatch.setattr(Path, "replace", move)
    usual = signal.signal(number, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write_files({tmp_path / name: "new" for name in "abc"})
    finally:
        assert signal.signal(number, usual) is signal.default_int_handler
    assert contents(tmp_path) == dict.fromkeys("abc", "new")


def test_what_is_not_unicode_is_replaced_in_data_and_refused_in_a_scenario(tmp_path):
    write_files({tmp_path / "a.csv": "Mast \ud83d, k\udcf6ln"})
    assert (tmp_path / "a.csv").read_text("utf-8") == "Mast \ufffd, k\ufffdln"
    with pytest.raises(InputError, match=r'a.toml: .* file = "k\\xf6ln.csv"'):
        write_files({tmp_path / "a.toml": '[sites]\nfile = "k\udcf6ln.csv"\n'})
    assert not (tmp_path / "a.toml").exists()


@pytest.mark.parametrize(
    ("read", "written"),
    [
        ("data/cells.csv", "data/cells.csv"),
        ("data/cells.csv", "new/../data/./cells.csv"),
        ("data/cells.csv", "linked_folder/cells.csv"),
        ("data/cells.csv", "link.csv"),
        ("link.csv", "data/cells.csv"),
        ("data/cells.csv", "hard_link.csv"),
        ("~/data/cells.csv", "data/cells.csv"),
        ("data/cells.csv", "data/cells.prj"),
        ("data/town.shp", "data/town.DBF"),
        ("data/town.gdb", "data/town.gdb/a1.gdbtable"),
    ],
)
def test_an_input_is_never_replaced_under_any_name(tmp_path, monkeypatch, read, written):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    names = ("cells.csv", "cells.prj", "town.shp", "town.DBF", "town.gdb/a1.gdbtable", "town.txt")
    write_files({Path("data", name): "mine" for name in names})
    Path("link.csv").symlink_to("data/cells.csv")
    Path("linked_folder").symlink_to("data")
    os.link("data/cells.csv", "hard_link.csv")
    with pytest.raises(InputError, match=r"--map: .* is one of the files that are read"):
        check_writable(Path(written), "--map", [Path(read)])
    with pytest.raises(InputError, match="is one of the files that are read"):
        write_files({Path("first.txt"): "new", Path(written): "new"}, [Path(read)])
    assert {path.read_text() for path in tmp_path.rglob("*") if path.is_file()} == {"mine"}
    write_files({Path("data/town.txt"): "new"}, [Path(read), Path("missing/gone.shp")])
    assert Path("data/town.txt").read_text() == "new"
