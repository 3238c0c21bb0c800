"""A setting gets a warning if and only if changing it leaves the result as it was."""

import json
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from io import StringIO

import pytest
import typer

from hetgame.cli import app

TOP = "user_density_per_km2 = 30\nbandwidth_mhz = 20\nsir_threshold = 0.2\npath_loss_exponent = 4\n"
SQUARE = "area = { side_km = 2 }\n"
SITES = 'sites = { file = "sites.csv" }\n'
EVENT = "events = [{ round = 2, user_density_per_km2 = 60 }]\n"
GROUP = 'groups = [{ name = "g", share = 0.5 }]\n'
REAL = 'layout = "sites"'


def network(tables, a="density_per_km2 = 2", b="density_per_km2 = 6"):
    tiers = (("a", 46, 0.4, a), ("b", 30, 0.6, b))
    rows = [
        f'{{ name = "{name}", power_dbm = {power}, bias_db = 0, spectrum_min = 0.1, '
        f"spectrum_share = {share if b else 1}, {more} }}"
        for name, power, share, more in tiers
        if more
    ]
    return f"{TOP}{tables}tiers = [{', '.join(rows)}]\n"


FILES = {
    "sites.csv": "x_km,y_km\n0,0\n0,2\n2,0\n2,2\n1,0.8\n0.4,1.3\n",
    "users.csv": "x_km,y_km\n" + "".join(f"{i * 0.618 % 2},{i * 0.07}\n" for i in range(1, 28)),
    "plain": network(SQUARE),
    "single": network(SQUARE, b=None),
    "noisy single": network(SQUARE + "noise = { figure_db = 30 }\n", b=None),
    "own loss": network(SQUARE + "noise = {}\n", "density_per_km2 = 2, path_loss_at_1km_db = 120"),
    "cropped": network('area = { side_km = 2, edge = "crop" }\n'),
    "clustered": network(SQUARE, b='density_per_km2 = 6, layout = "cluster"'),
    "sectored": network(SQUARE, 'density_per_km2 = 2, sectors = 3, path_loss = "uma"'),
    "town": network(SITES, REAL),
    "margin": network(SITES.replace(" }", ", margin_km = 0.1 }"), REAL),
    "listed": network(SITES.replace(" }", ', users_file = "users.csv" }'), REAL, None),
    "crowd": network(SQUARE + EVENT),
    "failure": network(SQUARE + 'events = [{ round = 2, tier = "b", failed_share = 0.5 }]\n'),
    "repriced": network(SQUARE + 'events = [{ round = 2, pricing = "none" }]\n'),
    "late": network(SQUARE + EVENT.replace("round = 2", "round = 50")),
    "own delay": network(SQUARE + EVENT.replace(" }", ", redesign_delay = 0 }")),
    "grouped": network(SQUARE + GROUP),
}
PLAY = "play --max-rounds 4"
RUNS = (
    "solve",
    "solve --method max-power",
    "solve --method fixed",
    "simulate --drops 2",
    f"{PLAY} --agents 20",
    f"{PLAY} --game local",
)
IN_STEP = f"{PLAY} --agents 20 --dynamics damped"
# By scenario: each change, and any runs to try besides RUNS.
CHANGES = {
    "plain": {
        "user_density_per_km2=50": (),
        "bandwidth_mhz=10": (),
        "sir_threshold_db=3": (),
        "path_loss_exponent=3": (),
        "tiers.a.density_per_km2=3": (),
        "tiers.a.power_w=1": ("compare --drops 1", "simulate --drops 2 --method max-power"),
        "tiers.a.spectrum_min=0.3": ("compare --drops 1",),
        "tiers.b.spectrum_max=0.7": (),
        "tiers.2.bias_db=10": ("compare --drops 1", "compare --drops 1 --method fair"),
        "tiers.a.spectrum_share=0.7 tiers.b.spectrum_share=0.3": (),
        "tiers.b.cluster_size=2": (),
        "tiers.b.cluster_radius_km=0.5": (),
        "area.side_km=1.5": (),
        "area.edge=crop": (),
        "area.sample_side_km=1.5": (),
        "noise.figure_db=40": (),
        "--seed=2": (IN_STEP, f"{IN_STEP} --start random"),
        "--redesign-delay=2": (),
        "tiers.b.max_bias_db=0": (),
        "tiers.b.tilt_deg=3": (),
        "tiers.b.carrier_ghz=28": (),
        "radio.cqi_threshold_db=[0] radio.cqi_efficiency=[1]": (),
        "defaults.method=fair": (),
        "defaults.objective=fair": (),
        "defaults.pricing=none": (),
    },
    "sectored": {
        "tiers.a.tilt_deg=3": (),
        "tiers.a.carrier_ghz=28": (),
        "tiers.a.path_loss_at_1km_db=99": (),
    },
    "single": {
        "area.side_km=1.5": ("solve --method tuned",),
        "--seed=2": ("solve --method tuned",),
        "tiers.a.power_dbm=0": (),
        "tiers.a.bias_db=9": (),
        "tiers.a.spectrum_min=0.5": (),
    },
    "noisy single": {"tiers.a.power_dbm=0": (), "noise.path_loss_at_1km_db=140": ()},
    "own loss": {"noise.path_loss_at_1km_db=140": ()},
    "cropped": {"area.sample_side_km=1.5": ()},
    "clustered": {
        "tiers.b.cluster_size=2": (),
        "tiers.b.cluster_radius_km=0.5": (),
        "--seed=2": (),
    },
    "town": {
        "tiers.a.density_per_km2=3": (),
        "area.side_km=3": (),
        "area.edge=crop": (),
        "area.sample_side_km=1": (),
        "sites.margin_km=0.5": (),
    },
    "margin": {"area.sample_side_km=1": ()},
    "listed": {"user_density_per_km2=50": (), "--seed=2": ()},
    "crowd": {
        "events.1.round=3": (),
        "events.1.user_density_per_km2=90": (),
        "events.1.redesign_delay=2": (),
        "--redesign-delay=2": (),
        "--seed=2": (IN_STEP,),
    },
    "failure": {"events.1.tier=a": (), "events.1.failed_share=0.2": ()},
    "repriced": {"events.1.pricing=adaptive": (), "--redesign-delay=2": ()},
    "late": {"events.1.user_density_per_km2=90": ()},
    "own delay": {"--redesign-delay=2": ()},
    "grouped": {
        "groups.g.name=h": (),
        "groups.g.share=0.2": (),
        "groups.g.behaviour=fixed": (),
        "groups.g.price_sensitivity=0": (f"{PLAY} --agents 20 --pricing none",),
    },
}
ECHOES = {"warnings", "seed", "verdict", "price_sensitivity"}


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    """A command's figures to nine digits, and its warnings."""
    folder, command = tmp_path_factory.mktemp("scenarios"), typer.main.get_command(app)
    for name, text in FILES.items():
        (folder / name).write_text(text)

    @cache
    def of(scenario, line):
        with redirect_stdout(StringIO()) as out, redirect_stderr(StringIO()) as err:
            command([*line.split(), str(folder / scenario), "--json"], standalone_mode=False)
        figures = json.loads(
            out.getvalue(),
            object_hook=lambda table: {k: v for k, v in table.items() if k not in ECHOES},
            parse_float=lambda text: round(float(text), 9),
        )
        warnings = [*err.getvalue().splitlines(), *json.loads(out.getvalue())["warnings"]]
        checks = {text for text in warnings if "The mean rate of" in text}  # that solve simulates
        return (figures, checks), warnings

    return of


