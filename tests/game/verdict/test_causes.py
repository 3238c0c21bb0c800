"""A cycle is claimed only where it is certain, and a cause only where removing it ends the miss."""

import re
from pathlib import Path

import numpy as np
import pytest

import hetgame
from hetgame.game import AverageGame, Pricing
from hetgame.game.dynamics import Simultaneous
from hetgame.game.dynamics.cycles import CycleDetector

CASES = Path(__file__).parents[1] / "cases"
CAUSES = {
    "no prices": "Without prices",
    "other prices": "These prices lead",
    "other network": "another network",
    "average prices": "SPS prices the average user",
    "blind": "ignore prices (",
    "thrifty": "weigh prices",
    "fixed": "keep another bias",
    "overfull": "by themselves fill",
    "few agents": "specialise",
    "no spectrum": "without spectrum",
    "no station": "no station",
    "unstable": "unstable",
    "overshoot": "overshoot",
    "slow": "closes in slowly",
    "cut short": "still closing in",
    "noise": "Noisy",
    "switching cost": "switching cost holds",
    "tolerance": "tolerance lets",
    "held": "keep their tiers",
}


def blamed(result):
    return {cause for cause, words in CAUSES.items() if words in result.verdict}


def calmed(round, held, best):
    """Jump to the best response for six rounds, as in a cycle, and then take small steps."""
    step = 1.0 if round <= 6 else 0.045
    return (1 - step) * held + step * best


class Learner(hetgame.UserAgent):
    def step(self):
        self.adopt(calmed(self.model.round, self.association_share, self.best_response()))


class Hesitant(hetgame.UserAgent):
    def adopt(self, choice):
        super().adopt(calmed(self.model.round, self.association_share, choice))


class Cooling(Simultaneous):
    def play_round(self, model):
        before = model.game.profile.copy()
        super().play_round(model)
        model.game.profile[:] = calmed(model.round, before, model.game.profile)


class Sticky(AverageGame):
    calls = 0

    def best_response(self, user):
        self.calls += 1
        round = 1 + (self.calls - 1) // len(self.profile)
        return calmed(round, self.profile[user], super().best_response(user))


@pytest.mark.parametrize(
    "part",
    [{"user_class": Learner}, {"user_class": Hesitant}, {"dynamics": Cooling()}, {"game": Sticky}],
)
def test_a_part_with_memory_is_not_stopped_as_cycling(paper, part):
    result = hetgame.play(paper(), agents=60, **{"dynamics": "simultaneous", **part})
    assert result.converged and result.matches_design and result.cycle_length is None
    assert result.history["share_macro"][3] == result.history["share_macro"][5]


def test_prices_with_memory_are_not_stopped_as_cycling(paper):
    class Late(Pricing):
        def open(self, design, precision):
            self.rounds = 0
            return design.surcharge

        def revise(self, surcharges, shares):
            self.rounds += 1
            return surcharges if self.rounds < 10 else np.array([0, np.inf, np.inf])

    assert hetgame.play(paper(), agents=60, dynamics="simultaneous", pricing=Late()).converged


def test_a_model_with_a_step_of_its_own_is_not_stopped_as_cycling(paper):
    class Closing(hetgame.HetNetModel):
        def step(self):
            if self.round == 10:
                self.set_pricing([0, np.inf, np.inf])
            super().step()

    model = Closing(paper(), agents=60, dynamics="simultaneous")
    model.run_model()
    assert model.status == "converged"


def test_a_rule_of_ones_own_cycles_only_if_it_vouches_for_itself(paper):
    class Silent(hetgame.UserAgent):
        def step(self):
            super().step()

    class Vouching(Silent):
        repeats = True

    class Reporting(hetgame.UserAgent):
        def doubled_rate(self):
            return 2 * self.rate_mbps

    silent, *known = (
        hetgame.play(paper(), agents=60, dynamics="simultaneous", user_class=kind, max_rounds=12)
        for kind in (Silent, Vouching, Reporting)
    )
    assert (silent.status, silent.cycle_length, blamed(silent)) == ("out of rounds", None, set())
    assert "repeat every 2 rounds" in silent.verdict
    assert [(result.status, result.cycle_length) for result in known] == [("cycling", 2)] * 2


@pytest.mark.parametrize(("shrink", "exact"), [(0, True), (1e-11, False)])
def test_a_swing_that_shrinks_however_slowly_is_no_cycle(shrink, exact):
    detector = CycleDetector(4)
    for round in range(20):
        swing = 0.1 * (shrink - 1) ** round
        found = detector.note(np.tile([0.5 + swing, 0.5 - swing], (4, 1)))
    assert (found.period, found.exact) == (2, exact)


