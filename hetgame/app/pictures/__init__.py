"""The app's three pictures. From round to round only their marks are painted again.

canvas    what all pictures share: their size, and the background that is kept
map       the cells and the users
plots     the game round by round, and the distribution of the rates
gallery   the three together, each made anew only when it must be
"""

from hetgame.app.pictures.canvas import Canvas, Look
from hetgame.app.pictures.gallery import Gallery
from hetgame.app.pictures.map import MapCanvas
from hetgame.app.pictures.plots import ConvergenceCanvas, RatesCanvas, round_up

__all__ = ["Canvas", "ConvergenceCanvas", "Gallery", "Look", "MapCanvas", "RatesCanvas", "round_up"]
