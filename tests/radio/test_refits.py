"""Refits of a drop, against the edited scenario as it is linked and served in full."""

from dataclasses import replace

import numpy as np
import pytest

import hetgame
from hetgame import radio
from hetgame.radio.links.heard import REST, REST_SIZE, STRONGEST
from hetgame.radio.refits import Refit, RefittedDrop, Rig

MACRO = {"layout": "sites", "path_loss": "uma", "power_dbm": 43, "sectors": 3, "tilt_deg": 7}
LOW = {**MACRO, "name": "low", "band": "low", "carrier_ghz": 0.8, "spectrum_mhz": 10}
MID = {**MACRO, "name": "mid", "band": "mid", "carrier_ghz": 1.8, "spectrum_mhz": 15}
NEW = {"id": "new", "x": 0.7, "y": 0.8, "azimuths_deg": [30, 150, 270], "height_m": 18}


def network(folder, side, tiers, users_per_km2, demand_mbps, association="bias"):
    rows = [f"M{x}-{y},{0.5 * x},{0.5 * y + 0.1 * (x % 2)}" for x, y in np.ndindex(side, side)]
    (folder / "masts.csv").write_text("\n".join(["id,x_km,y_km", *rows]))
    scenario = hetgame.Scenario(
        user_density_per_km2=users_per_km2,
        bandwidth_mhz=sum(tier["spectrum_mhz"] for tier in tiers),
        tiers=tiers,
        sites={"file": folder / "masts.csv", "id_column": "id", "margin_km": 0},
        radio={"rate": "attenuated", "indoor_share": 0.5},
        traffic={"demand_mbps": demand_mbps, "association": association},
    )
    return served_after(hetgame.place(scenario), {})


def served_after(today, edits):
    placement = hetgame.place(today.written.changed(edits), like=today)
    design = hetgame.solve(placement, "max-power")
    return radio.DropSet([placement], 3, range(1)).served(0, design)


def rig(served, tier, stations):
    cells = radio.cells_of(served.placement, served.drop, tier)
    stations = np.arange(len(cells.site))[stations]
    place_km = served.drop.stations[tier][cells.site[stations[0]]]
    return Rig(tier, place_km, cells.at_one_site(stations), stations)


def refitted(before, spare):
    return RefittedDrop.of(before, hetgame.solve(before.placement, "max-power"), spare)


def new_site(before):
    names = before.placement.names
    after = served_after(before.placement, {"sites.add": [{**NEW, "tier": names}]})
    return after, Refit(tuple(rig(after, tier, slice(-3, None)) for tier in range(len(names))))


def log_rates(served):
    return np.log(np.maximum(served.rates.mbps, 0.01))


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return network(tmp_path_factory.mktemp("town"), 4, [LOW, MID], 300, 0.9)


def test_a_new_site_gives_the_links_and_rates_of_the_edited_scenario(town):
    exact, refit = new_site(town)
    served = refitted(town, refit.added).after(refit).served
    ours, theirs = served.linked.links, exact.linked.links
    assert (ours.station >= 48).any()
    np.testing.assert_array_equal(ours.station, theirs.station)
    np.testing.assert_array_equal(ours.interferers, theirs.interferers)
    np.testing.assert_allclose(ours.signal_mw, theirs.signal_mw, rtol=1e-6)
    np.testing.assert_allclose(ours.others, theirs.others, rtol=1e-4)
    assert {*map(tuple, ours.carrier_pairs)} == {*map(tuple, theirs.carrier_pairs)}
    gain = log_rates(exact).mean() - log_rates(town).mean()
    assert gain > 0.05
    assert log_rates(served).mean() - log_rates(town).mean() == pytest.approx(gain, rel=0.15)


def test_a_retilt_keeps_the_best_cells_and_the_sum_of_all_powers(town):
    change = {"id": "M1-1", "tier": "mid", "facing_deg": 120, "tilt_deg": 13}
    exact = served_after(town.placement, {"sites.change": [change]})
    old = rig(town, 1, [16])
    refit = Refit((replace(old, cells=replace(old.cells, tilt_deg=np.array([13.0]))),), (old,))
    ours = refitted(town, []).after(refit).served.linked.links
    theirs = exact.linked.links
    assert (theirs.station != town.linked.links.station).any()
    np.testing.assert_array_equal(ours.station, theirs.station)
    sums = (links.others[:, :, :REST_SIZE].sum(axis=2) for links in (ours, theirs))
    np.testing.assert_allclose(*sums, rtol=1e-3)
    same = (ours.interferers[:, 1, :STRONGEST] == theirs.interferers[:, 1]).all(axis=1)
    assert same.mean() > 0.8
    np.testing.assert_allclose(
        ours.others[same, 1, REST:], theirs.others[same, 1, REST:], rtol=0.01
    )


def test_spare_cells_change_nothing_and_a_refit_can_be_undone(tmp_path):
    before = network(tmp_path, 3, [LOW], 300, 0.3)
    _, refit = new_site(before)
    drop = refitted(before, refit.added)
    np.testing.assert_allclose(drop.served.rates.mbps, before.rates.mbps, rtol=0.005)
    back = drop.after(refit).after(refit.undone).served
    np.testing.assert_array_equal(back.cell, before.cell)
    assert np.abs(log_rates(back) - log_rates(before)).mean() < 0.02


@pytest.mark.parametrize(
    ("tiers", "demand_mbps", "association"),
    [([LOW], 0.4, "bias"), ([LOW, MID], 1.1, "bias"), ([LOW, MID], 1.1, "selfish")],
)
def test_a_look_at_the_users_nearby_finds_the_gain_of_the_whole(
    tmp_path, tiers, demand_mbps, association
):
    before = network(tmp_path, 7, tiers, 250, demand_mbps, association)
    _, refit = new_site(before)
    drop = refitted(before, refit.added)
    without, with_it = drop.look_at(refit, rounds=3)
    assert len(without.cell) < len(before.cell) / 3

    near = np.isin(before.drop.users[:, 0], without.drop.users[:, 0])
    held = drop.served.rates.load.utilisation
    assert np.abs(without.rates.load.utilisation - held).mean() < 0.01
    assert np.abs(log_rates(without) - log_rates(drop.served)[near]).mean() < 0.05
    whole = (log_rates(drop.after(refit).served) - log_rates(drop.served))[near].sum()
    assert (log_rates(with_it) - log_rates(without)).sum() == pytest.approx(whole, rel=0.25)
    # Nobody flees to a cell whose own users are out of sight.
    is_hidden = with_it.service.surroundings.airtime > 0
    assert not is_hidden[with_it.cell].any()
