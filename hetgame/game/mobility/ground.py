"""Where a scenario's users may be, and how likely each place is."""

import numpy as np

from hetgame.radio import Placement
from hetgame.theory import Array


class Ground:
    """The area of a scenario, in km. One that `wraps` round has no edge."""

    def __init__(self, world: Placement) -> None:
        self.layout = world.layout
        side_km = world.area.side_km
        self.extent = (0.0, side_km, 0.0, side_km) if self.layout is None else self.layout.extent
        self.wraps = self.layout is None and world.area.edge == "infinite"

    @property
    def width_km(self) -> float:
        """The shorter side of the box around the area."""
        left, right, bottom, top = self.extent
        return min(right - left, top - bottom)

    def weight_at(self, points_km: Array) -> Array:
        """How likely users are to be at each of (n, 2) points; 0 outside the area."""
        if self.wraps:
            return np.ones(len(points_km))
        if self.layout is None:
            return ((points_km >= 0) & (points_km <= self.width_km)).all(axis=1).astype(float)
        return self.layout.weight_at(points_km)

    def wrapped(self, points_km: Array) -> Array:
        """The points, with any beyond the seam brought back in on the other side."""
        return points_km % self.width_km if self.wraps else points_km
