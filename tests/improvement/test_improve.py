"""`improve` as a whole: its figures, its scenario, its report and its refusals."""

import csv
import json

import numpy as np
import pytest

import hetgame
from hetgame.cli import main
from hetgame.improvement.judging import at_demand, steps_of
from hetgame.improvement.kinds import USUAL_COSTS
from hetgame.improvement.workshop import Workshop
from hetgame.report.blocks import Answer
from hetgame.report.kinds import report_of

NEW = "id,kind,x,y,tiers\n=N<1>,macro,500,500,\nC2,carrier,0,1000,mid\nD2,carrier,1000,1000,mid\n"


def opening(plan):
    answer = next(block for block in report_of(plan).blocks if isinstance(block, Answer))
    return " ".join(answer.paragraphs)


@pytest.fixture(scope="module")
def plan(two_bands, tmp_path_factory):
    file = tmp_path_factory.mktemp("plan") / "new.csv"
    file.write_text(NEW)
    options = {"allow": "sites,carriers", "costs": {"sites": 90}, "growth": 2.2, "drops": 3}
    return hetgame.improve(two_bands, target_mbps=2, budget=130, candidates=file, **options)


def share(scenario, **options):
    return hetgame.simulate(scenario, drops=3, target_mbps=2, **options).share_at_target


