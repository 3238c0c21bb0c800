"""The app never shows something untrue: its numbers against the library's, and their labels."""

import re
from pathlib import Path

import pytest

import hetgame
from hetgame.app.demonstrations import DEMONSTRATIONS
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
    assert any("is not Poisson" in warning for warning in session.readout.warnings)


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


def test_sps_can_be_beaten_by_hand_and_the_scores_belong_to_one_drop(start, finish):
    session = start(hetgame.load_scenario("paper"), **DEMONSTRATIONS[-1].settings)
    assert "Best at rest" not in session.readout.figures[0].beside
    finish(session)
    sps = session.result.efficiency
    session.set_surcharge(0, 1.0)
    finish(session)
    best = session.result.efficiency
    session.set_surcharge(2, 8.0)
    figure = finish(session)[EFFICIENCY]
    assert session.result.efficiency < sps < best
    assert figure.value == percent(session.result.efficiency)
    assert figure.beside == f"Best at rest: SPS {percent(sps)}, by hand {percent(best)}"
    session.send_crowd()
    assert "SPS" not in finish(session)[EFFICIENCY].beside


@pytest.mark.parametrize(
    "scenario, settings, words",
    [({"noise": {}}, {}, "Without noise"), ({}, {"agents": 10}, "leave out their own load")],
)
def test_the_formula_names_what_it_leaves_out(scenario, settings, words, start, small):
    assert words in start(small.changed(scenario), **settings).readout.figures[-1].beside
