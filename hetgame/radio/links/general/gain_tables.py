"""A tier's path loss, shadowing and antenna as tables over distance, for the compiled loop.

So the loop is the same for every model, a user's own included, and each formula is written once.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from hetgame.compiled import inlined
from hetgame.errors import InputError
from hetgame.radio.channel import antenna
from hetgame.radio.channel.buildings import indoor_floors, user_height_m
from hetgame.radio.channel.models import path_loss_of
from hetgame.radio.channel.path_loss import PathLoss
from hetgame.scenario import Scenario
from hetgame.theory import Array

# Distances are evenly spaced within each octave, so that a float's bits are its index.
_ROW_BITS = 6
_ROWS_PER_OCTAVE = 2**_ROW_BITS
_FIRST_OCTAVE = -3
_LAST_OCTAVE = 27
DISTANCES_M = np.append(
    np.outer(
        2.0 ** np.arange(_FIRST_OCTAVE, _LAST_OCTAVE),
        1 + np.arange(_ROWS_PER_OCTAVE) / _ROWS_PER_OCTAVE,
    ),
    2.0**_LAST_OCTAVE,
)
_NEAREST_M = 2.0**_FIRST_OCTAVE
_FARTHEST_M = 0.999 * 2.0**_LAST_OCTAVE  # short of the last row, since the next one is read too
_WAY_BITS = 52 - _ROW_BITS  # the rest of a float's fraction
_FIRST_ROW_BITS = int(np.float64(_NEAREST_M).view(np.int64)) >> _WAY_BITS

BEARINGS = 4096
SHADOW_BITS = 10
# A link's shadowing is the sum of two draws from these, each of variance 1/2.
HALF_NORMALS = ndtri((np.arange(2**SHADOW_BITS) + 0.5) / 2**SHADOW_BITS)
HALF_NORMALS /= HALF_NORMALS.std() * 2**0.5

# The columns of `Gains.links`. Each of the first two is followed by its value for a blocked link.
PATH_GAIN = 0
SHADOW_ROW = 2
ELEMENT_GAIN = 4
IN_SIGHT, BLOCKED = range(2)

_FEWEST_EXACT_SITES = 80
_MOST_EXACT_SITES = 4096
_SITES_AT_SLOPE = 30  # the slope of the path loss is read across a square with so many sites
_LARGEST_LOSS_DB = 1500  # keeps a gain, and its square, within floating point
_LARGEST_SHADOWING_DB = 30
_LEAST_DECAY = 1e-6


class Gains(NamedTuple):
    """What the loop reads. Gains are linear."""

    links: Array  # by station height, floor and distance; the columns are named above
    los: Array  # the chance of line of sight, by floor and distance
    shadows: Array  # factors for each of HALF_NORMALS, a row for each standard deviation
    columns: Array  # the column's gain, by beam, floor and distance
    # The defaults let the tables in a pickle of 0.1.0 load, which are then made anew.
    bearings: Array = np.empty(0)  # the element's gain, by beamwidth and clockwise from its axis
    nepers: Array = np.empty(0)  # the standard deviation of each row of `shadows`


class Antennas(NamedTuple):
    """The distinct antennas of a tier. A beam is the row of a height, and a tilt in degrees."""

    heights_m: tuple[float, ...]
    beams: tuple[tuple[int, float], ...]
    beamwidths_deg: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Tables:
    """A tier's `gains`, and the standard deviation of each row of their `shadows`."""

    gains: Gains
    deviations_db: Array

    def mean_gains(self, links: Array, antenna_gain: Array) -> Array:
        """The mean over shadowing of some rows of `gains.links`, in sight and then blocked."""
        shadow_rows = links[..., SHADOW_ROW:ELEMENT_GAIN].astype(int)
        omni = links[..., PATH_GAIN:SHADOW_ROW] * self.gains.shadows.mean(axis=1)[shadow_rows] ** 2
        return np.ascontiguousarray(np.moveaxis(omni * antenna_gain[..., None], -1, 0))

    def exact_sites(self, height: int, density_per_km2: float) -> int:
        """How many of a user's nearest sites to draw, so that shadowing hides no server from it.

        With a deviation of σ nepers and an exponent γ, the server's rank by distance on a Poisson
        layout is below 1.5 exp(2s² + 6.2s), where s = σ/γ, about 999 times in 1000.
        """
        at = row_at(1000 * (_SITES_AT_SLOPE / density_per_km2) ** 0.5)
        at = min(at, len(DISTANCES_M) - 1 - _ROWS_PER_OCTAVE)
        outdoors = self.gains.links[height, 0, :, PATH_GAIN + BLOCKED]
        exponent = max(np.log2(outdoors[at] / outdoors[at + _ROWS_PER_OCTAVE]), 2)
        shadow_rows = self.gains.links[height, :, at, SHADOW_ROW + BLOCKED].astype(int)
        s = self.deviations_db[shadow_rows].max() * np.log(10) / 10 / exponent
        rank = 1.5 * np.exp(2 * s * s + 6.2 * s)
        return int(np.clip(rank, _FEWEST_EXACT_SITES, _MOST_EXACT_SITES))


