"""Made-up logs with a hidden loss. The drives come from a radio that is written out here."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hetgame
from hetgame.calibration.signal import fit_signal
from hetgame.calibration.signal.margin import loss_margin_db
from hetgame.calibration.signal_options import SignalOptions
from hetgame.errors import InputError
from hetgame.radio import draw_drop, link_table
from hetgame.report.content.signal import signal_answer, signal_blocks
from hetgame.report.plots.signal import plot_signal

CORNER_M = np.array([530_000, 104_000])
MASTS_M = 500 * np.array([(x, y) for x in range(5) for y in range(5)], float)
# By the sheet's label: the EARFCN or NR-ARFCN, the width, the subcarriers and the hidden loss.
BANDS = {"L800": (6300, 10, 600, 7.0), "n78": (636_666, 100, 3276, -5.0)}
LAW = {"path_loss_exponent": 3.5, "path_loss_at_1km_db": 120, "shadowing_db": 6}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    rows = [
        (f"{label}-{mast}", *(CORNER_M + at), label)
        for label in BANDS
        for mast, at in enumerate(MASTS_M)
    ]
    sheet = tmp_path_factory.mktemp("signal") / "cells.csv"
    pd.DataFrame(rows, columns=["cell", "x", "y", "band"]).to_csv(sheet, index=False)
    alike = LAW | {"layout": "sites", "power_dbm": 33}
    tiers = [
        hetgame.Tier(name=label, site_carriers=[label], spectrum_mhz=width_mhz, **alike)
        for label, (_, width_mhz, _, _) in BANDS.items()
    ]
    sites = hetgame.Sites(file=sheet, crs="EPSG:27700", id_column="cell", frequency_column="band")
    scenario = hetgame.Scenario(
        user_density_per_km2=10,
        bandwidth_mhz=110,
        sir_threshold=0.2,
        tiers=tiers,
        sites=sites,
        noise={},
        radio={"indoor_share": 0.7},
    )
    return hetgame.place(scenario)


def drive(shadowing_db=6):
    rng = np.random.default_rng(5)
    logs = []
    for label, (channel, _, subcarriers, hidden_db) in BANDS.items():
        at = rng.uniform(100, 1900, (400, 2)).round(1)
        away_km = np.linalg.norm(at[:, None] - MASTS_M, axis=2) / 1000
        loss_db = 120 + 35 * np.log10(away_km) + rng.normal(hidden_db, shadowing_db, away_km.shape)
        rsrp = (33 - 10 * np.log10(subcarriers) - loss_db).round(1)
        x, y = (CORNER_M + at).T
        cell = [f"{label}-{mast}" for mast in rsrp.argmax(axis=1)]
        log = {"x": x, "y": y, "Cell ID": cell, "EARFCN": channel, "RSRP": rsrp.max(axis=1)}
        logs.append(pd.DataFrame(log))
    return pd.concat(logs, ignore_index=True)


@pytest.fixture
def fit(town, tmp_path):
    def fitted(log, scenario=town, **options):
        log.to_csv(tmp_path / "drive.csv", index=False)
        placement = hetgame.place(scenario, like=town)
        return fit_signal(placement, str(tmp_path / "drive.csv"), SignalOptions(**options), 1)

    return fitted


@pytest.fixture(scope="module")
def clean(town, tmp_path_factory):
    file = tmp_path_factory.mktemp("signal") / "drive.csv"
    drive().to_csv(file, index=False)
    return fit_signal(town, str(file), SignalOptions(), 1)


def said(fit, words):
    return any(words in warning for warning in fit.warnings)


def test_a_drive_gives_each_bands_hidden_loss(clean):
    hidden = {f"tiers.{label}.extra_loss_db": band[-1] for label, band in BANDS.items()}
    assert clean.changes == pytest.approx(hidden, abs=0.9)
    assert not clean.warnings


def test_the_errors_at_a_place_are_those_of_the_truth(clean):
    low = clean.bands[0]
    measured = drive().query("EARFCN == 6300")["RSRP"]
    constant_db = np.sqrt(np.mean((measured - measured.median()) ** 2))
    assert low.constant_error_db == pytest.approx(constant_db, abs=0.15)
    assert 4 < low.after.error_db < 6  # the best of several links varies less than one does
    assert low.before.error_db == pytest.approx(np.hypot(low.after.error_db, 7), abs=0.7)
    assert low.after.median_dbm == pytest.approx(measured.median(), abs=0.3)
    assert 0.4 < low.margin_db < 2.5


def test_the_margin_is_that_of_a_median_of_blocks_however_many_places_they_have():
    rng = np.random.default_rng(2)
    block = np.repeat(np.arange(400), 5)
    margins_db = []
    for _ in range(10):
        measured = rng.normal(-90, 8, 400)[block]
        margins_db.append(loss_margin_db(np.zeros((2, len(block))), measured, block, rng))
    assert np.mean(margins_db) == pytest.approx(1.96 * np.sqrt(np.pi / 2) * 8 / 20, rel=0.2)
    assert loss_margin_db(np.array([measured, measured]) + 3, measured, block, rng) < 1e-9


def five_blocks(town, rsrp_dbm):
    """Nine readings of one level in each block, at the same way from a mast."""
    corners_km = 0.5 * np.array([(-1, -1), (-1, 1), (0, 0), (1, -1), (1, 1)])
    steps_km = 0.105 + 0.02 * np.array([(x, y) for x in range(3) for y in range(3)])
    lon, lat = town.layout.to_degrees(corners_km[:, None] + steps_km).T
    return pd.DataFrame({"lon": lon, "lat": lat, "band": "B20", "rsrp": np.repeat(rsrp_dbm, 9)})


def test_a_held_out_block_has_no_say_in_its_own_fit(town, fit):
    steady = town.written.changed({"tiers.L800.shadowing_db": 0})
    (band,) = fit(five_blocks(town, [-92, -91, -90, -89, -88]), steady).bands
    misses_db = np.array([2.5, 1.5, 0, 1.5, 2.5])  # from the median of the four others
    assert band.constant_error_db == pytest.approx(np.sqrt(np.mean(misses_db**2)))
    bias_db = band.change_db
    scatter_db2 = band.before.error_db**2 - bias_db**2
    assert band.after.error_db**2 > scatter_db2 + 0.7


def test_blocks_that_disagree_give_no_loss(town, fit):
    with pytest.raises(InputError, match="their blocks of ground disagree"):
        fit(five_blocks(town, [-110, -100, -90, -80, -70]))


@pytest.mark.parametrize("hidden_db", [6, -4])
def test_phones_reports_give_the_loss_of_a_network_with_other_antennas(town, fit, hidden_db):
    model = {"path_loss": "uma", "sectors": 3, "tilt_deg": 6, "shadowing_db": None}
    scenario = town.written.changed({f"tiers.L800.{key}": model[key] for key in model})
    real = {"tiers.L800.power_dbm": 33 - hidden_db, "tiers.L800.height_m": 26}
    truth = hetgame.place(scenario.changed(real), like=town)
    km = np.random.default_rng(3).uniform(-0.9, 0.9, (1200, 2))
    drop = replace(draw_drop(truth, seed=77), users=km)
    rsrp = 10 * np.log10(link_table(truth, drop).signal_mw[:, 0] / 600)
    lon, lat = town.layout.to_degrees(km).T
    log = pd.DataFrame({"Latitude": lat, "Longitude": lon, "MHz": 806, "Level": rsrp.round()})
    found = fit(log, scenario, phone_reports=True)
    assert found.changes == pytest.approx({"tiers.L800.extra_loss_db": hidden_db}, abs=1.5)
    assert said(found, "No reading is of n78")
    assert not said(found, "shapes")


def test_calibrating_twice_changes_nothing(town, clean):
    once = hetgame.calibrate(town, signal=clean.file).scenario
    assert [tier.extra_loss_db for tier in once.tiers] == list(clean.changes.values())
    assert once.radio == town.radio
    again = hetgame.calibrate(once, signal=clean.file)
    assert again.scenario == once
    assert "no extra_loss_db changes" in signal_answer(again.signal)


def test_tiers_on_one_band_move_together_and_the_stronger_serves(town, fit):
    low, high = (tier.tables() for tier in town.written.tiers)
    west = low | {"name": "west", "band": "low", "site_ids": [f"L800-{n}" for n in range(10)]}
    east = low | {"name": "east", "band": "low", "site_ids": [f"L800-{n}" for n in range(10, 25)]}
    east |= {"power_dbm": 36, "extra_loss_db": 3}
    band = fit(drive(), town.written.changed({"tiers": [west, east, high]})).bands[0]
    assert band.band == "low"
    assert band.change_db == pytest.approx(7, abs=0.9)
    assert band.extra_loss_db == pytest.approx({"west": band.change_db, "east": band.change_db + 3})


def with_rows(log, count, **values):
    return pd.concat([log, log.head(count).assign(**values)])


FORMS = {
    "ids alone": lambda log: log.drop(columns="EARFCN"),
    "channels alone": lambda log: log.drop(columns="Cell ID"),
    "round figures": lambda log: log[["x", "y", "RSRP"]].assign(Band=[800] * 400 + [3400] * 400),
    "units": lambda log: log.assign(RSRP=log["RSRP"].map("{} dBm".format)),
    "neighbours' columns": lambda log: log.assign(**{"Neighbor RSRP": -120, "Physical Cell ID": 3}),
    "a standing car": lambda log: pd.concat([log, log.iloc[[0] * 900]]),
    "a scanner": lambda log: with_rows(log, 300, **{"Cell ID": "", "RSRP": -135}),
    "gaps": lambda log: with_rows(log, 400, RSRP=["", "NIL", 2147483647, -140, -200] * 80),
    "3G rows": lambda log: with_rows(log.assign(Tech="4G"), 300, Tech="3G", RSRP=-50),
    "rows outside": lambda log: with_rows(log, 300, x=600_000, RSRP=-50),
}


@pytest.mark.parametrize("form", FORMS)
def test_other_forms_of_the_log_give_the_same_loss(fit, clean, form):
    assert fit(FORMS[form](drive())).changes == clean.changes


def test_a_car_that_creeps_counts_once(fit, clean):
    x = CORNER_M[0] + np.linspace(1101, 1104, 400)
    found = fit(with_rows(drive(), 400, x=x, y=CORNER_M[1] + 1105, RSRP=-50))
    assert found.bands[0].places == clean.bands[0].places + 1


def test_cells_and_carriers_that_the_sheet_lacks_are_named_and_left_out(fit, clean):
    log = with_rows(drive(), 50, **{"Cell ID": "new-1", "RSRP": -50})
    found = fit(with_rows(log, 70, **{"Cell ID": "", "EARFCN": 1300, "RSRP": -50}))
    assert found.changes == clean.changes
    assert said(found, "lacks 1 logged cell, such as 'new-1', so 50 readings")
    assert said(found, "no band for '1300' in EARFCN, so 70 readings")


def test_an_enodeb_and_a_cells_number_make_the_sheets_id(town, fit, clean, tmp_path):
    def numbers(names):
        parts = names.str.split("-", expand=True)
        return 1000 + parts[1].astype(int), parts[0].map({"L800": 1, "n78": 7})

    sheet = pd.read_csv(town.sites.file)
    node, number = numbers(sheet["cell"])
    sheet.assign(cell=256 * node + number).to_csv(tmp_path / "eci.csv", index=False)
    log = drive()
    node, number = numbers(log["Cell ID"])
    log = log[["x", "y", "RSRP"]].assign(Node=node, CellID=number)
    found = fit(log, town.written.changed({"sites.file": tmp_path / "eci.csv"}))
    assert found.changes == clean.changes


def test_one_band_needs_neither_id_nor_frequency(town, fit, clean):
    one = town.written.changed({"tiers": [town.written.tiers[0].tables()], "bandwidth_mhz": 10})
    found = fit(drive().head(400)[["x", "y", "RSRP"]], one)
    assert found.bands[0].change_db == clean.bands[0].change_db


def test_another_shape_and_too_few_readings_are_warned_of(fit):
    found = fit(drive(shadowing_db=20).head(420))
    assert said(found, "On L800 the shapes of the distributions differ")
    assert said(found, "The loss of n78 stays as it was")
    assert list(found.changes) == ["tiers.L800.extra_loss_db"]


BAD = {
    "outside the scenario's area, at least 18 km away": lambda log: log.assign(x=log.x + 20_000),
    "coordinates swapped": lambda log: log.assign(x=log.y, y=log.x),
    "nothing tells the band": lambda log: log[["x", "y", "RSRP"]],
    "No id in Cell ID, such as '7'": lambda log: log[["x", "y", "RSRP"]].assign(**{"Cell ID": 7}),
    "with --rsrp-column": lambda log: log.rename(columns={"RSRP": "value"}),
    "subtract 140": lambda log: log.assign(RSRP=log["RSRP"] + 140),
    "no band can be fitted": lambda log: log.head(10),
    "no row with a position": lambda log: log.head(0),
    "--signal-x-column": lambda log: log[["Cell ID", "RSRP"]],
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_log_is_refused_with_its_cause(fit, cause):
    with pytest.raises(InputError, match=f"drive.csv: .*{cause}"):
        fit(BAD[cause](drive()))


def test_options_name_columns_and_rows(fit, clean):
    log = with_rows(drive().assign(run="a"), 300, run="b", RSRP=-50)
    log.columns = ["p", "q", "r", "s", "t", "run"]
    columns = {"signal_x_column": "p", "signal_y_column": "q", "signal_cell_column": "r"}
    assert fit(log, **columns, rsrp_column="t", signal_where="run=a").changes == clean.changes


def test_the_report_shows_the_loss_the_constant_and_the_curves(clean):
    low, high = clean.bands
    answer = signal_answer(clean)
    assert f"{low.change_db} dB weaker than the model's on L800" in answer
    assert f"{-high.change_db} dB stronger than the model's on n78" in answer
    assert "constant" not in answer
    poor = replace(clean, bands=(replace(low, constant_error_db=1), high))
    assert "on L800 is no better than a constant" in signal_answer(poor)
    assert signal_blocks(clean)[0].parts[1][1][-1] == f"{low.constant_error_db:.1f}"
    measured, before, after = (line.get_xdata()[49] for line in plot_signal(clean).axes[0].lines)
    assert (before - after, measured - after) == pytest.approx((low.change_db, 0), abs=0.3)
