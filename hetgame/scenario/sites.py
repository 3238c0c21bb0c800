"""Where real sites come from, which of them count, and what a plan does to them."""

import codecs
import re
from collections import Counter
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from hetgame.scenario.base import Placeholders, Section

ONE_MAST_KM = 0.05
"""A sheet may list the antennas of one roof or compound this far apart."""


def _as_text(value: Any) -> Any:
    return str(value) if hasattr(value, "__fspath__") or type(value) is int else value


def _as_list(value: Any) -> Any:
    return value if value is None or isinstance(value, list | tuple) else [value]


def _one_or_several(value: Any) -> Any:
    names = [_as_text(name) for name in _as_list(value) or ()]
    if value is not None and not (names and all(isinstance(name, str) for name in names)):
        raise ValueError(f"must be a name or a list of names, not {value!r}")
    if len(set(names)) < len(names):
        raise ValueError(f"gives a name twice: {names}")
    if len(names) > 1:
        return tuple(names)
    return names[0] if names else None


def names_in(given: str | tuple[str, ...] | None) -> tuple[str, ...]:
    """The names of a key that takes one name or several."""
    return (given,) if isinstance(given, str) else given or ()


Text = Annotated[str, BeforeValidator(_as_text)]
"""A name or a path. A whole number, such as a column's or a site's, stands for its digits."""
Names = Annotated[str | tuple[str, ...] | None, BeforeValidator(_one_or_several)]
PairOrder = Literal["lat-lon", "lon-lat"]
FrequencyUnit = Literal[
    "Hz", "kHz", "MHz", "GHz", "EARFCN", "NR-ARFCN", "UARFCN", "GSM-ARFCN", "band"
]
Azimuth = Annotated[float, Field(ge=0, le=360)]
Tilt = Annotated[float, Field(ge=-30, le=45)]
Power = Annotated[float, Field(ge=-30, le=100)]
Height = Annotated[float, Field(gt=0, le=1000)]

_SPELLED = ("dBm", "dBW", "W", "kW", *get_args(FrequencyUnit))
_SPELLINGS = {unit.lower(): unit for unit in _SPELLED}
_NEEDS = {
    "power_column": ("power_unit",),
    "height_column": ("height_unit",),
    "tilt_column": ("downtilt",),
    "frequency_column": ("frequency_unit",),
    "bandwidth_column": ("bandwidth_unit",),
    "id_column": ("remove", "change"),
    "boundary_file": (
        "boundary_layer",
        "boundary_where",
        "boundary_crs",
        "boundary_encoding",
        "district_column",
        "users_beyond",
    ),
    "demand_file": (
        "demand_column",
        "demand_x_column",
        "demand_y_column",
        "demand_pair_order",
        "demand_crs",
        "demand_layer",
        "demand_encoding",
        "demand_spread_m",
        "demand_is_density",
        "demand_nodata",
    ),
}
COLUMN_OF = {
    **{key: needed for needed, keys in _NEEDS.items() if "column" in needed for key in keys},
    "power_kind": "power_column",
}
"""For each key that says how to read a column, such as a unit, the key that names that column."""


class AddedSite(Section):
    """One `[[sites.add]]`, at `lon` and `lat`, or at `x` and `y` in the site file's coordinates.

    With several tiers in `tier`, the site carries each of them.

    >>> AddedSite(id="Roof", lon=8.54, lat=47.38, azimuths_deg=[0, 180]).azimuths_deg
    (0.0, 180.0)
    """

    id: Text
    tier: Names = None
    lon: Annotated[float, Field(ge=-180, le=360)] | None = None
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None
    x: float | None = None
    y: float | None = None
    power_dbm: Power | None = None
    height_m: Height | None = None
    azimuths_deg: Annotated[tuple[Azimuth, ...], BeforeValidator(_as_list)] = ()
    tilt_deg: Tilt | None = None

    @model_validator(mode="after")
    def _has_one_position(self) -> Self:
        given = [key for key in ("lon", "lat", "x", "y") if getattr(self, key) is not None]
        if given not in (["lon", "lat"], ["x", "y"]):
            raise ValueError("give lon and lat, or else x and y in the site file's coordinates")
        if len({azimuth % 360 for azimuth in self.azimuths_deg}) < len(self.azimuths_deg):
            raise ValueError("azimuths_deg gives one direction twice")
        return self


class CellChange(Section):
    """One `[[sites.change]]`: new values for the cells with an `id`.

    `tier` keeps to the cells of some tiers, and `facing_deg` to those that face that way now.

    >>> CellChange(id="M07", facing_deg=120, tilt_deg=8).new_values
    {'tilt_deg': 8.0}
    """

    id: Text
    tier: Names = None
    facing_deg: Azimuth | None = None
    azimuth_deg: Azimuth | None = None
    tilt_deg: Tilt | None = None
    power_dbm: Power | None = None
    height_m: Height | None = None

    @property
    def new_values(self) -> dict[str, float]:
        """What is changed, by key."""
        return self.model_dump(exclude={"id", "tier", "facing_deg"}, exclude_none=True)

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.new_values:
            raise ValueError("give a new azimuth_deg, tilt_deg, power_dbm or height_m")
        return self


