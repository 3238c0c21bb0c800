"""Surcharges against user density, by SSAUA and at the optimum."""

from common import Study, tiers_against_density


def study(quick: bool) -> Study:
    return tiers_against_density("surcharge", "Surcharge (Mbit/s)", quick)
