"""Where real sites come from, and which of them count."""

import re
from collections import Counter
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from hetgame.scenario.base import Section


def _as_text(value: Any) -> Any:
    return str(value) if hasattr(value, "__fspath__") or type(value) is int else value


def _as_list(value: Any) -> Any:
    return value if value is None or isinstance(value, list | tuple) else [value]


Text = Annotated[str, BeforeValidator(_as_text)]
"""A name or a path. A whole number, such as a column's or a site's, stands for its digits."""

_POWER_UNITS = {unit.lower(): unit for unit in ("dBm", "dBW", "W", "kW")}
_NEEDS = {
    "power_column": ("power_unit",),
    "height_column": ("height_unit",),
    "id_column": ("remove",),
    "boundary_file": ("boundary_layer", "boundary_where", "boundary_crs"),
    "demand_file": (
        "demand_column",
        "demand_x_column",
        "demand_y_column",
        "demand_crs",
        "demand_layer",
        "demand_spread_m",
        "demand_is_density",
    ),
}


class AddedSite(Section):
    """One `[[sites.add]]`, at `lon` and `lat`, or at `x` and `y` in the site file's coordinates."""

    id: Text
    tier: Text | None = None
    lon: Annotated[float, Field(ge=-180, le=360)] | None = None
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None
    x: float | None = None
    y: float | None = None
    power_dbm: Annotated[float, Field(ge=-30, le=100)] | None = None
    height_m: Annotated[float, Field(gt=0, le=1000)] | None = None
    azimuths_deg: Annotated[
        tuple[Annotated[float, Field(ge=0, le=360)], ...], BeforeValidator(_as_list)
    ] = ()

    @model_validator(mode="after")
    def _has_one_position(self) -> Self:
        given = [key for key in ("lon", "lat", "x", "y") if getattr(self, key) is not None]
        if given not in (["lon", "lat"], ["x", "y"]):
            raise ValueError("give lon and lat, or else x and y in the site file's coordinates")
        if len({azimuth % 360 for azimuth in self.azimuths_deg}) < len(self.azimuths_deg):
            raise ValueError("azimuths_deg gives one direction twice")
        return self


class Sites(Section):
    """The `[sites]` table. `bounds` is (west, south, east, north) in the file's coordinates."""

    file_keys: ClassVar[tuple[str, ...]] = ("file", "users_file", "boundary_file", "demand_file")
    """The keys that are paths."""

    file: Text
    tier_column: Text | None = None
    where: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    bounds: tuple[float, float, float, float] | None = None
    x_column: Text | None = None
    y_column: Text | None = None
    crs: Text | None = None
    margin_km: Annotated[float, Field(ge=0)] | None = None
    users_file: Text | None = None
    max_gap_km: Annotated[float, Field(gt=0)] | None = None
    merge_m: Annotated[float, Field(ge=0, le=1000)] = 0.0
    decimal: Literal["point", "comma"] | None = None
    layer: Text | None = None
    where_has: dict[str, tuple[str, ...]] | None = None

    id_column: Text | None = None
    power_column: Text | None = None
    power_unit: Literal["dBm", "dBW", "W", "kW"] | None = None
    power_kind: Literal["transmitter", "eirp", "erp"] | None = None
    height_column: Text | None = None
    height_unit: Literal["m", "ft"] | None = None
    azimuth_column: Text | None = None

    boundary_file: Text | None = None
    boundary_layer: Text | None = None
    boundary_where: dict[str, tuple[str, ...]] | None = None
    boundary_crs: Text | None = None

    demand_file: Text | None = None
    demand_column: Text | None = None
    demand_x_column: Text | None = None
    demand_y_column: Text | None = None
    demand_crs: Text | None = None
    demand_layer: Text | None = None
    demand_spread_m: Annotated[float, Field(ge=1, le=100_000)] | None = None
    demand_is_density: bool | None = None

    remove: Annotated[tuple[Text, ...] | None, BeforeValidator(_as_list)] = None
    add: Annotated[tuple[AddedSite, ...] | None, BeforeValidator(_as_list)] = None

    @field_validator("bounds")
    @classmethod
    def _in_order(cls, bounds: Any) -> Any:
        if bounds:
            west, south, east, north = bounds
            across_180 = -180 <= east < west - 180 <= 0
            if not ((west < east or across_180) and south < north):
                raise ValueError(f"must be west, south, east, north, not {list(bounds)}")
        return bounds

    @field_validator("crs", "boundary_crs", "demand_crs")
    @classmethod
    def _one_spelling(cls, crs: str | None) -> str | None:
        if code := re.fullmatch(r"(?:epsg:)?(\d+)", crs or "", re.IGNORECASE):
            return f"EPSG:{code[1]}"
        return crs

    @field_validator("power_unit", "power_kind", "height_unit", mode="before")
    @classmethod
    def _any_case(cls, word: Any) -> Any:
        return _POWER_UNITS.get(word.lower(), word.lower()) if isinstance(word, str) else word

    @field_validator("where", "where_has", "boundary_where", mode="before")
    @classmethod
    def _lists_of_text(cls, where: Any) -> Any:
        if not isinstance(where, dict):
            return where
        lists = {k: v if isinstance(v, list | tuple) else [v] for k, v in where.items()}
        return {str(column): [str(value) for value in values] for column, values in lists.items()}

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        for needed, keys in _NEEDS.items():
            for key in keys:
                if getattr(self, key) and not getattr(self, needed):
                    raise ValueError(f"{key} needs {needed}")
        if self.power_kind and not (self.power_column or self.add):
            raise ValueError("power_kind needs power_column")
        if self.users_file and self.demand_file:
            raise ValueError("give users_file or demand_file, not both")
        if self.boundary_file and self.max_gap_km:
            raise ValueError("boundary_file gives the area, so leave out max_gap_km")
        for name, count in Counter(site.id for site in self.add or ()).items():
            if count > 1:
                raise ValueError(f"add: {count} sites have the id {name!r}")
        return self
