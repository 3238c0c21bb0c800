"""The Mesa game, with the payoff, the revision rule and the pricing policy as swappable parts.

A check keeps each of these from importing those below it:

- `optimum/` and `stability` find the best choice of tiers, and the number ρ.
- `population` says who the users are, and `base_game` what every game offers them.
- `average/` and `local/` are the two games, and `events` changes their world.
- `traffic/` is the local game under traffic.
- `mobility/` moves the users and counts their handovers. `pricing/` has a file for each policy.
- `dynamics/` has a file for each rule.
- `verdict/` checks for an equilibrium, replays the game, and puts the outcome in words.
- `agents` has the users and the operator, and `history` gives each round a row.
- `result` reports a game. `whereabouts` answers the model alike for users who stand or move.
- `movers` hands the agents' turns to compiled code where that changes nothing. `steering` changes
  a game by hand, and `referee` says when it has ended.
- `model` wires the parts together. `environment` offers it to PettingZoo, and `run` as `play`.

Traffic enters in the radio's `Service.rates`, which hands the association to `radio/traffic/`. So
simulations, tuning and snapshots need no model of it, and `traffic/` gives the agents its turns.

Movement enters through `mobility.motion.Motion`, which the model calls in each round before the
users choose. It asks a `Movement` for the new positions, and gives the game their links. The
channel of a place is in `radio/links/general/fields.py`. A rule or a policy that must know asks
`game.users_move`.
"""

from hetgame.game.agents import OperatorAgent, UserAgent
from hetgame.game.average import AverageGame
from hetgame.game.base_game import Game, Prospects
from hetgame.game.compatibility import GAMES
from hetgame.game.dynamics import DYNAMICS, Dynamics, RuleContext
from hetgame.game.local import LocalGame
from hetgame.game.mobility import Movement, StraightRuns, Traces, Walk
from hetgame.game.model import HetNetModel
from hetgame.game.pricing import PRICINGS, Pricing, PricingContext
from hetgame.game.pricing.fitting import PriceFit, fit_surcharges
from hetgame.game.result import GameResult
from hetgame.game.run import parallel_env, play
from hetgame.game.traffic import TrafficGame

__all__ = [
    "DYNAMICS",
    "GAMES",
    "PRICINGS",
    "AverageGame",
    "Dynamics",
    "Game",
    "GameResult",
    "HetNetModel",
    "LocalGame",
    "Movement",
    "OperatorAgent",
    "PriceFit",
    "Pricing",
    "PricingContext",
    "Prospects",
    "RuleContext",
    "StraightRuns",
    "Traces",
    "TrafficGame",
    "UserAgent",
    "Walk",
    "fit_surcharges",
    "parallel_env",
    "play",
]
