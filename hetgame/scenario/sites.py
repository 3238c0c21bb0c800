"""Where real sites come from, and which of them count."""

import re
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from hetgame.scenario.base import Section


class Sites(Section):
    """The `[sites]` table. `bounds` is (west, south, east, north) in the file's coordinates."""

    file: str
    tier_column: str | None = None
    where: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    bounds: tuple[float, float, float, float] | None = None
    x_column: str | None = None
    y_column: str | None = None
    crs: str | None = None
    margin_km: Annotated[float, Field(ge=0)] | None = None
    users_file: str | None = None
    max_gap_km: Annotated[float, Field(gt=0)] | None = None
    merge_m: Annotated[float, Field(ge=0, le=1000)] = 0.0
    decimal: Literal["point", "comma"] | None = None

    @field_validator("bounds")
    @classmethod
    def _in_order(cls, bounds: Any) -> Any:
        if bounds and not (bounds[0] < bounds[2] and bounds[1] < bounds[3]):
            raise ValueError(f"must be west, south, east, north, not {list(bounds)}")
        return bounds

    @field_validator("crs")
    @classmethod
    def _one_spelling(cls, crs: str | None) -> str | None:
        if code := re.fullmatch(r"(?:epsg:)?(\d+)", crs or "", re.IGNORECASE):
            return f"EPSG:{code[1]}"
        return crs

    @field_validator("file", "users_file", "crs", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        return str(value) if hasattr(value, "__fspath__") or type(value) is int else value

    @field_validator("where", mode="before")
    @classmethod
    def _lists_of_text(cls, where: Any) -> Any:
        if not isinstance(where, dict):
            return where
        lists = {k: v if isinstance(v, list | tuple) else [v] for k, v in where.items()}
        return {column: [str(value) for value in values] for column, values in lists.items()}
