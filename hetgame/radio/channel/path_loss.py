"""What a path-loss model offers, and the simplest one: the power law."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from hetgame.theory import Array


class PathLoss(ABC):
    """A path-loss model. Give an instance of a subclass as a tier's `path_loss`.

    Each method takes an array of ground distances, from 0.125 m to 130,000 km, and answers in dB.
    Only `__call__` is needed, so a plain function with its arguments is a model too.

    >>> class FreeSpace(PathLoss):
    ...     def __call__(self, distance_m, station_height_m, user_height_m, carrier_ghz):
    ...         return 32.4 + 20 * np.log10(carrier_ghz * distance_m)
    >>> hetgame.load_scenario("paper", {"tiers.femto.path_loss": FreeSpace()}).beyond_formulas
    ('a path loss of your own',)
    """

    usual_height_m = 25.0
    """The station's height, where the tier gives none."""
    rural = False
    """Whether users indoors are on the ground floor of small, thin-walled houses."""
    correlation_distances_m = (37.0, 50.0, 50.0)
    """For users who move: of shadowing with line of sight and without, and of line of sight."""

    @abstractmethod
    def __call__(
        self, distance_m: Array, station_height_m: float, user_height_m: float, carrier_ghz: float
    ) -> ArrayLike:
        """The median loss without line of sight."""

    def los_loss_db(
        self, distance_m: Array, station_height_m: float, user_height_m: float, carrier_ghz: float
    ) -> ArrayLike:
        """The median loss with line of sight."""
        return self(distance_m, station_height_m, user_height_m, carrier_ghz)

    def los_probability(self, distance_m: Array, user_height_m: float) -> ArrayLike:
        """The chance of line of sight, over the part of the distance that is outdoors."""
        return 0.0

    def shadowing_db(
        self,
        distance_m: Array,
        station_height_m: float,
        user_height_m: float,
        carrier_ghz: float,
        indoors: bool,
    ) -> tuple[ArrayLike, ArrayLike]:
        """The standard deviation of shadowing, with line of sight and without."""
        return 0.0, 0.0


class PowerLaw(PathLoss):
    """`at_1km_db` + 10 γ lg(d/1 km), over the ground distance or, if `slant`, the direct one.

    This is the paper's α d^γ of its Section III-B, in dB.
    """

    def __init__(self, exponent: float, at_1km_db: float, slant: bool = False) -> None:
        self.exponent = exponent
        self.at_1km_db = at_1km_db
        self.slant = slant

    def __call__(
        self, distance_m: Array, station_height_m: float, user_height_m: float, carrier_ghz: float
    ) -> Array:
        if self.slant:
            distance_m = direct_distance_m(distance_m, station_height_m, user_height_m)
        return self.at_1km_db + 10 * self.exponent * np.log10(distance_m / 1000)


class FunctionLoss(PathLoss):
    """A user's plain function as a model."""

    def __init__(self, function: Callable[[Array, float, float, float], ArrayLike]) -> None:
        self.function = function

    def __call__(
        self, distance_m: Array, station_height_m: float, user_height_m: float, carrier_ghz: float
    ) -> ArrayLike:
        return self.function(distance_m, station_height_m, user_height_m, carrier_ghz)


def direct_distance_m(distance_m: Array, station_height_m: float, user_height_m: float) -> Array:
    """From antenna to antenna, and at least a metre: TR 38.901's equation (7.4-1)."""
    return np.maximum(np.hypot(distance_m, station_height_m - user_height_m), 1.0)
