"""The folder that `hetgame run` writes: figures, data, and one self-contained page."""

from base64 import b64encode
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from jinja2 import Template
from matplotlib.figure import Figure

from hetgame import __version__
from hetgame.design import Design
from hetgame.evaluate import Simulation
from hetgame.files import csv_text, write_files
from hetgame.game import GameResult
from hetgame.report import sections
from hetgame.report.markup import parts_html
from hetgame.report.plots import plot_convergence, plot_map, plot_rates
from hetgame.report.style import figure_bytes
from hetgame.results import Result

_TITLES = {
    "map.png": "The middle of one drop, under the design's bias",
    "convergence.png": "Convergence",
    "rates.png": "Distribution of rates",
}


@dataclass(frozen=True)
class Run(Result):
    """A design, its game and its simulation, and the command that gives them again."""

    design: Design
    game: GameResult
    simulation: Simulation
    command: str
    version: str = __version__

    @property
    def warnings(self) -> list[str]:
        """Each part's warnings, once."""
        every = (*self.design.warnings, *self.game.warnings, *self.simulation.warnings)
        return list(dict.fromkeys(every))

    @property
    def sections(self) -> list[sections.Section]:
        """The tables and sentences of all three parts."""
        return [
            sections.design_section(self.design),
            sections.simulation_section(self.simulation),
            sections.game_section(self.game),
        ]


def _figures(run: Run) -> dict[str, Figure]:
    rates: dict[str, Simulation | GameResult] = {"Obedient users, all drops": run.simulation}
    if run.game.obedient:
        rates["Selfish users, one drop"] = run.game
    drawn = (plot_map(run.simulation), plot_convergence(run.game), plot_rates(rates))
    return dict(zip(_TITLES, drawn, strict=True))


def write_report(run: Run, folder: Path) -> None:
    """Make every file in memory, then write them all or none."""
    images = {name: figure_bytes(figure) for name, figure in _figures(run).items()}
    template = files("hetgame.report").joinpath("page.html").read_text(encoding="utf-8")
    page = Template(template, autoescape=True).render(
        verdict=run.game.verdict,
        warnings=run.warnings,
        sections=run.sections,
        parts_html=parts_html,
        figures={_TITLES[name]: b64encode(data).decode() for name, data in images.items()},
        version=run.version,
        command=run.command,
        scenario=run.design.scenario.written.to_toml(),
    )
    history = run.game.history
    contents: dict[str, bytes | str] = {
        **images,
        "rounds.csv": csv_text(history.columns, history.itertuples(index=False)),
        "result.json": run.to_json(),
        "report.html": page,
    }
    write_files({folder / name: content for name, content in contents.items()})
