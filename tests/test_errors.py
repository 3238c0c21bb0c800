"""The wording that all messages share."""

import re
from pathlib import Path

import numpy as np
import pytest

import hetgame
from hetgame.errors import InputError, counted, require_choice, require_count, require_share


def test_a_count_agrees_with_its_noun_and_its_verb():
    assert [counted(n, "row") for n in (0, 1, np.int64(1200))] == ["0 rows", "1 row", "1,200 rows"]
    assert [counted(n, "site", "is", "are") for n in (1, 2)] == ["1 site is", "2 sites are"]


def test_a_word_that_is_near_no_choice_gets_them_all():
    with pytest.raises(InputError, match="game: 'chess' is not known; choose from average, local"):
        require_choice("game", "chess", ["average", "local"])


def test_a_count_of_numpys_becomes_a_plain_one():
    assert repr(require_count("drops", np.int64(3))) == "3"


def test_a_share_in_percent_is_told_its_value():
    with pytest.raises(InputError, match=r"share: .* at most 1; for 95%, give 0\.95"):
        require_share("share", 95)


def test_no_message_leaves_the_number_open():
    sources = Path(hetgame.__file__).parent.rglob("*.py")
    open_ended = re.compile(r"[a-z}]\(e?s\)[ .,:;]")
    assert [path.name for path in sources if open_ended.search(path.read_text("utf-8"))] == []
