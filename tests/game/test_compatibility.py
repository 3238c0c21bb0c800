"""Parts and designs that do not go together are refused, and nothing is changed by the attempt."""

import pytest

import hetgame
from hetgame.game import DYNAMICS, PRICINGS, LocalGame


def set_design(scenario, design):
    model = hetgame.HetNetModel(scenario, game="local", pricing="none")
    own = model.design
    try:
        model.set_design(design)
    finally:
        assert model.design is own and not model.changes


def environment(scenario, design):
    pytest.importorskip("pettingzoo")
    hetgame.parallel_env(scenario, design=design, pricing="none")


@pytest.mark.parametrize(
    "use",
    [
        lambda scenario, design: hetgame.play(scenario, design=design, pricing="none"),
        lambda scenario, design: hetgame.fit_surcharges(design, scenario=scenario),
        set_design,
        environment,
    ],
    ids=["play", "fit_surcharges", "set_design", "parallel_env"],
)
def test_a_design_for_other_bands_is_refused(paper, use):
    split = paper(20, 2)
    shared = split.changed({f"tiers.{name}.band": "one" for name in split.names})
    with pytest.raises(hetgame.InputError, match="share bands differently"):
        use(split, hetgame.solve(shared, "max-power"))


def test_a_subclass_works_where_its_base_does(paper):
    class Keen(DYNAMICS["bandit"]):
        name = "keen"

    class Dear(PRICINGS["fitted"]):
        name = "dear"

    class Street(LocalGame):
        name = "street"

    for options in ({"dynamics": Keen()}, {"pricing": Dear()}):
        with pytest.raises(hetgame.InputError, match="only with the game 'local'"):
            hetgame.play(paper(20, 2), **options)
    assert hetgame.play(paper(20, 2), game=Street, dynamics=Keen(), max_rounds=2).rounds == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"game": hetgame.game.Game}, "game: Game lacks the methods __init__, adopt"),
        ({"user_class": hetgame.game.OperatorAgent}, "user_class: give a subclass of UserAgent"),
        ({"pricing": [10**400, 0, 0]}, "pricing: give 3 surcharges"),
        ({"start": [10**400, 1, 1]}, "start: give 3 numbers"),
        ({"game": "local", "switching_cost": 10**400}, "switching_cost: must be a finite"),
    ],
)
def test_a_wrong_class_or_a_number_beyond_floats_is_refused(paper, options, message):
    with pytest.raises(hetgame.InputError, match=message):
        hetgame.HetNetModel(paper(10, 1), **options)


def test_only_an_event_can_be_applied():
    with pytest.raises(hetgame.InputError, match="give an instance of Event"):
        hetgame.HetNetModel("paper", agents=10).apply_event({"round": 1, "pricing": "none"})
