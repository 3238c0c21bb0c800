"""A sweep's columns in words with units: scenario keys, options and figures."""

_WORDS = {
    "airtime_price": "Airtime price (log rate)",
    "association_share": "Share of users",
    "bias": "Bias factor",
    "carrier_ghz": "Carrier frequency",
    "demand_ci95_high_mbps": "Capacity, upper 95% limit",
    "demand_ci95_low_mbps": "Capacity, lower 95% limit",
    "demand_mbps": "Demand per user",
    "density_per_km2": "Stations per km²",
    "design_distance": "Shares' distance from the design",
    "exploitability_mbps": "Largest gain from deviating",
    "figure_db": "Noise figure",
    "gap_bound": "Bound on the gap",
    "geometric_mean_mbps": "Geometric mean rate",
    "handovers_per_hour": "Handovers an hour",
    "handovers_per_km": "Handovers a km",
    "indoor_share": "Share of users indoors",
    "load_aware_rate_mbps": "Load-aware mean rate",
    "max_bias_db": "Greatest bias",
    "max_rounds": "Limit on rounds",
    "mean_rate_ci95_high_mbps": "Mean rate, upper 95% limit",
    "mean_rate_ci95_low_mbps": "Mean rate, lower 95% limit",
    "min_distance_m": "Least distance",
    "min_peak_mbps": "Least peak rate",
    "overloaded_share": "Share of cells overloaded",
    "path_loss_at_1km_db": "Path loss at 1 km",
    "path_loss_exponent": "Path-loss exponent",
    "predicted_mean_rate_mbps": "Mean rate by formula",
    "rate": "Rate rule",
    "rate_geometric_mean_mbps": "Geometric mean rate",
    "rate_median_mbps": "Median rate",
    "rate_p5_mbps": "5th percentile rate",
    "refused_share": "Share of users refused",
    "restless_gain": "Share of their rate that the restless forgo",
    "restless_share": "Share of users who could gain",
    "return_share": "Share of handovers that return",
    "round_s": "Length of a round",
    "sample_side_km": "Side of the sampled area",
    "share_at_target": "Share of users at the target",
    "share_at_target_ci95_high": "Share at the target, upper 95% limit",
    "share_at_target_ci95_low": "Share at the target, lower 95% limit",
    "side_km": "Side of the area",
    "sir_threshold": "SIR threshold",
    "sir_threshold_db": "SIR threshold",
    "spectrum_max": "Greatest spectrum share",
    "spectrum_min": "Least spectrum share",
    "threshold_density_per_km2": "Threshold of users per km²",
    "traffic_mbps_per_km2": "Traffic per km²",
    "uncarried_share": "Share of demand not carried",
    "unserved_share": "Share of users unserved",
    "user_density_per_km2": "Users per km²",
}
_UNITS_BY_ENDING = {
    "db": "dB",
    "dbm": "dBm",
    "deg": "°",
    "ghz": "GHz",
    "km": "km",
    "kmh": "km/h",
    "m": "m",
    "mbit": "Mbit",
    "mbps": "Mbit/s",
    "mhz": "MHz",
    "s": "s",
    "w": "W",
}
_UNITS_BY_KEY = {
    "redesign_delay": "rounds",
    "spectral_efficiency": "bit/s/Hz",
    "surcharge": "Mbit/s",
    "switching_cost": "Mbit/s",
    "traffic_mbps_per_km2": "Mbit/s",
}
_PLAIN_TABLES = ("area", "defaults", "mobility", "noise", "radio", "sites", "traffic")
_ROW_NAMES = {"tiers.": "", "groups.": "", "events.": "event ", "sites.add.": "added site "}


def label(column: str) -> str:
    """A column's name for an axis or a header. A key without words of its own is spelt out."""
    if column == "demand_mbps":  # the figure of the task capacity, and not a scenario's key
        return "Capacity per user (Mbit/s)"
    key, owner = _key_and_owner(column)
    stem, _, ending = key.rpartition("_")
    unit = _UNITS_BY_KEY.get(key)
    spelt = key
    if stem and ending in _UNITS_BY_ENDING and not stem.endswith("_per"):
        unit = _UNITS_BY_ENDING[ending]
        spelt = stem
    words = _WORDS.get(key) or spelt.replace("_", " ").capitalize()
    if owner:
        words += f" of {owner}"
    return f"{words} ({unit})" if unit else words


def _key_and_owner(column: str) -> tuple[str, str]:
    """A column's bare key, and the tier, group, event or site that it belongs to, if any."""
    for start, noun in _ROW_NAMES.items():
        if column.startswith(start):
            row, _, key = column.removeprefix(start).rpartition(".")
            return (key, noun + row) if row else (start.rstrip("."), "")
    first, _, rest = column.partition(".")
    if first in _PLAIN_TABLES and rest:
        return rest, ""
    return first, rest  # a figure, and perhaps its tier
