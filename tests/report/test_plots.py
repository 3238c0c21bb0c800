"""The public plots draw the numbers of the results, on the axes that they are given."""

import numpy as np
import pytest
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

import hetgame
from hetgame.report.style import tier_colour

SMALL = hetgame.load_scenario("paper", {"area.side_km": 2})


@pytest.fixture(scope="module")
def game():
    return hetgame.play(SMALL, game="local")


@pytest.fixture(scope="module")
def simulation():
    return hetgame.simulate(SMALL, drops=2, seed=5)


def curves(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def median(curve):
    return np.interp(0.5, curve[:, 1], curve[:, 0])


def test_the_map_shows_the_users_of_the_snapshot(simulation):
    users = hetgame.snapshot(SMALL, seed=5, drop=1).users
    ax = Figure().subplots()
    assert hetgame.plot_map(simulation.design, ax, seed=5, drop=1) is ax.figure
    for axes in (ax, *hetgame.plot_map(simulation, drop=1).axes):
        dots = axes.collections[0]
        assert np.array_equal(dots.get_offsets(), users[["x_km", "y_km"]])
        colours = [tier_colour(SMALL.names.index(name)) for name in users.tier]
        assert np.allclose(dots.get_facecolors(), to_rgba_array(colours))


def test_convergence_has_both_panels_or_those_asked_for(game):
    shares, gains = hetgame.plot_convergence(game).axes
    for tier in game.tiers:
        assert curves(shares)[tier.name][-1] == pytest.approx([game.rounds, tier.association_share])
    assert gains.lines[0].get_ydata()[0] == game.history["exploitability_mbps"][0]

    figure = Figure()
    left, right = figure.subfigures(1, 2)[0].subplots(1, 2)
    assert hetgame.plot_convergence(game, left) is figure
    assert left.lines and not right.lines
    assert hetgame.plot_convergence(game, gain_ax=right) is figure
    assert len(right.lines) == 1


def test_each_rate_curve_passes_through_its_median(game, simulation):
    comparison = hetgame.compare(SMALL, drops=2)
    average = hetgame.play(SMALL, agents=100)
    for result, expected in (
        (simulation, {"ssaua": simulation}),
        (game, {"Selfish users": game, "Obedient users": game.obedient}),
        (average, {"Agents' mean rates, by formula": average}),
        (comparison, {row.method: row for row in comparison.methods}),
        ({"one": game, "two": simulation}, {"one": game, "two": simulation}),
    ):
        ax = Figure().subplots()
        assert hetgame.plot_rates(result, ax) is ax.figure
        drawn = {label: median(curve) for label, curve in curves(ax).items()}
        assert drawn == pytest.approx({k: each.rate_median_mbps for k, each in expected.items()})


def test_each_scenario_of_a_comparison_has_curves_of_its_own():
    wide = SMALL.changed({"bandwidth_mhz": 400})
    comparison = hetgame.compare({"now": SMALL, "wide": wide}, methods=["max-power"], drops=1)
    drawn = curves(hetgame.plot_rates(comparison).axes[0])
    ratio = median(drawn["wide"]) / median(drawn["now"])
    assert ratio == pytest.approx(2, rel=0.01)


def test_rates_that_are_all_alike_keep_a_wide_axis():
    average = hetgame.play(SMALL, agents=100)
    low, high = hetgame.plot_rates(average).axes[0].get_xlim()
    assert 5 * low < average.mean_rate_mbps < high / 5


def test_the_wrong_kind_of_result_or_axes_is_named(game, simulation):
    for plot, arguments, words in (
        (hetgame.plot_map, [SMALL], "Design or Simulation, not Scenario"),
        (hetgame.plot_convergence, [simulation], "GameResult, not Simulation"),
        (hetgame.plot_convergence, [game, Figure().subplots(2)], "one Axes, not ndarray"),
        (hetgame.plot_rates, [simulation.design], "not Design"),
        (hetgame.plot_rates, [{"mine": [1, 2]}], "each curve .* not list"),
        (hetgame.plot_rates, [{}], "at least one result"),
    ):
        with pytest.raises(hetgame.InputError, match=words):
            plot(*arguments)
