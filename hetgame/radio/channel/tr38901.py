"""The urban and rural path loss of 3GPP TR 38.901, clause 7.4.

The figures are those of public implementations (ns-3, QuaDRiGa, Sionna), not of the standard's
text. In the formulas d is the ground distance and D the direct one, H and h are the heights of
station and user, all in metres, and f is the carrier in GHz.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy import log10 as lg

from hetgame.radio.channel.path_loss import PathLoss, direct_distance_m
from hetgame.theory import Array

_LIGHT_M_PER_NS = 0.3
_ENVIRONMENT_HEIGHT_M = 1
_ALWAYS_IN_SIGHT_M = 18.0  # in a town


@dataclass(frozen=True)
class Urban(PathLoss):
    """UMa or UMi street canyon, with an environment height of 1 m.

    The loss and the shadowing are those of Table 7.4.1-1, and the chance of line of sight is that
    of Table 7.4.2-1. The correlation distances are those of Tables 7.5-6 and 7.6.3.1-2.
    """

    usual_height_m: float = field()
    los: tuple[float, float, float]  # the intercept, the near slope, and the breakpoint's weight
    blocked: tuple[float, float, float, float]  # the intercept, and the factors of lg D, lg f, h
    los_decay_m: float
    above_roofs: bool  # whether high floors see the station more often
    blocked_shadowing_db: float
    correlation_distances_m: tuple[float, float, float] = PathLoss.correlation_distances_m

    def __call__(
        self, distance_m: Array, station_height_m: float, user_height_m: float, carrier_ghz: float
    ) -> Array:
        base, by_distance, by_carrier, by_height = self.blocked
        direct = direct_distance_m(distance_m, station_height_m, user_height_m)
        loss = base + by_distance * lg(direct) + by_carrier * lg(carrier_ghz)
        seen = self.los_loss_db(distance_m, station_height_m, user_height_m, carrier_ghz)
        return np.maximum(seen, loss - by_height * (user_height_m - 1.5))

    def los_loss_db(
        self, distance_m: Array, station_height_m: float, user_height_m: float, carrier_ghz: float
    ) -> Array:
        base, slope, weight = self.los
        direct = direct_distance_m(distance_m, station_height_m, user_height_m)
        station_above_m = station_height_m - _ENVIRONMENT_HEIGHT_M
        user_above_m = user_height_m - _ENVIRONMENT_HEIGHT_M
        bend = 4 * station_above_m * user_above_m * carrier_ghz / _LIGHT_M_PER_NS  # Note 1
        far = 40 * lg(direct) - weight * lg(bend**2 + (station_height_m - user_height_m) ** 2)
        return base + 20 * lg(carrier_ghz) + np.where(distance_m <= bend, slope * lg(direct), far)

    def los_probability(self, distance_m: Array, user_height_m: float) -> Array:
        distance_m = np.maximum(distance_m, _ALWAYS_IN_SIGHT_M)
        near = _ALWAYS_IN_SIGHT_M / distance_m
        chance = near + (1 - near) * np.exp(-distance_m / self.los_decay_m)
        if self.above_roofs:
            height = (max(user_height_m - 13, 0) / 10) ** 1.5
            lift = 1.25 * (distance_m / 100) ** 3 * np.exp(-distance_m / 150) * height
            chance = chance * (1 + lift)
        return np.minimum(chance, 1)

    def shadowing_db(
        self,
        distance_m: Array,
        station_height_m: float,
        user_height_m: float,
        carrier_ghz: float,
        indoors: bool,
    ) -> tuple[float, float]:
        return (7.0, 7.0) if indoors else (4.0, self.blocked_shadowing_db)


class Rural(PathLoss):
    """RMa of Tables 7.4.1-1 and 7.4.2-1, among buildings 5 m high and streets 20 m wide."""

    usual_height_m = 35.0
    rural = True
    correlation_distances_m = (37.0, 120.0, 60.0)  # Tables 7.5-6 and 7.6.3.1-2
    buildings_m = 5.0
    streets_m = 20.0

    def __call__(
        self, distance_m: Array, station_height_m: float, user_height_m: float, carrier_ghz: float
    ) -> Array:
        direct = direct_distance_m(distance_m, station_height_m, user_height_m)
        mast = lg(station_height_m)
        loss = 161.04 - 7.1 * lg(self.streets_m) + 7.5 * lg(self.buildings_m)
        loss -= (24.37 - 3.7 * (self.buildings_m / station_height_m) ** 2) * mast
        loss += 20 * lg(carrier_ghz) - 3.2 * lg(11.75 * user_height_m) ** 2 + 4.97
        seen = self.los_loss_db(distance_m, station_height_m, user_height_m, carrier_ghz)
        return np.maximum(seen, loss + (43.42 - 3.1 * mast) * (lg(direct) - 3))

    def los_loss_db(
        self, distance_m: Array, station_height_m: float, user_height_m: float, carrier_ghz: float
    ) -> Array:
        direct = direct_distance_m(distance_m, station_height_m, user_height_m)
        bend = self._breakpoint_m(station_height_m, user_height_m, carrier_ghz)
        near = np.where(distance_m <= bend, direct, bend)
        clutter = self.buildings_m**1.72
        loss = 20 * lg(40 * np.pi * near * carrier_ghz / 3) + min(0.03 * clutter, 10) * lg(near)
        loss += 0.002 * near * lg(self.buildings_m) - min(0.044 * clutter, 14.77)
        return loss + 40 * lg(direct / near)

    def los_probability(self, distance_m: Array, user_height_m: float) -> Array:
        return np.minimum(np.exp(-(distance_m - 10) / 1000), 1)

    def shadowing_db(
        self,
        distance_m: Array,
        station_height_m: float,
        user_height_m: float,
        carrier_ghz: float,
        indoors: bool,
    ) -> tuple[Array, float]:
        bend = self._breakpoint_m(station_height_m, user_height_m, carrier_ghz)
        return np.where(distance_m <= bend, 4.0, 6.0), 8.0

    @staticmethod
    def _breakpoint_m(station_height_m: float, user_height_m: float, carrier_ghz: float) -> float:
        return 2 * np.pi * station_height_m * user_height_m * carrier_ghz / _LIGHT_M_PER_NS


UMA = Urban(
    usual_height_m=25.0,
    los=(28, 22, 9),
    blocked=(13.54, 39.08, 20, 0.6),
    los_decay_m=63,
    above_roofs=True,
    blocked_shadowing_db=6,
    correlation_distances_m=(37.0, 50.0, 50.0),
)
UMI = Urban(
    usual_height_m=10.0,
    los=(32.4, 21, 9.5),
    blocked=(22.4, 35.3, 21.3, 0.3),
    los_decay_m=36,
    above_roofs=False,
    blocked_shadowing_db=7.82,
    correlation_distances_m=(10.0, 13.0, 50.0),
)
RMA = Rural()
MODELS: dict[str, PathLoss] = {"uma": UMA, "umi": UMI, "rma": RMA}
