"""The user-steps in a CPU second of a game whose users move, against a peer; and its memory.

Run `python scenarios/benchmark_mobility.py`. The peer is optional: `pip install mobile-env==2.1.0`.
"""

import argparse
import gc
import time
import tracemalloc
from importlib.util import find_spec

import numpy as np

import hetgame

WARM_UP = 5  # rounds, in which the kernels are compiled or loaded


def started(name: str, changes: dict) -> hetgame.HetNetModel:
    scenario = hetgame.load_scenario(name, {"mobility.speed_kmh": 30, **changes})
    model = hetgame.HetNetModel(scenario, method="max-power", pricing="none")
    for _ in range(WARM_UP):
        model.step()
    return model


def ours(model: hetgame.HetNetModel, rounds: int) -> float:
    """Whole rounds: paths, links, the users' turns, the checks, and each fifth round's optimum."""
    start = time.process_time()
    for _ in range(rounds):
        model.step()
    return rounds * len(model.users) / (time.process_time() - start)


def peer(steps: int) -> float | None:
    """The quickest of its three scenarios, with a central controller and random actions."""
    if find_spec("mobile_env") is None:
        print("mobile-env is not installed, so that comparison is left out")
        return None
    import gymnasium
    import mobile_env  # noqa: F401

    speeds = {}
    for size in ("small", "medium", "large"):
        env = gymnasium.make(f"mobile-{size}-central-v0").unwrapped
        env.reset()
        env.action_space.seed(1)
        actions = [env.action_space.sample() for _ in range(steps)]
        start = time.process_time()
        for action in actions:
            env.step(action)
        speeds[size] = steps * len(env.users) / (time.process_time() - start)
        print(
            f"mobile-env, {size}, {len(env.users)} users: {speeds[size]:,.0f} user-steps a second"
        )
    return max(speeds.values())


def growth_bytes(model: hetgame.HetNetModel, rounds: int) -> float:
    """What a round adds to the memory that stays in use."""
    tracemalloc.start()
    held = []
    for _ in range(2):
        for _ in range(rounds):
            model.step()
        gc.collect()
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    return float(np.diff(held)[0] / rounds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small drops, to try the script")
    quick = parser.parse_args().quick
    area = {"area.side_km": 1} if quick else {}
    rounds = 5 if quick else 50
    other = peer(2 * rounds)
    jobs = {
        "paper": ("paper", area),
        "paper, with a hysteresis": ("paper", {"mobility.hysteresis_db": 3, **area}),
        "urban": ("urban", area),
    }
    for words, job in jobs.items():
        model = started(*job)
        own = ours(model, rounds)
        ratio = f"; {own / other:.0f} times mobile-env's best" if other else ""
        print(f"{words}, {len(model.users):,} users: {own:,.0f} user-steps a second{ratio}")
    model = started("paper", area)
    print(
        f"Each round of {len(model.users):,} users keeps {growth_bytes(model, rounds):,.0f} bytes, "
        f"with the {len(model.readings)} figures of its row of history"
    )


if __name__ == "__main__":
    main()
