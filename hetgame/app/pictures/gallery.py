"""The three pictures of one game."""

from collections.abc import Sequence
from threading import Lock

from pandas import DataFrame

from hetgame.app.pictures.canvas import Look
from hetgame.app.pictures.map import MapCanvas
from hetgame.app.pictures.plots import ConvergenceCanvas, RatesCanvas
from hetgame.app.sample import ShownDrop
from hetgame.game import HetNetModel

_DRAWING = Lock()  # matplotlib's text layout is shared by all visitors' threads


class Gallery:
    """The map, the convergence plot and the rate distribution of one model."""

    def __init__(self) -> None:
        self._map: MapCanvas | None = None
        self._convergence: ConvergenceCanvas | None = None
        self._rates: RatesCanvas | None = None

    def draw(
        self,
        model: HetNetModel,
        history: DataFrame,
        sample: ShownDrop,
        look: Look,
        marks: Sequence[int] = (),
    ) -> dict[str, str]:
        """Each picture's data address, by name."""
        with _DRAWING:
            if self._map is None or not self._map.holds_for(sample, look):
                self._map = MapCanvas(sample, look)
            if self._convergence is None or not self._convergence.holds_for(model, look):
                self._convergence = ConvergenceCanvas(model, history, look)
            if self._rates is None or not self._rates.holds_for(sample, look):
                self._rates = RatesCanvas(sample, look)
            self._map.show(sample)
            self._convergence.show(model, history, marks)
            self._rates.show(sample)
            return {
                "Map": self._map.address(),
                "Convergence": self._convergence.address(),
                "Rate distribution": self._rates.address(),
            }
