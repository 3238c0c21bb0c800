"""Peak memory, the use of cores, a million agents, and a million-row site file.

Run `python scenarios/benchmark_scale.py`, on Linux or macOS. Each job has a process of its own.
"""

import argparse
import gzip
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from loky import ProcessPoolExecutor, cpu_count

import hetgame

CITY = (13.2, 52.4, 13.6, 52.6)
# Run in a checkout's folder, this takes that checkout's hetgame. The first game compiles.
WHOLE_GAME = """
import time, hetgame
hetgame.play("paper", agents=5000)
start = time.process_time()
game = hetgame.play("paper", agents={agents})
print(time.process_time() - start, game.status, "after", game.rounds, "rounds")
"""


def simulate(side_km: float, drops: int, workers: int = 1) -> str:
    scenario = hetgame.load_scenario("paper", {"area.side_km": side_km})
    return f"{hetgame.simulate(scenario, drops=drops, workers=workers).users:,} users"


def play(agents: int, dynamics: str, rounds: int | None) -> str:
    result = hetgame.play(
        hetgame.load_scenario(), agents=agents, dynamics=dynamics, max_rounds=rounds
    )
    return f"{result.status} after {result.rounds} rounds"


def cut(file: Path) -> str:
    return f"{hetgame.survey_sites(hetgame.Sites(file=file, bounds=CITY)).sites:,} sites kept"


def write_dump(file: Path, rows: int) -> Path:
    """A synthetic OpenCelliD dump with 5000 rows in the city."""
    rng = np.random.default_rng(1)
    with gzip.open(file, "wt", compresslevel=1) as dump:
        for count, low, high in ((5000, CITY[:2], CITY[2:]), (rows - 5000, (5, 47), (13, 55))):
            for cell, (lon, lat) in enumerate(rng.uniform(low, high, (count, 2))):
                dump.write(
                    f"LTE,1,1,1,{cell},0,{lon:.6f},{lat:.6f},900,5,1,1459813819,1459813819,0\n"
                )
    return file


def timed(work, *arguments) -> tuple[str, float, float]:
    simulate(3, 1)  # imports, and loads the kernel
    start = time.perf_counter()
    outcome = work(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return outcome, time.perf_counter() - start, peak / (1e9 if sys.platform == "darwin" else 1e6)


def measure_in(pool: type[Executor], label: str, work, *arguments) -> np.ndarray:
    """Print and return the job's wall time and peak resident memory."""
    with pool(1) as process:
        outcome, seconds, gigabytes = process.submit(timed, work, *arguments).result()
    print(f"{label}: {outcome}; {seconds:.1f} s, {gigabytes:.2f} GB", flush=True)
    return np.array([seconds, gigabytes])


def time_a_game_in(checkout: Path, agents: int) -> float:
    """Print and return the CPU time of a whole game on averages, making the agents included."""
    command = [sys.executable, "-c", WHOLE_GAME.format(agents=agents)]
    printed = subprocess.check_output(command, cwd=checkout, text=True)
    seconds, outcome = printed.split(maxsplit=1)
    print(
        f"{agents:,} agents in {checkout}: {outcome.strip()}; {float(seconds):.1f} s of CPU",
        flush=True,
    )
    return float(seconds)


def compare_with(checkout: Path, agents: int) -> None:
    ours = time_a_game_in(Path(hetgame.__file__).parents[1], agents)
    theirs = time_a_game_in(checkout, agents)
    print(f"  {ours / theirs:.2f} times the other version's time")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--quick", action="store_true", help="a hundredth of the size, in one process"
    )
    parser.add_argument(
        "--against", type=Path, help="only time the million agents, here and in this other checkout"
    )
    arguments = parser.parse_args()
    quick = arguments.quick
    large = 10**4 if quick else 10**6
    if arguments.against:
        if not (arguments.against / "hetgame" / "__init__.py").is_file():
            parser.error(f"--against: {arguments.against} is no checkout of hetgame")
        compare_with(arguments.against, large)
        return
    measure = partial(measure_in, ThreadPoolExecutor if quick else ProcessPoolExecutor)
    side = (large / 100) ** 0.5
    measure("Warming up", simulate, 3, 1)
    measure("One large drop", simulate, side, 1)
    few, many = (measure(f"{n} drops", simulate, side / 10, n) for n in (40, 400))
    print(f"  Ten times the drops: {(many / few)[1]:.2f} times the memory")
    shared = measure(f"400 drops, {cpu_count()} cores", simulate, side / 10, 400, cpu_count())
    print(f"  {(many / shared)[0]:.2f} times as fast as one core")
    few, many = (measure(f"{n} rounds", play, large // 100, "logit", n) for n in (20, 200))
    print(f"  Ten times the rounds: {(many / few)[1]:.2f} times the memory")
    measure(f"{large:,} agents", play, large, "sequential", None)
    with tempfile.TemporaryDirectory() as folder:
        sizes = (max(large // 10, 5000), large)
        few, many = (
            measure(f"{n:,} rows", cut, write_dump(Path(folder, "d.gz"), n)) for n in sizes
        )
    print(f"  {sizes[1] // sizes[0]} times the rows: {(many / few)[1]:.2f} times the memory")


if __name__ == "__main__":
    main()
