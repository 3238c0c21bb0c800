import html
import re
import tomllib
from pathlib import Path

import hetgame

TOWN = Path(__file__).parents[2] / "scenarios" / "synthetic_town.toml"


def test_the_page_shows_the_scenario_as_written_and_names_as_text(tmp_path, small_pictures):
    scenario = hetgame.load_scenario(TOWN, {"tiers.planned.name": "<i>new"})
    game, simulation = hetgame.play(scenario, agents=50), hetgame.simulate(scenario, drops=1)
    hetgame.write_report(
        hetgame.RunResult(simulation.design, game, simulation, "hetgame run"), tmp_path
    )
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<i>" not in page and "<td>&lt;i&gt;new</td>" in page
    assert html.unescape(page).count(game.verdict) == 1
    written = html.unescape(re.search('<pre id="scenario">(.*?)</pre>', page, re.S)[1])
    assert "density_per_km2" not in tomllib.loads(written)["tiers"][0]  # measured, not written
    assert written == scenario.to_toml()


def test_a_city_shows_its_game_only_if_an_option_asks(monkeypatch):
    from hetgame.report.run import _game_matters

    town = hetgame.place(hetgame.load_scenario("urban-traffic", {"area.side_km": 1}))
    assert _game_matters(town, ())
    monkeypatch.setattr("hetgame.report.run._LINKS_OF_A_CITY", 2 * town.drawn_users)  # 3 tiers
    assert not _game_matters(town, ())
    assert _game_matters(town, ["pricing"])
