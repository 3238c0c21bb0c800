"""The folder that `hetgame run` writes: figures, data, and one self-contained page."""

from base64 import b64encode
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from jinja2 import Template
from matplotlib.figure import Figure

from hetgame import __version__, radio
from hetgame.design import Design
from hetgame.evaluate import Simulation
from hetgame.files import csv_text, write_files
from hetgame.game import GameResult
from hetgame.report import figures, sections
from hetgame.report.style import figure_bytes, new_figure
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
    scenario = run.design.scenario
    cells, ax = new_figure(size=(6, 6))
    figures.draw_map(ax, scenario, radio.draw_drop(scenario, run.simulation.seed), run.design.bias)
    convergence, (left, right) = new_figure(2, size=(9, 3.6))
    figures.draw_shares(left, run.game.history, scenario.names)
    figures.draw_exploitability(right, run.game.history)
    rates = {"Obedient users, all drops": run.simulation.rate_quantiles_mbps}
    if run.game.obedient:
        rates["Selfish users, one drop"] = run.game.rates_mbps
    distribution, ax = new_figure()
    figures.draw_rate_distribution(ax, rates)
    return dict(zip(_TITLES, (cells, convergence, distribution), strict=True))


def write_report(run: Run, folder: Path) -> None:
    """Make every file in memory, then write them all or none."""
    images = {name: figure_bytes(figure) for name, figure in _figures(run).items()}
    template = files("hetgame.report").joinpath("page.html").read_text(encoding="utf-8")
    page = Template(template, autoescape=True).render(
        verdict=run.game.verdict,
        warnings=run.warnings,
        sections=run.sections,
        figures={_TITLES[name]: b64encode(data).decode() for name, data in images.items()},
        version=run.version,
        command=run.command,
        scenario=run.design.scenario.to_toml(),
    )
    history = run.game.history
    contents: dict[str, bytes | str] = {
        **images,
        "rounds.csv": csv_text(history.columns, history.itertuples(index=False)),
        "result.json": run.to_json(),
        "report.html": page,
    }
    write_files({folder / name: content for name, content in contents.items()})
