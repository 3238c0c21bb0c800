"""A scenario is placed once, and a failure is a changed placement."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import hetgame
from hetgame import radio, sites

TOWN = Path(__file__).parents[2] / "scenarios" / "synthetic_town.toml"


@pytest.fixture
def readings(monkeypatch):
    counted, read = [], sites.site_layout
    monkeypatch.setattr(sites, "site_layout", lambda *given: counted.append(1) or read(*given))
    return counted


def test_the_scenario_stays_as_written_and_its_files_are_read_once(readings):
    scenario = hetgame.load_scenario(TOWN, {"user_density_per_km2": 10})
    design = hetgame.solve(scenario)
    hetgame.simulate(scenario, design=design, drops=2)
    hetgame.play(scenario, design=design, game="local")
    assert len(readings) == 1
    assert design.scenario.written is scenario and scenario.tiers[0].density_per_km2 is None
    layout = design.scenario.layout
    inside = layout.contains(layout.stations["macro"]).sum()
    assert design.scenario.tiers[0].density_per_km2 == pytest.approx(inside / layout.area_km2)
    hetgame.place(scenario.changed({"sites.margin_km": 0.1}), like=design.scenario)
    assert len(readings) == 2


def test_a_failure_leaves_the_same_real_sites_to_every_drop():
    before = hetgame.place(TOWN)
    after = pickle.loads(pickle.dumps(before.with_failure("macro", 0.5, seed=1)))
    was, left = (set(map(tuple, radio.draw_drop(p, 2).stations[0])) for p in (before, after))
    assert left < was and len(left) == len(was) - round(len(was) / 2)
    assert np.array_equal(radio.draw_drop(before, 2).users, radio.draw_drop(after, 2).users)
    assert hetgame.solve(after).scenario.densities_per_km2[0] < 0.6 * before.densities_per_km2[0]
