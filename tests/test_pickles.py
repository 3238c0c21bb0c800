"""What the released versions pickled opens and works. `reference/pickles/make.py` stored it."""

import copy
import json
import lzma
import pickle
import runpy
import shutil
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import hetgame
from hetgame import InputError
from hetgame._released.retired import Retired
from hetgame.game import Dynamics
from hetgame.stored import WRITER, Stored, StoredModel

FOLDER = Path(__file__).parent / "reference" / "pickles"
FURTHER_ROUNDS = 3  # that a model played after it was pickled
VERSIONS = {"f7c3c6e": "0.1.0", "f3cad40": "0.1.0", "41c88fe": "0.2.0"}
STORED = {
    f"{commit} {name}": entry
    for commit in VERSIONS
    for name, entry in pickle.loads(
        lzma.decompress((FOLDER / f"{commit}.pickle.xz").read_bytes())
    ).items()
}

# The models that cannot be played again. All others must be.
REFUSED = {
    *(f"{commit} model edited" for commit in VERSIONS),
    # That version did not keep the scenario as it was before an event.
    *(f"f7c3c6e model {name}" for name in ("after event", "local after event", "steered")),
    # Its users began on the carriers of a rule that has been corrected since.
    "41c88fe model judged",
}
# These open, and then go on by a rule that has changed since.
GO_ON_DIFFERENTLY = {"f7c3c6e model adaptive"}


def names(*kinds):
    return [name for name in STORED if name.split()[1] in kinds]


def opened(name):
    return pickle.loads(STORED[name][0])


def said(name):
    """What the version that pickled it made of it."""
    return STORED[name][1]


def axes():
    return Figure().subplots()


def assert_holds(now, before, place=""):
    """`now` has all the keys and values of `before`, and perhaps more keys."""
    if isinstance(before, dict):
        for key, value in before.items():
            assert_holds(now[key], value, f"{place}.{key}")
    elif isinstance(before, list):
        assert len(now) == len(before), place
        for item, earlier in zip(now, before, strict=True):
            assert_holds(item, earlier, place)
    else:
        assert now == before, place


@pytest.fixture(autouse=True)
def beside_the_site_files(monkeypatch):
    monkeypatch.chdir(FOLDER)


@cache
def scenarios_of_today():
    return runpy.run_path(FOLDER / "make.py")["scenarios"]()


RESULTS = ("design", "simulation", "comparison", "capacity", "assessment", "game", "fit", "survey")


@pytest.mark.parametrize("name", names(*RESULTS))
def test_a_result_opens_whole(name):
    result = opened(name)
    assert_holds(json.loads(result.to_json()), said(name))
    assert name.endswith(" fit") or "<table" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()
    assert type(result).__name__ in repr(result)


@pytest.mark.parametrize("name", names("scenario", "placement"))
def test_a_scenario_takes_the_defaults_of_new_keys(name):
    scenario = opened(name)
    assert "<table" in scenario._repr_html_()
    assert "[[tiers]]" in scenario.to_toml()
    assert scenario.changed({}) == scenario
    assert hash(scenario.changed({})) == hash(scenario)


@pytest.mark.parametrize("commit", VERSIONS)
@pytest.mark.parametrize("world", ["paper", "eventful"])
def test_a_scenario_equals_the_same_one_made_today(commit, world):
    assert opened(f"{commit} scenario {world}") == scenarios_of_today()[world]


@pytest.mark.parametrize("name", names("scenario", "placement"))
def test_a_scenario_gives_the_rates_that_it_gave(name):
    found = hetgame.simulate(opened(name), method="max-power", drops=2, workers=1)
    assert found.mean_rate_mbps == approx(said(name)["mean_rate_mbps"], rel=1e-3)


@pytest.mark.parametrize("name", names("simulation"))
def test_the_design_of_a_simulation_gives_it_again_without_its_caches(name):
    simulation = opened(name)
    design = simulation.design
    again = hetgame.simulate(design.scenario, design=design, drops=2, workers=1)
    assert again.mean_rate_mbps == approx(simulation.mean_rate_mbps, rel=1e-3)


@pytest.mark.parametrize("name", names("design"))
def test_a_design_can_be_changed_compared_and_played(name):
    design = opened(name)
    world = design.scenario
    biased = design.changed(bias_db={world.names[-1]: 3})
    rows = hetgame.compare(world, methods=[design, biased], drops=2, workers=1).methods
    assert rows[-1].method == "changed"
    assert rows[-1].mean_rate_mbps > 0
    game = hetgame.play(world, design=design, game="local", pricing="none", max_rounds=1)
    assert game.mean_rate_mbps > 0
    assert len(hetgame.snapshot(world, design=design).users) > 0