def row_at(distance_m: float) -> int:
    """The tables' first row at or beyond a distance."""
    return min(int(np.searchsorted(DISTANCES_M, distance_m)), len(DISTANCES_M) - 1)


@inlined
def row_before(distance_m: float) -> tuple[np.uint64, float]:
    """The last row at or before a distance, and the way from it to the next."""
    bits = np.float64(min(max(distance_m, _NEAREST_M), _FARTHEST_M)).view(np.int64)
    row = np.uint64((bits >> _WAY_BITS) - _FIRST_ROW_BITS)
    way = (bits & ((1 << _WAY_BITS) - 1)) * 2.0**-_WAY_BITS
    return row, way


def sum_beyond(mean: Array, radius_m: float) -> Array:
    """A gain by floor and distance, summed over the plane outside a radius, for one site a m²."""
    at = min(row_at(radius_m), len(DISTANCES_M) - 2)
    rings = 2 * np.pi * DISTANCES_M[at:] ** 2 * mean[:, at:] + 1e-300
    logs = np.log(DISTANCES_M[at:])
    before_tables = rings[:, 0] * (logs[0] - np.log(radius_m))
    decay = np.log(rings[:, -2] / rings[:, -1]) / (logs[-1] - logs[-2])  # it goes on for ever
    after_tables = rings[:, -1] / np.maximum(decay, _LEAST_DECAY)
    return before_tables + np.trapezoid(rings, logs) + after_tables


def build_tables(
    scenario: Scenario, index: int, antennas: Antennas, steady: bool = False
) -> Tables:
    """The tables of a tier whose cells have these antennas.

    A `steady` channel draws nothing: its user is outdoors, and its loss is the mean in dB.
    """
    tier = scenario.tiers[index]
    model = path_loss_of(scenario, index)
    carrier_ghz = float(scenario.carriers_ghz[index])
    floors = 0 if steady else indoor_floors(scenario.radio.indoor_share, model.rural)
    heights_m = antennas.heights_m
    links = np.empty((len(heights_m), 1 + floors, len(DISTANCES_M), ELEMENT_GAIN + 1))
    los = np.empty(links.shape[1:3])
    shadow_row_of: dict[float, int] = {}  # by standard deviation
    for row, floor in np.ndindex(links.shape[:2]):
        chance, loss_db, spread_db = _asked(model, tier.name, heights_m[row], floor, carrier_ghz)
        loss_db += tier.extra_loss_db
        if steady:
            mean_db = chance * loss_db[:, IN_SIGHT] + (1 - chance) * loss_db[:, BLOCKED]
            loss_db[:] = mean_db[:, None]
            spread_db[:] = 0
        elif tier.shadowing_db is not None:
            spread_db[:] = tier.shadowing_db
        los[floor] = chance
        table = links[row, floor]
        table[:, PATH_GAIN:SHADOW_ROW] = 10 ** (-loss_db / 10)
        table[:, SHADOW_ROW:ELEMENT_GAIN] = _shadow_rows(spread_db, shadow_row_of)
        table[:, ELEMENT_GAIN] = antenna.element_gain(_below_deg(heights_m[row], floor))

    columns = np.empty((len(antennas.beams), *los.shape))
    for beam, floor in np.ndindex(columns.shape[:2]):
        row, tilt_deg = antennas.beams[beam]
        columns[beam, floor] = antenna.column_gain(_below_deg(heights_m[row], floor), tilt_deg)
    deviations_db = np.array(list(shadow_row_of))
    shadows = 10 ** (np.outer(deviations_db, HALF_NORMALS) / 10)
    off_axis_deg = ((np.arange(BEARINGS) + 0.5) * 360 / BEARINGS + 180) % 360 - 180
    bearings = antenna.element_gain(off_axis_deg, np.array(antennas.beamwidths_deg)[:, None])
    nepers = deviations_db * np.log(10) / 10
    return Tables(Gains(links, los, shadows, columns, bearings, nepers), deviations_db)


