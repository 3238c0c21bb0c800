import pytest

from hetgame import InputError
from hetgame.files import csv_text, write_files


def test_a_failed_write_leaves_earlier_files_as_they_were(tmp_path):
    write_files({tmp_path / "a": "old"})
    with pytest.raises(InputError, match="cannot write"):
        write_files({tmp_path / "a": "new", tmp_path / "a" / "b": "below a file"})
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


def test_csv_keeps_formulas_as_text_and_numbers_as_numbers():
    assert csv_text(["=1+1", "x"], [["@a", -1.5]]) == "'=1+1,x\n'@a,-1.5\n"
