"""A sweep's table against single runs, and what it refuses."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hetgame
from hetgame import InputError, sweep

PAPER = hetgame.load_scenario("paper", {"area.side_km": 4})
GRID = {"user_density_per_km2": np.array([10, 500]), "method": ["ssaua", "max-power"]}
pytestmark = pytest.mark.filterwarnings("ignore:seed has no effect")


@pytest.mark.parametrize(
    ("task", "options"), [("solve", {}), ("play", {"agents": 150}), ("simulate", {"drops": 3})]
)
def test_each_row_is_a_single_run(task, options):
    table = sweep(PAPER, {**GRID, "seed": range(2)}, task=task, workers=1, **options)
    assert table["point"].tolist() == list(range(1, 9)) and table["error"].isna().all()
    assert table["method"].tolist() == (["ssaua"] * 2 + ["max-power"] * 2) * 2
    for row in table.to_dict("records"):
        scenario = PAPER.changed({"user_density_per_km2": row["user_density_per_km2"]})
        alone = getattr(hetgame, task)(scenario, method=row["method"], seed=row["seed"], **options)
        assert row["mean_rate_mbps"] == alone.mean_rate_mbps
        assert row["association_share.pico"] == alone.tiers[1].association_share


def test_a_point_that_fails_has_its_error_and_the_rest_go_on(monkeypatch):
    table = sweep(PAPER, {"path_loss_exponent": [2, "x", 4]}, workers=1)
    assert table["error"].notna().tolist() == table["mean_rate_mbps"].isna().tolist() == [1, 1, 0]
    assert "greater than 2" in table["error"][0]
    monkeypatch.setattr("hetgame.sweeps.tasks.solve", lambda *_, **__: 1 / 0)
    assert "ZeroDivisionError" in sweep(PAPER, {"bandwidth_mhz": [1]})["error"][0]


def test_an_option_reaches_only_the_points_that_take_it():
    vary = {"dynamics": ["sequential", "damped"]}
    table = sweep(PAPER, {**vary, "step": [0.05]}, task="play", agents=100, workers=1)
    assert table["converged"].all() and table["step"].notna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("vary", "options", "cause"),
    [
        ({}, {}, "name a key"),
        ({"metod": ["fair"]}, {}, "did you mean 'method'"),
        ({"tiers.macro.power": [1]}, {}, "did you mean 'power_"),
        ({"tiers.mega.power_dbm": [1]}, {}, "no entry 'mega'"),
        ({"seed": [1, 1.0]}, {}, "twice"),
        ({"method": "fair"}, {}, "a list"),
        ({"pricing": ["none"]}, {}, "--task play"),
        ({"seed": [1]}, {"seed": 2}, "both given and varied"),
        ({"seed": [1]}, {"task": "play", "game": "locl"}, "did you mean 'local'"),
        ({"method": ["fiar"]}, {}, "did you mean 'fair'"),
        ({"seed": [1]}, {"task": "play", "step": 0.1}, "damped"),
        ({"sir_threshold": [1], "sir_threshold_db": [3]}, {}, "same quantity"),
        ({"tiers.macro.power_w": [1], "tiers.1.power_dbm": [3]}, {}, "same quantity"),
        ({"seed": [1]}, {"objective": "fair"}, "tuned"),
        ({"sites.file": ["absent.csv"]}, {}, "cannot read absent.csv"),
        ({"seed": range(2000), "bandwidth_mhz": range(2000)}, {}, "4,000,000 points"),
    ],
)
def test_a_sweep_that_cannot_work_is_refused_before_it_starts(vary, options, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        sweep(PAPER, vary, out=tmp_path / "t.csv", **options)
    assert not list(tmp_path.iterdir())


def test_the_file_may_be_cut_at_any_byte_of_a_row(tmp_path):
    out = tmp_path / "t.csv"
    whole = sweep(PAPER, {"path_loss_exponent": [3, 2]}, out=out, workers=1)
    text = out.read_bytes()
    for end in range(text.rindex(b"\n", 0, -1), len(text) + 1):
        out.write_bytes(text[:end])
        counts = []
        note = lambda done, _, counts=counts: counts.append(done)  # noqa: E731
        again = sweep(PAPER, {"path_loss_exponent": [3, 2]}, out=out, progress=note)
        assert counts == ([2] if end >= len(text) - 1 else [1, 2])
        assert out.read_bytes() == text and again.equals(whole)


def test_a_table_saved_on_windows_resumes(tmp_path):
    out = tmp_path / "t.csv"
    sweep(PAPER, GRID, out=out, workers=1)
    text = out.read_text()
    header, *rows = text.splitlines()
    out.write_text("\n".join([header, rows[2], "", rows[0], rows[2]]), "utf-8-sig", newline="\r\n")
    counts = []
    sweep(PAPER, GRID, out=out, workers=1, progress=lambda done, _: counts.append(done))
    assert counts == [2, 3, 4] and out.read_text() == text


@pytest.mark.parametrize(
    "other",
    [
        {"scenario": PAPER.changed({"bandwidth_mhz": 20})},
        {"vary": {**GRID, "method": ["ssaua", "fair"]}},
        {"seed": 2},
        {"task": "simulate"},
    ],
)
def test_rows_of_another_sweep_are_refused_and_kept(other, tmp_path):
    same = {"scenario": PAPER, "vary": GRID, "out": tmp_path / "t.csv", "workers": 1}
    sweep(**same)
    before = same["out"].read_bytes()
    with pytest.raises(InputError, match="different sweep"):
        sweep(**same | other)
    assert same["out"].read_bytes() == before


def test_equal_settings_are_one_sweep_however_they_are_spelt(tmp_path):
    same = {"task": "play", "out": tmp_path / "t.csv", "workers": 1}
    first = sweep(PAPER, {"agents": [50, 1]}, **same)
    same["out"].write_text(same["out"].read_text().replace("True", "TRUE"))
    again = sweep(PAPER, {"agents": np.array([50.0, 1.0])}, pricing="sps", **same)
    assert again.equals(first) and (~again["converged"]).sum() == 0


def test_renumbered_rows_are_refused(tmp_path):
    out = tmp_path / "t.csv"
    sweep(PAPER, GRID, out=out, workers=1).drop(1).assign(point=[1, 2, 3]).to_csv(out, index=False)
    with pytest.raises(InputError, match="line 3 was changed"):
        sweep(PAPER, GRID, out=out)


def test_rows_still_reach_a_file_that_an_editor_replaces(tmp_path):
    out, seen = tmp_path / "t.csv", []

    def save(done, total):
        seen.append(out.read_text().count("\n") - 1)
        (tmp_path / "copy").write_text(out.read_text())
        (tmp_path / "copy").replace(out)

    sweep(PAPER, GRID, out=out, workers=1, progress=save)
    assert seen == [0, 1, 2, 3, 4]


def test_the_plot_does_not_magnify_rounding_or_hide_infinity():
    games = sweep(PAPER, {"seed": [1, 2, 3]}, task="play", agents=200, workers=1)
    low, high = hetgame.plot_sweep(games.set_index("point")).axes[0].get_ylim()
    assert low < 2.66 and high > 2.68
    designs = sweep(PAPER, {"user_density_per_km2": [1, 100]}, workers=1)
    assert "1 infinite" in hetgame.plot_sweep(designs, "surcharge.macro").get_suptitle()
    for table, columns in ((designs[:0], None), (designs, ["regime"])):
        with pytest.raises(InputError):
            hetgame.plot_sweep(table, columns)


def test_a_site_file_counts_by_its_content(tmp_path):
    def run(name, last):
        (tmp_path / name).write_text(f"x_km,y_km\n0,0\n0,4\n4,0\n{last}\n")
        tiers = [{"name": "all", "layout": "sites", "power_dbm": 46}]
        town = PAPER.changed({"tiers": tiers, "sites.file": tmp_path / name})
        return sweep(town, {"bandwidth_mhz": [1]}, out=tmp_path / "t.csv")

    assert run("a.csv", "4,4").equals(run("moved.csv", "4,4"))
    with pytest.raises(InputError, match="different sweep"):
        run("a.csv", "5,5")


def test_two_sweeps_cannot_write_one_file(tmp_path):
    def second(done, total):
        with pytest.raises(InputError, match="another sweep is writing"):
            sweep(PAPER, GRID, out=tmp_path / "t.csv")

    assert len(sweep(PAPER, GRID, out=tmp_path / "t.csv", workers=1, progress=second)) == 4


def test_text_stays_text_in_the_file_and_the_plot(tmp_path):
    names = ["=1+1", "$a^$", "NA"]
    table = sweep(PAPER, {"tiers.macro.name": names}, out=tmp_path / "t.csv", workers=1)
    assert table["tiers.macro.name"].tolist() == names and table["bias.NA"][2] > 0
    assert pd.read_csv(tmp_path / "t.csv")["tiers.macro.name"][0] == "'=1+1"
    hetgame.plot_sweep(table).draw_without_rendering()


def test_the_plot_shows_the_mean_and_interval_over_seeds():
    table = sweep(PAPER, {**GRID, "seed": [1, 2]}, task="simulate", drops=2, workers=1)
    ax = hetgame.plot_sweep(table).axes[0]
    rates = table["mean_rate_mbps"].to_numpy().reshape(2, 2, 2)[:, 1]
    assert ax.lines[1].get_label() == "max-power"
    assert ax.lines[1].get_xydata() == pytest.approx(np.column_stack([[10, 500], rates.mean(1)]))
    ends = np.transpose(stats.t.interval(0.95, 1, rates.mean(1), stats.sem(rates, axis=1)))
    assert np.array(ax.collections[1].get_segments())[..., 1] == pytest.approx(ends)


def test_a_key_that_no_point_reads_gets_a_warning_and_a_name_will_do_for_the_scenario():
    with pytest.warns(UserWarning, match="tiers.femto.bias_db has no effect.*--method fixed"):
        table = sweep("paper", {"tiers.femto.bias_db": [0, 10]}, workers=1)
    assert table["mean_rate_mbps"].tolist() == [hetgame.solve("paper").mean_rate_mbps] * 2


def test_games_on_a_real_radio_are_local_ones_with_their_efficiency():
    urban = hetgame.load_scenario("urban", {"area.side_km": 2})
    same = {"method": "max-power", "pricing": "none"}
    table = sweep(urban, {"switching_cost": [0, 5]}, task="play", workers=1, **same)
    alone = hetgame.play(urban, switching_cost=5, **same)
    assert set(table["game"]) == {"local"} and table["efficiency"][1] == alone.efficiency