class Sites(Section):
    """The `[sites]` table. `bounds` is (west, south, east, north) in the file's coordinates.

    >>> hetgame.Sites(file="cells.csv", tilt_column=["E-tilt", "M-tilt"]).describes_cells
    True
    """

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
    users_beyond: bool | None = None
    user_spread: Literal["even", "masts"] = "even"
    users_file: Text | None = None
    max_gap_km: Annotated[float, Field(gt=0)] | None = None
    merge_m: Annotated[float, Field(ge=0, le=1000)] = 0.0
    decimal: Literal["point", "comma"] | None = None
    layer: Text | None = None
    where_has: dict[str, tuple[str, ...]] | None = None
    encoding: Text | None = None
    pair_order: PairOrder | None = None

    id_column: Text | None = None
    power_column: Names = None
    power_unit: Literal["dBm", "dBW", "W", "kW"] | None = None
    power_kind: Literal["transmitter", "eirp", "erp", "reference"] | None = None
    height_column: Names = None
    height_unit: Literal["m", "ft"] | None = None
    azimuth_column: Names = None
    tilt_column: Names = None
    downtilt: Literal["positive", "negative"] | None = None
    gain_column: Names = None
    beamwidth_column: Names = None
    antenna_type_column: Text | None = None
    technology_column: Text | None = None
    keep_gsm: bool | None = None
    frequency_column: Text | None = None
    frequency_unit: FrequencyUnit | None = None
    bandwidth_column: Text | None = None
    bandwidth_unit: Literal["Hz", "kHz", "MHz", "blocks"] | None = None

    boundary_file: Text | None = None
    boundary_layer: Text | None = None
    boundary_where: dict[str, tuple[str, ...]] | None = None
    boundary_crs: Text | None = None
    boundary_encoding: Text | None = None
    district_column: Text | None = None

    demand_file: Text | None = None
    demand_text: Annotated[str | None, Field(repr=False)] = None
    demand_column: Text | None = None
    demand_x_column: Text | None = None
    demand_y_column: Text | None = None
    demand_pair_order: PairOrder | None = None
    demand_crs: Text | None = None
    demand_layer: Text | None = None
    demand_encoding: Text | None = None
    demand_spread_m: Annotated[float, Field(ge=1, le=100_000)] | None = None
    demand_is_density: bool | None = None
    demand_nodata: float | None = None

    remove: Annotated[tuple[Text, ...] | None, BeforeValidator(_as_list)] = None
    add: Annotated[tuple[AddedSite, ...] | None, BeforeValidator(_as_list)] = None
    change: Annotated[tuple[CellChange, ...] | None, BeforeValidator(_as_list)] = None

    placeholders: Placeholders = None

    @property
    def has_demand_map(self) -> bool:
        """Whether there is a `demand_file`, or in its place the `demand_text` that one holds."""
        return bool(self.demand_file or self.demand_text)

    @property
    def guesses_users(self) -> bool:
        """Whether no file says where the users are, so that `user_spread` decides it."""
        return not (self.users_file or self.has_demand_map)

    @property
    def describes_cells(self) -> bool:
        """Whether any cell has a power or an antenna of its own, and not its tier's."""
        keys = ("power", "height", "azimuth", "tilt", "gain", "beamwidth", "antenna_type")
        if self.change or any(getattr(self, f"{key}_column") for key in keys):
            return True
        return any(
            site.azimuths_deg or (site.power_dbm, site.height_m, site.tilt_deg) != (None,) * 3
            for site in self.add or ()
        )

    @field_validator("placeholders")
    @classmethod
    def _no_spread_beside_a_file(cls, listed: Placeholders, info: ValidationInfo) -> Placeholders:
        if listed and any(map(info.data.get, ("users_file", "demand_file", "demand_text"))):
            listed = {key: value for key, value in listed.items() if key != "user_spread"}
        return listed or None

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
        code = re.fullmatch(r"(?:epsg:)?(\d+)", crs or "", re.IGNORECASE)
        return f"EPSG:{code[1]}" if code else crs

    @field_validator("encoding", "boundary_encoding", "demand_encoding")
    @classmethod
    def _an_encoding(cls, name: str | None) -> str | None:
        if name is None:
            return None
        try:
            b"text".decode(name, "replace")  # which a codec such as "zip" refuses
            is_escaping = "escape" in codecs.lookup(name).name
        except (LookupError, ValueError):
            is_escaping = True
        if is_escaping:
            raise ValueError(f"{name!r} is no encoding; some are utf-8, cp1250, gbk and shift-jis")
        return name

    @field_validator(
        "power_unit", "power_kind", "height_unit", "frequency_unit", "bandwidth_unit", mode="before"
    )
    @classmethod
    def _any_case(cls, word: Any) -> Any:
        return _SPELLINGS.get(word.lower(), word.lower()) if isinstance(word, str) else word

    @field_validator("pair_order", "demand_pair_order", mode="before")
    @classmethod
    def _any_separator(cls, order: Any) -> Any:
        if not isinstance(order, str):
            return order
        return re.sub(r"^(lat|lon)[ ,_]*(lat|lon)$", r"\1-\2", order.lower())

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
            is_given = self.has_demand_map if needed == "demand_file" else getattr(self, needed)
            for key in keys:
                if getattr(self, key) and not is_given:
                    raise ValueError(f"{key} needs {needed}")
        if self.power_kind and not (self.power_column or self.add or self.change):
            raise ValueError("power_kind needs power_column")
        if self.demand_file and self.demand_text:
            raise ValueError("give demand_file or demand_text, not both")
        if self.users_file and self.has_demand_map:
            raise ValueError("give users_file or demand_file, not both")
        if self.boundary_file and self.max_gap_km:
            raise ValueError("boundary_file gives the area, so leave out max_gap_km")
        for name, count in Counter(site.id for site in self.add or ()).items():
            if count > 1:
                raise ValueError(f"add: {count} sites have the id {name!r}")
        return self
