"""All that a result on real sites takes for granted, in one list."""

from collections.abc import Iterator

from hetgame import radio
from hetgame.evaluate.planning.placeholders import Placeholder, placeholders_of
from hetgame.options import SHARE
from hetgame.radio.channel.antenna import BEAM_DEG
from hetgame.radio.traffic.demand import LEAST_EFFICIENCY
from hetgame.scenario import Noise
from hetgame.scenario.tier import SECTOR_GAIN_DB
from hetgame.sites import Assumption
from hetgame.wording import percent

DEFAULT_TARGET_MBPS = 2.0


def assumptions_of(scenario: radio.Placement, has_target: bool) -> Iterator[Assumption]:
    """The placeholders, what the files leave open, and the defaults that bear on the rates."""
    assert scenario.layout is not None
    defaults = {default.key: default for default in _defaults(scenario)}
    for placeholder in placeholders_of(scenario.written):
        as_a_default = defaults.pop(placeholder.key, None)  # which has plainer words
        yield as_a_default or _of_placeholder(placeholder, len(scenario.tiers))
    yield from scenario.layout.assumptions
    yield from defaults.values()
    if not has_target:
        value = f"{DEFAULT_TARGET_MBPS:g} Mbit/s"
        yield Assumption("target_mbps", "The target", value, "Give --target-mbps.")
    if scenario.traffic is not None:
        how = "For another, run hetgame capacity with --share."
        yield Assumption(
            "share", "The share who must reach the target", percent(SHARE.default), how
        )


def _of_placeholder(placeholder: Placeholder, tiers: int) -> Assumption:
    owners: dict[str, list[str]] = {}
    for name, value in placeholder.values.items():
        owners.setdefault(placeholder.worded(value), []).append(name)
    table, _, name = placeholder.key.partition(".")
    if table != "tiers" or (len(owners) == 1 and len(placeholder.values) == tiers):
        value = next(iter(owners))
    else:
        value = "; ".join(f"{words} on {', '.join(names)}" for words, names in owners.items())
    how = f"Set {name} on the tier" if table == "tiers" else f"Set {placeholder.key}"
    if placeholder.kind.option:
        how += f", or give {placeholder.kind.option} to hetgame sites"
    return Assumption(placeholder.key, placeholder.kind.what, value, f"{how}.")


def _defaults(scenario: radio.Placement) -> Iterator[Assumption]:
    sites = scenario.sites
    assert sites is not None
    if sites.azimuth_column or any(tier.sectors > 1 for tier in scenario.tiers):
        if not sites.gain_column:
            how = "Give it in a column, as sites.gain_column (--gain-column)."
            yield Assumption("sites.gain_column", "A sector's gain", f"{SECTOR_GAIN_DB:g} dBi", how)
        if not sites.beamwidth_column:
            how = "Give it in a column, as sites.beamwidth_column (--beamwidth-column)."
            yield Assumption(
                "sites.beamwidth_column", "A sector's beam", f"{BEAM_DEG:g}° wide", how
            )
    yield from _one_stream(scenario)
    noise_db = (scenario.noise or Noise()).figure_db
    if scenario.has_noise and noise_db == Noise().figure_db:
        how = "Set noise.figure_db."
        yield Assumption("noise.figure_db", "A receiver's noise figure", f"{noise_db:g} dB", how)
    if scenario.traffic is not None and scenario.traffic.min_peak_mbps is None:
        value = f"users whose best link carries under {LEAST_EFFICIENCY:g} bit/s/Hz a stream"
        how = "Set traffic.min_peak_mbps."
        yield Assumption("traffic.min_peak_mbps", "Who is refused", value, how)


def _one_stream(scenario: radio.Placement) -> Iterator[Assumption]:
    """That there is no MIMO on the tiers for which nothing says otherwise."""
    unset = [tier.name for tier in scenario.tiers if tier.streams is None]
    if scenario.radio.streams != 1 or not unset:
        return
    value = "one, so no MIMO"
    if len(unset) < len(scenario.tiers):
        value += f", on {', '.join(unset)}"
    how = "Set radio.streams, or streams on a tier, to the factor that several antennas bring."
    yield Assumption("radio.streams", "The streams to a user", value, how)
