"""3GPP's bands and channel numbers, as downlink frequencies."""

import math

# TS 36.101, table 5.7.3-1. By band: its lowest downlink frequency in MHz, and its first and last
# EARFCN. Channels are 100 kHz apart. The bands for broadcasting are left out.
# fmt: off
_LTE_BANDS = {
    1: (2110, 0, 599), 2: (1930, 600, 1199), 3: (1805, 1200, 1949), 4: (2110, 1950, 2399),
    5: (869, 2400, 2649), 6: (875, 2650, 2749), 7: (2620, 2750, 3449), 8: (925, 3450, 3799),
    9: (1844.9, 3800, 4149), 10: (2110, 4150, 4749), 11: (1475.9, 4750, 4949),
    12: (729, 5010, 5179), 13: (746, 5180, 5279), 14: (758, 5280, 5379), 17: (734, 5730, 5849),
    18: (860, 5850, 5999), 19: (875, 6000, 6149), 20: (791, 6150, 6449), 21: (1495.9, 6450, 6599),
    22: (3510, 6600, 7399), 23: (2180, 7500, 7699), 24: (1525, 7700, 8039), 25: (1930, 8040, 8689),
    26: (859, 8690, 9039), 27: (852, 9040, 9209), 28: (758, 9210, 9659), 29: (717, 9660, 9769),
    30: (2350, 9770, 9869), 31: (462.5, 9870, 9919), 32: (1452, 9920, 10359),
    33: (1900, 36000, 36199), 34: (2010, 36200, 36349), 35: (1850, 36350, 36949),
    36: (1930, 36950, 37549), 37: (1910, 37550, 37749), 38: (2570, 37750, 38249),
    39: (1880, 38250, 38649), 40: (2300, 38650, 39649), 41: (2496, 39650, 41589),
    42: (3400, 41590, 43589), 43: (3600, 43590, 45589), 44: (703, 45590, 46589),
    45: (1447, 46590, 46789), 46: (5150, 46790, 54539), 47: (5855, 54540, 55239),
    48: (3550, 55240, 56739), 49: (3550, 56740, 58239), 50: (1432, 58240, 59089),
    51: (1427, 59090, 59139), 52: (3300, 59140, 60139), 53: (2483.5, 60140, 60254),
    54: (1670, 60255, 60304),
    65: (2110, 65536, 66435), 66: (2110, 66436, 67335), 67: (738, 67336, 67535),
    68: (753, 67536, 67835), 69: (2570, 67836, 68335), 70: (1995, 68336, 68585),
    71: (617, 68586, 68935), 72: (461, 68936, 68985), 73: (460, 68986, 69035),
    74: (1475, 69036, 69465), 75: (1432, 69466, 70315), 76: (1427, 70316, 70365),
    85: (728, 70366, 70545), 87: (420, 70546, 70595), 88: (422, 70596, 70645),
    103: (757, 70646, 70655), 106: (935, 70656, 70705), 111: (1820, 73386, 73485),
}
# The same table's first and last uplink EARFCN, by FDD band.
_UPLINK_EARFCNS = {
    **{band: (18000 + first, 18000 + last)
       for band, (_, first, last) in _LTE_BANDS.items() if band <= 28},
    30: (27660, 27759), 31: (27760, 27809), 65: (131072, 131971), 66: (131972, 132671),
    68: (132672, 132971), 70: (132972, 133121), 71: (133122, 133471), 72: (133472, 133521),
    73: (133522, 133571), 74: (133572, 134001), 85: (134002, 134181), 87: (134182, 134231),
    88: (134232, 134281), 103: (134282, 134291), 106: (134292, 134341), 111: (134342, 134441),
}
# TS 38.104, tables 5.2-1 and 5.2-2: the downlinks of the bands that NR alone has, in MHz.
_NR_BANDS = {
    77: (3300, 4200), 78: (3300, 3800), 79: (4400, 5000), 90: (2496, 2690), 91: (1427, 1432),
    92: (1432, 1517), 93: (1427, 1432), 94: (1432, 1517), 96: (5925, 7125), 100: (919.4, 925),
    101: (1900, 1910), 102: (5925, 6425), 104: (6425, 7125), 105: (612, 652), 109: (1432, 1517),
    110: (1432, 1435), 257: (26500, 29500), 258: (24250, 27500), 259: (39500, 43500),
    260: (37000, 40000), 261: (27500, 28350), 262: (47200, 48200), 263: (57000, 71000),
}
_LTE_BANDS_OF_NR = {
    1, 2, 3, 5, 7, 8, 12, 13, 14, 18, 20, 24, 25, 26, 28, 29, 30, 31, 34, 38, 39, 40, 41, 46, 47,
    48, 50, 51, 53, 54, 65, 66, 67, 68, 70, 71, 72, 74, 75, 76, 85, 87, 88, 106,
}
# fmt: on
_TDD_BANDS = {*range(33, 55), 77, 78, 79, 90, 96, 101, 102, 104, *range(257, 264)}
# Where a carrier is likely to be TDD, in MHz. Band 41 reaches higher, but there band 7 is the rule.
_TDD_MHZ = ((1880, 1920), (2010, 2025), (2300, 2400), (2483.5, 2620), (3300, math.inf))
_RARE_BANDS = {54, 87, 88, 96, 102, 104, 262, 263}  # their figures in MHz are more often EARFCNs
_CHANNELS_PER_MHZ = 10
# TS 38.104, table 5.4.2.1-1: the first NR-ARFCN of a range, its frequency in MHz, and the step.
_NR_RASTER = ((2016667, 24250.08, 0.06), (600000, 3000, 0.015), (0, 0, 0.005))
NR_ARFCNS = range(120000, 3279166)  # from 600 MHz, below which NR has no band
# TS 25.101, tables 5.1 and 5.2: the downlink UARFCNs of bands I, II, III, IV, V and VIII, and the
# offset in MHz. Channels are 200 kHz apart.
_UMTS_BANDS = (
    (10562, 10838, 0),
    (9662, 9938, 0),
    (1162, 1513, 1575),
    (1537, 1738, 1805),
    (4357, 4458, 0),
    (2937, 3088, 340),
)
# TS 45.005, clause 2: the first and last ARFCN of GSM 900, 850, 1800 and the extensions of 900, and
# the first one's downlink in MHz. Channels are 200 kHz apart. GSM 1900 reuses the numbers of 1800.
_GSM_BANDS = ((0, 124, 935), (128, 251, 869.2), (512, 885, 1805.2), (955, 1023, 921.2))


