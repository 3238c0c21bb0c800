"""A game on several bands ends once a few users only go back and forth."""

import pytest

import hetgame
from hetgame.game.traffic.unrest import is_stalled


@pytest.mark.parametrize(
    ("moves", "stalled"),
    [
        ([900] + [30] * 20, True),
        ([30] * 19, False),
        ([10, 50] * 10, True),
        ([30] * 19 + [9], False),
        ([51] + [30] * 19, False),
        ([40] * 10 + [20] * 10, True),
        ([40] * 10 + [19] * 10, False),
    ],
)
def test_a_stall_is_twenty_rounds_of_few_moves_that_do_not_die_down(moves, stalled):
    assert is_stalled(moves, users=5000) == stalled


class Fidgets(hetgame.UserAgent):
    """A dozen of them change tiers in every round."""

    def step(self):
        if self.index < 12:
            self.adopt((self.model.round + self.index) % 2)


def fidgeting(city, band, events=(), **options):
    keys = {"tiers.pico.band": band, "tiers.pico.carrier_ghz": 3.5, "events": list(events)}
    keys |= {"user_density_per_km2": 1400, "traffic.demand_mbps": 0.2}
    return hetgame.HetNetModel(city(**keys), user_class=Fidgets, **options)


def test_the_rounds_of_a_stall_count_from_the_last_change(city):
    model = fidgeting(city, "high", [{"round": 3, "demand_mbps": 0.3}], pricing="none")
    model.run_model()
    assert model.round == model.max_rounds == model.timeline.last_change + 20
    assert "last 20 rounds, so the game got no more" in model.result().verdict


def test_the_rounds_of_a_stall_count_once_the_prices_stay(city):
    model = fidgeting(city, "high", pricing="airtime")
    model.run_model()
    assert (model.round, model.status) == (30 + 20, "out of rounds")


@pytest.mark.parametrize(("band", "options"), [("mid", {}), ("high", {"max_rounds": 30})])
def test_a_game_on_one_band_or_with_a_limit_of_its_own_plays_on(city, band, options):
    model = fidgeting(city, band, pricing="none", **options)
    for _ in range(22):
        model.step()
    assert model.running
