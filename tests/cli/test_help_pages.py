"""Each command's help has examples that the command accepts, and every option in a group."""

import re
import shlex

import pytest
from typer.main import get_command

from hetgame.cli import app

COMMANDS = get_command(app).commands


@pytest.mark.parametrize("name", COMMANDS)
def test_a_page_has_examples_and_groups(hetgame, name):
    page = hetgame(name, "--help").out
    examples = re.findall(rf"^  hetgame {name}(.*)", page.replace("\\\n", ""), re.M)
    assert len(examples) >= 2
    for example in examples:
        COMMANDS[name].make_context(name, shlex.split(example))  # refuses an unknown flag
    flags = [flag for option in COMMANDS[name].params for flag in option.opts if "--" in flag]
    assert [flag for flag in flags if not re.search(rf"^  (--\S+, )?{flag}\b", page, re.M)] == []
    assert "\nOptions:" not in page and not re.search(r"<\w+>", page)


def test_the_front_page_lists_every_command(hetgame):
    page = hetgame("--help").out
    assert re.findall(r"^  (\w+)  ", page.partition("Commands:")[2], re.M) == list(COMMANDS)
