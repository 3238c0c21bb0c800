"""What the reference networks leave out, against queues that are simulated here, file by file.

Run as a script, it measures the errors on three-sector networks that the manual states.
"""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from numba import njit
from scipy.optimize import brentq

import hetgame
from hetgame import radio

WIDTH_MHZ = 20
MOST_EFFICIENCY = 4.4
WARM_UP = 0.1  # of the steps


@njit
def efficiency(power_mw, own, is_on, noise_mw, fading, rng):
    """The attenuated rate rule at one instant, with Rayleigh fading drawn for each link."""
    signal_mw = 0.0
    heard_mw = noise_mw
    for cell in range(len(power_mw)):
        if is_on[cell]:
            faded_mw = power_mw[cell] * (rng.standard_exponential() if fading else 1.0)
            if cell == own:
                signal_mw = faded_mw
            else:
                heard_mw += faded_mw
    sinr = signal_mw / heard_mw
    return min(0.6 * np.log2(1 + sinr), MOST_EFFICIENCY) if sinr >= 0.1 else 0.0


@njit
def simulated_queues(power_mw, cell, noise_mw, demand_mbps, fading, files, rng):
    """Each cell's utilisation and each user's throughput, when about so many files have come.

    Files have a mean size of 1 Mbit. In each step one arrives, or a cell tries to finish that of a
    random active user. Cells try at the highest rate, and succeed with the part that a link has.
    """
    users, cells = power_mw.shape
    arrivals = np.cumsum(demand_mbps)
    tries = WIDTH_MHZ * MOST_EFFICIENCY
    steps_a_second = arrivals[-1] + cells * tries
    steps = int(files / arrivals[-1] * steps_a_second)
    queue = np.zeros(users, np.int64)
    active = np.zeros((cells, users), np.int64)  # each cell's list
    sharing = np.zeros(cells, np.int64)
    delivered = np.zeros(users)
    active_steps = np.zeros(users)  # the ends of spells, less their starts
    on_steps = np.zeros(cells)
    for step in range(-int(WARM_UP * steps), steps):
        now = max(step, 0)
        draw = rng.random() * steps_a_second
        if draw < arrivals[-1]:
            user = np.searchsorted(arrivals, draw)
            own = cell[user]
            queue[user] += 1
            if queue[user] == 1:
                active[own, sharing[own]] = user
                active_steps[user] -= now
                on_steps[own] -= now if sharing[own] == 0 else 0
                sharing[own] += 1
            continue
        own = min(int((draw - arrivals[-1]) / tries), cells - 1)
        if sharing[own] == 0:
            continue
        place = int(rng.random() * sharing[own])
        user = active[own, place]
        level = efficiency(power_mw[user], own, sharing, noise_mw, fading, rng)
        if rng.random() * MOST_EFFICIENCY >= level:
            continue
        queue[user] -= 1
        delivered[user] += step >= 0
        if queue[user] == 0:
            sharing[own] -= 1
            active[own, place] = active[own, sharing[own]]
            active_steps[user] += now
            on_steps[own] += now if sharing[own] == 0 else 0
    active_s = (active_steps + steps * (queue > 0)) / steps_a_second
    return (on_steps + steps * (sharing > 0)) / steps, delivered / active_s


def test_the_queues_of_a_lone_cell_meet_the_closed_form():
    power_mw = np.array([[3.0], [15.0]])
    demand_mbps = np.array([9.0, 14.0])
    rng = np.random.default_rng(1)
    cell = np.zeros(2, np.intp)
    utilisation, _ = simulated_queues(power_mw, cell, 1.0, demand_mbps, False, 1e5, rng)
    assert utilisation[0] == pytest.approx(9 / 24 + 14 / 48, rel=0.02)
    _, alone = simulated_queues(power_mw[:1], cell[:1], 1.0, demand_mbps[:1], False, 1e5, rng)
    assert alone[0] == pytest.approx(24, rel=0.02)


def test_unequal_demands_under_a_bias_without_fading_are_near_their_queues():
    tier = {"band": "one", "path_loss_at_1km_db": 128.1}
    scenario = hetgame.Scenario(
        user_density_per_km2=30,
        bandwidth_mhz=WIDTH_MHZ,
        path_loss_exponent=3.76,
        area={"side_km": 1, "edge": "crop", "sample_side_km": 1},
        radio={"rate": "attenuated", "fading": "none"},
        noise={},
        traffic={"demand_mbps": 3},
        groups=[{"name": "heavy", "share": 0.3, "demand_mbps": 7}],
        tiers=[
            tier | {"name": "macro", "density_per_km2": 3, "power_dbm": 46},
            tier | {"name": "pico", "density_per_km2": 5, "power_dbm": 33},
        ],
    )
    drop = radio.draw_drop(scenario, 1)
    links, demand_mbps = radio.link_table(scenario, drop), radio.demands_mbps(scenario, drop)
    assert set(demand_mbps) == {3, 7}
    chosen = radio.associate(scenario, links, [1, 4])
    load = radio.Service(scenario, links, [1, 1], demand_mbps=demand_mbps).rates(chosen).load

    distance_km = np.linalg.norm(drop.users[:, None] - np.vstack(drop.stations), axis=2)
    power_mw = 1000 * scenario.powers_w[links.tier_of_cell] * 10**-12.81 / distance_km**3.76
    cell, noise_mw = links.serving_cell(chosen), 1000 * scenario.noise_w(1).item(0)
    rng = np.random.default_rng(1)
    queues = simulated_queues(power_mw, cell, noise_mw, demand_mbps, False, 2e5, rng)
    utilisation, throughput = queues
    assert 0.4 < utilisation.max() < 0.9
    assert load.utilisation.mean() == pytest.approx(utilisation.mean(), rel=0.1)
    assert load.throughput_mbps.mean() == pytest.approx(throughput.mean(), rel=0.15)
    assert np.median(load.throughput_mbps) == pytest.approx(np.median(throughput), rel=0.2)


