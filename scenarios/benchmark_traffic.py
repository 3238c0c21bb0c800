"""What traffic costs: for one drop, for a capacity search, and up to a million users.

Run `python scenarios/benchmark_traffic.py`, on Linux or macOS. All times are CPU times.
"""

import argparse
import resource
import sys
from functools import partial

from benchmark_drop import cpu_seconds
from loky import ProcessPoolExecutor

import hetgame

TARGET_MBPS = 50
USERS_PER_KM2 = 300
DEMANDS_MBPS = {"urban": 4.5, "paper": 0.5}  # each loads its busiest cells


def network(name: str, side_km: float, traffic: bool = True) -> hetgame.Design:
    keys = {"area.side_km": side_km, "user_density_per_km2": USERS_PER_KM2}
    if traffic:
        keys["traffic.demand_mbps"] = DEMANDS_MBPS[name]
    return hetgame.solve(hetgame.load_scenario(name, keys), "max-power")


def simulate(design: hetgame.Design, drops: int = 1) -> None:
    hetgame.simulate(design.scenario, design=design, drops=drops, workers=1)


def search(design: hetgame.Design, drops: int = 1) -> None:
    hetgame.capacity(design.scenario, TARGET_MBPS, design=design, drops=drops, workers=1)


def large_job(work, users: int) -> tuple[float, float]:
    """The seconds that one drop of `urban` takes, and the peak GB of the process."""
    simulate(network("urban", 1))  # loads the compiled code
    seconds = cpu_seconds(work, network("urban", (users / USERS_PER_KM2) ** 0.5), repeats=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (1e9 if sys.platform == "darwin" else 1e6)


def alone(work, users: int) -> tuple[float, float]:
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(large_job, work, users).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small drops, to try the script")
    quick = parser.parse_args().quick
    side_km, drops, users = (1, 1, 3000) if quick else (5, 4, 1_000_000)
    timed = partial(cpu_seconds, repeats=1 if quick else 2)

    for name in DEMANDS_MBPS:
        seconds = {}
        for traffic in (False, True):
            simulate(network(name, 1, traffic))
            seconds[traffic] = timed(simulate, network(name, side_km, traffic), drops) / drops
        print(
            f"A drop of {name}: {1000 * seconds[True]:.0f} ms with traffic, or "
            f"{seconds[True] / seconds[False]:.1f} times one without"
        )

    city = network("urban", min(side_km, 3))
    searching, simulating = (timed(work, city, 5 * drops) for work in (search, simulate))
    print(f"A capacity search: {searching:.1f} s, or {searching / simulating:.1f} simulations")

    run = large_job if quick else alone
    small, _ = run(simulate, users // 10)
    large, gigabytes = run(simulate, users)
    print(f"A drop of {users:,} users: {large:.1f} s and {gigabytes:.2f} GB")
    searching, gigabytes = run(search, users)
    print(f"Its capacity: {searching / large:.1f} simulations and {gigabytes:.2f} GB")
    print(f"Ten times the area: {large / small:.1f} times the time")


if __name__ == "__main__":
    main()
