"""What the released versions pickled opens and works. `reference/pickles/make.py` stored it."""

import json
import lzma
import pickle
import runpy
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import hetgame
from hetgame import InputError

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
