"""The wording that all messages share."""

import re
from pathlib import Path

import numpy as np

import hetgame
from hetgame.errors import counted


def test_a_count_agrees_with_its_noun_and_its_verb():
    assert [counted(n, "row") for n in (0, 1, np.int64(1200))] == ["0 rows", "1 row", "1,200 rows"]
    assert [counted(n, "site", "is", "are") for n in (1, 2)] == ["1 site is", "2 sites are"]


def test_no_message_leaves_the_number_open():
    sources = Path(hetgame.__file__).parent.rglob("*.py")
    open_ended = re.compile(r"[a-z}]\(e?s\)[ .,:;]")
    assert [path.name for path in sources if open_ended.search(path.read_text("utf-8"))] == []
