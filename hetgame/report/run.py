"""The report of `hetgame run`."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from hetgame import __version__
from hetgame.design import Design
from hetgame.evaluate import Comparison, Simulation, snapshot
from hetgame.evaluate.differences import Difference
from hetgame.files import csv_text
from hetgame.game import GameResult
from hetgame.radio import Snapshot
from hetgame.report.content import sections, traffic
from hetgame.report.content.answers import run_answer
from hetgame.report.content.text import Section, spread
from hetgame.report.exports import export_files, export_notes
from hetgame.report.folder import Page, Picture, write_folder
from hetgame.report.plots.results import plot_convergence, plot_map, plot_rates
from hetgame.report.saving import files_read
from hetgame.results import Result

if TYPE_CHECKING:
    from hetgame.evaluate.planning import NetworkAssessment


@dataclass(frozen=True)
class Run(Result):
    """A design, its game and its simulation, and the command that gives them again.

    The `baseline` is max power on the same drops, unless that is the design. The `gain` is the
    mean rate less the baseline's. Real sites have their `network` assessed, and may have no game.
    """

    design: Design
    game: GameResult | None
    simulation: Simulation
    command: str
    version: str = __version__
    baseline: Simulation | None = field(default=None, kw_only=True)
    gain: Difference | None = field(default=None, kw_only=True, repr=False)
    network: "NetworkAssessment | None" = field(default=None, kw_only=True)

    @classmethod
    def of(
        cls, design: Design, game: GameResult | None, comparison: Comparison, command: str
    ) -> "Run":
        """The run whose simulation is the last row of a comparison with max power."""
        baseline, own = comparison.methods[0], comparison.methods[-1]
        run = cls(design, game, own.as_simulation(), command)
        if own is baseline or len(design.tiers) == 1:  # the baseline would be the same
            return run
        gain = Difference(own.difference_mbps, own.difference_ci95_mbps)
        return replace(run, baseline=baseline.as_simulation(), gain=gain)

    @property
    def warnings(self) -> list[str]:
        """Each part's warnings, once."""
        of_the_game = self.game.warnings if self.game else ()
        every = (*self.design.rate_warnings, *of_the_game, *self.simulation.warnings)
        return list(dict.fromkeys(every))

    @property
    def sections(self) -> list[Section]:
        """The tables and sentences of all three parts. Only the game's surcharges are shown."""
        simulation = sections.simulation_section(self.simulation)
        if self.baseline:
            figures = " ".join([spread(self.baseline), *traffic.remarks(self.baseline)])
            simulation.parts.append(f"Under max power, on the same drops: {figures}")
        design = sections.design_section(self.design, surcharges=False)
        if self.game is None:
            return [design, simulation]
        return [design, simulation, sections.game_section(self.game)]


def run_pictures(run: Run) -> list[Picture]:
    """The distribution of the rates, and with a game the cells and the convergence before it."""
    rates: dict[str, Simulation | GameResult] = {}
    curves = "Under the design, every user obeys its bias."
    if len(run.design.tiers) == 1 or run.game is None:
        curves = "The curve is over the users of all drops."
    if run.baseline:
        rates["Max power"] = run.baseline
        curves = f"Max power has no bias and an equal split. {curves}"
    rates[f"The design ({run.design.method})"] = run.simulation
    if run.game and run.game.obedient:
        rates["Selfish users"] = run.game
        curves += " The selfish users are those of the game's one drop."
    distribution = Picture("rates", "Distribution of rates", plot_rates(rates), curves)
    if run.game is None:
        return [distribution]
    cells = "The middle of the first drop. Areas are tinted by tier, and dots are users."
    if run.design.scenario.has_random_channel:
        cells += (
            " The areas leave out shadowing and line of sight, so a user may differ from its own."
        )
    settled = "At an equilibrium, no user gains by deviating."
    return [
        Picture("map", "Cells under the design's bias", plot_map(run.simulation), cells),
        Picture("convergence", "Convergence", plot_convergence(run.game), settled),
        distribution,
    ]


def first_drop(run: Run) -> Snapshot:
    """The cells and users that a report exports."""
    return snapshot(run.design.scenario, design=run.design, seed=run.simulation.seed)


def run_files(run: Run) -> dict[str, bytes | str]:
    """The result, and the rounds of any game."""
    files: dict[str, bytes | str] = {"result.json": run.to_json()}
    if run.game is not None:
        history = run.game.history
        files["rounds.csv"] = csv_text(history.columns, history.itertuples(index=False))
    return files


def write_report(run: Run, folder: Path, formats: Iterable[str] = ()) -> None:
    """Write the page, its figures, the result, the rounds, and the first drop's cells and users."""
    scenario = run.design.scenario
    state = first_drop(run)
    page = Page(
        verdict=run.game.verdict if run.game else "",
        answer=run_answer(run).headline,
        warnings=[*run.warnings, *export_notes(state)],
        sections=run.sections,
        pictures=run_pictures(run),
        command=run.command,
        scenarios={"scenario.toml": scenario.written.to_toml()},
    )
    write_folder(
        folder,
        page,
        run_files(run) | export_files(state),
        formats,
        (),
        files_read([scenario.written]),
    )
