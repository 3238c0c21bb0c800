"""Which path-loss model a tier has, and whether the scenario is within that model's range."""

import math
from collections.abc import Iterator

from hetgame.errors import InputError
from hetgame.radio.channel.path_loss import FunctionLoss, PathLoss, PowerLaw
from hetgame.scenario import Scenario, Tier

_BEAM_EDGE_DEG = 9.5  # from the axis of a sector's beam, where its gain is 14 dB down
_SHORTEST_CORRELATION_M = 0.001


def path_loss_of(scenario: Scenario, index: int) -> PathLoss:
    """The model of the tier at `index`."""
    tier = scenario.tiers[index]
    if tier.is_power_law:
        slant = _has_heights(scenario, tier) or _adds_a_height(scenario, tier)
        return PowerLaw(scenario.exponents[index], scenario.losses_at_1km_db[index], slant)
    model = tier.path_loss
    if tier.path_loss_record is not None:
        model = tier.path_loss_record.load()
    if isinstance(model, type):
        model = model()
    return model if isinstance(model, PathLoss) else FunctionLoss(model)


def _has_heights(scenario: Scenario, tier: Tier) -> bool:
    """Whether the tier, its sectors or its site file say that its antennas stand above ground."""
    listed = tier.layout == "sites" and scenario.sites and scenario.sites.height_column
    return bool(tier.height_m or tier.sectors > 1 or listed)


def _adds_a_height(scenario: Scenario, tier: Tier) -> bool:
    """Whether a site that is added to the tier has a height. One without a tier joins the only."""
    if tier.layout != "sites" or scenario.sites is None:
        return False
    return any(
        site.height_m and site.tier in (None, tier.name) for site in scenario.sites.add or ()
    )


def station_height_m(scenario: Scenario, index: int) -> float:
    """The tier's own height, or else its model's usual one."""
    return scenario.tiers[index].height_m or path_loss_of(scenario, index).usual_height_m


def correlation_distances_m(scenario: Scenario, index: int) -> tuple[float, float, float]:
    """Of a tier's shadowing with line of sight and without, and of line of sight itself."""
    given = path_loss_of(scenario, index).correlation_distances_m
    try:
        in_sight, blocked, sight = map(float, given)
    except (TypeError, ValueError):
        in_sight = blocked = sight = math.nan
    if not all(_SHORTEST_CORRELATION_M <= each < math.inf for each in (in_sight, blocked, sight)):
        raise InputError(
            f"tiers.{scenario.names[index]}.path_loss: its correlation_distances_m must be three "
            f"lengths of at least {_SHORTEST_CORRELATION_M:g} m, not {given!r:.80}"
        )
    return in_sight, blocked, sight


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
        if (
            tier.is_power_law
            and _adds_a_height(scenario, tier)
            and not _has_heights(scenario, tier)
        ):
            height = station_height_m(scenario, index)
            yield (
                f"An added site has a height, so the power law of {tier.name} counts heights, and "
                f"its other sites stand {height:g} m high. Set tiers.{tier.name}.height_m, also in "
                "any scenario that you compare with this one."
            )
        yield from _outside_its_range(scenario, index, usual_km)
    if any(tier.is_3gpp for tier in scenario.tiers):
        usual = [t.name for t in scenario.tiers if t.is_power_law and t.path_loss_at_1km_db is None]
        if usual:
            yield (
                f"The power law of {', '.join(usual)} loses "
                f"{scenario.losses_at_1km_db[scenario.names.index(usual[0])]:g} dB at 1 km, "
                "whatever the carrier. That decides how it ranks beside the 3GPP tiers; the tier's "
                "path_loss_at_1km_db sets it."
            )


def _outside_its_range(scenario: Scenario, index: int, usual_km: float) -> Iterator[str]:
    """Where a tier leaves the heights or the distances in its model's record."""
    tier = scenario.tiers[index]
    record = tier.path_loss_record
    if record is None:
        return
    if record.heights_m is not None:
        lowest, highest = record.heights_m
        height = station_height_m(scenario, index)
        if not lowest <= height <= highest:
            yield (
                f"tiers.{tier.name}.height_m is {height:g}, and {record.name} was fitted to "
                f"stations {path_loss_of(scenario, index).usual_height_m:g} m high: outside "
                f"{lowest:g} to {highest:g} m its path loss is a guess."
            )
    if record.longest_km is not None and usual_km > record.longest_km / 2:
        yield (
            f"The nearest site is usually {usual_km:.2g} km away, and {record.name} holds for "
            f"links of up to {record.longest_km:g} km: beyond them its path loss is a guess."
        )