@pytest.mark.parametrize(
    "options", [{"agents": 60, "dynamics": "damped", "step": 0.8}, {"game": "local"}]
)
def test_a_claimed_cycle_goes_on(paper, finish, options):
    model = finish(paper(500, 1.5), **{"dynamics": "simultaneous", **options})
    period, state = model.result().cycle_length, model.game.profile.copy()
    for round in range(1, 10 * period + 1):
        model.step()
        assert (np.abs(model.game.profile - state).max() < 1e-14) == (round % period == 0)


def group(**keys):
    return {"groups": [{"name": "odd", "share": 0.2, **keys}]}


LOCAL = {"game": "local", "agents": None}


@pytest.mark.parametrize(
    ("cause", "keys", "options", "remedy"),
    [
        ("no prices", {}, {"pricing": "none"}, {}),
        ("no prices", {}, {"pricing": "none", "agents": 10}, {}),
        ("no prices", group(price_sensitivity=0), {"pricing": "none"}, {}),
        ("other prices", {}, {"pricing": [0, 0.1, 0.2]}, {}),
        ("other prices", {}, {"pricing": [0, np.inf, 0]}, {}),
        ("few agents", {}, {"agents": 10}, {}),
        ("blind", group(price_sensitivity=0), {}, {}),
        ("thrifty", group(price_sensitivity=3), {}, {}),
        ("fixed", group(behaviour="fixed"), {}, {}),
        ("overfull", group(behaviour="fixed", share=0.9), {"pricing": "adaptive"}, {}),
        ("unstable", {}, {"dynamics": "simultaneous"}, {"dynamics": "damped"}),
        ("noise", {}, {"dynamics": "logit", "max_rounds": 30}, {"max_rounds": 30}),
        ("cut short", {}, {"max_rounds": 4}, {}),
        (
            "slow",
            {},
            {"dynamics": "damped", "step": 1e-3, "max_rounds": 20},
            {"dynamics": "damped"},
        ),
        ("average prices", {}, LOCAL, {**LOCAL, "pricing": "adaptive"}),
        ("no prices", {}, {**LOCAL, "pricing": "none"}, {**LOCAL, "pricing": "adaptive"}),
        ("tolerance", {}, {"tolerance": 0.1}, {}),
        ("overfull", group(behaviour="fixed", share=1), {"pricing": "none"}, {}),
        ("overfull", group(price_sensitivity=0, share=1), {"pricing": "none"}, {}),
        ("overshoot", {}, {**LOCAL, "dynamics": "simultaneous"}, {**LOCAL, "pricing": "adaptive"}),
        (
            "no station",
            {"tiers.macro.density_per_km2": 0.04},
            {**LOCAL, "method": "max-power"},
            None,
        ),
    ],
)
def test_the_cause_named_is_the_one_put_there(paper, cause, keys, options, remedy):
    result = hetgame.play(paper(100, 3, **keys), **{"agents": 100, **options})
    assert not (result.converged and result.matches_design) and blamed(result) == {cause}
    if remedy is None:
        assert result.tiers[0].association_share == 0
        return
    mended = hetgame.play(paper(100, 3), **{"agents": 100, **remedy})
    assert mended.converged and mended.matches_design and not blamed(mended)


def test_a_switching_cost_is_blamed_in_place_of_the_prices(paper):
    free, held = (hetgame.play(paper(100, 3), game="local", switching_cost=c) for c in (0, 4))
    assert blamed(held) == {"switching cost"} and held.design_distance > 0.15
    stated = float(re.search(r"the same prices miss by ([\d.]+) percentage", held.verdict)[1]) / 100
    assert stated == pytest.approx(free.design_distance, abs=0.005)


def test_a_friction_that_is_present_but_harmless_is_cleared(paper):
    groups = [
        {"name": "old", "share": 0.002, "behaviour": "fixed"},
        {"name": "nearly", "share": 0.3, "price_sensitivity": 1.001},
    ]
    scenario = paper(100, 3, groups=groups)
    options = {"game": "local", "tolerance": 1e-6}
    assert blamed(hetgame.play(scenario, switching_cost=4, **options)) == {"switching cost"}
    slight = hetgame.play(scenario, switching_cost=1e-3, pricing="none", **options)
    assert blamed(slight) == {"no prices"}


def test_only_the_group_that_matters_is_named(paper):
    groups = [
        {"name": "blind", "share": 0.3, "price_sensitivity": 0},
        {"name": "nearly", "share": 0.3, "price_sensitivity": 1.0001},
    ]
    verdict = hetgame.play(paper(groups=groups), agents=100).verdict
    assert "ignore prices (blind)" in verdict and "nearly" not in verdict


