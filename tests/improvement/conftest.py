"""Small towns whose masts stand around the places where their users crowd."""

import numpy as np
import pytest

import hetgame

MASTS = {"A": (0, 0), "B": (1000, 0), "C": (0, 1000), "D": (1000, 1000)}
TOWN = """name = "Quay"
user_density_per_km2 = 260
bandwidth_mhz = {width}
radio = {{ rate = "attenuated" }}
traffic = {{ demand_mbps = {demand} }}
defaults = {{ method = "max-power" }}

[sites]
file = "cells.csv"
crs = "m"
id_column = "id"
tier_column = "layer"
azimuth_column = "azimuth"
tilt_column = "tilt"
margin_km = 0
demand_file = "people.csv"
demand_spread_m = 400
"""
TIER = """
[[tiers]]
name = "{0}"
band = "{0}"
site_labels = ["{0}"]
layout = "sites"
path_loss = "uma"
power_dbm = 46
sectors = 3
spectrum_mhz = 10
carrier_ghz = {1}
"""


def write_town(folder, two_bands=False, seed=0):
    """With `two_bands`, the masts A and B have a second carrier."""
    cells = ["id,x,y,layer,azimuth,tilt"]
    for name, (x, y) in MASTS.items():
        for layer in ("low", "mid") if two_bands and y == 0 else ("low",):
            cells += [f"{name},{x},{y},{layer},{azimuth},6" for azimuth in (40, 160, 280)]
    (folder / "cells.csv").write_text("\n".join(cells))
    people = np.random.default_rng(seed).integers(150, 850, (6, 2))
    (folder / "people.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in people))
    text = TOWN.format(width=10, demand=0.2) + TIER.format("low", 0.8)
    if two_bands:
        text = (
            TOWN.format(width=20, demand=0.33) + TIER.format("low", 0.8) + TIER.format("mid", 1.8)
        )
    (folder / "town.toml").write_text(text)
    return hetgame.place(folder / "town.toml")


@pytest.fixture(scope="session")
def town_writer():
    return write_town


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    return write_town(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="session")
def two_bands(tmp_path_factory):
    return write_town(tmp_path_factory.mktemp("two_bands"), two_bands=True)


@pytest.fixture(scope="module", autouse=True)
def fewer_drops():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("hetgame.improvement.workshop.SEARCH_DROPS", (0, 4, 4))
        patch.setattr("hetgame.improvement.workshop.CHECK_DROPS", (0, 6, 6))
        yield
