"""The harm of airtime, against finite differences of Σ ln x with the load solved again."""

from dataclasses import replace

import numpy as np
import pytest

import hetgame
from hetgame import radio
from hetgame.radio.traffic.externality import marginal_harm

CASES = {
    "fading": ({}, 0.002),
    "two bands": ({"tiers.femto.band": "high", "radio.rate": "shannon"}, 0.002),
    "overload": ({"traffic.demand_mbps": 14}, 0.002),
    "boundary": ({}, 0.002),
    "no fading": ({"radio.fading": "none", "radio.rate": "shannon"}, 0.02),
}


def network(keys, fenced=False):
    """Each tier has more cells than a link names, so some are lumped."""
    keys = {"area.side_km": 1.5, "user_density_per_km2": 200, "traffic.demand_mbps": 8} | keys
    scenario = hetgame.place(hetgame.load_scenario("urban", keys))
    links = radio.link_table(scenario, radio.draw_drop(scenario, 2))
    if fenced:
        links = replace(links, peopled=np.arange(links.cell_count) % 3 > 0)
    split = [0.6, 0.6, 0.4] if "tiers.femto.band" in keys else [1, 1, 1]
    service = radio.Service(scenario, links, split)
    return service, service.associate([1, 2, 8])


@pytest.mark.parametrize("case", CASES)
def test_the_harm_is_what_a_small_newcomer_takes_from_the_others(case, monkeypatch):
    monkeypatch.setattr("hetgame.radio.traffic.externality._IDLE", 1e-9)
    keys, error = CASES[case]
    service, tier = network(keys, fenced=case == "boundary")

    # Each cell's first user gets a twin, who offers nothing until it is its cell's turn.
    users = np.flatnonzero(service.admitted)
    cells, first = np.unique(service.links.serving_cell(tier)[users], return_index=True)
    rows = np.append(users, users[first])
    twinned = radio.Service(service.scenario, service.links.of_users(rows), service.spectrum_share)
    coupling = twinned.coupling(tier[rows])
    demand = np.where(np.arange(len(rows)) < len(users), twinned.demand_mbps, 0)
    before = coupling.solve(demand, tolerance=1e-13)
    harm = marginal_harm(coupling, before)
    assert coupling.interferers.powers.rest.min() > 0
    assert before.overloaded.any() or case != "overload"

    airtime = 1e-6
    for twin, cell in list(enumerate(cells, len(users)))[::3]:
        more = demand.copy()
        more[twin] = airtime * before.peak_mbps[twin]
        after = coupling.solve(more, before.utilisation, tolerance=1e-13)
        kept = after.throughput_mbps[: len(users)] / before.throughput_mbps[: len(users)]
        assert harm.total[cell] == pytest.approx(-np.log(kept).sum() / airtime, rel=error)


@pytest.mark.parametrize("rate", ["cqi", "attenuated"])
def test_without_fading_a_staircase_has_the_slope_of_its_trend(rate):
    service, tier = network({"radio.fading": "none", "radio.rate": rate})
    coupling = service.coupling(tier)
    busy = np.maximum(coupling.solve(service.demand_mbps).utilisation, 0.05) * 0.8
    weights = coupling.peak_mbps(busy)
    fall = (coupling.peak_mbps(0.9 * busy) - coupling.peak_mbps(1.1 * busy)).sum() / 0.2
    assert coupling.interferers.losses(busy)(weights) @ busy == pytest.approx(fall, rel=0.05)
