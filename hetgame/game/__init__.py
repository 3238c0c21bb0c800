"""The Mesa game, with the payoff, the revision rule and the pricing policy as swappable parts."""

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
