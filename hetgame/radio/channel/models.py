"""Which path-loss model a tier has, and whether the scenario is within that model's range."""

import math
from collections.abc import Iterator

from hetgame.radio.channel.path_loss import FunctionLoss, PathLoss, PowerLaw
from hetgame.radio.channel.tr38901 import MODELS
from hetgame.scenario import Scenario

# By model: the station heights that we take as near enough to its own, and its longest link in km.
_RANGES = {"uma": (12, 60, 5), "umi": (3, 20, 5), "rma": (10, 150, 10)}
_BEAM_EDGE_DEG = 9.5  # from the axis of a sector's beam, where its gain is 14 dB down


def path_loss_of(scenario: Scenario, index: int) -> PathLoss:
    """The model of the tier at `index`."""
    tier = scenario.tiers[index]
    if tier.is_power_law:
        listed = tier.layout == "sites" and scenario.sites and scenario.sites.height_column
        heights = tier.height_m or tier.sectors > 1 or listed
        return PowerLaw(scenario.exponents[index], scenario.losses_at_1km_db[index], bool(heights))
    if tier.is_3gpp:
        return MODELS[tier.path_loss]
    return tier.path_loss if isinstance(tier.path_loss, PathLoss) else FunctionLoss(tier.path_loss)


def station_height_m(scenario: Scenario, index: int) -> float:
    """The tier's own height, or else its model's usual one."""
    return scenario.tiers[index].height_m or path_loss_of(scenario, index).usual_height_m


def range_notes(scenario: Scenario) -> Iterator[str]:
    """Where a model or a beam is used far from what it was made for. Densities must be known."""
    # The usual distance to the nearest site is half the root of the area for each.
    usual_km = 0.5 / scenario.densities_per_km2.sum() ** 0.5
    for index, tier in enumerate(scenario.tiers):
        below_deg = math.degrees(math.atan2(station_height_m(scenario, index), 1000 * usual_km))
        if tier.sectors > 1 and tier.tilt_deg - below_deg > _BEAM_EDGE_DEG:
            yield (
                f"tiers.{tier.name}.tilt_deg is {tier.tilt_deg:g}, but users are usually only "
                f"{below_deg:.1f}° below its antennas, and so outside the beam: tilt it less."
            )
        if not tier.is_3gpp:
            continue
        lowest, highest, longest_km = _RANGES[tier.path_loss]
        if not lowest <= (height := station_height_m(scenario, index)) <= highest:
            yield (
                f"tiers.{tier.name}.height_m is {height:g}, and {tier.path_loss} was fitted to "
                f"stations {MODELS[tier.path_loss].usual_height_m:g} m high: outside {lowest} to "
                f"{highest} m its path loss is a guess."
            )
        if usual_km > longest_km / 2:
            yield (
                f"The nearest site is usually {usual_km:.2g} km away, and {tier.path_loss} holds "
                f"for links of up to {longest_km} km: beyond them its path loss is a guess."
            )
    if any(tier.is_3gpp for tier in scenario.tiers):
        usual = [t.name for t in scenario.tiers if t.is_power_law and t.path_loss_at_1km_db is None]
        if usual:
            yield (
                f"The power law of {', '.join(usual)} loses "
                f"{scenario.losses_at_1km_db[scenario.names.index(usual[0])]:g} dB at 1 km, "
                "whatever the carrier. That decides how it ranks beside the 3GPP tiers; the tier's "
                "path_loss_at_1km_db sets it."
            )
