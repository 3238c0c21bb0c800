from pathlib import Path

import psutil
import pytest

from hetgame import InputError
from hetgame.files import csv_text, read_text, write_files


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
