import numpy as np
import pytest
from matplotlib.colors import to_rgba_array
from pandas import DataFrame

import hetgame
from hetgame import load_scenario, radio, solve
from hetgame.report import fonts
from hetgame.report.maps.cells import draw_map
from hetgame.report.plots.curves import draw_exploitability
from hetgame.report.style import figure_bytes, literal, new_figure, tier_colour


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


def test_on_a_real_radio_users_take_the_colour_of_their_own_link():
    design = solve(load_scenario("urban", {"area.side_km": 2}), "max-power")
    users = hetgame.snapshot(design.scenario, design=design).users
    dots = hetgame.plot_map(design, whole=True).axes[0].collections[0]
    expected = [tier_colour(design.scenario.names.index(name)) for name in users.tier]
    assert np.allclose(dots.get_facecolors(), to_rgba_array(expected))


@pytest.mark.parametrize(
    ("gains", "labels"),
    [
        ([2, 0.03, 0], ["0", "0.01", "0.1", "1", "10"]),
        ([2, 3e-9], ["10⁻⁹", "10⁻⁷", "10⁻⁵", "10⁻³", "10⁻¹", "10¹"]),
    ],
)
def test_an_axis_has_one_style_of_tick_and_whole_rounds(gains, labels):
    figure, ax = new_figure()
    draw_exploitability(ax, DataFrame({"round": range(len(gains)), "exploitability_mbps": gains}))
    figure.draw_without_rendering()
    assert [label.get_text() for label in ax.get_yticklabels()] == labels
    assert not (ax.get_xticks() % 1).any()


def test_a_name_in_another_script_gets_a_font_or_one_warning(recwarn, monkeypatch):
    monkeypatch.setattr(fonts, "_warned", set())
    monkeypatch.setattr(fonts, "_foreign", set())
    figure, ax = new_figure()
    found = ax.set_title(literal("\U0001d49c"))  # a script A, which matplotlib's STIX fonts have
    ax.set_xlabel(literal("\U0001e900"))  # the Adlam script, which they have not
    monkeypatch.setattr(fonts, "_installed", lambda: [
        font for font in fonts.font_manager.fontManager.ttflist if font.name == "STIXGeneral"
    ])  # fmt: skip
    fonts._family_with.cache_clear()
    figure_bytes(figure), figure_bytes(figure, "pdf")
    fonts._family_with.cache_clear()
    assert found.get_fontfamily()[-1] == "STIXGeneral"
    assert [str(warning.message)[:21] for warning in recwarn] == ["No installed font has"]
