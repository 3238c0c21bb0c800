"""The local game under finite traffic.

game            the payoff, and the load that the users' choices cause
cells           who is in each cell, and the throughput that a newcomer would get there
best_response   a user's compiled turn
outcome         an association, with its load and its harm
best_found      the search for a good association, against which efficiency is measured
"""

from hetgame.game.traffic.game import TrafficGame
from hetgame.game.traffic.game import local_game_of as local_game_of

__all__ = ["TrafficGame"]
