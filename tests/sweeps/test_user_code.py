"""A user's own classes and objects in a sweep."""

import threading

import numpy as np
import pytest

import hetgame
from hetgame import InputError, UserAgent, sweep
from hetgame.game import AverageGame, Dynamics, Pricing
from hetgame.sweeps.user_code import Part

PLAY = {"task": "play", "agents": 30, "max_rounds": 6, "workers": 1}


class Tiring(Dynamics):
    """Stops moving after some rounds in all, so a shared one would spoil later rows."""

    def __init__(self, rounds):
        self.rounds = rounds

    def play_round(self, model):
        self.rounds -= 1
        if self.rounds >= 0:
            model.movers.shuffle_do("step")


class Toll(Pricing):
    def open(self, design, precision):
        return np.array([0.0, 0.0, 1.0])


class Lazy(UserAgent):
    def step(self):
        if self.random.random() < 0.5:
            super().step()


class Mine(AverageGame):
    name = "mine"


@pytest.mark.parametrize(
    ("option", "usual", "part", "alone", "name"),
    [
        ("dynamics", "sequential", Tiring(1), lambda: Tiring(1), "Tiring(rounds=1)"),
        ("pricing", "sps", Toll, Toll, "Toll"),
        ("user_class", UserAgent, Lazy, lambda: Lazy, "Lazy"),
        ("game", "average", Mine, lambda: Mine, "Mine"),
    ],
)
def test_each_row_is_a_single_run_with_its_own_part(option, usual, part, alone, name, tmp_path):
    paper = hetgame.load_scenario()
    wanted = [
        hetgame.play(paper, seed=seed, agents=30, max_rounds=6, **{option: alone()}).mean_rate_mbps
        for seed in (1, 2)
    ]
    same = {"out": tmp_path / "t.csv", option: part, **PLAY}
    fixed = sweep(paper, {"seed": [1, 2]}, **same)
    varied = sweep(paper, {option: [usual, part], "seed": [1, 2]}, **PLAY)[2:]
    for table in (fixed, varied):
        assert table["mean_rate_mbps"].tolist() == wanted and table[option].tolist() == [name] * 2
    counts = []
    sweep(paper, {"seed": [1, 2]}, progress=lambda done, _: counts.append(done), **same)
    assert counts == [2]


CELL = """
import numpy as np
from hetgame.game import Dynamics
LIMIT = 3
def helper(model): return model.round < LIMIT
class Rule(Dynamics):
    scale = 1.0
    def __init__(self): self.weights, self.rng = np.ones(2), np.random.default_rng(5)
    @property
    def twice(self): return 2 * self.scale
    def play_round(self, model, kinds=frozenset("ab")):
        if helper(model): model.movers.do("step")
"""


def in_a_notebook(cell):
    exec(cell, names := {"__name__": "__main__"})
    return names["Rule"]()


@pytest.mark.parametrize(
    "edit",
    [
        "= 3>= 4",
        "round <>round ==",
        "1.0>1.5",
        "ones>zeros",
        "(5)>(6)",
        "2 *>3 *",
        'ab">ac"',
        ".do>.map",
    ],
)
def test_a_part_counts_by_its_code_and_state(edit):
    first, again, edited = (
        Part.of(in_a_notebook(cell)).digest
        for cell in (CELL, f"# A remark\n\n{CELL}", CELL.replace(*edit.split(">")))
    )
    assert first == again != edited


def test_parts_of_one_name_are_told_apart_and_an_edited_one_is_refused(tmp_path):
    first, edited = in_a_notebook(CELL), in_a_notebook(CELL.replace("= 3", "= 2"))
    table = sweep("paper", {"dynamics": [first, edited]}, out=tmp_path / "t.csv", **PLAY)
    assert table["dynamics"].tolist() == ["Rule()", "Rule() #2"]
    assert table["mean_rate_mbps"].nunique() == 2
    with pytest.raises(InputError, match="different sweep"):
        sweep("paper", {"dynamics": [edited, first]}, out=tmp_path / "t.csv", **PLAY)


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ({"dynamics": [Lazy]}, "subclass of Dynamics"),
        ({"user_class": ["Lazy"]}, "subclass of UserAgent"),
        ({"seed": [Lazy]}, "takes a name, a number"),
        ({"dynamics": [Tiring(1), Tiring(1)]}, "twice"),
        ({"dynamics": [Tiring(threading.Lock())]}, "each point needs a copy"),
    ],
)
def test_a_part_that_cannot_work_is_refused(vary, cause):
    with pytest.raises(InputError, match=cause):
        sweep("paper", vary, **PLAY)


def test_a_path_loss_function_is_varied_by_name_and_counts_by_its_code(tmp_path):
    def steep(distance_m, *_):
        return 45 * np.log10(distance_m)

    small = hetgame.load_scenario("paper", {"area.side_km": 2})
    same = {"task": "simulate", "drops": 1, "workers": 1}
    own = small.changed({"tiers.macro.path_loss": steep})
    varied = sweep(small, {"tiers.macro.path_loss": [steep]}, **same)
    fixed = sweep(own, {"seed": [1]}, out=tmp_path / "t.csv", **same)
    assert varied["tiers.macro.path_loss"][0] == "steep"
    wanted = hetgame.simulate(own, drops=1).mean_rate_mbps
    assert varied["mean_rate_mbps"][0] == fixed["mean_rate_mbps"][0] == wanted
    other = small.changed({"tiers.macro.path_loss": lambda d, *_: 40 * np.log10(d)})
    with pytest.raises(InputError, match="different sweep"):
        sweep(other, {"seed": [1]}, out=tmp_path / "t.csv", **same)
