"""What a site file's cells become: their antennas, their powers and their heights."""

import numpy as np
import pytest

import hetgame
from hetgame import radio
from hetgame.radio.channel import heights

GRID = [(0.4 * (i % 6), 0.4 * (i // 6)) for i in range(36)]


def placed(folder, header, rows, tier=None, name="sites", **sites):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    (folder / f"{name}.csv").write_text("\n".join(lines))
    scenario = hetgame.Scenario(
        user_density_per_km2=50,
        bandwidth_mhz=20,
        radio={"rate": "attenuated"},
        sites={"file": folder / f"{name}.csv"} | sites,
        tiers=[
            {"name": "macro", "layout": "sites", "power_dbm": 46, "path_loss": "uma"} | (tier or {})
        ],
    )
    return hetgame.place(scenario)


def cells_of(placement):
    return radio.cells_of(placement, radio.draw_drop(placement, 1), 0)


def test_only_a_sector_has_its_antennas_gain_taken_off_a_radiated_power(tmp_path):
    rows = [(x, y, 60, 90 if x else "") for x, y in GRID]
    columns = {"power_column": "dbm", "power_kind": "eirp", "azimuth_column": "azimuth"}
    cells = cells_of(placed(tmp_path, "x_km,y_km,dbm,azimuth", rows, power_unit="dBm", **columns))
    all_round = np.isnan(cells.azimuth_deg)
    assert cells.power_dbm[all_round].tolist() == [60] * 6
    assert cells.power_dbm[~all_round].tolist() == [42] * 30


def test_real_sites_without_azimuths_face_north(tmp_path):
    placement = placed(tmp_path, "x_km,y_km", GRID, {"sectors": 3})
    assert cells_of(placement).azimuth_deg.tolist() == [0, 120, 240] * 36
    drop = radio.draw_drop(placement, 1)
    north_of_a_site = drop.stations[0][14:15] + np.array([0, 0.1])
    assert radio.serving_cells(placement, drop, [1], north_of_a_site)[1].tolist() == [3 * 14]


def test_one_more_height_far_away_changes_nothing(tmp_path):
    rows = [(x, y, 20 + 0.5 * (i % 32)) for i, (x, y) in enumerate(GRID)]
    before, after = (
        placed(tmp_path, "x_km,y_km,h", [*rows, (60, 60, h)], name=h, height_column="h")
        for h in (25, 25.1)
    )
    change = hetgame.compare([before, after], methods=["max-power"], drops=3).methods[1].change
    assert change.mean_rate_mbps.value == pytest.approx(0, abs=1e-6)
    low, high = change.unserved_share.ci95
    assert change.unserved_share.value == 0 and low < 0 < high < 0.01


def test_too_many_heights_are_rounded_by_half_a_percent_at_most_with_a_note(tmp_path, monkeypatch):
    rows = [(x, y, 10 + 1.07 * i) for i, (x, y) in enumerate(GRID)]
    exact = placed(tmp_path, "x_km,y_km,h", rows, height_column="h")
    given = cells_of(exact).height_m
    distinct, row = heights.height_rows(exact, 0, given)
    assert np.array(distinct)[row].tolist() == given.tolist()
    assert not any("rounded" in note for note in exact.notes)

    monkeypatch.setattr(heights, "_MOST_TABLES", 35)
    rounded = hetgame.place(exact.written)
    distinct, row = heights.height_rows(rounded, 0, given)
    assert 0 < np.abs(np.array(distinct)[row] / given - 1).max() <= 0.005
    assert any("36 different heights" in note for note in rounded.notes)


def test_a_tilt_from_a_column_acts_as_the_same_tilt_on_the_tier(tmp_path):
    rows = [(x, y, 4.5) for x, y in GRID]
    listed = placed(tmp_path, "x_km,y_km,tilt", rows, {"sectors": 3}, tilt_column="tilt")
    stated = placed(tmp_path, "x_km,y_km,tilt", rows, {"sectors": 3, "tilt_deg": 4.5})
    ours, theirs = (hetgame.snapshot(each, method="max-power") for each in (listed, stated))
    assert ours.users.equals(theirs.users)
    assert set(ours.stations.tilt_deg) == {4.5}


def test_an_all_round_row_stays_one_cell_with_its_own_gain(tmp_path):
    rows = [(x, y, 65 if x else 360, 15 if x else 6, 60) for x, y in GRID]
    columns = {"beamwidth_column": "width", "gain_column": "gain", "power_column": "dbm"}
    columns |= {"power_kind": "eirp", "power_unit": "dBm"}
    cells = cells_of(placed(tmp_path, "x_km,y_km,width,gain,dbm", rows, {"sectors": 3}, **columns))
    assert cells.power_dbm[~cells.is_sector].tolist() == [54] * 6
    assert cells.power_dbm[cells.is_sector].tolist() == [45] * 90
