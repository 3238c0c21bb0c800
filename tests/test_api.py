"""The top level as scripts, editors and type checkers see it."""

import ast
import re
import runpy
import subprocess
import sys
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType

import pytest

import hetgame

ROOT = Path(__file__).parents[1]
REFERENCE = runpy.run_path(str(ROOT / "scenarios" / "api_reference.py"))
MANUAL = [ROOT / "README.md", *sorted(set((ROOT / "docs").glob("*.md")) - {REFERENCE["PAGE"]})]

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
    assert sorted(parts) == ["hetgame._released", "hetgame._released.retired"]


def test_every_name_loads_and_has_a_docstring_of_its_own():
    assert {"solve", "snapshot", "plot_map"} <= set(hetgame.__all__) <= set(dir(hetgame))
    for name in hetgame.__all__:
        thing = getattr(hetgame, name)
        assert thing.__name__ == name
        assert thing.__doc__ and not thing.__doc__.startswith(f"{name}("), name  # a dataclass's


@cache
def reference():
    return REFERENCE["page"]()


def listed_names():
    return set(re.findall(r"^(?:###|-) `(\w+)", reference(), re.M))


def test_the_reference_is_current():
    stored = REFERENCE["PAGE"].read_text("utf-8")
    assert stored == reference(), "run: python scenarios/api_reference.py"


def test_the_reference_has_every_name_that_a_package_exports():
    packages = {package.__name__: package.__all__ for package in REFERENCE["packages"]()}
    assert {"hetgame", "hetgame.theory", "hetgame.game.pricing"} <= set(packages)
    assert set().union(*packages.values()) <= listed_names()


def paths_in(text):
    """The dotted paths of the names that a page imports from hetgame, or reaches through it."""
    paths = set(re.findall(r"(?<![\w./\"])hetgame(?:\.\w+)+", text))
    for block in re.findall(r"^```py(?:thon)?\n(.*?)^```", text, re.M | re.S):
        imported = {}
        nodes = list(ast.walk(ast.parse(block)))
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("hetgame"):
                imported |= {n.asname or n.name: f"{node.module}.{n.name}" for n in node.names}
        paths |= set(imported.values())
        for node in nodes:
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in imported:
                paths.add(f"{imported[node.value.id]}.{node.attr}")
    return paths


def undeclared(paths):
    """Those that end in a name of a module, and lead to nothing that the reference lists."""
    described = [each for things in REFERENCE["described_in_full"]().values() for each in things]
    exported = [getattr(p, name) for p in REFERENCE["packages"]() for name in p.__all__]
    declared = {id(thing) for thing in (*described, *exported, hetgame.__version__)}
    found = []
    for path in sorted(paths):
        thing = resolve_name(path)
        is_of_a_module = isinstance(resolve_name(path.rpartition(".")[0]), ModuleType)
        if is_of_a_module and not isinstance(thing, ModuleType) and id(thing) not in declared:
            found.append(path)
    return found


def test_an_internal_name_in_the_manual_is_noticed():
    code = "from hetgame import errors, solve\nfrom hetgame.wording import figure\nerrors.counted"
    text = f"`hetgame.Design.changed`, `hetgame.files.visible`\n```python\n{code}\n```"
    inner = ["hetgame.errors.counted", "hetgame.files.visible", "hetgame.wording.figure"]
    assert undeclared(paths_in(text)) == inner


def test_the_manual_imports_and_calls_only_public_names():
    paths = set().union(*(paths_in(page.read_text("utf-8")) for page in MANUAL))
    assert {"hetgame.solve", "hetgame.theory.mean_rate"} <= paths
    assert undeclared(paths) == []


def test_the_manual_names_only_public_classes():
    source = "".join(file.read_text("utf-8") for file in (ROOT / "hetgame").rglob("*.py"))
    classes = set(re.findall(r"^class (\w+)", source, re.M))
    pages = [page for page in MANUAL if page.name != "contributing.md"]  # it describes the source
    named = set(re.findall(r"`(\w+)", "".join(page.read_text("utf-8") for page in pages)))
    assert "Design" in named & classes
    assert named & classes <= listed_names()


def test_a_misspelt_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="slove"):
        _ = hetgame.slove
