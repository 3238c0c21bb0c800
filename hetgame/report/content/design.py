"""A design: what it sets on each tier, and what may be claimed for it."""

import math
from collections.abc import Iterator, Sequence

from hetgame.design import Design
from hetgame.design.result import Rival
from hetgame.report.blocks import (
    Answer,
    Block,
    Messages,
    Part,
    Report,
    ReportSection,
    Summary,
    Table,
)
from hetgame.report.content import traffic
from hetgame.report.content.mobility import predicted_handovers
from hetgame.report.content.text import NOTHING, Precision, is_interval, number, share, table
from hetgame.report.repeat import ONE_SCENARIO
from hetgame.wording import figure

_AS_A_FACTOR = 2  # a relative gain of this much or more reads better as a factor


def design_report(design: Design, surcharges: bool = True, remarks: Sequence[str] = ()) -> Report:
    """What the design gives and what it sets, with or without `surcharges`, and any `remarks`."""
    summary: list[Part] = [_design_table(design, surcharges)]
    notes = " ".join([*tuning_gain(design), *_setting(design)])
    if notes:
        summary.append(notes)
    section = design_section(design, surcharges)
    blocks: list[Block] = [
        Answer([_headline(design)]),
        Summary([*summary, *remarks]),
        ReportSection(section.title, [*section.parts, *remarks]),
        Messages(design.warnings),
    ]
    return Report(blocks, {ONE_SCENARIO: design.scenario.written})


def _headline(design: Design) -> str:
    subject = f"The design ({design.method})"
    if design.tuning:
        return f"{subject} sets this spectrum and bias. {_tuned_rates(design)}"
    if math.isnan(design.mean_rate_mbps):
        return f"{subject} sets this spectrum and bias."
    return f"{subject} gives a mean rate of {by_formula(design)}. {_optimality(design)}"


def tuning_gain(design: Design) -> Iterator[str]:
    """The gain of a tuned design over the strongest of its rivals."""
    rivals = _rivals(design)
    if rivals:
        strongest = min(rivals, key=lambda rival: rival.gain)
        gain, ends = _gain_of(strongest)
        if ends != NOTHING:
            gain += f" (95% interval {ends})"
        yield (
            f"It was tuned for the {_tuning_aim(design)} rate, which changes by {gain} "
            f"against its strongest rival, {strongest.method}."
        )


def design_section(design: Design, surcharges: bool = True) -> ReportSection:
    """The operator's design and what may be claimed for it; beside a game, without `surcharges`."""
    parts: list[Part] = []
    notes = " ".join(_setting(design))
    if notes:
        parts.append(notes)
    parts.append(_design_table(design, surcharges))
    if not math.isnan(design.mean_rate_mbps):
        parts.append(f"Mean rate: {by_formula(design)}. {_optimality(design)}")
    return ReportSection(f"Design: {design.method}", [*parts, *_tuning(design)])


def design_under(label: str, design: Design) -> ReportSection:
    """One of several designs in a report, without its surcharges."""
    return ReportSection(f"Design under {label}", design_section(design, surcharges=False).parts)


def _design_table(design: Design, surcharges: bool = True) -> Table:
    """What the design sets on each tier, and what the formulas predict there."""
    columns = {
        "Tier": "name",
        "Spectrum (MHz)": "spectrum_mhz",
        "Bias (dB)": "bias_db",
        "Share of users": "association_share",
        "Surcharge (Mbit/s)": "surcharge",
        "Coverage": "coverage",
        "Rate (Mbit/s)": "rate_mbps",
    }
    if not surcharges:
        del columns["Surcharge (Mbit/s)"]
    return table(design.tiers, columns)


def _optimality(design: Design) -> str:
    """What is known of designs that would be better by the formula."""
    if design.optimal:
        return "No design within the limits has a higher mean by the formula."
    if design.gap_bound is None:
        return "No optimality is claimed for it."
    return (
        f"No design within the limits exceeds {number(design.upper_bound_mbps)} Mbit/s; "
        f"the paper's looser bound on the gap is {design.gap_bound:.1%}."
    )


