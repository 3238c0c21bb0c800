"""The users who live beyond a boundary. They load the cells, and are not counted."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import shapely
from scipy.spatial import KDTree

from hetgame.errors import InputError
from hetgame.results import Message, Note
from hetgame.scenario.sites import Sites
from hetgame.sites.coordinates import Points
from hetgame.sites.ground.area import LEAST_AREA_KM2, find_coverage, mast_spacings_km
from hetgame.sites.ground.demand import Demand, demand_within, even_demand
from hetgame.sites.projection import Projection

_REACH_IN_SPACINGS = 2.0  # cells further out count as being as busy as those inside
_EDGE_POINTS = 100  # at which the masts' spacing is measured
_WIDE_SHARE = 0.75  # of those points have a spacing that is no wider than the one taken

NOBODY_BEYOND = Message(
    "Sites stand beyond the boundary, but nobody lives there. The cells near it then lack users, "
    "so rates and growth come out high. Set sites.users_beyond = true, or false if that ground is "
    "really empty.",
    code="nobody-beyond",
)


@dataclass(frozen=True, eq=False)
class Beyond:
    """The ground beyond a boundary, up to `reach_km` from it, and who lives there.

    Either a users file has `listed` them, or the `demand` has so many for each user inside.
    """

    shape: shapely.Geometry
    reach_km: float
    demand: Demand | None = None
    listed: Points = field(default_factory=lambda: np.empty((0, 2)))

    @property
    def cell_radius_km(self) -> float:
        """Half of the masts' spacing along the boundary."""
        return self.reach_km / _REACH_IN_SPACINGS / 2

    def mean_users(self, users_inside: float) -> float:
        """How many users a drop has here on average."""
        if self.demand is None:
            return len(self.listed)
        return users_inside * float(self.demand.weights.sum())

    def points(self, rng: np.random.Generator, users_inside: float) -> Points:
        """The users of one drop."""
        if self.demand is None:
            return self.listed
        return self.demand.points(rng, self.mean_users(users_inside))


def ground_beyond(area: shapely.Geometry, masts: Points) -> Beyond | None:
    """The ground near a boundary that lies between the masts, or around one of those outside.

    Where a file lists no mast, the cells that serve the ground are unknown, so it stays empty.
    """
    masts = np.unique(masts, axis=0)
    outside = ~shapely.intersects_xy(area, *masts.T)
    if not outside.any():
        return None
    spacings_km = np.nan_to_num(mast_spacings_km(masts, masts))
    steps = np.linspace(0, 1, _EDGE_POINTS)
    edge = shapely.line_interpolate_point(area.boundary, steps, normalized=True)
    _, nearest = KDTree(masts).query(shapely.get_coordinates(edge))
    reach_km = _REACH_IN_SPACINGS * float(np.quantile(spacings_km[nearest], _WIDE_SHARE))

    reached = area.buffer(reach_km)
    near = shapely.intersects_xy(area.buffer(2 * reach_km), *masts.T)
    own = near & outside
    served = list(shapely.buffer(shapely.points(masts[own]), spacings_km[own] / 2, quad_segs=4))
    with suppress(InputError):  # too few masts have no ground between them
        served.append(find_coverage(masts[near]).shape)
    shape = (shapely.union_all(served) & reached) - area
    if shape.area < LEAST_AREA_KM2:
        return None
    shapely.prepare(shape)
    return Beyond(shape, reach_km)


def demand_beyond(
    beyond: Beyond, area: shapely.Geometry, inside: Demand | None, sites: Sites, ground: Projection
) -> tuple[Demand, list[str]]:
    """Users who are spread as those `inside` the area are: evenly, or by the demand file.

    A file that ends at the boundary gives way to the density that it has along that edge.
    """
    if inside is None:
        return even_demand(beyond.shape, 1 / area.area), []
    found = demand_within(sites, ground, beyond.shape)
    further_out = beyond.shape - area.buffer(beyond.cell_radius_km)
    if found is not None and (further_out.is_empty or found.reaches(further_out)):
        return found.per(inside), []
    strip = area - area.buffer(-2 * beyond.cell_radius_km)
    note = Note(
        "The demand file ends at the boundary, so the users beyond it are spread evenly, as "
        "densely as those just inside."
    )
    return even_demand(beyond.shape, inside.share_in(strip) / strip.area), [note]
