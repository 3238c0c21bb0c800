"""The user's file of candidates, in any format that a site file may have."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from hetgame.errors import InputError, counted, suggestion
from hetgame.improvement.candidates.network import Candidate, Estate
from hetgame.improvement.kinds import CARRIERS, SITES, SMALL_CELLS
from hetgame.results import reworded
from hetgame.scenario.sites import ONE_MAST_KM, AddedSite, Sites, names_in
from hetgame.sites.columns.all_round import is_all_round
from hetgame.sites.columns.cell_classes import cell_class
from hetgame.sites.columns.measures import amount, unit_in_name
from hetgame.sites.columns.names import named_places
from hetgame.sites.columns.sectors import EMPTY_SLOT, split
from hetgame.sites.coordinates import DEGREES, number
from hetgame.sites.formats import opened, read_table
from hetgame.sites.formats.encoding import encoding_notes
from hetgame.sites.projection import in_degrees
from hetgame.sites.reading.crs import crs_beforehand
from hetgame.sites.reading.filters import same_value
from hetgame.sites.reading.position import find_position
from hetgame.sites.table import Table, Wanted, clean, filled_rows, sampled
from hetgame.wording import figure

# The words by which a column's name may start, for those that a site file does not have.
_OWN_COLUMNS = {
    "kind": ("kind", "type"),
    "tiers": ("tiers", "tier", "layers", "layer", "bands", "band"),
    "cost": ("cost", "costs", "price"),
}
_SHEET_COLUMNS = ("id", "azimuth", "height", "tilt")
_KINDS = {"macro": SITES, "site": SITES, "mast": SITES, "carrier": CARRIERS, "small": SMALL_CELLS}
_METRES_PER_FOOT = 0.3048
_EDGE_KM = 0.001  # a place so near to the area is in it
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def listed_candidates(path: Path, estate: Estate) -> tuple[list[Candidate], list[str]]:
    """The candidates of a file, and notes on it. A row that makes no sense is an error."""
    try:
        with opened(str(path), None) as source:
            sheet = _Sheet(read_table(source, Wanted("points")), estate, path)
            candidates = list(sheet.candidates())
            if sheet.table.malformed.count:
                raise InputError(sheet.table.malformed.first)
            if not candidates:
                raise InputError("it has no rows of candidates")
    except InputError as error:
        raise InputError(f"candidates: {_without_options(str(error))}") from None
    read = [*encoding_notes(source.decoding), *sheet.table.notes, *sheet.position.notes]
    notes: list[str] = [reworded(note, f"Candidates: {_without_options(note)}") for note in read]
    if sheet.just_outside:
        count = counted(len(sheet.just_outside), "candidate", "stands", "stand")
        notes.append(
            f"{count} just outside the area, such as {sheet.just_outside[0]!r}. Only what users "
            "inside would gain from such a place counts."
        )
    unbuilt = [each for each in candidates if not _stands(each, estate)]
    if len(unbuilt) < len(candidates):
        first = next(each.site.id for each in candidates if each not in unbuilt)
        count = counted(len(candidates) - len(unbuilt), "candidate", "is", "are")
        notes.append(f"{count} left out, such as {first!r}: its tier has a site there already.")
    return unbuilt, notes


def _without_options(text: str) -> str:
    """A reader's message names options of the site file, which do nothing for this one."""
    cure = "save it as UTF-8, with columns x and y as in the site file, or lon and lat"
    found = re.search(r"[^.;:]*--[a-z]", text)
    if found is None:
        return text
    if "choose the coordinates" in found[0]:
        return f"{text[: found.start()]} several columns may hold the position; keep one pair"
    return (
        f"{text[: found.start()]} {cure.capitalize() if text[found.start() - 1] == '.' else cure}"
    )


def _stands(candidate: Candidate, estate: Estate) -> bool:
    """Whether it has been built. Small cells may stand closer together than masts."""
    reach_km = _EDGE_KM if candidate.kind == SMALL_CELLS else ONE_MAST_KM
    site = candidate.site
    return estate.distance_km(estate.place_km(site), names_in(site.tier)) <= reach_km


