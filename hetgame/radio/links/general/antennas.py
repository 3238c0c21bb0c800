"""A tier's antennas as rows of its gain tables, and their mean gains for the far field."""

import numpy as np

from hetgame.radio.cells import Cells
from hetgame.radio.channel.antenna import BEAM_DEG, FLOOR
from hetgame.radio.channel.heights import height_rows
from hetgame.radio.links.general.gain_tables import BEARINGS, ELEMENT_GAIN, Antennas, build_tables
from hetgame.radio.placement import Placement
from hetgame.scenario.tier import SECTOR_GAIN_DB
from hetgame.theory import Array

_OMNIDIRECTIONAL = -1  # in place of an azimuth


class TierAntennas:
    """By cell: its `height`, `beam` and `width` as rows of the `tables`, and its `azimuth`.

    `power_mw` includes the gain that a cell has over the antenna in the tables.
    """

    def __init__(self, placement: Placement, index: int, cells: Cells, steady: bool) -> None:
        self._is_sector = cells.is_sector
        own_gain_db = cells.gain_dbi - np.where(self._is_sector, SECTOR_GAIN_DB, 0.0)
        self.power_mw = 10 ** ((cells.power_dbm + own_gain_db) / 10)
        self.azimuth = np.nan_to_num(cells.azimuth_deg % 360 * BEARINGS / 360, nan=_OMNIDIRECTIONAL)

        heights_m, self.height = height_rows(placement, index, cells.height_m)
        self.usual_height = int(np.median(self.height))
        # The far field needs each cell's tilt at the usual height too.
        height = np.append(self.height, np.full(len(self.height), self.usual_height))
        tilt_deg = np.tile(np.nan_to_num(cells.tilt_deg), 2)
        pairs, beam = np.unique(height + 1j * tilt_deg, return_inverse=True)  # sorts as pairs do
        self.beam, self._beam_at_usual_height = beam.reshape(2, -1).astype(np.uint64)
        beams = tuple((int(pair.real), pair.imag) for pair in pairs.tolist())

        widths_deg, width = np.unique(
            np.nan_to_num(cells.beamwidth_deg, nan=BEAM_DEG), return_inverse=True
        )
        self.width = width.astype(np.uint64)
        antennas = Antennas(heights_m, beams, tuple(widths_deg.tolist()))
        self.tables = placement.once(build_tables, index, antennas, steady)
        self._around = self.tables.gains.bearings.mean(axis=1)  # by width, at a random bearing

    def usual_means(self) -> Array:
        """The mean gain of the tier's usual cell by line of sight, floor and distance.

        A usual sector has the mean beam of all, since any single one has nulls.
        """
        links = self.tables.gains.links[self.usual_height]
        if self._is_sector.mean() <= 0.5:
            return self.tables.mean_gains(links, np.ones(links.shape[:-1]))
        column = self._mean_row(self.tables.gains.columns, self._beam_at_usual_height)
        around = self._mean_row(self._around, self.width)
        return self.tables.mean_gains(links, _sector_gain(links, column, around))

    def means_at(self, at: int) -> Array:
        """Each cell's mean gain by line of sight, outdoors at one row of distance."""
        links = self.tables.gains.links[self.height, 0, at]
        column = self.tables.gains.columns[self.beam, 0, at]
        gain = _sector_gain(links, column, self._around[self.width])
        return self.tables.mean_gains(links, np.where(self._is_sector, gain, 1.0))

    def _mean_row(self, table: Array, row_of_cell: np.ndarray) -> Array:
        """The mean of a table's rows over the sectors."""
        rows, counts = np.unique(row_of_cell[self._is_sector], return_counts=True)
        return np.average(table[rows], axis=0, weights=counts / counts.sum())


def _sector_gain(links: Array, column: Array, around: Array) -> Array:
    return np.maximum(links[..., ELEMENT_GAIN] * around, FLOOR) * column
