import csv
import html
import json
import re
import shlex

import pytest

SMALL = ["--drops", "3", "--set", "area.side_km=5"]


def test_the_page_reproduces_its_own_result(hetgame, tmp_path, stop_painting):
    first = hetgame("run", *SMALL, "--json", "--seed", "7", "--start", "1,2,3", "--method", "fair")
    result = json.loads(first.out, parse_constant=pytest.fail)
    assert result["game"]["converged"] and result["game"]["matches_design"]
    assert json.loads((tmp_path / "results/result.json").read_text()) == result
    text = (tmp_path / "results/report.html").read_text()
    assert re.findall(r'(?:src|href)="(.{5})', text) == ["data:"] * 3
    blocks = {k: html.unescape(v) for k, v in re.findall(r'<pre id="(\w+)">(.*?)</', text, re.S)}
    (tmp_path / "scenario.toml").write_text(blocks["scenario"])
    stop_painting()
    assert json.loads(hetgame(*shlex.split(blocks["command"])[1:], "--json").out) == result


def test_tier_names_stay_text(hetgame, tmp_path):
    odd = "<b>$x_$[red]"
    names = ["--set", f'tiers.macro.name="{odd}"', "--set", 'tiers.pico.name="=1+1"']
    assert hetgame("run", *SMALL, *names, "--verbose").out.count(odd) >= 3
    text = (tmp_path / "results/report.html").read_text()
    assert "<b>" not in text and html.escape(odd) in text
    header = next(csv.reader((tmp_path / "results/rounds.csv").read_text().splitlines()))
    assert {f"share_{odd}", "share_=1+1"} <= set(header)


def test_an_interrupted_run_leaves_the_earlier_result(hetgame, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    hetgame("run", *SMALL)
    before = {path: path.read_bytes() for path in (tmp_path / "results").iterdir()}
    monkeypatch.setattr("hetgame.report.content.run.csv_text", interrupt)
    hetgame("run", *SMALL, "--seed", "2", status=130)
    assert {path: path.read_bytes() for path in (tmp_path / "results").iterdir()} == before


def test_a_cycle_is_a_result(hetgame):
    game = json.loads(hetgame("play", "--dynamics", "simultaneous", "--json").out)
    assert (game["converged"], game["status"]) == (False, "cycling")


def test_the_local_game_shows_obedient_users_and_events(hetgame):
    crowd = "events=[{round=3, user_density_per_km2=150}]"
    out = hetgame("run", *SMALL, "--game", "local", "--set", crowd, "-v").out
    assert "Obedient users on the same drop" in out and "Rounds to recover" in out


def agrees(shown, value):
    """Whether a printed figure is the value, rounded to the digits shown."""
    return float(shown) == round(value, len(shown.partition(".")[2]))


def test_the_answer_comes_first_fits_a_screen_and_has_the_numbers_of_the_json(
    hetgame, tmp_path, monkeypatch
):
    monkeypatch.setenv("COLUMNS", "80")
    out = hetgame("run", *SMALL).out
    assert len(out.splitlines()) <= 24
    result = json.loads((tmp_path / "results/result.json").read_text())
    own, baseline = result["simulation"], result["baseline"]
    headline = " ".join(out.partition("\n\n")[0].split())
    mean, low, high, gain, *_ = re.findall(r"\d+\.\d+", headline)
    assert all(map(agrees, (mean, low, high), (own["mean_rate_mbps"], *own["mean_rate_ci95_mbps"])))
    assert agrees(gain, own["mean_rate_mbps"] - baseline["mean_rate_mbps"])
    assert "more than under max power" in headline
    assert f" {own['tiers'][0]['association_share']:.1%} " in out
    assert result["game"]["verdict"] in " ".join(out.split())
    assert headline in (tmp_path / "results/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("command", "detail"),
    [
        (["solve"], "Design: ssaua"),
        (["play", "--game", "local"], "Obedient users"),
        (["simulate", "--drops", "2"], "Jain index"),
        (["compare", "--drops", "2", "--method", "fair"], "Mean, formula"),
    ],
)
def test_verbose_keeps_the_headline_and_adds_the_rest(hetgame, command, detail):
    short, long = (hetgame(*command, "--set", "area.side_km=2", *more).out for more in ([], ["-v"]))
    assert short.partition("\n\n")[0] == long.partition("\n\n")[0]
    assert detail in long and detail not in short


def test_a_comparison_shows_the_numbers_of_the_json(hetgame, tmp_path):
    out = hetgame("compare", *SMALL, "--out", "c").out
    for row in json.loads((tmp_path / "c/result.json").read_text())["methods"]:
        shown = re.search(rf"^{row['method']} +(\S+) +(\S+) +(\S+)", out, re.M).groups()
        keys = ("mean_rate_mbps", "rate_median_mbps", "rate_p5_mbps")
        assert all(agrees(figure, row[key]) for figure, key in zip(shown, keys, strict=True))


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
