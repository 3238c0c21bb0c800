import json
import subprocess
import sys

import pytest

from hetgame import load_scenario


def hetgame(*arguments, flags=()):
    command = [sys.executable, *flags, "-m", "hetgame", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("argument", ["solve", "--help"])
def test_light_commands_skip_heavy_imports(argument):
    done = hetgame(argument, flags=["-X", "importtime"])
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in imported
    assert not imported & {"mesa", "numba", "matplotlib", "pandas"}


def test_json_is_strict():
    text = hetgame("solve", "--json", "--set", "user_density_per_km2=1").stdout
    macro = json.loads(text, parse_constant=pytest.fail)["tiers"][0]
    assert (macro["bias"], macro["bias_db"], macro["surcharge"]) == (0, None, None)


def test_bad_input_exits_with_2_and_one_line():
    done = hetgame("solve", "--method", "exakt")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == "Error: method: 'exakt' is not known; did you mean 'exact'?\n"


def test_init_writes_the_paper_and_never_overwrites(tmp_path):
    file = tmp_path / "mine.toml"
    assert hetgame("init", file).returncode == 0
    assert load_scenario(file) == load_scenario()
    file.write_text("edited")
    assert hetgame("init", file).returncode == 2
    assert file.read_text() == "edited"
