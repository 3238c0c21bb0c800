"""Which tiers share a band, and how much of the spectrum each band may have."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hetgame.scenario.base import SUM_TOLERANCE
from hetgame.scenario.tier import Tier

USUAL_CARRIER_GHZ = 3.5


@dataclass(frozen=True, eq=False)
class Bands:
    """`of_tier` has each tier's band, numbered from 0 as they first appear. The rest is by band.

    `low` and `high` limit a band's share. They are the tightest of its tiers' limits, or, if those
    cannot be met, the sums of them (`pooled`). A `licensed` band has one width only.
    """

    of_tier: NDArray[np.intp]
    low: NDArray[np.float64]
    high: NDArray[np.float64]
    licensed: NDArray[np.bool_]
    carrier_ghz: NDArray[np.float64]
    pooled: bool

    @property
    def shared(self) -> bool:
        """Whether any band has more than one tier."""
        return len(self.low) < len(self.of_tier)


def bands_of(tiers: Sequence[Tier], bandwidth_mhz: float) -> Bands:
    """The bands of some tiers. Raises ValueError for what contradicts itself."""
    groups: dict[object, list[Tier]] = {}
    for index, tier in enumerate(tiers):
        groups.setdefault(tier.band or index, []).append(tier)
    numbers = {key: number for number, key in enumerate(groups)}
    of_tier = np.array([numbers[tier.band or index] for index, tier in enumerate(tiers)], np.intp)
    members = list(groups.values())
    width = np.array([agreed(group, "spectrum_mhz") or 0 for group in members]) / bandwidth_mhz
    carriers = np.array([agreed(group, "carrier_ghz") or USUAL_CARRIER_GHZ for group in members])
    licensed = width > 0
    if width.sum() > 1 + SUM_TOLERANCE or (licensed.all() and width.sum() < 1 - SUM_TOLERANCE):
        raise ValueError(
            f"tiers: spectrum_mhz sums to {width.sum() * bandwidth_mhz:g} over the bands, and "
            f"bandwidth_mhz, which is the whole, is {bandwidth_mhz:g}"
        )
    for pooled in (False, True):
        least, most = (sum, sum) if pooled else (max, min)
        low = np.array([least(tier.spectrum_min for tier in group) for group in members])
        high = np.array([most(tier.spectrum_max for tier in group) for group in members])
        low = np.where(licensed, width, low)
        high = np.where(licensed, width, np.minimum(high, 1))
        if (low <= high).all() and low.sum() - SUM_TOLERANCE <= 1 <= high.sum() + SUM_TOLERANCE:
            return Bands(of_tier, low, high, licensed, carriers, pooled)
    key, total = ("spectrum_min", low.sum()) if low.sum() > 1 else ("spectrum_max", high.sum())
    licences = ", with the licences of spectrum_mhz," if licensed.any() else ""
    raise ValueError(f"tiers: {key}{licences} sums to {total:g}, so the shares cannot sum to 1")


def agreed(band: Sequence[Tier], key: str) -> float | None:
    """The value that a band's tiers give for a key of the whole band, if any of them does."""
    given = [(tier.name, getattr(tier, key)) for tier in band if getattr(tier, key) is not None]
    if not given:
        return None
    first_name, first_value = given[0]
    for name, value in given:
        if value != first_value:
            raise ValueError(
                f"tiers.{name}.{key}: is {value:g}, but {first_name} has {first_value:g} on the "
                f"same band {band[0].band!r}; a band has one value, so match them or part the bands"
            )
    return float(first_value)
