"""3GPP's bands and channel numbers, as downlink frequencies."""

import math

# TS 36.101, table 5.7.3-1. By band: its lowest downlink frequency in MHz, and its first and last
# EARFCN. Channels are 100 kHz apart.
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
    65: (2110, 65536, 66435), 66: (2110, 66436, 67335), 67: (738, 67336, 67535),
    68: (753, 67536, 67835), 69: (2570, 67836, 68335), 70: (1995, 68336, 68585),
    71: (617, 68586, 68935), 72: (461, 68936, 68985), 73: (460, 68986, 69035),
    74: (1475, 69036, 69465), 75: (1432, 69466, 70315), 76: (1427, 70316, 70365),
    85: (728, 70366, 70545),
}
# TS 38.104, tables 5.2-1 and 5.2-2: the bands that NR alone has, from and to in MHz.
_NR_BANDS = {
    77: (3300, 4200), 78: (3300, 3800), 79: (4400, 5000), 90: (2496, 2690), 257: (26500, 29500),
    258: (24250, 27500), 259: (39500, 43500), 260: (37000, 40000), 261: (27500, 28350),
}
# fmt: on
_CHANNELS_PER_MHZ = 10
_UPLINK_EARFCNS = range(18000, 27660)  # of bands 1 to 28, each 18000 above its downlink's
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


def band_edges_mhz(band: int) -> tuple[float, float] | None:
    """The lowest and highest downlink frequency of an LTE or NR band.

    >>> band_edges_mhz(3), band_edges_mhz(78)
    ((1805, 1880.0), (3300, 3800))
    """
    if band in _LTE_BANDS:
        low, first, last = _LTE_BANDS[band]
        return low, low + (last + 1 - first) / _CHANNELS_PER_MHZ
    return _NR_BANDS.get(band)


def is_in_a_band(mhz: float) -> bool:
    """Whether a frequency lies in the downlink of any band.

    >>> is_in_a_band(1815), is_in_a_band(1300)
    (True, False)
    """
    edges = filter(None, map(band_edges_mhz, (*_LTE_BANDS, *_NR_BANDS)))
    return any(low <= mhz <= high for low, high in edges)


def earfcn_mhz(channel: int) -> tuple[float, float]:
    """An EARFCN's downlink frequency (TS 36.101, 5.7.3), and the widest carrier that fits there.

    Both are NaN if no band has that number.

    >>> earfcn_mhz(6400)
    (816.0, 10.0)
    """
    if channel in _UPLINK_EARFCNS:
        channel -= _UPLINK_EARFCNS.start
    for low, first, last in _LTE_BANDS.values():
        if first <= channel <= last:
            to_edge = min(channel - first, last + 1 - channel)
            mhz = low + (channel - first) / _CHANNELS_PER_MHZ
            return round(mhz, 1), 2 * to_edge / _CHANNELS_PER_MHZ
    return math.nan, math.nan


def nr_arfcn_mhz(channel: int) -> float:
    """An NR-ARFCN's frequency (TS 38.104, 5.4.2.1), or NaN.

    >>> nr_arfcn_mhz(636666)
    3549.99
    """
    if channel not in NR_ARFCNS:
        return math.nan
    first, mhz, step = next(part for part in _NR_RASTER if channel >= part[0])
    return round(mhz + step * (channel - first), 3)


def uarfcn_mhz(channel: int) -> float:
    """A downlink UARFCN's frequency (TS 25.101, 5.4.3), or NaN.

    >>> uarfcn_mhz(10700)
    2140.0
    """
    for first, last, offset in _UMTS_BANDS:
        if first <= channel <= last:
            return round(offset + channel / 5, 1)
    return math.nan
