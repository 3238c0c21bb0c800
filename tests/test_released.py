"""Every module of the released version still imports, with each public name that it defined."""

import ast
import pickle
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import hetgame
from hetgame._released import MOVED
from hetgame._released.retired import Retired

PACKAGE = Path(hetgame.__file__).parent
LINES = (Path(__file__).parent / "reference" / "released_names.txt").read_text().splitlines()
RELEASED = {line.split()[0]: line.split()[1:] for line in LINES}

# Inner helpers that no package exported, that the manual never named, and that have no successor.
# A line reads "hetgame.old.module": "name other_name".
WITHDRAWN: dict[str, str] = {
    # app, cli, report and sweeps
    "hetgame.sweeps.tasks": "takes_effect",
    #
    # design, theory, scenario and options
    "hetgame.scenario.ignored": "ALWAYS_COUNT",
    #
    # game
    #
    # radio and evaluate
    #
    # sites
}


def has(module, name):
    """The stand-in that serves pickles does not serve a program."""
    found = getattr(module, name, Retired)
    return not (isinstance(found, type) and issubclass(found, Retired))


def is_in_the_source(module):
    path = PACKAGE.parent.joinpath(*module.split("."))
    return path.with_suffix(".py").exists() or (path / "__init__.py").exists()


@pytest.mark.filterwarnings("ignore:.*use_state")  # Solara's remark on Mesa's page
@pytest.mark.parametrize("path", RELEASED)
def test_a_released_module_has_its_names(path, monkeypatch):
    if path == "hetgame.app.page":  # `hetgame viz` sets these
        monkeypatch.setenv("HETGAME_SCENARIO", hetgame.load_scenario("paper").to_toml())
        monkeypatch.setenv("HETGAME_SETTINGS", "{}")
    module = import_module(path)
    withdrawn = WITHDRAWN.get(path, "").split()
    lost = [name for name in RELEASED[path] if name not in withdrawn and not has(module, name)]
    assert not lost, f"enter these names of {path} in hetgame/_released/"


def test_no_exported_name_is_withdrawn():
    for path, names in WITHDRAWN.items():
        package = ".".join(path.split(".")[:2])
        assert not set(names.split()) & {*RELEASED[package], *RELEASED["hetgame"]}


def test_each_line_of_the_table_leads_to_the_same_object():
    for old, new in MOVED.items():
        module, _, name = old.partition(":")
        old_module = import_module(f"hetgame.{module}")
        if name:
            home, _, new_name = new.partition(":")
            moved = getattr(import_module(f"hetgame.{home}"), new_name or name)
            assert getattr(old_module, name) is moved, old


def test_an_old_module_is_an_attribute_of_its_package(monkeypatch):
    radio = import_module("hetgame.radio")
    monkeypatch.delitem(vars(radio), "sites", raising=False)
    monkeypatch.delitem(sys.modules, "hetgame.radio.sites", raising=False)
    assert radio.sites.Survey is hetgame.Survey
    assert radio.sites.measured is hetgame.place
    assert {"Survey", "measured"} <= set(radio.sites.__all__)


def test_a_pickle_may_name_an_old_path():
    assert pickle.loads(b"chetgame.radio.sites.survey\nSurvey\n.") is hetgame.Survey
    assert pickle.loads(b"chetgame.game.model\nplay\n.") is hetgame.play


def test_released_costs_put_a_finite_price_on_a_closed_tier():
    from hetgame.game.population import surcharge_costs

    surcharges = np.array([np.inf, 4, 1])
    costs = surcharge_costs(np.array([0, 0.5]), surcharges, rate_ceiling=100)
    assert costs.tolist() == [[0, 0, 0], [102, 2, 0.5]]
    population = hetgame.HetNetModel("paper", agents=2).population
    assert population.costs(surcharges, capacity=100).tolist() == [[104, 4, 1]] * 2


def test_released_checks_of_parts_take_no_scenario():
    from hetgame.game.parts import check_parts, check_pricing, game_class

    sps, fitted = (hetgame.game.PRICINGS[name]() for name in ("sps", "fitted"))
    others = (hetgame.game.DYNAMICS["sequential"](), sps, hetgame.UserAgent, None)
    events = [hetgame.Event(round=2, pricing="fitted")]
    check_pricing(game_class("local"), fitted)
    check_parts(game_class("local"), *others, events)
    check_parts(game_class("average"), *others, events=[])
    with pytest.raises(hetgame.InputError, match="'fitted' has a meaning only"):
        check_pricing(game_class("average"), fitted)
    with pytest.raises(hetgame.InputError, match="'fitted' has a meaning only"):
        check_parts(game_class("average"), *others, events)


@pytest.mark.parametrize(("live", "after"), [(True, [2, 1, 0]), (False, [3, 0, 0])])
def test_a_released_move_may_leave_the_loads_alone(live, after):
    from hetgame.game.moves import move

    rows = np.array([[[0, 6.0, 0], [1, 4.0, 1]]])
    load = np.array([3, 0, 0])
    tiers = np.array([0])
    assert move(rows, load, tiers, 0, 1, live)
    assert (tiers.tolist(), load.tolist()) == ([1], after)


def test_what_was_never_released_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import_module("hetgame.radio.sites.nothing")
    with pytest.raises(ImportError, match="nothing"):
        from hetgame.radio.sites import nothing  # noqa: F401


def test_the_package_itself_imports_no_old_module():
    old = [
        f"{file.relative_to(PACKAGE)}: {node.module}"
        for file in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom)
        and node.module.startswith("hetgame.")
        and not is_in_the_source(node.module)
    ]
    assert old == []
