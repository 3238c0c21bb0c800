"""The local game under finite traffic.

`game` has the payoff, and `best_found` the search against which efficiency is measured. The turns
are in `hetgame.radio.traffic`, since simulations play them too.
"""

from hetgame.game.traffic.game import TrafficGame
from hetgame.game.traffic.game import local_game_of as local_game_of

__all__ = ["TrafficGame"]