class _Sheet:
    """An open table. A candidate may be `just_outside` the area, by up to the masts' spacing."""

    def __init__(self, table: Table, estate: Estate, path: Path) -> None:
        self.table = table
        self.estate = estate
        ground = estate.projection
        file = Sites(file=str(path))
        sample = sampled(table)
        self.position = find_position(table, sample, file, ground)
        points = np.array([self.position.read(row) for row in sample]).reshape(-1, 2)
        stated, assumed = crs_beforehand(table, self.position, points, file, None, ground)
        self.crs = ground.crs_of(points[np.isfinite(points).all(axis=1)], stated, assumed)
        self.columns = _columns(table.header, self.position.columns)
        self.just_outside: list[str] = []
        masts = max(int(estate.layout.contains(estate.masts_km).sum()), 1)
        self._spacing_km = math.sqrt(estate.layout.area_km2 / masts)

    def candidates(self) -> Iterator[Candidate]:
        """Each row's."""
        first_line: dict[str, int] = {}
        for line, row in filled_rows(self.table):
            cells = {key: clean(row[place]) for key, place in self.columns.items()}
            cells = {key: cell for key, cell in cells.items() if cell.lower() not in EMPTY_SLOT}
            where = f"{self.table.unit} {line}"
            name = cells.get("id", "")
            try:
                if name and first_line.setdefault(name, line) != line:
                    earlier = f"{self.table.unit} {first_line[name]}"
                    raise InputError(f"{earlier} has the same id; give each candidate one row")
                yield self._candidate(row, cells, name or f"Candidate-{line}")
            except InputError as error:
                where += f" ({name[:40]})" if name else ""
                raise InputError(f"{where}: {error}") from None

    def _candidate(self, row: list[str], cells: dict[str, str], name: str) -> Candidate:
        tiers = self._tiers(cells["tiers"]) if "tiers" in cells else ()
        site = AddedSite(id=name, **self._position(row), **self._antennas(cells))
        place_km = self.estate.place_km(site)
        on_a_mast = self.estate.distance_km(place_km, self.estate.today.names) <= ONE_MAST_KM
        if "kind" in cells:
            kind = _kind(cells["kind"])
        elif tiers and set(tiers).isdisjoint(self.estate.large_tiers):
            kind = SMALL_CELLS
        else:
            kind = CARRIERS if on_a_mast and tiers else SITES

        if kind == CARRIERS and not tiers:
            raise InputError("a carrier needs its tier, in a column named tiers")
        outside_km = self.estate.layout.covered.distance(shapely.Point(place_km))
        reach_km = _EDGE_KM if kind == SMALL_CELLS and self.estate.new_tier else self._spacing_km
        if outside_km > reach_km:
            raise InputError(
                f"it is {figure(outside_km)} km outside the area; check its position, or remove it"
            )
        if outside_km > _EDGE_KM and not on_a_mast:
            self.just_outside.append(name)
        if kind == CARRIERS and not on_a_mast:
            raise InputError(
                f"a carrier goes on a mast, and none is within {1000 * ONE_MAST_KM:g} m; check its "
                "position, or give it the kind macro"
            )
        usual = self.estate.macro_tiers if kind == SITES else (self.estate.small_tier,)
        site = AddedSite(**site.tables(), tier=tiers or usual)
        return Candidate(kind, site, _cost(cells["cost"]) if "cost" in cells else None)

    def _position(self, row: list[str]) -> dict[str, Any]:
        """As the file has it, where a scenario can."""
        x, y = self.position.read(row)
        if not (math.isfinite(x) and math.isfinite(y)):
            given = ", ".join(repr(row[place][:40]) for place in self.position.columns)
            raise InputError(f"it has no readable position ({given})")
        self._require_one_reading(row)
        if self.crs == DEGREES:
            return {"lon": x, "lat": y}
        if self.crs == self.estate.projection.crs and not in_degrees(self.crs):
            return {"x": x, "y": y}
        place_km = self.estate.projection.to_km(np.array([[x, y]]), self.crs)[0]
        return self.estate.position(place_km, exact=True)

    def _require_one_reading(self, row: list[str]) -> None:
        """Refuse a position such as 1,350 if it would also be in the area as 1350."""
        cells = [row[place].strip() for place in self.position.columns]
        doubtful = [cell for cell in cells if _THOUSANDS.fullmatch(cell)]
        if not doubtful or in_degrees(self.crs):
            return
        whole = [re.sub("[.,]", "", cell) if cell.strip() in doubtful else cell for cell in row]
        place_km = self.estate.projection.to_km(np.array([self.position.read(whole)]), self.crs)
        if self.estate.layout.covered.distance(shapely.Point(place_km[0])) <= self._spacing_km:
            raise InputError(_ambiguous("position", doubtful[0]))

    def _tiers(self, cell: str) -> tuple[str, ...]:
        known = [*self.estate.layout.stations]
        if self.estate.new_tier is not None:
            known.append(self.estate.small_tier)

        def meant(word: str) -> str | None:
            alike = (name for name in known if same_value(name, word))
            return word if word in known else next(alike, None)

        found = []
        for word in map(str.strip, [cell] if meant(cell) else split(cell, commas=True)):
            name = meant(word)
            if name is None and word:
                raise InputError(f"no tier of real sites is {word!r}; {suggestion(word, known)}")
            found.append(name)
        return tuple(dict.fromkeys(filter(None, found)))

    def _antennas(self, cells: dict[str, str]) -> dict[str, Any]:
        keys: dict[str, Any] = {}
        if "azimuth" in cells and not is_all_round(cells["azimuth"]):
            parts = filter(str.strip, split(cells["azimuth"], commas=False))
            keys["azimuths_deg"] = [_measure("azimuth", part)[0] % 360 for part in parts]
        if "tilt" in cells:
            keys["tilt_deg"] = _measure("tilt", cells["tilt"])[0]
        if "height" in cells:
            height, unit = _measure("height", cells["height"])
            unit = unit or unit_in_name("height", self.table.header[self.columns["height"]])
            keys["height_m"] = height * _METRES_PER_FOOT if unit == "ft" else height
        return keys


