"""The resource blocks of a carrier of LTE or NR, by its width."""

from hetgame.sites.columns.frequencies import Frequency

USUAL_WIDTH_MHZ = 20
LTE_BLOCKS: dict[float, int] = {1.4: 6, 3: 15, 5: 25, 10: 50, 15: 75, 20: 100}
"""By the width in MHz, from TS 36.101, table 5.6-1."""
# By the subcarriers' spacing in kHz, from TS 38.104, tables 5.3.2-1 and 5.3.2-2.
_NR_BLOCKS: dict[int, dict[float, int]] = {
    15: {5: 25, 10: 52, 15: 79, 20: 106, 25: 133, 30: 160, 40: 216, 50: 270},
    30: {
        5: 11, 10: 24, 15: 38, 20: 51, 25: 65, 30: 78, 40: 106, 50: 133, 60: 162, 70: 189, 80: 217,
        90: 245, 100: 273,
    },
    120: {50: 32, 100: 66, 200: 132, 400: 264},
}  # fmt: skip
_SUBCARRIERS_PER_BLOCK = 12
_FILLED_SHARE = 0.9  # of a width that no table has, as in LTE
_MID_BAND_MHZ = 3300  # from here up, a carrier that names no technology is taken for NR
_MILLIMETRE_WAVES_MHZ = 24_000


def is_nr(technology: str, mhz: float) -> bool:
    """Whether a carrier is NR's, going by its technology or else by its frequency."""
    return technology == "NR" or (not technology and mhz >= _MID_BAND_MHZ)


def nr_spacing_khz(frequency: Frequency) -> int:
    """The usual spacing of NR's subcarriers at a frequency."""
    if frequency.mhz >= _MILLIMETRE_WAVES_MHZ:
        return 120
    return 30 if frequency.is_tdd else 15


def nr_width_mhz(blocks: float, spacing_khz: int) -> float | None:
    """The width of a carrier of NR with so many blocks, if there is one."""
    return next((mhz for mhz, count in _NR_BLOCKS[spacing_khz].items() if count == blocks), None)


def subcarriers(width_mhz: float, nr_spacing_khz: int = 0) -> float:
    """The subcarriers of a carrier of LTE or, with their spacing, of NR.

    >>> subcarriers(20), subcarriers(100, nr_spacing_khz=30)
    (1200, 3276)
    """
    blocks = _NR_BLOCKS[nr_spacing_khz] if nr_spacing_khz else LTE_BLOCKS
    if width_mhz in blocks:
        return _SUBCARRIERS_PER_BLOCK * blocks[width_mhz]
    return _FILLED_SHARE * 1000 * width_mhz / (nr_spacing_khz or 15)
