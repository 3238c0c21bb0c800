"""Drops on a site file, with planned tiers beside it."""

import numpy as np
import pytest

import hetgame
from hetgame import radio
from hetgame.sites import site_layout


@pytest.mark.parametrize("planned", ["poisson", "hex", "cluster"])
def test_real_sites_stay_put_and_the_rest_is_drawn_among_them(tmp_path, planned):
    rng = np.random.default_rng(1)
    rows = [f"{lon},{lat}" for lon, lat in rng.normal((8.5, 47.4), 0.02, (400, 2))]
    (tmp_path / "sites.csv").write_text("\n".join(["lon,lat", *rows]))
    scenario = hetgame.Scenario(
        user_density_per_km2=20,
        bandwidth_mhz=20,
        sir_threshold=1,
        path_loss_exponent=3.5,
        sites={"file": str(tmp_path / "sites.csv")},
        tiers=[
            {"name": "real", "layout": "sites", "power_dbm": 46},
            {"name": "planned", "layout": planned, "power_dbm": 30, "density_per_km2": 20},
        ],
    )
    layout, drop = site_layout(scenario), radio.draw_drop(scenario, 1)
    assert np.array_equal(drop.stations[0], radio.draw_drop(scenario, 2).stations[0])
    for points in (drop.stations[1], drop.users):
        assert layout.contains(points).all()
        assert len(points) == pytest.approx(20 * layout.area_km2, rel=0.25)
    assert 0 < drop.sampled.mean() < 1

    distance = np.sort(np.linalg.norm(drop.users[:, None] - drop.stations[0], axis=2))
    exact = 1 / np.prod(1 + (distance[:, :1] / distance[:, 1:]) ** 3.5, axis=1)
    assert radio.link_table(scenario, drop).coverage[:, 0] == pytest.approx(exact, abs=1e-3)
    assert "approximation" in hetgame.simulate(scenario, drops=2).warnings[-1]