def _columns(header: list[str], of_the_position: list[int]) -> dict[str, int]:
    """The place of each column that the file has."""
    words = [re.findall("[a-z]+", name.casefold()) or [""] for name in header]
    found = {}
    for key, names in _OWN_COLUMNS.items():
        places = [place for name in names for place, own in enumerate(words) if own[0] == name]
        if places:
            found[key] = places[0]
    for key in _SHEET_COLUMNS:
        places = [
            i for i in named_places(header, key) if i not in (*found.values(), *of_the_position)
        ]
        if places:
            found[key] = places[0]
    return found


def _kind(cell: str) -> str:
    words = [word.removesuffix("s") for word in re.findall("[a-z]+", cell.casefold())]
    named = {_KINDS[word] for word in words if word in _KINDS}
    size = cell_class(cell)
    if CARRIERS in named:
        return CARRIERS
    if size is not None:
        return SITES if size == "macro" else SMALL_CELLS
    if not named:
        raise InputError(f"the kind {cell[:40]!r} is not known; give macro, carrier or small")
    return SITES


def _measure(key: str, cell: str) -> tuple[float, str | None]:
    value, unit = amount(key, cell.strip())
    if not math.isfinite(value):
        raise InputError(f"the {key} {cell[:40]!r} is no number")
    return value, unit


def _ambiguous(what: str, cell: str) -> str:
    return (
        f"the {what} {cell!r} may be {re.sub('[.,]', '', cell)} or a fraction; write it without a "
        "thousands separator, or with other than three decimals"
    )


def _cost(cell: str) -> float:
    digits = cell.strip("$€£¥ ")
    if _THOUSANDS.fullmatch(digits):
        raise InputError(_ambiguous("cost", digits))
    cost = number(digits)
    if not 0 <= cost < math.inf:
        raise InputError(f"the cost {cell[:40]!r} is no number of at least 0")
    return cost
