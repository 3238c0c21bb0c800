"""A simulation: the rates that users get, overall and on each tier."""

import math
from collections.abc import Iterator
from functools import partial

from hetgame.evaluate import Simulation, snapshot
from hetgame.report.blocks import (
    Answer,
    Block,
    DataFiles,
    Messages,
    PageOnly,
    Part,
    Picture,
    Report,
    ReportSection,
    Summary,
    Table,
)
from hetgame.report.content import traffic
from hetgame.report.content.design import by_formula
from hetgame.report.content.text import (
    Precision,
    counted,
    in_brackets,
    interval,
    is_interval,
    precision_of,
    share,
    spread,
    table,
)
from hetgame.report.repeat import ONE_SCENARIO

_RATE_COLUMNS = {
    "Mean": "mean_rate_mbps",
    "Median": "rate_median_mbps",
    "5th percentile": "rate_p5_mbps",
}
_TIER_COLUMNS = {
    "Tier": "name",
    "Share of users": "association_share",
    "Covered": "coverage",
}
_LEVELS = {
    "sinr_db": "SINR (dB)",
    "sir_db": "SIR (dB)",
    "coupling_gain_db": "Coupling gain (dB)",
}
_PERCENTILES = (5, 25, 50, 75, 95)


def simulation_report(simulation: Simulation) -> Report:
    """The mean rate, the rates by tier, and the first drop as files."""
    blocks: list[Block] = [
        Answer([f"{mean_rate(simulation)}."]),
        Summary(list(_summary(simulation))),
        simulation_section(simulation),
        PageOnly(partial(_pictures, simulation)),
        Messages(simulation.warnings),
    ]
    scenarios = {ONE_SCENARIO: simulation.design.scenario.written}
    return Report(blocks, scenarios, partial(first_drop_files, simulation))


def _summary(simulation: Simulation) -> Iterator[Part]:
    columns = _TIER_COLUMNS | {traffic.rate_header(simulation): "rate_mbps"} | traffic.TIER_COLUMNS
    yield from rate_tables({simulation.method: simulation})
    yield table(simulation.tiers, columns, precision_of(simulation))
    yield from traffic.in_short(simulation)
    users = counted(simulation.users, "user")
    basis = f"That is over {users} in {counted(simulation.drops, 'drop')}."
    if not math.isnan(simulation.predicted_mean_rate_mbps):
        basis += f" The prediction is {by_formula(simulation.design)}."
    yield basis


def _pictures(simulation: Simulation) -> Iterator[Picture]:
    from hetgame.report.plots.results import plot_rates  # it brings in matplotlib

    key = "The curve is over the users of all drops."
    yield Picture("rates", "Distribution of rates", plot_rates(simulation), key)


def first_drop_files(simulation: Simulation) -> DataFiles:
    """The cells and users of a simulation's first drop."""
    from hetgame.report.exports import export_files, export_notes  # it brings in pandas

    design = simulation.design
    state = snapshot(design.scenario, design=design, seed=simulation.seed)
    return DataFiles(export_files(state), list(export_notes(state)))


def mean_rate(simulation: Simulation) -> str:
    """The sentence, without its full stop, that gives a design's mean rate."""
    mean = precision_of(simulation)(simulation.mean_rate_mbps)
    ends = in_brackets(simulation.mean_rate_ci95_mbps)
    noun = traffic.rate_noun(simulation)
    design = traffic.method_and_association(simulation)
    text = f"The design ({design}) gives a mean {noun} of {mean} Mbit/s{ends}"
    if traffic.has_traffic(simulation):
        text += f", with {share(simulation.refused_share)} of users refused"
    return text


def rate_tables(simulations: dict[str, Simulation]) -> list[Table]:
    """A row of rates for each simulation, under its label; and under traffic, a row of its load."""
    columns = _RATE_COLUMNS | traffic.user_columns(next(iter(simulations.values())))
    if any(simulation.unserved_share for simulation in simulations.values()):
        columns["Unserved"] = "unserved_share"
    labels = [traffic.rate_header(*simulations.values()), *simulations]
    rows = table(simulations.values(), columns)
    rates = [[label, *row] for label, row in zip(labels, rows, strict=True)]
    return [rates, *traffic.load_table(simulations)]


def simulation_section(simulation: Simulation) -> ReportSection:
    """The simulation, beside the formulas where they describe the radio."""
    papers = simulation.design.scenario.follows_papers_formulas
    columns = {
        "Tier": "name",
        "Share": "association_share",
        "Share, formula": "predicted_association_share",
        "Covered": "coverage",
        "Covered, formula": "predicted_coverage",
        traffic.rate_header(simulation): "rate_mbps",
        "Rate, formula": "predicted_rate_mbps",
        **traffic.TIER_COLUMNS,
    }
    if papers:
        columns["Rate, load aware"] = "load_aware_rate_mbps"
    else:
        columns["Bit/s/Hz"] = "spectral_efficiency"
    precision = precision_of(simulation)
    parts: list[Part] = [table(simulation.tiers, columns, precision)]
    parts.append(f"{traffic.rates_of(simulation)}: {spread(simulation)}")
    remarks = " ".join([*traffic.remarks(simulation), *_remarks(simulation)])
    if remarks:
        parts.append(remarks)
    if simulation.percentiles.sir_db:
        parts.append(_percentiles(simulation))
    title = f"Simulation: {counted(simulation.drops, 'drop')}, {counted(simulation.users, 'user')}"
    return ReportSection(title, parts)


def _remarks(simulation: Simulation) -> Iterator[str]:
    ends = simulation.mean_rate_ci95_mbps
    if is_interval(ends):
        yield f"The mean's 95% interval is {interval(ends)} Mbit/s."
    if not math.isnan(simulation.predicted_mean_rate_mbps):
        yield f"The prediction is {by_formula(simulation.design)}."
    geometric_mean = precision_of(simulation).beside(simulation.rate_geometric_mean_mbps)
    if simulation.unserved_share > 0:
        yield (
            f"{share(simulation.unserved_share)} of users are unserved, and the geometric mean of "
            f"the rest is {geometric_mean} Mbit/s."
        )
    else:
        yield f"No unserved user was seen, and the geometric mean is {geometric_mean} Mbit/s."


def _percentiles(simulation: Simulation) -> Table:
    found = simulation.percentiles
    places = [found.percent.index(percent) for percent in _PERCENTILES]
    rates = [precision_of(simulation).beside(found.rate_mbps[place]) for place in places]
    rows = [["Percentile", *(f"{percent}%" for percent in _PERCENTILES)]]
    rows.append([traffic.rate_header(simulation), *rates])
    in_decibels = Precision(decimals=1)
    for name, label in _LEVELS.items():
        levels = getattr(found, name)
        if levels:
            if traffic.has_traffic(simulation) and name != "coupling_gain_db":
                label += ", every cell on"
            rows.append([label, *(in_decibels(levels[place]) for place in places)])
    return rows