@pytest.mark.parametrize("name", names("simulation", "comparison", "game", "capacity"))
def test_a_result_can_be_drawn(name):
    result = opened(name)
    plots = {
        "simulation": [hetgame.plot_rates, hetgame.plot_map],
        "comparison": [hetgame.plot_rates],
        "game": [hetgame.plot_rates, hetgame.plot_convergence],
        "capacity": [hetgame.plot_capacity],
    }
    for plot in plots[name.split()[1]]:
        ax = axes()
        plot(result, ax)
        assert ax.has_data()


REPORTED = [
    "f7c3c6e simulation sites",
    "f3cad40 game urban",
    "41c88fe capacity pair",
    "41c88fe assessment pair",
]


@pytest.mark.parametrize("name", REPORTED)
def test_a_result_gives_its_report(name, tmp_path, small_pictures):
    page = hetgame.write_report(opened(name), tmp_path)
    assert "<img" in page.read_text("utf-8")
    assert_holds(json.loads((tmp_path / "result.json").read_text("utf-8")), said(name))


@pytest.mark.parametrize("name", names("snapshot"))
def test_a_snapshot_has_its_tables(name):
    state = opened(name)
    assert state.users.rate_mbps.max() > 0
    assert set(state.users.tier.dropna()) <= set(state.stations.tier)
    assert all(hasattr(state, key) for key in state.__dataclass_fields__)


@pytest.mark.parametrize("name", names("survey"))
def test_a_survey_gives_a_scenario(name):
    assert hetgame.starter_scenario(opened(name)).names == ("macro", "small")


@pytest.mark.parametrize("name", [name for name in names("model") if name not in REFUSED])
def test_a_model_goes_on_as_it_would_have(name):
    model = opened(name)
    rounds = pd.DataFrame(said(name)).filter(regex="^(round|share_|surcharge_|mean_rate)")
    assert model.round == len(rounds) - 1 - FURTHER_ROUNDS
    for _ in range(FURTHER_ROUNDS):
        model.step()
    alike = -FURTHER_ROUNDS if name in GO_ON_DIFFERENTLY else None
    played = model.history()[rounds.columns]
    assert played[:alike].to_numpy() == approx(rounds[:alike].to_numpy(), rel=1e-5)
    assert model.result().rounds == model.round


@pytest.mark.parametrize("name", sorted(REFUSED))
def test_a_model_that_cannot_go_on_names_its_version(name):
    with pytest.raises(InputError, match=f"Open it with hetgame {VERSIONS[name.split()[0]]},"):
        opened(name)


def test_a_placement_needs_none_of_its_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("f3cad40 placement sites", "41c88fe placement busy sites"):
        found = hetgame.simulate(opened(name), method="max-power", drops=2, workers=1)
        assert found.mean_rate_mbps == approx(said(name)["mean_rate_mbps"], rel=1e-3)


def test_the_first_versions_design_asks_for_its_file_only_when_it_needs_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    simulation = opened("f7c3c6e simulation sites")
    design = simulation.design
    hetgame.plot_rates(simulation, axes())
    with pytest.raises(InputError, match=r"cells\.csv: No such file"):
        hetgame.simulate(design.scenario, design=design, drops=2)
    shutil.copy(FOLDER / "cells.csv", tmp_path)
    again = hetgame.simulate(design.scenario, design=design, drops=2, workers=1)
    assert again.mean_rate_mbps == approx(simulation.mean_rate_mbps, rel=1e-3)


def test_an_old_layout_states_the_assumptions_of_a_new_one():
    old = opened("f3cad40 placement sites")
    new = hetgame.place(old.written).layout
    assert old.layout.margin_km == approx(new.margin_km, abs=1e-3)
    assert old.layout.sectors == new.sectors == {"macro": 3, "small": 1}


def test_an_old_optimum_has_its_kind():
    assert opened("f3cad40 game paper").optimum_kind == said("41c88fe game paper")["optimum_kind"]
    assert opened("f3cad40 game average").optimum_kind is None


def opened_after(edit, name, monkeypatch):
    """The model, as if its user had made this edit to its attributes before pickling it."""
    restore = StoredModel.__setstate__

    def edit_and_restore(model, state):
        edit(state)
        restore(model, state)

    monkeypatch.setattr(StoredModel, "__setstate__", edit_and_restore)
    return opened(name)


class OneByOne(Dynamics):
    def play_round(self, model):
        model.movers.shuffle_do("step")


def rule_with_memory():
    rule = OneByOne()
    rule.rounds_seen = 1
    return rule


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda state: state["rng"].random(), "does not lead to its stored state"),
        (lambda state: state["random"].random(), "does not lead to its stored state"),
        (lambda state: state.update(surcharges=state["surcharges"] + 1), "does not lead"),
        (lambda state: setattr(state["users"][3], "patience", 2), "agents have a state"),
        (lambda state: state.update(dynamics=rule_with_memory()), "OneByOne has a state"),
        (lambda state: state["datacollector"].model_vars.update(mine=[]), "data of your own"),
        (lambda state: state.pop("operator"), "cannot be read"),
    ],
)
def test_a_model_is_not_passed_off_as_one_that_differs(edit, cause, monkeypatch):
    with pytest.raises(InputError, match=rf"{cause}.* with hetgame 0\.2\.0,"):
        opened_after(edit, "41c88fe model average", monkeypatch)


