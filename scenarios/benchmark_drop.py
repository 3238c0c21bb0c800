"""The CPU time of one drop against a peer simulator, a k-d tree and a tenth of the area.

Run `python scenarios/benchmark_drop.py`. The peer is optional: `pip install crrm==2.0.2`.
"""

import argparse
import time
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np
from scipy.spatial import KDTree

import hetgame
from hetgame import radio

EXPONENTS = (4, 3.5, 3.76)


def cpu_seconds(work: Callable[..., object], *arguments: object, repeats: int = 2) -> float:
    """The best of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def paper(side_km: float, exponent: float = 4) -> hetgame.Scenario:
    return hetgame.load_scenario("paper", {"area.side_km": side_km, "path_loss_exponent": exponent})


def ours(scenario: hetgame.Scenario) -> None:
    """A whole drop: positions, links, association and rates."""
    links = radio.link_table(scenario, radio.draw_drop(scenario, seed=1))
    equal = np.full(len(scenario.tiers), 1 / len(scenario.tiers))
    radio.user_rates(scenario, links, equal, radio.associate(scenario, links, equal))


def peer(drop: radio.Drop, exponent: float) -> None:
    import CRRM

    def in_metres(points: np.ndarray, height: float) -> np.ndarray:
        return np.column_stack([1000 * points, np.full(len(points), height)])

    parameters = CRRM.Parameters(
        cell_locations=in_metres(np.concatenate(drop.stations), 20),
        ue_initial_locations=in_metres(drop.users, 1.8),
        pathloss_model_name="power-law",
        pathloss_exponent=exponent,
        rayleigh_fading=True,
        σ2=0.0,
    )
    CRRM.Simulator(parameters).sinr.update()


def nearest_only(drop: radio.Drop) -> None:
    for stations in drop.stations:
        KDTree(stations).query(drop.users)


def against_peer(side_km: float) -> None:
    if find_spec("CRRM") is None:
        print("crrm is not installed, so that comparison is left out")
        return
    for exponent in EXPONENTS:
        scenario = paper(side_km, exponent).changed({"user_density_per_km2": 125})
        drop = radio.draw_drop(scenario, seed=1)
        own = cpu_seconds(ours, scenario, repeats=5)
        other = cpu_seconds(peer, drop, exponent)
        cropped = cpu_seconds(ours, scenario.changed({"area.edge": "crop"}), repeats=5)
        print(
            f"{len(drop.users):,} users, exponent {exponent}: {own * 1e3:.1f} ms; "
            f"crrm {other:.2f} s; {other / own:.0f} times faster, "
            f"or {other / cropped:.0f} cropped as crrm is"
        )


def against_tree(side_km: float) -> None:
    drop = radio.draw_drop(paper(side_km), seed=1)
    tree = cpu_seconds(nearest_only, drop)
    times = [cpu_seconds(ours, paper(side_km, exponent)) for exponent in EXPONENTS]
    for exponent, own in zip(EXPONENTS, times, strict=True):
        print(
            f"{len(drop.users):,} users, exponent {exponent}: {own:.2f} s; "
            f"k-d tree {tree:.2f} s; {own / tree:.1f} times its time"
        )
    tenth = cpu_seconds(ours, paper(side_km / np.sqrt(10)))
    print(f"Ten times the area: {times[0] / tenth:.1f} times the time")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small drops, to try the script")
    quick = parser.parse_args().quick
    ours(paper(1))  # compiles the kernel
    against_peer(2 if quick else 10)
    against_tree(10 if quick else 100)


if __name__ == "__main__":
    main()
