import csv
import html
import json
import re
import shlex

import pytest

SMALL = ["--drops", "3", "--set", "area.side_km=5"]


def test_the_page_reproduces_its_own_result(hetgame, tmp_path):
    first = hetgame("run", *SMALL, "--json", "--seed", "7", "--start", "1,2,3", "--method", "fair")
    result = json.loads(first.out, parse_constant=pytest.fail)
    assert result["game"]["converged"] and result["game"]["matches_design"]
    assert json.loads((tmp_path / "results/result.json").read_text()) == result
    text = (tmp_path / "results/report.html").read_text()
    assert re.findall(r'(?:src|href)="(.{5})', text) == ["data:"] * 3
    blocks = {k: html.unescape(v) for k, v in re.findall(r'<pre id="(\w+)">(.*?)</', text, re.S)}
    (tmp_path / "scenario.toml").write_text(blocks["scenario"])
    assert json.loads(hetgame(*shlex.split(blocks["command"])[1:], "--json").out) == result


def test_tier_names_stay_text(hetgame, tmp_path):
    odd = "<b>$x_$[red]"
    names = ["--set", f'tiers.macro.name="{odd}"', "--set", 'tiers.pico.name="=1+1"']
    assert hetgame("run", *SMALL, *names).out.count(odd) >= 3
    text = (tmp_path / "results/report.html").read_text()
    assert "<b>" not in text and html.escape(odd) in text
    header = next(csv.reader((tmp_path / "results/rounds.csv").read_text().splitlines()))
    assert {f"share_{odd}", "share_=1+1"} <= set(header)


def test_an_interrupted_run_leaves_the_earlier_result(hetgame, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    hetgame("run", *SMALL)
    before = {path: path.read_bytes() for path in (tmp_path / "results").iterdir()}
    monkeypatch.setattr("hetgame.report.run.csv_text", interrupt)
    hetgame("run", *SMALL, "--seed", "2", status=130)
    assert {path: path.read_bytes() for path in (tmp_path / "results").iterdir()} == before


def test_a_cycle_is_a_result(hetgame):
    game = json.loads(hetgame("play", "--dynamics", "simultaneous", "--json").out)
    assert (game["converged"], game["status"]) == (False, "cycling")


def test_the_local_game_shows_obedient_users_and_events(hetgame):
    crowd = "events=[{round=3, user_density_per_km2=150}]"
    out = hetgame("run", *SMALL, "--game", "local", "--set", crowd).out
    assert "Obedient users on the same drop" in out and "Rounds to recover" in out


def test_tables_show_the_numbers_of_the_json(hetgame, tmp_path):
    out = hetgame("compare", *SMALL, "--out", "c").out
    for row in json.loads((tmp_path / "c/result.json").read_text())["methods"]:
        assert re.search(rf"{row['method']} .* {row['rate_median_mbps']:.4g} ", out)
    out = hetgame("simulate", *SMALL, "--out", "s").out
    mean = json.loads((tmp_path / "s/result.json").read_text())["mean_rate_mbps"]
    assert f"mean {mean:.4g}" in out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--set", "area.side_km=5000"], "area.side_km"),
        (["--pricing", "sbs"], "did you mean 'sps'"),
        (["--out", "file/x"], "not a folder"),
    ],
)
def test_bad_input_writes_nothing(hetgame, tmp_path, arguments, cause):
    (tmp_path / "file").touch()
    assert cause in hetgame("run", *arguments, status=2).err
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