@pytest.mark.parametrize(
    ("scenario", "change"), [(name, change) for name in CHANGES for change in CHANGES[name]]
)
def test_a_warning_means_that_nothing_changed(outcome, scenario, change, few_fitting_drops):
    name = change.partition("=")[0].lstrip("-").replace("-", "_")
    flags = change if change.startswith("--") else " ".join(f"--set {c}" for c in change.split())
    runs = [run for run in RUNS if "redesign-delay" not in change or run.startswith("play")]
    runs = [run for run in runs if scenario != "sectored" or not run.endswith("--agents 20")]
    wrong = []
    for run in (*runs, *CHANGES[scenario][change]):
        (before, usual), (after, said) = outcome(scenario, run), outcome(scenario, f"{run} {flags}")
        words = ("no effect", "is not used", "not taken as given")
        warned = any(name in text and any(w in text for w in words) for text in said)
        # A tier's power moves the designed bias, though a simulation then ends up the same.
        read = before != after or (scenario, change) == ("plain", "tiers.a.power_w=1")
        if warned == read:
            wrong.append((run, "warned" if warned else "silent"))
        assert not any("no effect in this run" in text for text in usual)
    assert not wrong


def test_a_key_in_a_file_is_named_only_if_no_command_reads_it(hetgame, tmp_path):
    (tmp_path / "s.toml").write_text(FILES["crowd"])
    assert hetgame("solve", "s.toml").err == ""
    tables = "area = { sample_side_km = 2 }\n"
    (tmp_path / "s.toml").write_text(network(tables, b="density_per_km2 = 6, cluster_size = 3"))
    printed = hetgame("solve", "s.toml", "--json")
    cluster, sample = json.loads(printed.out)["warnings"]
    assert printed.err == f"Warning: {cluster}\nWarning: {sample}\n"
    assert cluster.startswith("tiers.b.cluster_size has no effect") and '"cluster"' in cluster
    assert sample.startswith("area.sample_side_km has no effect") and '"crop"' in sample


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("sweep --task simulate --drops 1 --vary tiers.femto.bias_db=0,10", "--method fixed"),
        ("sweep --vary seed=1..2", "seed has no effect"),
        ("sweep --vary bandwidth_mhz=1,2 --set area.edge=crop", "area.edge has no effect"),
        ("sweep --vary sir_threshold=1 --set sir_threshold_db=3", "--vary replaces it"),
        ("solve --set tiers.1.power_w=1 --set tiers.macro.power_dbm=3", "a later --set"),
        ("solve --set events=[{round=2,pricing='none'}]", "events has no effect"),
        ("solve --set area={side_km=3}", "area.side_km has no effect"),
        ("solve --objective mean", "--method tuned"),
        ("run --drops 1 --max-rounds 1 --set tiers.pico.bias_db=3", "--method fixed"),
        ("init a.toml --out b.toml", "a.toml has no effect"),
        ("sweep --vary area.side_km=2,3 --task play --vary game=average,local --max-rounds 1", ""),
        ("sweep --vary method=ssaua,max-power --vary tiers.pico.spectrum_min=0,0.1", ""),
    ],
)
def test_commands_warn_once_or_stay_quiet(hetgame, line, warning, stop_painting):
    stop_painting()
    said = hetgame(*line.split(), *["--workers", "1"] * line.startswith("sweep")).err
    assert said.count("no effect") == bool(warning) and warning in said


def test_the_app_warns_of_what_none_of_its_controls_would_read(hetgame, monkeypatch):
    pytest.importorskip("solara")
    monkeypatch.setattr("socket.create_server", lambda *_, **__: (_ for _ in ()).throw(OSError()))
    settings = ["--set", "tiers.pico.cluster_size=2", "--set", "area.side_km=3"]
    said = hetgame("viz", *settings, status=2).err
    assert "tiers.pico.cluster_size has no effect" in said and "side_km" not in said


def test_a_scenarios_defaults_hold_until_an_option_is_given(hetgame):
    stated = ["--set", "defaults.method=fair", "--set", "defaults.objective=fair", "--json"]
    assert json.loads(hetgame("solve", *stated).out)["method"] == "fair"
    assert json.loads(hetgame("solve", *stated, "--method", "exact").out)["method"] == "exact"
    rows = json.loads(hetgame("sweep", *stated, "--vary", "bandwidth_mhz=1").out)["rows"]
    assert (rows[0]["method"], rows[0]["error"]) == ("fair", None)
