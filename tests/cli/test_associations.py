"""`--association` in each command that takes it."""

import html
import json
import re
import shlex
import time
from pathlib import Path

import pandas as pd
import pytest

import hetgame as api
from hetgame.cli import progress

KEYS = {"area.side_km": 1, "defaults.method": "max-power", "tiers.pico.bias_db": 0}
GROUP = 'groups=[{name="old", share=0.5}]'


@pytest.fixture
def city(hetgame):
    Path("city.toml").write_text(api.load_scenario("urban-traffic", KEYS).to_toml())
    return lambda line, **more: hetgame(*shlex.split(line), **more)


def mean_rate(association):
    return api.simulate("city.toml", association=association, drops=2).mean_rate_mbps


def test_a_simulation_names_its_association_and_gives_the_shares_interval(city):
    line = "simulate city.toml --drops 2 --target-mbps 200 --association priced"
    found = json.loads(city(f"{line} --json").out)
    assert found["association"] == "priced"
    assert found["mean_rate_mbps"] == mean_rate("priced") != mean_rate("bias")
    text = " ".join(city(line).out.split())
    assert "max-power with the association priced" in text
    assert f"200 Mbit/s (95% interval {found['share_at_target_ci95'][0]:.1%} to" in text
    assert "not what networks do now" in text


@pytest.mark.parametrize(
    "line",
    [
        "run city.toml --association selfish --max-rounds 2",
        "compare city.toml --association priced --association bias",
        "capacity city.toml --target-mbps 50 --association bias --association selfish",
    ],
)
def test_the_command_of_a_report_gives_it_again(city, stop_painting, line):
    def figures(text):
        return re.findall(r'"(?:association|\w+_mbps)": [^\[]*?\n', text)

    stop_painting()
    first = city(f"{line} --drops 2 --json --out first").out
    page = html.unescape(Path("first/report.html").read_text())
    command = re.search(r"hetgame (\w+ scenario1?\.toml[^<]*)", page)
    Path(command[1].split()[1]).write_text(Path("city.toml").read_text())
    again = city(f"{command[1]} --json").out
    assert figures(again) == figures(first)
    assert re.search(r'"association": "(selfish|priced)"', again)


@pytest.mark.parametrize(
    "varied", ["--vary association=bias,selfish", "--vary traffic.association=bias,selfish"]
)
def test_a_sweep_varies_the_option_or_the_key(city, stop_painting, varied):
    stop_painting()
    city(f"sweep city.toml --task simulate --drops 2 --target-mbps 200 --workers 1 {varied}")
    table = pd.read_csv("sweep.csv")
    assert table.mean_rate_mbps.tolist() == pytest.approx([mean_rate("bias"), mean_rate("selfish")])
    assert table.restless_share.isna().tolist() == [True, False]
    assert (table.share_at_target_ci95_low < table.share_at_target).all()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("simulate --association priced", "needs traffic"),
        ("run --association bias", "needs traffic"),
        ("compare --association bias --association priced", "needs traffic"),
        ("sweep --task simulate --vary association=bias,priced", "needs traffic"),
        ("sweep --task simulate --vary traffic.association=bias,priced", "needs traffic"),
        ("sweep city.toml --task simulate --vary traffic.association=bias,prized", "'priced'"),
        ("sweep city.toml --task play --vary association=bias", "--task simulate"),
        ("capacity city.toml --target-mbps 2 --association selfsh", "did you mean 'selfish'"),
    ],
)
def test_a_wrong_association_is_refused_before_any_work(city, line, message):
    assert message in city(line, status=2).err


@pytest.mark.parametrize(
    ("setting", "doing", "association", "counts"),
    [
        ("traffic.association=priced", "plays", None, False),
        ("traffic.association=priced", "simulates", None, True),
        ("traffic.association=priced", "simulates", "selfish", False),
        ("groups.old.price_sensitivity=0.5", "simulates", "priced", True),
        ("groups.old.price_sensitivity=0.5", "simulates", "selfish", False),
        ("groups.old.behaviour=fixed", "simulates", "priced", True),
        ("groups.old.behaviour=fixed", "simulates", "bias", False),
        ("tiers.pico.bias_db=6", "simulates", "bias", True),
        ("tiers.pico.bias_db=6", "simulates", "selfish", False),
    ],
)
def test_a_setting_is_warned_of_just_where_it_changes_nothing(
    city, setting, doing, association, counts
):
    from hetgame.cli.job import Job

    given = {"method": "fixed"} | ({"association": association} if association else {})
    job = Job("city.toml", [GROUP, setting], given)
    job.will(**{doing: True})
    assert any(setting.partition("=")[0] in warning for warning in job.ignored) != counts

    def rate(scenario):
        if doing == "plays":
            return api.play(scenario, max_rounds=2, **given).mean_rate_mbps
        return api.simulate(scenario, drops=1, **given).mean_rate_mbps

    assert (rate(job.scenario) != rate(api.load_scenario("city.toml", [GROUP]))) == counts


def test_one_tier_leaves_an_association_without_effect(city):
    line = "simulate 3gpp-uma --set traffic.demand_mbps=1 --drops 1 --association selfish"
    assert "only with more than one tier" in city(line).err


def test_a_log_hears_of_work_that_has_nothing_to_report(monkeypatch):
    said = []
    monkeypatch.setattr(progress, "QUIET_S", 0.01)
    monkeypatch.setattr(progress, "tell", said.append)
    with progress.progress_bar("Simulating") as report:
        report(1, 4)
        for _ in range(1000):
            if any(line.startswith("Simulating: 25% after") for line in said):
                return
            time.sleep(0.01)
    pytest.fail(f"only {said} was logged")
