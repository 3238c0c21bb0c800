import numpy as np
import pytest
from matplotlib.colors import to_rgba_array

from hetgame import load_scenario, radio, solve
from hetgame.report.figures import draw_map
from hetgame.report.style import new_figure, tier_colour


@pytest.mark.parametrize("edge", ["infinite", "crop"])
def test_the_map_colours_users_as_the_simulation_associates_them(edge):
    changes = {"area.side_km": 2, "area.edge": edge, "tiers.macro.density_per_km2": 1e-5}
    scenario = load_scenario("paper", changes)
    drop, bias = radio.draw_drop(scenario, 3), solve(scenario).bias
    _, ax = new_figure()
    draw_map(ax, scenario, drop, bias)
    tiers = radio.associate(scenario, radio.link_table(scenario, drop), bias)
    expected = to_rgba_array([tier_colour(k) for k in tiers])
    assert np.allclose(ax.collections[0].get_facecolors(), expected)
