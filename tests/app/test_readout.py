"""The app never shows something untrue: its numbers against the library's, and their labels."""

import re
from pathlib import Path

import pytest

import hetgame
from hetgame.wording import percent

pytestmark = pytest.mark.usefixtures("no_paint")

MEAN, MEDIAN = (f"{name} rate, measured on this drop" for name in ("Mean", "Median"))
FORMULA, EFFICIENCY = "Mean rate, by the formula", "Efficiency, measured on this drop"


def first_number(words):
    return float(words.split()[0].rstrip("%"))


def test_a_crowd_while_paused_shows_neither_the_old_regime_nor_its_prediction(start, finish, small):
    session = start()
    assert "sparse regime, 100 users/km²" in session.status
    for _ in range(2):
        session.send_crowd()
    session.refresh()
    assert session.status.startswith("Round 0 · 900 users/km² ·")
    assert "designs again in round 1" in session.readout.warnings[0]
    assert session.readout.figures[-1].beside == "No prediction until the new design"
    assert "Before round 1, the user density becomes 900" in session.readout.changes
    figures = finish(session)
    predicted = hetgame.solve(small.changed({"user_density_per_km2": 900})).mean_rate_mbps
    assert "dense regime, 900 users/km²" in session.status and not session.readout.warnings
    assert figures[FORMULA].beside == f"Predicted for the design: {predicted:.4g}"


def test_on_real_sites_the_measured_rate_is_the_simulated_one(start, finish):
    town = hetgame.load_scenario(Path(__file__).parents[2] / "scenarios/synthetic_town.toml")
    session = start(town)
    figures = finish(session)
    simulated = hetgame.simulate(town, drops=1, seed=3).mean_rate_mbps
    assert first_number(figures[MEAN].value) == pytest.approx(simulated, rel=1e-3)
    assert first_number(figures[FORMULA].value) != pytest.approx(simulated, rel=0.05)
    assert figures[FORMULA].beside == "For Poisson tiers, not for this layout"
    assert session.status.endswith("the designed one, by the formula")
    assert any("is not Poisson" in note for note in session.readout.notes)


@pytest.mark.parametrize(
    "name, changes",
    [
        ("urban", {"area.side_km": 1.5, "method": "max-power", "pricing": "adaptive"}),
        ("3gpp-uma", {"area.side_km": 2}),
    ],
)
def test_a_radio_beyond_the_formulas_shows_only_what_was_measured(name, changes, start, finish):
    session = start(hetgame.load_scenario(name), **changes)
    figures, result = finish(session), session.result
    assert result.game == "local" and all("measured" in title for title in figures)
    assert not re.search(r"\b(regime|nan|None|SPS)\b", repr(session.readout))
    assert figures[MEAN].value == f"{result.mean_rate_mbps:.4g} Mbit/s"
    assert figures[MEDIAN].beside.endswith(f"{result.obedient.rate_median_mbps:.4g}")


def test_the_scores_belong_to_one_drop(start, finish):
    session = start(game="local")
    assert "Best at rest" not in session.readout.figures[0].beside
    assert "SPS" in finish(session)[EFFICIENCY].beside
    session.switch_surcharges()
    session.send_crowd()
    beside = finish(session)[EFFICIENCY].beside
    assert beside == f"Best at rest: no prices {percent(session.result.efficiency)}"


def test_the_formula_says_that_it_leaves_out_noise(start, small):
    assert "Without noise" in start(small.changed({"noise": {}})).readout.figures[-1].beside


def test_under_traffic_the_rates_are_the_admitted_users_and_the_refused_stand_by(start, busy):
    session = start(busy)
    session.step(3)
    session.refresh()
    readout = session.readout
    figures = {figure.title: figure for figure in readout.figures}
    users = session.model.snapshot().users
    assert users["refused"].any()
    admitted = users["rate_mbps"][~users["refused"]]
    assert first_number(figures[MEAN].value) == pytest.approx(admitted.mean(), rel=1e-3)
    assert figures["Users refused"].value == percent(users["refused"].mean())
    assert readout.figures[1].title == "Efficiency, against the best found"
    assert readout.table[0][-2:] == ["Price of airtime", "Utilisation"]
    assert "best possible" not in repr(readout)


def test_notes_stand_apart_from_warnings(start, busy):
    readout = start(busy, pricing="none").readout
    assert any(note.startswith("The targets are") for note in readout.notes)
    assert any("overloaded" in warning for warning in readout.warnings)
    assert not set(readout.notes) & set(readout.warnings)


@pytest.mark.parametrize("kmh", [50, 0])
def test_a_moving_game_is_never_called_converged_and_goes_on(kmh, start, moving):
    session = start(moving)
    session.set_speed(kmh)
    session.step(12)
    session.send_crowd()
    session.refresh()
    readout = session.readout
    assert ("stand still" in readout.status) == (kmh == 0)
    assert session.model.round == 12 and session.moving and readout.tone == "moving"
    assert not re.search("converged|at equilibrium|at rest", repr(readout), re.IGNORECASE)
    shares = [first_number(row[4]) / 100 for row in readout.table[1:]]
    assert shares == pytest.approx(session.model.game.shares(), abs=1e-3)
