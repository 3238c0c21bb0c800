"""The real radio's speed and memory: against a peer simulator, over area, and as a whole run.

Run `python scenarios/benchmark_radio.py`. The peer is optional: `pip install crrm==2.0.2`.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec

import numpy as np
from benchmark_drop import cpu_seconds, ours

import hetgame
from hetgame import radio

SITES_PER_KM2 = 4.6188  # 500 m apart


def uma(sites: int, users: int, edge: str = "crop") -> hetgame.Scenario:
    """3GPP's three-sector UMa, with the rate averaged over Rayleigh fading."""
    area = {"side_km": (sites / SITES_PER_KM2) ** 0.5, "edge": edge}
    keys = {"user_density_per_km2": SITES_PER_KM2 * users / sites, "radio.fading": "rayleigh"}
    return hetgame.load_scenario("3gpp-uma", keys | {"area": area})


def peer(scenario: hetgame.Scenario) -> None:
    import CRRM

    drop = radio.draw_drop(scenario, seed=1)
    sites = drop.stations[0]
    users = drop.users
    parameters = CRRM.Parameters(
        cell_locations=np.column_stack([1000 * sites, np.full(len(sites), 25.0)]),
        ue_initial_locations=np.column_stack([1000 * users, np.full(len(users), 1.5)]),
        pathloss_model_name="UMa",
        n_sectors=3,
        fc_GHz=6,
    )
    CRRM.Simulator(parameters).sinr.update()


def alone(job: str, sites: int, users: int, edge: str = "crop") -> tuple[float, float]:
    """The CPU seconds of a drop, and the peak GB of a process that does nothing else."""
    command = [sys.executable, __file__, "--job", job, str(sites), str(users), edge]
    seconds, gigabytes = subprocess.check_output(command, text=True).split()[-2:]
    return float(seconds), float(gigabytes)


def do_job(job: str, sites: str, users: str, edge: str) -> None:
    if job == "ours":
        ours(uma(4, 10))  # loads the compiled code
    scenario = uma(int(sites), int(users), edge)
    repeats = 1 if int(users) > 200_000 else 3
    seconds = cpu_seconds({"ours": ours, "peer": peer}[job], scenario, repeats=repeats)
    unit = 1 if sys.platform == "darwin" else 1024
    print(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9)


def wall_seconds(*arguments: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        command = [sys.executable, "-m", "hetgame", "run", *arguments]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small drops, to try the script")
    parser.add_argument("--job", nargs=4, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.job:
        do_job(*options.job)
        return
    ours(uma(4, 10))  # compiles it
    if options.quick:
        small, large = (cpu_seconds(ours, uma(n, 10 * n, "infinite")) for n in (20, 200))
        print(f"Ten times the area: {large / small:.1f} times the time")
        return
    seconds, gigabytes = alone("ours", 217, 20_000)
    print(f"651 sectors × 20,000 users: {seconds:.3f} s, {gigabytes:.2f} GB")
    if find_spec("CRRM") is not None:
        other, memory = alone("peer", 217, 20_000)
        print(f"crrm: {other:.2f} s, {memory:.2f} GB; {other / seconds:.1f} times faster")
    for edge in ("infinite", "crop"):
        (small, _), (large, memory) = (alone("ours", n, 100 * n, edge) for n in (1000, 10_000))
        print(
            f"Ten times the area, edge {edge}: {large / small:.1f} times the time; 10,000 sites "
            f"and a million users take {large:.1f} s and {memory:.2f} GB"
        )
    paper, urban = (min(wall_seconds(name) for _ in range(2)) for name in ("paper", "urban"))
    print(f"hetgame run: {paper:.1f} s; urban: {urban:.1f} s, or {urban / paper:.1f} times that")


if __name__ == "__main__":
    main()
