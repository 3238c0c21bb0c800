"""A tier's path loss, shadowing and antenna as tables over distance, for the compiled loop.

So the loop is the same for every model, a user's own included, and each formula is written once.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from hetgame.errors import InputError
from hetgame.radio.channel import antenna
from hetgame.radio.channel.buildings import FLOORS, user_height_m
from hetgame.radio.channel.models import path_loss_of
from hetgame.radio.channel.path_loss import PathLoss
from hetgame.scenario import Scenario
from hetgame.theory import Array

# 64 distances to the octave, evenly spaced within it, so that a float's bits are its index.
DISTANCES_M = np.append(np.outer(2.0 ** np.arange(-3, 27), 1 + np.arange(64) / 64), 2.0**27)
BEARINGS = 4096
# A link's shadowing is the sum of two draws from these, each of variance 1/2.
HALF_NORMALS = ndtri((np.arange(1024) + 0.5) / 1024)
HALF_NORMALS /= HALF_NORMALS.std() * 2**0.5
_EXACT_SITES = (80, 4096)


class Gains(NamedTuple):
    """What the loop reads. Gains are linear."""

    # By station height, floor and distance: the path gain with line of sight and without; the row
    # of `shadows` for each; and the antenna's element and column gains at that elevation.
    links: Array
    los: Array  # by floor and distance
    shadows: Array  # factors for each of HALF_NORMALS, a row for each standard deviation
    bearings: Array  # the element's gain, clockwise from its axis


@dataclass(frozen=True, eq=False)
class Tables:
    """`gains`, and the `means` of a link over its shadowing.

    `means` is by station height, antenna (omnidirectional, or a sector at a random bearing), line
    of sight (with, without), floor and distance.
    """

    gains: Gains
    means: Array
    deviations_db: Array  # of the rows of `gains.shadows`

    def exact_sites(self, height: int, density_per_km2: float) -> int:
        """How many of a user's nearest sites to draw, so that shadowing hides no server from it.

        With a deviation of σ nepers and an exponent γ, the server's rank by distance on a Poisson
        layout is below 1.5 exp(2s² + 6.2s), where s = σ/γ, about 999 times in 1000.
        """
        at = min(row_at(1000 * (30 / density_per_km2) ** 0.5), len(DISTANCES_M) - 65)
        blocked = self.gains.links[height, :, :, 1::2]
        exponent = max(np.log2(blocked[0, at, 0] / blocked[0, at + 64, 0]), 2)
        s = self.deviations_db[blocked[:, at, 1].astype(int)].max() * np.log(10) / 10 / exponent
        return int(np.clip(1.5 * np.exp(2 * s * s + 6.2 * s), *_EXACT_SITES))


def row_at(distance_m: float) -> int:
    """The tables' row for a distance."""
    return min(int(np.searchsorted(DISTANCES_M, distance_m)), len(DISTANCES_M) - 1)


def sum_beyond(mean: Array, radius_m: float) -> Array:
    """A gain by floor and distance, summed over the plane outside a radius, for one site a m²."""
    at = min(row_at(radius_m), len(DISTANCES_M) - 2)
    rings = 2 * np.pi * DISTANCES_M[at:] ** 2 * mean[:, at:] + 1e-300
    logs = np.log(DISTANCES_M[at:])
    decay = np.log(rings[:, -2] / rings[:, -1]) / (logs[-1] - logs[-2])  # it goes on for ever
    first = rings[:, 0] * (logs[0] - np.log(radius_m))
    return first + np.trapezoid(rings, logs) + rings[:, -1] / np.maximum(decay, 1e-6)


def build_tables(
    scenario: Scenario, index: int, heights_m: tuple[float, ...], steady: bool = False
) -> Tables:
    """The tables of a tier whose stations have these heights.

    A `steady` channel draws nothing: its user is outdoors, and its loss is the mean in dB.
    """
    tier, model = scenario.tiers[index], path_loss_of(scenario, index)
    floors = 0 if steady or not scenario.radio.indoor_share else 1 if model.rural else FLOORS
    links = np.empty((len(heights_m), 1 + floors, len(DISTANCES_M), 6))
    los, carrier = np.empty(links.shape[1:3]), float(scenario.carriers_ghz[index])
    for row, floor in np.ndindex(links.shape[:2]):
        los[floor], links[row, floor, :, :4] = _asked(
            model, tier.name, heights_m[row], floor, carrier
        )
        below_deg = np.degrees(np.arctan2(heights_m[row] - user_height_m(floor), DISTANCES_M))
        links[row, floor, :, 4] = antenna.element_gain(below_deg)
        links[row, floor, :, 5] = antenna.column_gain(below_deg, tier.tilt_deg)
    loss_db, spread_db = links[..., :2], links[..., 2:4]
    if steady:
        loss_db[:] = (los * loss_db[..., 0] + (1 - los) * loss_db[..., 1])[..., None]
    if steady or tier.shadowing_db is not None:
        spread_db[:] = 0 if steady else tier.shadowing_db
    deviations, rows = np.unique(spread_db.round(2), return_inverse=True)
    links[..., :2], links[..., 2:4] = 10 ** (-loss_db / 10), rows.reshape(spread_db.shape)
    shadows = 10 ** (np.outer(deviations, HALF_NORMALS) / 10)
    bearings = antenna.element_gain(
        ((np.arange(BEARINGS) + 0.5) * 360 / BEARINGS + 180) % 360 - 180
    )

    omni = links[..., :2] * shadows.mean(axis=1)[links[..., 2:4].astype(int)] ** 2
    around = np.maximum(links[..., 4:5] * bearings.mean(), antenna.FLOOR) * links[..., 5:]
    means = np.ascontiguousarray(np.moveaxis(np.stack([omni, omni * around], axis=1), -1, 2))
    return Tables(Gains(links, los, shadows, bearings), means, deviations)


def _asked(
    model: PathLoss, tier: str, height_m: float, floor: int, carrier_ghz: float
) -> tuple[Array, Array]:
    """By distance: the chance of line of sight; and the loss and shadowing, with it and without."""
    link = (DISTANCES_M.copy(), height_m, user_height_m(floor), carrier_ghz)
    try:
        with np.errstate(all="ignore"):
            answers = [model.los_probability(link[0], link[2]), model.los_loss_db(*link)]
            answers += [model(*link), *model.shadowing_db(*link, floor > 0)]
        columns = np.column_stack([np.broadcast_to(a, DISTANCES_M.shape) for a in answers]) * 1.0
    except Exception as error:  # a user's code can raise anything
        raise InputError(
            f"tiers.{tier}.path_loss: it must take (distance_m, station_height_m, user_height_m, "
            f"carrier_ghz), the first an array, and give dB for each distance, but it raised "
            f"{type(error).__name__}: {error}"
        ) from error
    sound = (columns >= (0, -1500, -1500, 0, 0)) & (columns <= (1, 1500, 1500, 30, 30))
    if not sound.all():
        at, column = np.argwhere(~sound)[0]
        what = ("chance of line of sight", "loss", "loss", "shadowing", "shadowing")[column]
        raise InputError(
            f"tiers.{tier}.path_loss: its {what} at {DISTANCES_M[at]:g} m is {columns[at, column]}"
        )
    if columns[-1, 2] - columns[-65, 2] <= 20 * np.log10(2) + 1e-6:
        raise InputError(
            f"tiers.{tier}.path_loss: far away the loss must grow by more than 20 dB a decade, or "
            "the interference of a large network has no limit"
        )
    return columns[:, 0], columns[:, 1:]