def _below_deg(height_m: float, floor: int) -> Array:
    """By distance, how far below a station's horizon a user on that floor is."""
    return np.degrees(np.arctan2(height_m - user_height_m(floor), DISTANCES_M))


def _shadow_rows(spread_db: Array, known: dict[float, int]) -> NDArray[np.intp]:
    """The row of each standard deviation, to 0.01 dB. New ones are added to the `known`."""
    distinct, which = np.unique(spread_db.round(2), return_inverse=True)
    rows = np.array([known.setdefault(deviation, len(known)) for deviation in distinct.tolist()])
    return rows[which].reshape(spread_db.shape)


def _asked(
    model: PathLoss, tier: str, height_m: float, floor: int, carrier_ghz: float
) -> tuple[Array, Array, Array]:
    """By distance: the chance of line of sight; and the loss and shadowing, with it and without."""
    distance_m = DISTANCES_M.copy()
    link = (distance_m, height_m, user_height_m(floor), carrier_ghz)
    try:
        with np.errstate(all="ignore"):
            answers = [
                model.los_probability(distance_m, user_height_m(floor)),
                model.los_loss_db(*link),
                model(*link),
                *model.shadowing_db(*link, floor > 0),
            ]
        columns = np.column_stack([np.broadcast_to(a, DISTANCES_M.shape) for a in answers]) * 1.0
    except Exception as error:  # a user's code can raise anything
        raise InputError(
            f"tiers.{tier}.path_loss: it must take (distance_m, station_height_m, user_height_m, "
            f"carrier_ghz), the first an array, and give dB for each distance, but it raised "
            f"{type(error).__name__}: {error}"
        ) from error
    chance = columns[:, :1]
    loss_db = columns[:, 1:3]
    spread_db = columns[:, 3:]
    _require_within(tier, "chance of line of sight", chance, 0, 1)
    _require_within(tier, "loss", loss_db, -_LARGEST_LOSS_DB, _LARGEST_LOSS_DB)
    _require_within(tier, "shadowing", spread_db, 0, _LARGEST_SHADOWING_DB)
    last_octave_db = loss_db[-1, BLOCKED] - loss_db[-1 - _ROWS_PER_OCTAVE, BLOCKED]
    if last_octave_db <= 20 * np.log10(2) + _LEAST_DECAY:
        raise InputError(
            f"tiers.{tier}.path_loss: far away the loss must grow by more than 20 dB a decade, or "
            "the interference of a large network has no limit"
        )
    return chance[:, 0], loss_db, spread_db


def _require_within(tier: str, what: str, values: Array, low: float, high: float) -> None:
    sound = (values >= low) & (values <= high)
    if not sound.all():
        at, column = np.argwhere(~sound)[0]
        raise InputError(
            f"tiers.{tier}.path_loss: its {what} at {DISTANCES_M[at]:g} m is {values[at, column]}"
        )
