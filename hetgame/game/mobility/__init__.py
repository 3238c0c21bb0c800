"""Users who move, in the local game of a scenario with `[mobility]`.

ground          where users may be, and how likely each place is
movement        what a way of moving is, and what it may read
straight_runs   the usual way of moving
fixes           the table of recorded paths, from the forms in which logs come
traces          users who follow recorded paths
handovers       the count of handovers, and what one costs a user
motion          the part that the model calls in each round
"""

from hetgame.game.mobility.motion import Motion as Motion
from hetgame.game.mobility.motion import check_mobility as check_mobility
from hetgame.game.mobility.motion import motion_of as motion_of
from hetgame.game.mobility.movement import Movement, Walk
from hetgame.game.mobility.straight_runs import StraightRuns
from hetgame.game.mobility.traces import Traces

__all__ = ["Movement", "StraightRuns", "Traces", "Walk"]
