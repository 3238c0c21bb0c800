"""Files that travel with a sweep."""

import pytest

from hetgame import Tier, load_scenario, sites, sweep
from hetgame.sweeps.grid import Grid
from hetgame.sweeps.input_files import Bundle

SQUARE = "x_km,y_km\n0,0\n0,4\n4,0\n4,4\n"


def town(path, **more):
    tiers = [Tier(name="all", layout="sites", power_dbm=46)]
    return load_scenario("paper", {"tiers": tiers, "sites": {"file": path, **more}})


def test_a_shapefile_keeps_its_name_and_its_sidecars(tmp_path):
    for name in ("city.shp", "city.SHX", "city.dbf", "city.prj", "city.txt", "other.dbf"):
        (tmp_path / name).write_text(name)
    copy = Bundle.read(tmp_path / "city.shp").write(tmp_path / "worker")
    found = {path.name: path.read_text() for path in copy.parent.iterdir()}
    assert copy.name == "city.shp"
    assert found == {name: name for name in ("city.shp", "city.SHX", "city.dbf", "city.prj")}


def test_a_later_kind_of_file_counts_by_its_content_and_its_sidecars(tmp_path):
    def mark(name, table, key="boundary_file"):
        for suffix, text in ((".csv", SQUARE), (".shp", "shapes"), (".dbf", table)):
            (tmp_path / name).with_suffix(suffix).write_text(text)
        scenario = town(tmp_path / f"{name}.csv", **{key: tmp_path / f"{name}.shp"})
        return Grid(scenario, {"bandwidth_mhz": [1]}, "solve", {}).fingerprint

    assert mark("a", "1") == mark("moved", "1")
    assert len({mark("a", "1"), mark("a", "2"), mark("a", "1", "demand_file")}) == 3


def test_each_varied_file_is_read_once_and_errors_name_it(tmp_path, monkeypatch):
    files = {"a.csv": SQUARE, "b.csv": SQUARE + "2,2\n", "bad.csv": "no,positions\n1,2\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    readings, read = [], sites.site_layout
    monkeypatch.setattr(sites, "site_layout", lambda s: readings.append(s.sites.file) or read(s))
    vary = {"bandwidth_mhz": [1, 2], "sites.file": [tmp_path / name for name in files]}
    table = sweep(town(tmp_path / "absent.csv"), vary, workers=1)
    assert len([path for path in readings if "bad" not in path]) == 2
    rates = table["mean_rate_mbps"]
    assert rates[1] > rates[0] and rates[3] == pytest.approx(2 * rates[0])
    assert "bad.csv" in table["error"][2] and "hetgame-" not in table["error"][2]


def test_a_table_travels_with_the_file_that_gives_its_crs(tmp_path):
    for name in ("city.csv", "city.prj", "city.dbf"):
        (tmp_path / name).write_text(name)
    assert set(Bundle.read(tmp_path / "city.csv").contents) == {"city.csv", "city.prj"}