def test_a_group_that_is_both_fixed_and_blind_to_prices_is_named_for_both(paper):
    groups = [{"name": "old", "share": 0.1, "behaviour": "fixed", "price_sensitivity": 0}]
    verdict = hetgame.play(paper(groups=groups), agents=100).verdict
    assert "cannot move (old) keep" in verdict and "ignore prices (old)" in verdict


@pytest.mark.parametrize("habit", [{"behaviour": "fixed"}, {"price_sensitivity": 0}])
def test_prices_are_not_blamed_where_none_would_move_anybody(paper, habit):
    scenario = paper(100, 3, **group(share=1, **habit))
    result = hetgame.play(scenario, game="local", method="max-power", pricing="none")
    assert not result.matches_design and blamed(result) == {"overfull"}


def test_a_verdict_leaves_the_game_as_it_was(paper):
    crowd = paper(100, 2, events=[{"round": 8, "user_density_per_km2": 200}])
    asked, unasked = (hetgame.HetNetModel(crowd, game="local", switching_cost=4) for _ in range(2))
    verdicts = []
    while asked.running:
        asked.step()
        verdicts.append(asked.result().verdict)
    unasked.run_model()
    assert "replay" in verdicts[5] and asked.history().equals(unasked.history())
    assert verdicts[-1] == unasked.result().verdict


def test_the_predicted_miss_without_prices_is_that_of_many_agents(paper):
    few, many = (hetgame.play(paper(), agents=n, pricing="none") for n in (10, 300))
    assert f"would rest {100 * many.design_distance:.2g} percentage points away" in few.verdict
    assert "may not close" in few.verdict and "may not close" not in many.verdict


def test_the_predicted_miss_counts_users_whom_prices_drive_to_a_tier_without_spectrum(paper):
    limits = {"tiers.macro.spectrum_min": 0, "tiers.macro.spectrum_max": 0}
    scenario = paper(10, **limits, **{"tiers.femto.spectrum_max": 1})
    result = hetgame.play(scenario, agents=300, pricing=[0, 52, 27])
    assert 0.5 < result.tiers[0].association_share < 0.9
    stated = float(re.search(r"would rest ([\d.]+) percentage", result.verdict)[1]) / 100
    assert stated == pytest.approx(result.design_distance, abs=0.01)


def test_a_design_for_another_network_is_blamed(paper):
    result = hetgame.play(paper(500), agents=100, design=hetgame.solve(paper()))
    assert blamed(result) == {"other network"}


def test_tiers_without_spectrum_are_blamed_only_for_a_miss_among_them():
    case = CASES / "no_limits.toml"
    assert blamed(hetgame.play(case, agents=50, pricing="none")) == {"no prices"}
    assert blamed(hetgame.play(case, agents=50)) == {"no spectrum"}
    limits = {"tiers.macro.spectrum_min": 0.05, "tiers.pico.spectrum_min": 0.05}
    assert hetgame.play(hetgame.load_scenario(case, limits), agents=300).matches_design


def test_a_cycle_below_a_radius_of_one_is_put_down_to_a_large_disturbance():
    case = CASES / "simultaneous_rho_below_1.toml"
    design = hetgame.solve(case, "fair")
    options = {"design": design, "agents": 20, "dynamics": "simultaneous"}
    result = hetgame.play(case, **options)
    assert result.status == "cycling" and blamed(result) == {"overshoot"}
    assert "ρ = 0.997 speaks only of small disturbances" in result.verdict
    near = hetgame.play(case, **options, start=design.bias * [1.001, 1, 1, 1, 1], max_rounds=100)
    gains = near.history["exploitability_mbps"]
    assert near.matches_design and gains[100] < gains[50]


def test_fictitious_play_out_of_rounds_is_called_slow():
    options = {"agents": 10, "dynamics": "fictitious", "max_rounds": 300}
    result = hetgame.play(CASES / "fictitious_out_of_rounds.toml", **options)
    assert result.status == "out of rounds" and blamed(result) == {"slow"}
    assert hetgame.play(
        CASES / "fictitious_out_of_rounds.toml", **options, tolerance=1e-6
    ).converged


def test_a_game_of_ones_own_gets_no_cause_from_our_theory(paper):
    class Free(AverageGame):
        def gains(self):
            return np.zeros(len(self.profile))

    result = hetgame.play(paper(), agents=10, game=Free, pricing="none")
    assert result.converged and not result.matches_design and not blamed(result)
