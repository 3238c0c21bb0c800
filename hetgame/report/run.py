"""The report of `hetgame run`."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from hetgame import __version__
from hetgame.design import Design
from hetgame.evaluate import Simulation, snapshot
from hetgame.evaluate.differences import Difference
from hetgame.files import csv_text
from hetgame.game import GameResult
from hetgame.report import sections, traffic
from hetgame.report.answers import run_answer
from hetgame.report.exports import export_files, export_notes
from hetgame.report.folder import Page, Picture, write_folder
from hetgame.report.plots import plot_convergence, plot_map, plot_rates
from hetgame.report.text import Section, spread
from hetgame.results import Result


@dataclass(frozen=True)
class Run(Result):
    """A design, its game and its simulation, and the command that gives them again.

    The `baseline` is max power on the same drops, unless that is the design. The `gain` is the
    mean rate less the baseline's.
    """

    design: Design
    game: GameResult
    simulation: Simulation
    command: str
    version: str = __version__
    baseline: Simulation | None = field(default=None, kw_only=True)
    gain: Difference | None = field(default=None, kw_only=True, repr=False)

    @property
    def warnings(self) -> list[str]:
        """Each part's warnings, once."""
        every = (*self.design.rate_warnings, *self.game.warnings, *self.simulation.warnings)
        return list(dict.fromkeys(every))

    @property
    def sections(self) -> list[Section]:
        """The tables and sentences of all three parts. Only the game's surcharges are shown."""
        simulation = sections.simulation_section(self.simulation)
        if self.baseline:
            figures = " ".join([spread(self.baseline), *traffic.remarks(self.baseline)])
            simulation.parts.append(f"Under max power, on the same drops: {figures}")
        design = sections.design_section(self.design, surcharges=False)
        return [design, simulation, sections.game_section(self.game)]


def _pictures(run: Run) -> list[Picture]:
    rates: dict[str, Simulation | GameResult] = {}
    curves = "Under the design, every user obeys its bias."
    if run.baseline:
        rates["Max power"] = run.baseline
        curves = f"Max power has no bias and an equal split. {curves}"
    rates[f"The design ({run.design.method})"] = run.simulation
    if run.game.obedient:
        rates["Selfish users"] = run.game
        curves += " The selfish users are those of the game's one drop."
    cells = "The middle of the first drop. Areas are tinted by tier, and dots are users."
    if run.design.scenario.has_random_channel:
        cells += (
            " The areas leave out shadowing and line of sight, so a user may differ from its own."
        )
    settled = "At an equilibrium, no user gains by deviating."
    return [
        Picture("map", "Cells under the design's bias", plot_map(run.simulation), cells),
        Picture("convergence", "Convergence", plot_convergence(run.game), settled),
        Picture("rates", "Distribution of rates", plot_rates(rates), curves),
    ]


def write_report(run: Run, folder: Path, formats: Iterable[str] = ()) -> None:
    """Write the page, its figures, the result, the rounds, and the first drop's cells and users."""
    scenario = run.design.scenario
    history = run.game.history
    state = snapshot(scenario, design=run.design, seed=run.simulation.seed)
    page = Page(
        verdict=run.game.verdict,
        answer=run_answer(run).headline,
        warnings=[*run.warnings, *export_notes(state)],
        sections=run.sections,
        pictures=_pictures(run),
        command=run.command,
        scenarios={"scenario.toml": scenario.written.to_toml()},
    )
    data = {
        "rounds.csv": csv_text(history.columns, history.itertuples(index=False)),
        "result.json": run.to_json(),
        **export_files(state),
    }
    write_folder(folder, page, data, formats)