def _setting(design: Design) -> Iterator[str]:
    """Sentences on the regime, the shared bands, and what the formulas cover."""
    scenario = design.scenario
    if design.regime:
        yield (
            f"At {scenario.user_density_per_km2:g} users/km² the network is {design.regime}: the "
            f"threshold is {number(design.threshold_density_per_km2)} users/km²."
        )
    for band in dict.fromkeys(tier.band for tier in scenario.tiers):
        names = [tier.name for tier in scenario.tiers if tier.band == band]
        if band and len(names) > 1:
            yield f"The tiers {', '.join(names[:-1])} and {names[-1]} share one band."
    if scenario.beyond_formulas:
        beyond = ", ".join(scenario.beyond_formulas)
        yield f"No formula describes this radio ({beyond}): simulate it for rates."
    if not design.optimal and not math.isnan(design.mean_rate_mbps):
        yield "Shares, coverage and rates are by formula."
    yield from predicted_handovers(design)


def by_formula(design: Design) -> str:
    """The predicted mean rate, and the load-aware one where there is one."""
    whose = "the paper's formula" if design.scenario.follows_papers_formulas else "formula"
    text = f"{number(design.mean_rate_mbps)} Mbit/s by {whose}"
    if not math.isnan(design.load_aware_rate_mbps):
        text += f", {number(design.load_aware_rate_mbps)} load-aware"
    return text


def _tuning_aim(design: Design) -> str:
    """Which mean of the rates a design was tuned for."""
    return "geometric mean" if design.tuning and design.tuning.objective == "fair" else "mean"


def _tuned_rates(design: Design) -> str:
    """The rates of a tuned design, on users that tuning never saw."""
    tuning = design.tuning
    if tuning is None:
        return ""
    unseen = f"{tuning.fresh_drops} fresh drops"
    if design.scenario.identical_drops:
        unseen = "the half of the users that tuning did not score"
    noun = "rate"
    refused = ""
    if design.scenario.traffic is not None:
        noun = traffic.THROUGHPUT
        refused = f", with {share(tuning.refused_share)} of users refused"
    return (
        f"Simulated on {unseen}, the mean {noun} is {figure(tuning.mean_rate_mbps)} Mbit/s and the "
        f"median {figure(tuning.rate_median_mbps)}{refused}."
    )


def _rivals(design: Design) -> list[Rival]:
    """The designs that a tuned one was tried against, SSAUA among them."""
    tuning = design.tuning
    if tuning is None or len(design.tiers) == 1:
        return []
    if any(rival.method == "ssaua" for rival in tuning.rivals):
        return tuning.rivals
    rates = (tuning.ssaua_mean_rate_mbps, tuning.ssaua_rate_median_mbps)
    return [*tuning.rivals, Rival("ssaua", tuning.gain, tuning.gain_ci95, *rates)]


def _gain_of(rival: Rival) -> tuple[str, str]:
    """The relative gain over a rival, and its interval."""
    low, high = rival.gain_ci95
    ends = f"{_gain(low)} to {_gain(high)}" if is_interval(rival.gain_ci95) else NOTHING
    return _gain(rival.gain), ends


def _gain(relative: float) -> str:
    if math.isnan(relative):
        return NOTHING
    return f"{relative:+.1%}" if relative < _AS_A_FACTOR else f"×{figure(1 + relative)}"


def _tuning(design: Design) -> Iterator[Part]:
    tuning = design.tuning
    if tuning is None:
        return
    yield _tuned_rates(design)
    tiers = zip(design.scenario.names, tuning.association_share, tuning.rate_mbps, strict=False)
    rows = [[name, share(users), Precision()(rate)] for name, users, rate in tiers]
    yield [["Tier", "Share, simulated", "Rate, simulated (Mbit/s)"], *rows]
    rows = [
        [
            rival.method,
            *_gain_of(rival),
            figure(rival.mean_rate_mbps),
            figure(rival.rate_median_mbps),
        ]
        for rival in _rivals(design)
    ]
    if rows:
        gain = f"Gain in the {_tuning_aim(design)}"
        yield [["Against", gain, "95% interval", "Its mean", "Its median"], *rows]
