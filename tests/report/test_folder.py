"""`write_report`, and the one list of blocks behind the terminal, the page and a notebook."""

import html
import json
import re

import numpy as np
import pytest
from rich.console import Console

import hetgame
from hetgame.report.blocks import Answer, ReportSection
from hetgame.report.kinds import report_of
from hetgame.report.render.terminal import print_blocks
from hetgame.report.saving import file_names

TOWN = """user_density_per_km2 = 60
bandwidth_mhz = 20
radio = { rate = "attenuated" }
traffic = { demand_mbps = 0.5 }
defaults = { method = "max-power" }
tiers = [{ name = "all", layout = "sites", path_loss = "uma", power_dbm = 46 }]
sites = { file = "cells.csv", margin_km = 0 }
"""
SQUARE = hetgame.load_scenario("paper", {"area.side_km": 2})
RESULTS = {
    "solve": lambda town: hetgame.solve(SQUARE),
    "play": lambda town: hetgame.play(SQUARE, agents=50),
    "simulate": lambda town: hetgame.simulate(town, drops=1),
    "run": lambda town: hetgame.run(SQUARE, drops=2, agents=50),
    "run on sites": lambda town: hetgame.run(town, drops=1),
    "compare": lambda town: hetgame.compare(SQUARE, methods=["fair"], drops=2),
    "compare on sites": lambda town: hetgame.compare(town, methods=[], drops=1),
    "compare by assess": lambda town: hetgame.assess([town, town], drops=1),
    "capacity": lambda town: hetgame.capacity(town, 2, drops=1),
    "improve": lambda town: hetgame.improve(town, target_mbps=20, budget=27, drops=2),
}


@pytest.fixture
def town(tmp_path, monkeypatch, small_pictures):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
    (tmp_path / "cells.csv").write_text("x_km,y_km\n0,0\n1,0\n0,1\n1,1\n")
    (tmp_path / "town.toml").write_text(TOWN)
    return hetgame.load_scenario(tmp_path / "town.toml")


def words(markup):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", markup)).split())


@pytest.mark.parametrize("kind", RESULTS)
def test_every_view_shows_the_same_blocks_and_the_folder_has_the_result(town, tmp_path, kind):
    result = RESULTS[kind](town)
    page = hetgame.write_report(result, tmp_path / "out", ["svg"])
    assert json.loads((tmp_path / "out/result.json").read_text()) == result.to_dict()

    blocks = report_of(result).shown("full")
    console = Console(width=400, record=True)
    print_blocks(console, blocks)
    texts = [text for block in blocks if isinstance(block, Answer) for text in block.paragraphs]
    for section in (block for block in blocks if isinstance(block, ReportSection)):
        texts.append(section.title)
        for part in section.parts:
            texts += [part] if isinstance(part, str) else map(" ".join, part)
    assert len(texts) > 4
    in_the_terminal = " ".join(console.export_text().split())
    for view in (in_the_terminal, words(page.read_text("utf-8")), words(result._repr_html_())):
        assert [text for text in texts if text not in view] == []

    command = kind.split()[0]
    if "report.html" in file_names(command):  # what the command checks before its work
        written = {path.name for path in page.parent.iterdir() if path.suffix != ".toml"}
        assert {"report.html"} < written <= set(file_names(command, ["svg"]))


@pytest.mark.parametrize("kind", ["simulate", "run on sites"])
def test_a_script_cannot_replace_the_sheet_either(town, tmp_path, kind):
    result = RESULTS[kind](town)
    with pytest.raises(hetgame.InputError, match=r"cells\.csv is one of the files that are read"):
        hetgame.write_report(result, tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cells.csv", "town.toml"]


def test_nor_the_scenarios_own_file(tmp_path):
    (tmp_path / "report.html").write_text(SQUARE.to_toml())
    game = hetgame.play(hetgame.load_scenario(tmp_path / "report.html"), agents=20)
    with pytest.raises(hetgame.InputError, match="one of the files that are read"):
        hetgame.write_report(game, tmp_path)


def test_nor_a_surveyed_file(town, tmp_path):
    (tmp_path / "map.png").symlink_to(tmp_path / "cells.csv")
    survey = hetgame.survey_sites(town.sites)
    assert "<img" in hetgame.write_report(survey, tmp_path / "out").read_text("utf-8")
    with pytest.raises(hetgame.InputError, match="one of the files that are read"):
        hetgame.write_report(survey, tmp_path)


def test_parts_of_the_users_own_get_a_page_without_a_command(town, tmp_path):
    class Steep(hetgame.PathLoss):
        def __call__(self, distance_m, station_height_m, user_height_m, carrier_ghz):
            return 20 + 35 * np.log10(distance_m + 1)

    own = town.changed({"tiers.all.path_loss": Steep()})
    result = hetgame.run(own, drops=1, dynamics=hetgame.game.DYNAMICS["sequential"]())
    page = hetgame.write_report(result, tmp_path / "out").read_text("utf-8")
    assert result.command == "" and "A script wrote this report" in page and "<pre" not in page


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda design: hetgame.write_report(SQUARE, "out"), "result: .* not a Scenario"),
        (lambda design: hetgame.write_report(design.tiers[0], "out"), "result: give what run"),
        (lambda design: hetgame.write_report(design, None), "folder: give the path"),
        (lambda design: hetgame.write_report(design, "out", ["jpg"]), "'jpg' is not known"),
        (lambda design: hetgame.run(SQUARE, drop=3), "did you mean 'drops'"),
    ],
)
def test_bad_input_is_named(call, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(hetgame.InputError, match=cause):
        call(hetgame.solve(SQUARE))
    assert not list(tmp_path.iterdir())