def test_a_model_keeps_the_users_rule_and_notes_and_the_agents_stored_beside_it(monkeypatch):
    beside = []

    def edit(state):
        state["dynamics"] = OneByOne()
        beside.append(state["users"][4])

    model = opened_after(edit, "41c88fe model local", monkeypatch)
    assert isinstance(model.dynamics, OneByOne)
    assert model.label == "a note"
    assert beside[0].game is model.game
    assert beside[0].rate_mbps == model.rates_mbps()[4]


def test_a_model_of_the_users_class_opens_unless_it_is_built_in_its_own_way(monkeypatch):
    class Mine(hetgame.HetNetModel):
        pass

    import_module("hetgame._released.models")
    monkeypatch.setattr("hetgame.game.model.HetNetModel", Mine)  # the name that the pickle has
    assert type(opened("41c88fe model average")) is Mine
    Mine.__init__ = lambda model, town: None
    with pytest.raises(InputError, match="your Mine is built in a way of its own"):
        opened("41c88fe model average")


def test_an_inner_class_that_is_gone_has_a_stand_in_that_no_program_can_use():
    stand_in = pickle.loads(b"chetgame.game.model\n_reading\n.")
    assert issubclass(stand_in, Retired)
    with pytest.raises(TypeError, match="_reading was internal"):
        stand_in("round")


@dataclass(frozen=True)
class Figures(Stored):
    mean: float
    notes: list = field(default_factory=list)

    @cached_property
    def double(self):
        return 2 * self.mean


def from_state(kind, state):
    value = kind.__new__(kind)
    value.__setstate__(state)
    return value


def test_a_new_field_takes_its_default_and_a_cache_is_neither_stored_nor_trusted():
    figures = from_state(Figures, {"mean": 3.0, "double": -1})
    assert (figures.notes, figures.double) == ([], 6)
    assert vars(pickle.loads(pickle.dumps(figures))) == {"mean": 3, "notes": []}


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ({"notes": []}, r"it lacks mean\. Open it with hetgame 0\.1\.0 or 0\.2\.0,"),
        ({"mean": 3, "spread": 1, WRITER: "9.0"}, r"it has spread, .* with hetgame 9\.0,"),
        ({"mean": 3, "notes": [Retired.__new__(Retired)]}, "no longer exists"),
    ],
)
def test_what_does_not_fit_is_refused_as_it_loads(state, message):
    with pytest.raises(InputError, match=message):
        from_state(Figures, state)


def test_a_table_opens_if_a_later_check_refuses_it_but_not_with_an_unknown_key():
    state = hetgame.Area().__getstate__() | {WRITER: "9.0"}
    assert from_state(hetgame.Area, state | {"__dict__": {"side_km": -1}}).edge == "infinite"
    with pytest.raises(InputError, match=r"it has shape, .* with hetgame 9\.0,"):
        from_state(hetgame.Area, state | {"__dict__": {"shape": "disc"}})


def test_a_placement_is_stored_without_what_it_has_built():
    placement = hetgame.place(scenarios_of_today()["sites"])
    before = pickle.dumps(placement)
    found = hetgame.simulate(placement, method="max-power", drops=2, workers=1)
    assert len(pickle.dumps(placement)) < 2 * len(before)  # its tables of gains are far larger
    again = hetgame.simulate(pickle.loads(before), method="max-power", drops=2, workers=1)
    assert again.mean_rate_mbps == found.mean_rate_mbps


def test_todays_model_is_stored_as_it_is_whatever_was_done_to_it():
    model = hetgame.HetNetModel(scenarios_of_today()["paper"], game="local")
    model.users[0].bias = [1, 1e9, 1]
    copies = [pickle.loads(pickle.dumps(model)), copy.deepcopy(model)]
    model.step()
    for other in copies:
        assert vars(other).keys() <= vars(model).keys()
        other.step()
        assert other.history().equals(model.history())


@pytest.mark.parametrize("name", ["hetgame.stored.VERSION", "mesa.__version__"])
def test_a_model_of_another_version_names_it_before_its_workings_are_read(name, monkeypatch):
    model = hetgame.HetNetModel("paper", agents=5)
    with monkeypatch.context() as patch:
        patch.setattr(name, "9.0")
        stored = pickle.dumps(model)
    with pytest.raises(InputError, match=r"pickled by hetgame .*9\.0.* only those"):
        pickle.loads(stored.replace(b"UserAgent", b"LostAgent"))