def test_the_figures_are_those_of_simulating_the_written_scenario(plan, tmp_path, small_pictures):
    page = hetgame.write_report(plan, tmp_path / "out")
    improved = hetgame.load_scenario(tmp_path / "out/improved.toml")
    assert improved.traffic.demand_mbps == 0.726
    assert share(improved) == plan.after.share_at_target
    assert share(improved.changed({"sites.add": None})) == plan.before.share_at_target
    first = improved.changed({"sites.add": improved.sites.add[:1]})
    assert plan.changes[0].share_at_target == pytest.approx(share(first), abs=0.02)
    assert sum(each.gain.value for each in plan.changes) == pytest.approx(plan.gain.value)
    half, twice = plan.other_demands
    assert twice.after == share(improved.changed({"traffic.demand_mbps": 1.452}))
    assert half.gain.value == pytest.approx(half.after - half.before)

    assert (plan.cost, plan.assumed_costs) == (124, ("carriers",))
    rows = list(csv.DictReader((tmp_path / "out/changes.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["total_cost"]) for row in rows] == [plan.changes[0].cost, 124]
    assert "'=N<1>" in [row["id"] for row in rows]
    assert "=N&lt;1&gt;" in page.read_text("utf-8")
    with pytest.raises(hetgame.InputError, match="one of the files that are read"):
        plan.candidates.with_name("changes.csv").symlink_to(plan.candidates)
        hetgame.write_report(plan, plan.candidates.parent)


def test_the_opening_says_what_to_do_and_claims_no_optimum(plan):
    text = opening(plan)
    assert text.startswith("Build 1 new site and add 1 carrier, at a cost of 124 from the budget")
    for words in ("2.2 times today's", "(selfish)", "(priced)", "34 for a further", "may exist"):
        assert words in text


def test_steering_saves_all_but_the_shortest_start_of_a_plan_that_does_as_well(two_bands, plan):
    busy = hetgame.place(at_demand(two_bands.written, 2.2), like=two_bands)
    shop = Workshop(busy, 2, USUAL_COSTS, USUAL_COSTS, plan.candidates, seed=1, threads=1)
    site, *carriers = shop.remedies[:3]
    judge, _ = shop.judge(3)
    selfish = hetgame.simulate(busy, drops=3, target_mbps=2, association="selfish")
    after_one = share(judge.design_after(carriers[:1]).scenario, association="selfish")
    assert after_one > selfish.share_at_target
    whole = [*carriers, site]
    saving = judge.saving(whole, selfish, needed=after_one)
    assert (saving.changes, saving.saved, saving.share_at_target) == (1, 134, after_one)
    assert judge.saving(whole, selfish, needed=selfish.share_at_target).saved == 168
    assert judge.saving(whole, selfish, needed=1.01) is None


def test_steps_add_up_to_the_simulated_gain():
    between = np.array([[[50, 100], [70, 100], [80, 100]], [[100, 200], [160, 200], [180, 200]]])
    ends = np.array([[[50, 100], [91, 100]], [[100, 200], [180, 200]]])
    first, second = steps_of(between, ends)
    assert first.gain.value == pytest.approx(1.1 * 80 / 300)
    assert second.share.value == pytest.approx(271 / 300)
    # With two drops, the jackknife's margin is t times half of the gap between them.
    assert np.diff(second.share.ci95) == pytest.approx(12.706 * (0.91 - 0.9), rel=1e-3)


def test_growth_multiplies_every_demand_and_a_guess_stays_one(town):
    groups = [{"name": "video", "share": 0.2, "demand_mbps": 0.7}]
    guess = {"groups": groups, "traffic.placeholders": {"demand_mbps": 0.2}}
    grown = at_demand(town.written.changed(guess), 1.3)
    assert (grown.traffic.demand_mbps, grown.groups[0].demand_mbps) == (0.26, 0.91)
    assert "traffic.demand_mbps" in grown.assumed_keys


PAPERS_RADIO = {
    "tiers.low.path_loss": "power-law",
    "tiers.low.sectors": 1,
    "sites.azimuth_column": None,
    "sites.tilt_column": None,
    "radio.rate": "threshold",
    "traffic.demand_mbps": 0.04,
    "defaults.method": None,
}


@pytest.mark.parametrize("overrides", [PAPERS_RADIO, {"traffic.association": "priced"}])
def test_a_new_tier_is_judged_as_other_commands_would(town, tmp_path, overrides):
    (tmp_path / "new.csv").write_text("x,y,kind\n500,500,small\n")
    scenario = town.written.changed(overrides)
    options = {"candidates": tmp_path / "new.csv", "allow": "small-cells", "drops": 3}
    plan = hetgame.improve(scenario, target_mbps=2, budget=30, **options)
    assert plan.scenario.names == ("low", "small")
    assert share(plan.scenario) == plan.after.share_at_target


def test_a_goal_that_is_met_needs_nothing(town):
    plan = hetgame.improve(town, target_mbps=0.1, share=0.3, allow="tilts", drops=2)
    assert (plan.goal, plan.cost, plan.changes) == ("met already", 0, ())
    assert plan.scenario.sites == town.sites
    assert opening(plan).startswith("Nothing needs to be done: the goal of 30% is already met.")


def test_a_goal_out_of_reach_gets_the_best_that_was_found(town, tmp_path):
    (tmp_path / "new.csv").write_text("x,y\n500,500\n")
    options = {"candidates": tmp_path / "new.csv", "allow": "sites", "drops": 3}
    plan = hetgame.improve(town, target_mbps=25, share=0.99, **options)
    assert (plan.goal, plan.cost) == ("missed", 100)
    assert opening(plan).startswith("The goal of 99% was not reached. This is the best plan")


@pytest.mark.parametrize(
    ("overrides", "options", "words"),
    [
        ({"traffic": None}, {}, "traffic: improve needs the demand"),
        ({}, {"budget": 0.5}, "budget: 0.5 buys nothing; the cheapest .* retilt, at 1"),
        ({}, {"budget": 100, "share": 0.9}, "not both"),
        ({}, {"share": 95}, "for 95%, give 0.95"),
        ({}, {"growth": 0}, "growth: must be a number above 0"),
        ({}, {"allow": "tilt"}, "did you mean 'tilts'"),
        ({}, {"costs": {"sites": -1}}, "sites must cost a number of at least 0"),
        ({}, {"candidates": "nowhere.csv"}, "candidates: .*nowhere.csv"),
        ({"sites.tilt_column": None}, {"budget": 5}, "no change .* only assumed"),
    ],
)
def test_bad_input_is_refused(town, overrides, options, words):
    with pytest.raises(hetgame.InputError, match=words):
        scenario = town.written.changed(overrides)
        hetgame.improve(scenario, target_mbps=2, **{"allow": "tilts", **options})


def test_a_scenario_without_real_sites_is_refused():
    with pytest.raises(hetgame.InputError, match="improve needs a scenario of real sites"):
        hetgame.improve("urban-traffic", target_mbps=2)


def test_the_command_on_the_globe_and_an_interruption(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
    (tmp_path / "m.csv").write_text("lon,lat\n9,45\n9.012,45\n9,45.009\n9.012,45.009\n")
    survey = hetgame.survey_sites(hetgame.Sites(file="m.csv"))
    town = hetgame.starter_scenario(survey, radio="real", subscribers=200)
    (tmp_path / "town.toml").write_text(town.to_toml())
    command = "improve town.toml --target-mbps 30 --budget 25 --cost small-cells=20 --drops 2"

    def run(*more):
        with pytest.raises(SystemExit) as ended:
            main([*command.split(), "--out", "plan", *more])
        return ended.value.code, {path: path.read_bytes() for path in tmp_path.glob("plan/*")}

    status, written = run("--json")
    printed = capsys.readouterr()
    result = json.loads(printed.out)
    assert (status, result["cost"], result["users_are_guessed"]) == (0, 20, True)
    assert "Searching: 100%" in printed.err and "no effect" not in printed.err
    (feature,) = json.loads((tmp_path / "plan/changes.geojson").read_text())["features"]
    (site,) = hetgame.load_scenario("plan/improved.toml").sites.add
    assert feature["geometry"]["coordinates"] == [site.lon, site.lat]
    assert feature["properties"]["id"] == site.id == "New-small-1"
    assert "only a guess" in (tmp_path / "plan/report.html").read_text("utf-8")

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("hetgame.improvement.drafts.PlanDraft.with_also", interrupt)
    assert run() == (130, written)
