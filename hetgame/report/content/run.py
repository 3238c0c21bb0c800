"""The report of a run: its design, its simulation and its game."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from hetgame.evaluate import Simulation
from hetgame.files import csv_text
from hetgame.game import GameResult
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
)
from hetgame.report.content import traffic
from hetgame.report.content.comparison import against_max_power
from hetgame.report.content.design import design_section, tuning_gain
from hetgame.report.content.game import convergence_pictures, game_section, price_column
from hetgame.report.content.planning.assessment import planners_blocks
from hetgame.report.content.planning.tables import district_files
from hetgame.report.content.simulation import (
    first_drop_files,
    mean_rate,
    rate_tables,
    simulation_section,
)
from hetgame.report.content.text import number, share, spread, without_empty_columns
from hetgame.report.repeat import ONE_SCENARIO
from hetgame.report.run import RunResult
from hetgame.results import Note


def run_report(run: RunResult) -> Report:
    """In the simulated square it opens with the design, and on real sites with what users get."""
    blocks = _in_the_square(run) if run.assessment is None else _on_real_sites(run)
    return Report(
        [*blocks, PageOnly(partial(_pictures, run))],
        {ONE_SCENARIO: run.design.scenario.written},
        partial(_data, run),
        run.command,
        copies_scenarios=run.assessment is not None,
    )


def _in_the_square(run: RunResult) -> list[Block]:
    rows = {run.simulation.method: run.simulation}
    if run.baseline:
        rows[run.baseline.method] = run.baseline
    verdicts = [run.game.verdict] if run.game else []
    # The game's own notes are on tables that the summary leaves out.
    of_the_game = run.game.warnings if run.game else ()
    urgent = [message for message in of_the_game if not isinstance(message, Note)]
    return [
        Answer([_headline(run)]),
        PageOnly(lambda: [Answer(verdicts)]),
        Summary([*rate_tables(rows), *traffic.in_short(run.simulation), *_design_and_game(run)]),
        *_sections(run),
        Messages(run.warnings, [*run.design.rate_warnings, *urgent, *run.simulation.warnings]),
    ]


def _on_real_sites(run: RunResult) -> list[Block]:
    """The design and the game follow the planner's answer if they matter, or were asked for."""
    assert run.assessment is not None
    summary: list[Part] = []
    sections = []
    if run.shown_game:
        summary = [_headline(run), *_design_and_game(run)]
        sections = _sections(run)
    elif "method" in run.given and run.baseline:
        summary = [_headline(run)]
        sections = [design_section(run.design, surcharges=False)]
    return planners_blocks(run.assessment, run.warnings, summary, sections)


def _headline(run: RunResult) -> str:
    """What the design gives against max power."""
    headline = mean_rate(run.simulation)
    if run.gain is not None:
        headline += against_max_power(run.gain.value, run.gain.ci95)
    return " ".join([f"{headline}.", *tuning_gain(run.design)])


def _design_and_game(run: RunResult) -> Iterator[Part]:
    """What the design sets on each tier, and the verdict of its game."""
    game = run.game
    if game is None:
        return
    heading, price = price_column(game)
    rows = [["Tier", "Spectrum (MHz)", "Bias (dB)", "Share of users", heading]]
    tiers = zip(run.design.tiers, run.simulation.tiers, game.tiers, strict=True)
    for designed, simulated, played in tiers:
        settings = [number(designed.spectrum_mhz), number(designed.bias_db)]
        users = share(simulated.association_share)
        rows.append([designed.name, *settings, users, number(getattr(played, price))])
    yield without_empty_columns(rows)
    yield f"In the game ({game.game}, pricing {game.pricing}): {game.verdict}"


def _sections(run: RunResult) -> list[ReportSection]:
    """The tables and sentences of all three parts. Only the game's surcharges are shown."""
    simulation = simulation_section(run.simulation)
    if run.baseline:
        figures = " ".join([spread(run.baseline), *traffic.remarks(run.baseline)])
        simulation.parts.append(f"Under max power, on the same drops: {figures}")
    sections = [design_section(run.design, surcharges=False), simulation]
    return [*sections, game_section(run.game)] if run.game else sections


def _pictures(run: RunResult) -> Iterator[Picture]:
    """With a game the cells and the convergence, and then the distribution of the rates."""
    from hetgame.report.plots.results import plot_map, plot_rates  # it brings in matplotlib

    if run.game:
        key = "The middle of the first drop. Areas are tinted by tier, and dots are users."
        if run.design.scenario.has_random_channel:
            key += (
                " The areas leave out shadowing and line of sight, so a user may differ from its "
                "own."
            )
        cells = Picture("map", "Cells under the design's bias", plot_map(run.simulation), key)
        for picture in (cells, *convergence_pictures(run.game)):
            yield replace(picture, shown=run.shown_game is not None)

    rates: dict[str, Simulation | GameResult] = {}
    key = "Under the design, every user obeys its bias."
    if run.simulation.association != "bias":
        key = (
            f"In the simulation, users join cells by the association {run.simulation.association}."
        )
    elif len(run.design.tiers) == 1 or run.shown_game is None:
        key = "The curve is over the users of all drops."
    if run.baseline:
        rates["Max power"] = run.baseline
        key = f"Max power has no bias and an equal split. {key}"
    rates[f"The design ({run.design.method})"] = run.simulation
    if run.shown_game and run.shown_game.obedient:
        rates["Selfish users"] = run.shown_game
        key += " The selfish users are those of the game's one drop."
    yield Picture("rates", "Distribution of rates", plot_rates(rates), key)


def _data(run: RunResult) -> DataFiles:
    """The first drop's cells and users, the rounds of any game, and any districts."""
    drop = first_drop_files(run.simulation)
    contents = dict(drop.contents)
    if run.game is not None:
        history = run.game.history
        contents["rounds.csv"] = csv_text(history.columns, history.itertuples(index=False))
    if run.assessment is not None:
        contents |= district_files(run.assessment)
    return DataFiles(contents, drop.notes)