PATH_LOSSES = {
    "uma": {"path_loss": "uma", "carrier_ghz": 1.8},
    "power law": {"path_loss_at_1km_db": 128.1},
}


def sectored_town(masts, path_loss):
    """A piece of a grid of three-sector masts, with about so many, and 30 users for each."""
    side_km = (masts / 4) ** 0.5
    tier = {"name": "macro", "layout": "hex", "density_per_km2": 4, "power_dbm": 46}
    antennas = {"sectors": 3, "tilt_deg": 9, "height_m": 25}
    scenario = hetgame.Scenario(
        user_density_per_km2=120,
        bandwidth_mhz=WIDTH_MHZ,
        path_loss_exponent=3.76,
        area={"side_km": side_km, "edge": "crop", "sample_side_km": side_km},
        radio={"rate": "attenuated"},
        noise={},
        traffic={"demand_mbps": 1},
        tiers=[tier | antennas | PATH_LOSSES[path_loss]],
    )
    return hetgame.place(scenario)


def powers_of_all_cells_mw(town, drop):
    """(users, cells). A link table names all three cells of a mast that stands alone."""
    users = np.arange(len(drop.users))
    masts = []
    for kept in np.eye(len(drop.stations[0]), dtype=bool):
        links = radio.link_table(town, drop.keeping_stations(0, kept))
        relative = np.ones((len(users), 3))
        relative[users[:, None], links.interferers[:, 0, :2]] = links.others[:, 0, :2]
        masts.append(links.signal_mw * relative)
    return np.hstack(masts)


def figures(utilisation, throughput_mbps):
    p5, median = np.quantile(throughput_mbps, [0.05, 0.5])
    mean = throughput_mbps.mean()
    return pd.Series({"utilisation": utilisation.mean(), "mean": mean, "median": median, "p5": p5})


def errors_in_percent(town, drop, busiest, files):
    """Of the model against the queues, at the demand that makes its busiest cell so busy."""
    links = radio.link_table(town, drop)
    tier = np.zeros(len(drop.users), np.intp)

    def load_at(demand_mbps):
        return radio.Service(town, links, [1], demand_mbps=demand_mbps).rates(tier).load

    load = load_at(brentq(lambda demand: load_at(demand).offered.max() - busiest, 0.01, 100))
    admitted = load.demand_mbps > 0
    queues = simulated_queues(
        powers_of_all_cells_mw(town, drop)[admitted],
        links.serving_cell(tier)[admitted],
        1000 * town.noise_w(1).item(0),
        load.demand_mbps[admitted],
        True,
        files,
        np.random.default_rng(1),
    )
    return 100 * (figures(load.utilisation, load.throughput_mbps[admitted]) / figures(*queues) - 1)


@pytest.mark.parametrize(
    ("masts", "path_loss", "seed", "busiest", "stated"),
    [
        (3, "uma", 2, 0.8, {"utilisation": -9, "mean": 27, "median": 41, "p5": 47}),
        (1, "uma", 3, 0.97, {"utilisation": 0, "mean": -20, "median": -24, "p5": -27}),
    ],
    ids=["the model is too high", "it is too low"],
)
def test_three_sector_networks_below_overload_have_the_stated_errors(
    masts, path_loss, seed, busiest, stated
):
    town = sectored_town(masts, path_loss)
    drop = radio.draw_drop(town, seed)
    powers_mw = powers_of_all_cells_mw(town, drop)
    signal_mw = powers_mw.max(axis=1)
    sir = radio.link_table(town, drop).sinr(town, [0])[:, 0]
    assert signal_mw / (powers_mw.sum(axis=1) - signal_mw) == pytest.approx(sir, rel=1e-3)
    errors = errors_in_percent(town, drop, busiest, files=1e6)
    assert errors.to_dict() == pytest.approx(stated, abs=5)


def survey():
    rows = {}
    for masts, path_loss, seed in product((1, 3, 7), PATH_LOSSES, (1, 2, 3, 5, 6)):
        town = sectored_town(masts, path_loss)
        drop = radio.draw_drop(town, seed)
        if not len(drop.stations[0]):
            continue
        for busiest in (0.7, 0.8, 0.85, 0.97):
            case = (busiest, masts, path_loss, seed, 3 * len(drop.stations[0]), len(drop.users))
            rows[case] = errors_in_percent(town, drop, busiest, files=1e6)
    names = ["busiest", "masts", "path_loss", "seed", "cells", "users"]
    return pd.DataFrame(rows).T.rename_axis(names)


if __name__ == "__main__":
    errors = survey().round()
    print(errors.to_string(), errors.groupby("busiest").agg(["min", "max"]), sep="\n\n")
