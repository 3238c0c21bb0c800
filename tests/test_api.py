"""The top level as scripts, editors and type checkers see it."""

import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import hetgame

SCRIPT = """\
from typing import assert_type

from matplotlib.figure import Figure

import hetgame
from hetgame import Scenario, Tier, solve

scenario = Scenario(
    user_density_per_km2=80,
    bandwidth_mhz=100,
    sir_threshold_db=-5,
    path_loss_exponent=3.8,
    tiers=[
        Tier(name="macro", density_per_km2=1, power_w=40),
        Tier(name="small", density_per_km2=12, power_dbm=33),
    ],
)
design = hetgame.solve(scenario, method="exact")
assert_type(design, hetgame.Design)
assert_type(solve(scenario).tiers[0].bias_db, float)
assert_type(design.changed(bias_db={"small": 6}), hetgame.Design)
game = hetgame.play(scenario, design=design, agents=100, dynamics="damped", seed=2)
assert_type(game.converged, bool)
assert_type(hetgame.simulate(scenario, drops=3), hetgame.Simulation)
assert_type(hetgame.snapshot(scenario, design=design), hetgame.Snapshot)
assert_type(hetgame.HetNetModel(scenario).snapshot(), hetgame.Snapshot)
assert_type(hetgame.place(scenario).written, Scenario)
assert_type(hetgame.plot_map(design), Figure)
assert_type(hetgame.__version__, str)

hetgame.slove(scenario)  # fails: attr-defined
design.mean_rate  # fails: attr-defined
hetgame.solve(scenario, metod="exact")  # fails: call-arg
hetgame.simulate(scenario, drops="many")  # fails: arg-type
hetgame.play(scenario, dynamcs="damped")  # fails: call-arg
hetgame.play(scenario, agents="many")  # fails: arg-type
hetgame.plot_convergence(design)  # fails: arg-type
Tier(name="macro", density_per_km2=1, power_kw=40)  # fails: call-arg
Tier(name="macro", density_per_km2=1, power_w="high")  # fails: arg-type
"""
# No plugin. Large libraries that the script's types do not need are passed over, for speed.
SETTINGS = """\
[mypy]
[mypy-distributed.*,mesa.*,numba.*,pyproj.*,rich.*,matplotlib.pyplot,IPython.*,PIL.*,pytest.*]
follow_imports = skip
follow_imports_for_stubs = True
[mypy-gymnasium.*,pettingzoo.*]
follow_imports = skip
"""


def test_mypy_sees_the_installed_api(installed, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "mypy.ini").write_text(SETTINGS)
    command = [sys.executable, "-m", "mypy", "--cache-dir", "cache", "script.py"]
    done = subprocess.run(
        command, cwd=tmp_path, env=installed("wheel")[1], capture_output=True, text=True
    )
    found = re.findall(r"^script\.py:(\d+): error: .*\[([\w-]+)\]$", done.stdout, re.M)
    expected = [
        (str(number), line.partition("# fails: ")[2])
        for number, line in enumerate(SCRIPT.splitlines(), 1)
        if "# fails: " in line
    ]
    assert found == expected, done.stdout + done.stderr


def test_importing_hetgame_loads_no_part_and_no_large_library():
    script = "import hetgame, sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "hetgame" in loaded
    parts = [name for name in loaded if name.startswith(("hetgame.", "numpy", "pydantic"))]
    assert parts == ["hetgame._released"]


def test_every_name_loads_and_has_a_docstring_of_its_own():
    assert {"solve", "snapshot", "plot_map"} <= set(hetgame.__all__) <= set(dir(hetgame))
    for name in hetgame.__all__:
        thing = getattr(hetgame, name)
        assert thing.__name__ == name
        assert thing.__doc__ and not thing.__doc__.startswith(f"{name}("), name  # a dataclass's


def test_the_reference_is_current_and_has_every_name(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "scenarios")
    reference = import_module("api_reference")
    page = reference.PAGE.read_text("utf-8")
    assert page == reference.page(), "run: python scenarios/api_reference.py"
    assert set(hetgame.__all__) <= set(re.findall(r"^### `(\w+)`", page, re.M))


def test_a_misspelt_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="slove"):
        _ = hetgame.slove
