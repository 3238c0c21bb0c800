"""What people who know Mesa do with a model."""

import copy
import gc
import inspect
import pickle
import re
import weakref
from pathlib import Path

import mesa
import numpy as np
import pytest

import hetgame
from hetgame import options
from hetgame.design import METHODS, OBJECTIVES
from hetgame.game import DYNAMICS, GAMES, PRICINGS

BOTH = pytest.mark.parametrize("game", [{"agents": 30}, {"game": "local"}], ids=list(GAMES))


@BOTH
def test_a_dropped_model_is_freed(paper, game):
    model = hetgame.HetNetModel(paper(20, 3), **game)
    mesa.Agent(model)
    model.step()
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None


def test_no_seed_means_a_fresh_one_that_the_result_gives():
    first, second = (hetgame.play("paper", agents=30, seed=None, max_rounds=2) for _ in range(2))
    assert first.seed != second.seed and not first.history.equals(second.history)
    again = hetgame.play("paper", agents=30, seed=first.to_dict()["seed"], max_rounds=2)
    assert again.history.equals(first.history)


def test_a_generator_is_drawn_from():
    def seed(rng):
        return hetgame.HetNetModel("paper", agents=2, rng=rng).result().seed

    shared = np.random.default_rng(5)
    assert seed(shared) == seed(np.random.default_rng(5)) != seed(shared)


def test_batch_run_gives_replicates_that_can_be_played_again():
    given = {"scenario": "paper", "agents": 30, "start": "random"}
    many = {"rng": [None] * 3} if "rng" in inspect.signature(mesa.batch_run).parameters else {}
    rows = mesa.batch_run(
        hetgame.HetNetModel,
        {**given, "rng": [None]},
        max_steps=2,
        display_progress=False,
        **many or {"iterations": 3},
    )
    assert len({row["mean_rate_mbps"] for row in rows}) == 3
    for row in rows:
        history = hetgame.play(**given, seed=row["seed"], max_rounds=3).history
        assert history["mean_rate_mbps"][row["round"]] == row["mean_rate_mbps"]


@pytest.mark.filterwarnings("ignore:::solara.validate_hooks")
def test_the_manuals_solara_page_survives_reset():
    solara = pytest.importorskip("solara")
    button = pytest.importorskip("ipyvuetify").Btn
    manual = (Path(__file__).parents[2] / "docs/python.md").read_text("utf-8")
    source = re.search(r"```py\n(.*?)```", manual, re.S)[1]
    exec(source.replace('"paper")', '"paper", {"user_density_per_km2": 500})'), names := {})
    page = names["page"]
    model = solara.reactive(first := page.args[0])
    _, shown = solara.render(
        solara.AppLayout(children=[page.component(model, **page.kwargs)]), handle_error=False
    )
    for label in ("Step", "Reset", "Reset", "Step"):
        shown.find(button, children=[label]).widget.click()
    assert model.value is not first and model.value.world.user_density_per_km2 == 500
    assert (model.value.round, len(model.value.users)) == (1, 200)
    shown.close()


@BOTH
def test_players_cannot_be_removed_singly(paper, game):
    model = hetgame.HetNetModel(paper(20, 3), **game)
    for agent in (model.users[3], model.operator):
        with pytest.raises(hetgame.InputError, match="cannot be removed"):
            agent.remove()
    mesa.Agent(model).remove()
    assert len(model.agents) == model.result().agents + 1
    model.remove_all_agents()
    assert not model.agents and not model.running and model.result().rounds == 0
    with pytest.raises(hetgame.InputError, match="were removed"):
        model.step()


def test_editing_a_bias_in_place_acts_or_raises(paper):
    user = hetgame.HetNetModel(paper(), agents=30).users[0]
    user.bias[1] = 1
    assert user.bias == pytest.approx([0.2, 0.6, 0.2])
    user.bias *= [3, 1, 1]
    assert user.bias == pytest.approx(np.array([3, 3, 1]) / 7)
    user.bias[:2] /= 3
    trial = user.bias.copy()
    trial[0] = 9
    (2 * user.bias)[0] = 9
    with pytest.raises(ValueError, match="read-only"):
        user.bias.fill(1)
    with pytest.raises(hetgame.InputError, match="not negative"):
        user.bias[0] = -1
    assert user.bias == pytest.approx([1 / 3] * 3)


@BOTH
def test_an_edit_between_rounds_withdraws_the_verdict(paper, finish, game):
    model = finish(paper(20, 3), **game)
    user = model.users[0]
    before = user.utility
    user.bias = np.eye(3)[user.bias.argmin()]
    assert model.running and user.utility < before
    assert not model.result().converged and model.result().exploitability_mbps > 0
    model.run_model()
    assert model.result().converged


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))])
def test_a_copy_plays_on_alike_with_unique_ids(paper, duplicate):
    model = hetgame.HetNetModel(paper(20, 3), game="local")
    model.step()
    twin = duplicate(model)
    for each in (twin, model):
        each.set_user_density(60)
        each.step()
    ids = [agent.unique_id for agent in twin.agents]
    assert len(set(ids)) == len(ids) and ids == [agent.unique_id for agent in model.agents]
    assert twin.history().equals(model.history())


@BOTH
def test_agent_reporters_read_rate_utility_and_position(paper, game):
    thrifty = [{"name": "thrifty", "share": 1, "price_sensitivity": 2}]
    model = hetgame.HetNetModel(paper(20, 3, groups=thrifty), **game)
    reporters = {"rate": "rate_mbps", "utility": lambda agent: agent.utility, "pos": "pos"}
    collector = mesa.DataCollector(agent_reporters=reporters)
    collector.collect(model)
    model.step()
    collector.collect(model)
    table = collector.get_agent_vars_dataframe().dropna(subset="rate")
    assert table.loc[0, "rate"].mean() == pytest.approx(model.history()["mean_rate_mbps"][0])
    paid = np.array([user.association_share @ model.surcharges for user in model.users])
    assert table.loc[1, "rate"].tolist() == model.rates_mbps().tolist()
    assert table.loc[1, "utility"].to_numpy() == pytest.approx(model.rates_mbps() - 2 * paid)
    places = [None] * 30 if model.drop is None else list(map(tuple, model.drop.users))
    assert table.loc[1, "pos"].tolist() == places


def test_a_subclass_may_keep_a_utility_of_its_own(paper):
    class Keeper(hetgame.UserAgent):
        def step(self):
            self.utility = self.rate_mbps = -1

    model = hetgame.HetNetModel(paper(), agents=2, user_class=Keeper)
    model.step()
    assert model.users[0].utility == -1 < model.rates_mbps()[0]


def test_play_and_the_model_take_every_option_of_the_table():
    model, play = (
        {name: p.default for name, p in inspect.signature(taker).parameters.items()}
        for taker in (hetgame.HetNetModel, hetgame.play)
    )
    assert model.pop("rng") == play.pop("seed") and play.pop("progress") is None
    usual = options.defaults(options.GAME_OPTIONS) | dict.fromkeys(["method", "game", "pricing"])
    assert model == play and usual.items() <= model.items()
    known = {"game": GAMES, "dynamics": DYNAMICS, "pricing": PRICINGS}
    for name, parts in (known | {"method": METHODS, "objective": OBJECTIVES}).items():
        assert set(options.OPTIONS[name].choices) == set(parts)
