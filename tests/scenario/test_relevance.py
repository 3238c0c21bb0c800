"""The app, the sweeps and the commands agree on what counts, and real cells are allowed for."""

import pytest

import hetgame
from hetgame.app.settings import counting, settings_of
from hetgame.cli.job import Job
from hetgame.options import OPTIONS
from hetgame.scenario.relevance import ScenarioUse
from hetgame.sweeps.grid import Grid

PROBES = {"objective": "fair", "step": 0.5, "temperature": 0.1, "agents": 9, "switching_cost": 1}


@pytest.mark.parametrize(
    ("name", "chosen", "idle"),
    [
        ("paper", {"game": "local"}, "objective step temperature agents"),
        ("paper", {"method": "tuned", "dynamics": "damped"}, "temperature switching_cost"),
        ("urban", {"method": "ssaua", "dynamics": "logit"}, "objective step agents"),
        ("urban", {}, "step temperature agents"),
        ("urban", {"method": "fair"}, "objective step temperature agents sir_threshold"),
        (
            "3gpp-uma",
            {"method": "max-power"},
            "objective step temperature agents sir_threshold path_loss_exponent",
        ),
    ],
)
def test_the_app_a_sweep_and_the_command_give_one_answer(name, chosen, idle):
    scenario, idle = hetgame.load_scenario(name), set(idle.split())
    settings = settings_of(scenario, 1) | PROBES | chosen
    assert settings.keys() - counting(settings, scenario).keys() == idle

    keys = [key for key in settings if key not in (*OPTIONS, "bands")]
    keys = [key for key in keys if settings[key] is not None]
    job = Job(name, [f"{key}={settings[key]}" for key in keys], PROBES | chosen)
    job.will(plays=True)
    usage = ScenarioUse(job.scenario, job.given, plays=True)
    assert {probe for probe in PROBES if not usage.reads(probe)} == idle & PROBES.keys()
    assert {key for key in keys if any(map(names(key), job.ignored))} == idle - PROBES.keys()

    grid = Grid(scenario, {"seed": [1, 2]}, "play", chosen)
    assert {key for key in keys if any(map(names(key), grid.ignored(keys)))} == idle - PROBES.keys()
    for probe, value in PROBES.items():
        if probe in idle:
            with pytest.raises(hetgame.InputError, match="no point has it"):
                Grid(scenario, {probe: [value]}, "play", chosen)
        else:
            assert Grid(scenario, {probe: [value]}, "play", chosen).values(1)[probe] == value


def names(key):
    return lambda warning: key in warning.partition(" no effect")[0].replace(",", "").split()


@pytest.fixture
def town(tmp_path):
    (tmp_path / "sites.csv").write_text("x_km,y_km,dbm\n0,0,\n0,1,40\n1,0,\n1,1,46\n.5,.4,30\n")
    tier = {"name": "macro", "layout": "sites", "power_dbm": 43}
    return hetgame.load_scenario("paper", {"tiers": [tier], "sites.file": tmp_path / "sites.csv"})


def mean_rate(scenario, changes):
    return hetgame.simulate(scenario.changed(changes), drops=1).mean_rate_mbps


@pytest.mark.parametrize(
    ("sites", "counts"),
    [
        ({}, False),
        ({"sites.power_column": "dbm", "sites.power_unit": "dBm"}, True),
        ({"sites.add": [{"id": "new", "x": 0.2, "y": 0.7, "power_dbm": 40}]}, True),
    ],
)
def test_a_lone_tiers_power_counts_beside_cells_of_their_own_power(town, sites, counts):
    town = town.changed(sites)
    same = mean_rate(town, {"tiers.macro.power_dbm": 20}) == pytest.approx(mean_rate(town, {}))
    assert ScenarioUse(town, simulates=True).reads("tiers.macro.power_dbm") == counts != same


def test_an_added_sites_height_counts_on_the_power_law(town):
    town = town.changed({"sites.add": [{"id": "new", "x": 0.2, "y": 0.7, "height_m": 300}]})
    assert mean_rate(town, {}) == mean_rate(town, {"tiers.macro.height_m": 25})
    assert mean_rate(town, {}) != mean_rate(town, {"sites.add.1.height_m": 10})
    assert "Set tiers.macro.height_m" in " ".join(hetgame.place(town).notes)
    assert "height" not in " ".join(hetgame.place(town.changed({"tiers.1.height_m": 25})).notes)
