"""The rows that were kept from a site file."""

from dataclasses import dataclass, field, replace

import numpy as np

from hetgame.scenario.sites import Sites
from hetgame.sites.columns.column import Column
from hetgame.sites.columns.sectors import Columns
from hetgame.sites.columns.technologies import Technologies, read_technologies
from hetgame.sites.coordinates import Points
from hetgame.sites.projection import Projection


@dataclass(frozen=True)
class SiteRows:
    """The rows kept: (n, 2) `points` in the file's coordinates, and (n,) `labels`.

    A row of the file that has several cells is here once for each, and `origin` numbers the file's.
    `columns` has the columns that were named, by key, and `hints` some that were not, but may
    tell something. `proposed` has the names of columns that could serve each key.
    """

    points: Points
    labels: np.ndarray
    crs: str
    header: list[str]
    coordinate_columns: list[str]
    rows: int
    filtered: int
    notes: list[str]
    columns: Columns
    origin: np.ndarray
    hints: Columns = field(default_factory=dict)
    proposed: dict[str, list[str]] = field(default_factory=dict)

    @property
    def centre(self) -> Points:
        """The median position, which a stray row does not move, in the file's coordinates."""
        once_each = np.unique(self.origin, return_index=True)[1]
        return np.quantile(self.points[once_each], 0.5, axis=0, method="lower")

    @property
    def projection(self) -> Projection:
        """The projection about the centre."""
        return Projection(self.crs, self.centre, self.crs)

    def km(self, ground: Projection | None = None) -> Points:
        """Positions rounded to 1 mm, by default around the centre."""
        return (ground or self.projection).to_km(self.points).round(6)

    def column(self, key: str) -> Column | None:
        """The first column that was named for a key."""
        return self.columns[key][0] if key in self.columns else None

    @property
    def technology(self) -> Column | None:
        """The column of technologies that was named, or else found."""
        return self.column("technology") or next(iter(self.hints.get("technology", ())), None)

    def technologies(self, sites: Sites) -> Technologies:
        """What that column and the frequencies say of each row."""
        return read_technologies(self.technology, self.column("frequency"), len(self.points), sites)

    def take(self, chosen: np.ndarray) -> "SiteRows":
        """Some of the rows."""

        def taken(by_key: Columns) -> Columns:
            return {key: [column.take(chosen) for column in own] for key, own in by_key.items()}

        return replace(
            self,
            points=self.points[chosen],
            labels=self.labels[chosen],
            origin=self.origin[chosen],
            columns=taken(self.columns),
            hints=taken(self.hints),
        )
