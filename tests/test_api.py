"""The top level as scripts, editors and type checkers see it."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import hetgame


def test_importing_hetgame_loads_no_part_and_no_large_library():
    script = "import hetgame, sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "hetgame" in loaded
    assert [name for name in loaded if name.startswith(("hetgame.", "numpy", "pydantic"))] == []


def test_every_name_loads_and_is_in_the_manual():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text("utf-8")
    assert {"solve", "snapshot", "plot_map"} <= set(hetgame.__all__) <= set(dir(hetgame))
    for name in hetgame.__all__:
        assert getattr(hetgame, name).__name__ == name
        assert re.search(rf"^\|.*`{name}[`(]", page, re.M), f"docs/api.md lacks {name}"


def test_a_misspelt_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="slove"):
        _ = hetgame.slove
