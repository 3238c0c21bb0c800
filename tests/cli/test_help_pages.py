"""Each command's help has examples that the command accepts, and every option in a group."""

import re
import shlex

import pytest
from typer.main import get_command

from hetgame.cli import app
from hetgame.scenario import BUILT_IN
from hetgame.scenario.defaults import Defaults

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
    assert re.match(rf"Usage: hetgame {name} \[OPTIONS\] ([A-Z]+|\[[A-Z]+(\.\.\.)?\])\n", page)


def test_a_page_names_the_built_ins_and_the_defaults_that_a_scenario_may_set(hetgame):
    page = " ".join(hetgame("run", "--help").out.split())
    assert all(name in page for name in BUILT_IN)
    assert page.count("[default: the scenario's, or ") == len(Defaults.model_fields)


def test_the_front_page_lists_every_command(hetgame):
    page = hetgame("--help").out
    assert re.findall(r"^  (\w+)  ", page.partition("Commands:")[2], re.M) == list(COMMANDS)