def band_edges_mhz(band: int) -> tuple[float, float] | None:
    """The lowest and highest downlink frequency of an LTE or NR band."""
    if band in _LTE_BANDS:
        low, first, last = _LTE_BANDS[band]
        return low, low + (last + 1 - first) / _CHANNELS_PER_MHZ
    return _NR_BANDS.get(band)


def is_nr_band(band: int) -> bool:
    """Whether NR has a band of this number with a downlink."""
    return band in _NR_BANDS or band in _LTE_BANDS_OF_NR


def is_tdd_band(band: int) -> bool:
    """Whether a band's downlink and uplink take turns on one frequency."""
    return band in _TDD_BANDS


def is_likely_tdd(mhz: float) -> bool:
    """Whether a downlink is likely to be TDD, where only its frequency is known."""
    return any(low <= mhz < high for low, high in _TDD_MHZ)


def is_in_a_band(mhz: float, rare_too: bool = True) -> bool:
    """Whether a frequency lies in the downlink of any band."""
    bands = (band for band in (*_LTE_BANDS, *_NR_BANDS) if rare_too or band not in _RARE_BANDS)
    edges = filter(None, map(band_edges_mhz, bands))
    return any(low <= mhz <= high for low, high in edges)


def earfcn_band(channel: int) -> int | None:
    """The band of a downlink or uplink EARFCN."""
    channel = _downlink_earfcn(channel)
    bands = (band for band, (_, first, last) in _LTE_BANDS.items() if first <= channel <= last)
    return next(bands, None)


def _downlink_earfcn(channel: int) -> int:
    """The channel that an uplink EARFCN is paired with. Any other number stays as it is."""
    for band, (first, last) in _UPLINK_EARFCNS.items():
        if first <= channel <= last:
            return _LTE_BANDS[band][1] + channel - first
    return channel


def earfcn_mhz(channel: int) -> tuple[float, float]:
    """An EARFCN's downlink frequency (TS 36.101, 5.7.3), and the widest carrier that fits there.

    Both are NaN if no band has that number.
    """
    band = earfcn_band(channel)
    if band is None:
        return math.nan, math.nan
    channel = _downlink_earfcn(channel)
    low, first, last = _LTE_BANDS[band]
    to_edge = min(channel - first, last + 1 - channel)
    mhz = low + (channel - first) / _CHANNELS_PER_MHZ
    return round(mhz, 1), 2 * to_edge / _CHANNELS_PER_MHZ


def nr_arfcn_mhz(channel: int) -> float:
    """An NR-ARFCN's frequency (TS 38.104, 5.4.2.1), or NaN."""
    if channel not in NR_ARFCNS:
        return math.nan
    first, mhz, step = next(part for part in _NR_RASTER if channel >= part[0])
    return round(mhz + step * (channel - first), 3)


def uarfcn_mhz(channel: int) -> float:
    """A downlink UARFCN's frequency (TS 25.101, 5.4.3), or NaN."""
    for first, last, offset in _UMTS_BANDS:
        if first <= channel <= last:
            return round(offset + channel / 5, 1)
    return math.nan


def gsm_arfcn_mhz(channel: int) -> float:
    """A GSM channel's downlink frequency, or NaN."""
    for first, last, first_mhz in _GSM_BANDS:
        if first <= channel <= last:
            return round(first_mhz + (channel - first) / 5, 1)
    return math.nan
