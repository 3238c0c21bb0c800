"""`play`, a whole game in one call, and `parallel_env`, for users who bring their own learner."""

from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from hetgame import options
from hetgame.design import Design
from hetgame.game.agents import UserAgent
from hetgame.game.base_game import Game
from hetgame.game.dynamics import Dynamics
from hetgame.game.mesa_base import Randomness
from hetgame.game.mobility import Movement
from hetgame.game.model import HetNetModel
from hetgame.game.pricing import Pricing
from hetgame.game.result import GameResult
from hetgame.results import Progress
from hetgame.scenario import ScenarioSource

if TYPE_CHECKING:
    from hetgame.game.environment import HetNetEnv


def play(
    scenario: ScenarioSource,
    *,
    seed: Randomness = options.SEED.default,
    progress: Progress | None = None,
    agents: int | None = options.AGENTS.default,
    method: str | None = None,
    design: Design | None = None,
    game: str | type[Game] | None = None,
    dynamics: str | Dynamics = options.DYNAMICS.default,
    pricing: str | Pricing | ArrayLike | None = None,
    start: str | ArrayLike = options.START.default,
    max_rounds: int | None = options.MAX_ROUNDS.default,
    tolerance: float | None = options.TOLERANCE.default,
    step: float | None = options.STEP.default,
    temperature: float | None = options.TEMPERATURE.default,
    switching_cost: float | None = options.SWITCHING_COST.default,
    redesign_delay: int = options.REDESIGN_DELAY.default,
    user_class: type[UserAgent] = UserAgent,
    movement: Movement | None = None,
) -> GameResult:
    """Play until the game converges, cycles or is out of rounds. Users who move play all rounds.

    `scenario` is a scenario, a built-in name or the path of a file, and the same `seed` plays the
    same game. After each round, `progress` is called with that round and the last that is allowed.
    The other arguments are those of `HetNetModel`, which has their details:

    - The operator works to a finished `design`, or makes one by the `method`. It posts prices by
      the policy `pricing`, and designs again `redesign_delay` rounds after a change of the world.
    - The `game` is "local", or "average" with so many `agents`. Its users are of the `user_class`,
      begin with the bias `start`, and with `[mobility]` move as `movement` says.
    - They revise their choices by the rule `dynamics`, which `step` or `temperature` may tune, and
      leave a tier only for a gain of more than `switching_cost`, in Mbit/s.
    - Play ends when nobody gains more than `tolerance` × its rate, or after `max_rounds`.

    >>> game = play("paper", agents=200)
    >>> game.converged, game.matches_design
    (True, True)
    """
    given = {name: value for name, value in locals().items() if name not in ("seed", "progress")}
    model = HetNetModel(rng=seed, **given)
    while model.running:
        model.step()
        if progress:
            progress(model.round, model.max_rounds if model.running else model.round)
    return model.result()


def parallel_env(scenario: ScenarioSource, **options: Any) -> "HetNetEnv":
    """The local game as a PettingZoo parallel environment. `HetNetEnv` has the options.

    >>> env = parallel_env(hetgame.load_scenario("paper", {"area.side_km": 2}), max_rounds=1)
    >>> observations, infos = env.reset(seed=1)
    >>> observations, rewards, *_ = env.step({"user_0": 2})
    >>> observations["user_0"][:3]
    array([0., 0., 1.], dtype=float32)
    """
    if find_spec("pettingzoo") is None:
        raise ModuleNotFoundError(
            'parallel_env needs the rl extra (PettingZoo). In a clone: pip install ".[rl]"',
            name="pettingzoo",
        )
    from hetgame.game.environment import HetNetEnv  # it needs the extra

    return HetNetEnv(scenario, **options)
