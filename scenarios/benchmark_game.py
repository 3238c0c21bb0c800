"""Time a round of 100,000 agents, checks included, against Mesa's empty `shuffle_do`.

Times are CPU times after compilation, the least of several rounds. Each game is played in compiled
code, and by users with a `step` of their own. If `popgames` is installed, its revisions a second
are measured too. So is the local game's optimum, for 50,000 users. Last comes a whole game
under traffic, on a made-up town with six bands or on a scenario that you name.
"""

import argparse
import tempfile
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import mesa
from benchmark_association import made_up_town

import hetgame

ROUNDS = 5
TARGET = 2  # times the empty loop
TOWN_TARGET = 60  # drops without traffic


class IdleAgent(mesa.Agent):
    def step(self):
        pass


class OwnStep(hetgame.UserAgent):
    """The usual rule, which Mesa has to call for each agent."""

    def step(self):
        self.adopt(self.best_response())


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def popgames_speeds(agents):
    """Revisions a second of popgames on three strategies; each agent revises once a time unit."""
    if not find_spec("popgames"):
        return {}
    import popgames

    def payoff(shares):
        return -shares

    speeds = {}
    for path, duration, options in (
        ("per-agent", 1, {"fast_path": False}),
        ("compiled", 100, {"backend": "numba"}),
    ):
        simulator = popgames.Simulator(
            popgames.SinglePopulationGame(3, payoff),
            popgames.PayoffMechanism(payoff, 3),
            popgames.PoissonRevisionProcess(1.0, popgames.protocol.Softmax(0.1)),
            agents,
            seed=1,
            **options,
        )
        run = partial(simulator.run, duration, log_interval=1.0)
        run()
        speeds[path] = agents * duration / seconds(run)
    return speeds


def time_a_round(model, idle):
    """The seconds for each agent in a round, and in the empty loop. The two take turns."""
    empty_loop = partial(idle.agents.shuffle_do, "step")
    pairs = [(seconds(model.step), seconds(empty_loop)) for _ in range(ROUNDS)]
    played, empty = map(min, zip(*pairs, strict=True))
    return played / len(model.users), empty / len(idle.agents)


def time_a_game(scenario, options, idle, peers):
    for dynamics in ("sequential", "simultaneous", "logit"):
        model = hetgame.HetNetModel(scenario, dynamics=dynamics, **options)
        played, empty = time_a_round(model, idle)
        print(
            f"{model.game.name} game, {dynamics}: {played * 1e6:.2f} µs an agent, "
            f"{played / empty:.2f} times an empty shuffle_do ({empty * 1e6:.2f} µs; "
            f"target {TARGET}), {1 / played:,.0f} revisions a second"
        )
        for path, speed in peers.items():
            print(f"  {1 / played / speed:.3g} times popgames' {path} path ({speed:,.0f} a second)")
    model = hetgame.HetNetModel(scenario, user_class=OwnStep, **options)
    played, empty = time_a_round(model, idle)
    print(
        f"{model.game.name} game, sequential, with a step of one's own: {played * 1e6:.2f} µs an "
        f"agent, {played / empty:.2f} times an empty shuffle_do"
    )


def time_the_optimum(paper, users):
    """Against a round of the same game, for ever more crowded cells."""
    assert hetgame.play(paper.changed({"area.side_km": 2}), game="local").efficiency  # compiles
    for density in (500, 5000):
        keys = {"user_density_per_km2": density, "area.side_km": (users / density) ** 0.5}
        model = hetgame.HetNetModel(paper.changed(keys), game="local")
        played = seconds(model.step)
        solved = seconds(partial(getattr, model, "efficiency"))
        print(
            f"The optimum of {len(model.users):,} users at {density}/km²: {solved:.2f} s "
            f"(target 10), as long as {solved / played:.1f} rounds of the local game"
        )


def time_a_town(town):
    """`play`, with its verdict, against a drop of the same network without traffic."""
    few = town.changed({"user_density_per_km2": town.user_density_per_km2 / 20})
    hetgame.play(few, max_rounds=2)  # compiles
    idle = hetgame.place(town.changed({"traffic": None}))
    drop = min(seconds(partial(hetgame.simulate, idle, drops=1, workers=1)) for _ in range(3))
    for pricing in ("airtime", "none"):
        start = time.process_time()
        game = hetgame.play(town, pricing=pricing)
        played = time.process_time() - start
        print(
            f"{game.agents:,} users on {len(game.tiers)} tiers, pricing {pricing}: {game.rounds} "
            f"rounds and the verdict take {played:.1f} s, or {played / drop:.0f} drops without "
            f"traffic (target {TOWN_TARGET})"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="few agents, to try the script")
    parser.add_argument("scenario", nargs="?", help="time only the game of one with [traffic]")
    arguments = parser.parse_args()
    if arguments.scenario:
        time_a_town(hetgame.load_scenario(arguments.scenario))
        return
    agents = 1000 if arguments.quick else 100_000
    peers = popgames_speeds(agents // 10)
    idle = mesa.Model(rng=1)
    IdleAgent.create_agents(idle, agents)
    paper = hetgame.load_scenario("paper")
    city = paper.changed({"area.side_km": (agents / paper.user_density_per_km2) ** 0.5})
    time_a_game(paper, {"agents": agents}, idle, peers)
    time_a_game(city, {"game": "local"}, idle, peers)
    time_the_optimum(paper, max(agents // 2, 2000))
    with tempfile.TemporaryDirectory() as folder:
        time_a_town(made_up_town(Path(folder), side_km=1.5 if arguments.quick else 6))


if __name__ == "__main__":
    main()
