"""Each demonstration shows what its title and its lesson say, and not on one seed alone."""

import numpy as np
import pytest

import hetgame
from hetgame.app.demonstrations import BUSY_ROUND, DEMONSTRATIONS, PRICED_ROUND
from hetgame.app.session import Session
from hetgame.app.settings import options_of, scenario_of
from hetgame.wording import percent

pytestmark = pytest.mark.usefixtures("no_paint")

BY_TITLE = {shown.title: shown for shown in DEMONSTRATIONS}
SEEDS = (1, 2, 3)
EFFICIENCY = "Efficiency, measured on this drop"


def session_of(title):
    shown = BY_TITLE[title]
    return Session(shown.base, shown.settings)


def played(title, seed, changes=None, **options):
    """A demonstration's game without its page."""
    shown = BY_TITLE[title]
    settings = shown.settings | {"seed": seed} | (changes or {})
    scenario = scenario_of(shown.base, settings)
    return hetgame.play(scenario, **options_of(settings, shown.base), **options)


@pytest.mark.parametrize("seed", SEEDS)
def test_reach_the_design(seed):
    end = played("Reach the design", seed)
    assert end.converged and end.matches_design
    assert abs(end.history["share_femto"][0] - end.tiers[2].target_share) > 0.2


def test_all_move_at_once():
    end = played("All move at once", 1)  # nothing in it is random
    swings = end.history.filter(regex="^share_").diff().abs().max(axis=1)
    assert end.status == "cycling" and swings.iloc[-1] > 0.5


@pytest.mark.parametrize("seed", SEEDS)
def test_too_few_users_miss_the_design(seed):
    end = played("Too few users", seed)
    assert end.converged and end.agents == 5 and end.design_distance > 0.1


def test_too_few_users_shows_their_own_rate_and_no_formulas(finish):
    session = session_of("Too few users")
    figures = finish(session)
    own_mbps = session.model.snapshot().users["rate_mbps"].mean()
    assert own_mbps != pytest.approx(session.result.mean_rate_mbps, rel=0.02)
    assert not any("formula" in title for title in figures)
    assert figures["Mean rate, measured on this drop"].value == f"{own_mbps:.4g} Mbit/s"
    plotted = session._gallery._convergence.axes[1].lines[0].get_ydata()
    assert len(plotted) == session.model.round + 1 and plotted[-1] == pytest.approx(own_mbps)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_prices_are_off_target_at_hardly_any_cost(seed):
    end = played("No prices, off target", seed)
    assert end.converged and not end.revenue_mbps and end.design_distance > 0.05
    assert 0.99 < end.mean_rate_mbps / hetgame.solve("paper").mean_rate_mbps < 1


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_phones_that_learn(seed):
    end = played("Phones that learn", seed)
    assert end.efficiency > 0.9 and end.efficiency > end.history["efficiency"][0] + 0.25


def test_whoever_beats_the_prices_is_told_so_and_a_loser_is_not(finish):
    session = session_of("Beat the prices")
    finish(session)
    sps = session.result.efficiency
    session.set_surcharge(0, 1.0)
    finish(session)
    best = session.result.efficiency
    won = session.readout
    assert best > sps and not session.result.matches_design
    assert (won.tone, won.warnings) == ("met", ()) and won.status.endswith("better than SPS")
    assert "miss" not in won.verdict and f"beats the {percent(sps)} under SPS" in won.verdict

    session.set_surcharge(2, 8.0)
    figure = finish(session)[EFFICIENCY]
    assert session.result.efficiency < sps and session.readout.tone == "missed"
    assert figure.value == percent(session.result.efficiency)
    assert figure.beside == f"Best at rest: SPS {percent(sps)}, by hand {percent(best)}"


def test_in_the_busy_hour_prices_win_much_of_the_rate_back():
    efficiencies = []
    for seed in SEEDS:
        history = played("The busy hour", seed).history
        quiet, crowded, priced = (history.iloc[n] for n in (BUSY_ROUND - 1, PRICED_ROUND - 1, -1))
        assert crowded["utilisation"] > 4 * quiet["utilisation"]
        assert crowded["efficiency"] < 0.7 < 0.8 < quiet["efficiency"]
        assert priced["geometric_mean_mbps"] > 1.5 * crowded["geometric_mean_mbps"]
        efficiencies.append(priced["efficiency"])
    assert np.median(efficiencies) > 0.98  # on some drops, such as the third, a gap remains


@pytest.mark.parametrize("seed", SEEDS)
def test_users_on_the_move_never_rest_stay_efficient_and_hand_over_with_speed(seed):
    fast, slow = (
        played("Users on the move", seed, changes, max_rounds=20)
        for changes in (None, {"mobility.speed_kmh": 5})
    )
    assert not fast.converged and fast.efficiency > 0.9
    handovers, fewer = (end.history["handovers"][5:] for end in (fast, slow))
    assert handovers.min() > 0 and np.mean(handovers) > 3 * np.mean(fewer)
