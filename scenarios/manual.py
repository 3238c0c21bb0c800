"""Draw the manual's pictures that no study makes: python scenarios/manual.py

Those in PICTURES are the files that the pages' own examples write.
"""

import io
import re
import shlex
import shutil
from collections.abc import Iterator
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame
from PIL import Image

import hetgame
from hetgame import cli
from hetgame.game.optimum import geometric_mean
from hetgame.report.style import curve_colour, figure_bytes, new_figure

DOCS = Path(__file__).resolve().parents[1] / "docs"
PICTURES = {
    "tutorial.md": {
        "paper/map.png": "tutorial_map.png",
        "paper/convergence.png": "tutorial_game.png",
        "crowd/rates.png": "tutorial_crowd.png",
        "capacity/capacity.png": "tutorial_capacity.png",
        "prices.png": "tutorial_prices.png",
        "paths.png": "tutorial_paths.png",
    },
    "planning.md": {
        "town.png": "planning_sites.png",
        "first/map_rate.png": "planning_first.png",
        "fitted/map_demand.png": "planning_demand.png",
        "plan/changes.png": "planning_plan.png",
    },
    "sweeps.md": {"density.png": "sweep.png"},
}
LARGEST_PIXELS = (1300, 480)

MAP_KM = (0.7, 2.3)
SEEDS = range(1, 11)
"""The drops of the study `game_traffic`, whose figures the README quotes."""

BLOCK = re.compile(r"^```(python|console)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.M | re.S)
COMMAND = re.compile(r"^(?:\$ )?hetgame (.*)\n", re.M)


class Example(NamedTuple):
    """A block of Python or a command's arguments, and the output that the page shows for it."""

    language: str
    code: str
    shown: str


def examples(page: Path) -> Iterator[Example]:
    """A page's examples. A script's output is the `text` block that comes straight after it."""
    for language, block, shown in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            yield Example(language, block, shown)
            continue
        _, *parts = COMMAND.split(block.replace("\\\n", " "))
        for arguments, output in zip(parts[::2], parts[1::2], strict=True):
            yield Example(language, arguments, output)


def run(example: Example, names: dict[str, Any]) -> str:
    """What the example prints. A page's scripts share their `names`."""
    printed = io.StringIO()
    with redirect_stdout(printed), redirect_stderr(printed):
        if example.language == "python":
            exec(compile(example.code, "example", "exec"), names)
        elif exit_status(example.code) != 0:
            raise RuntimeError(f"hetgame {example.code} failed: {printed.getvalue()}")
    return printed.getvalue()


def exit_status(arguments: str) -> object:
    """Run a command in this process."""
    try:
        cli.main(shlex.split(arguments, comments=True))
    except SystemExit as ended:
        return ended.code
    return 0


def copy_pictures(page: str) -> None:
    """Run a page in an empty folder, and keep its pictures at the size at which it shows them."""
    with TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(DOCS.parent / "scenarios", "scenarios")
        names = {"__name__": "example"}
        for example in examples(DOCS / page):
            run(example, names)
        for written, name in PICTURES[page].items():
            with Image.open(written) as picture:
                picture.thumbnail(LARGEST_PIXELS, Image.Resampling.LANCZOS)
                picture.save(DOCS / "images" / name, optimize=True)


def overview() -> Figure:
    """The cells of the scenario `urban-traffic`, and what four ways of joining them give."""
    strongest = hetgame.solve("urban-traffic", "max-power")
    tuned = hetgame.solve("urban-traffic", "tuned")
    figure, (cells, bars) = new_figure(2, size=(9, 3.6), width_ratios=(1, 1.05))
    hetgame.plot_map(strongest, cells)
    cells.set(xlim=MAP_KM, ylim=MAP_KM, xticks=[], yticks=[], xlabel="", ylabel="")
    cells.get_legend().set_loc("upper center")
    cells.get_legend().set_bbox_to_anchor((0.5, 0))
    cells.set_title("Cells and users", fontweight="bold")
    draw_throughputs(bars, DataFrame(throughputs(strongest, tuned, seed) for seed in SEEDS))
    return figure


def throughputs(strongest: hetgame.Design, tuned: hetgame.Design, seed: int) -> dict[str, float]:
    """The geometric mean throughput on one drop, under each way of choosing a cell."""
    model = hetgame.HetNetModel(strongest.scenario, design=strongest, rng=seed, pricing="none")
    priced = hetgame.HetNetModel(strongest.scenario, design=strongest, rng=seed, pricing="airtime")
    model.run_model()
    priced.run_model()
    game = model.game
    choices = {
        "Join the\nstrongest cell": game.tiers_under(strongest.bias),
        "Choose selfishly,\nwithout prices": game.tiers(),
        "Obey a\ntuned bias": game.tiers_under(tuned.bias),
        "Choose selfishly,\nand pay for airtime": priced.game.tiers(),
    }
    loads = {way: game.service.rates(tiers).load for way, tiers in choices.items()}
    return {way: geometric_mean(load.throughput_mbps[game.sampled]) for way, load in loads.items()}


def draw_throughputs(ax: Axes, drops: DataFrame) -> None:
    """Each way's throughput over that of selfish users on the same drop, as a mean over drops."""
    selfish = drops.iloc[:, 1]
    percent = 100 * drops.div(selfish, axis="index").mean()
    colours = ["0.7", "0.7", "0.7", curve_colour(0)]
    bars = ax.barh(percent.index, percent, color=colours, height=0.6)
    ax.bar_label(bars, fmt="%.1f", padding=4)
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
    ax.set(xlim=(0, 130), xlabel="Throughput (selfish, without prices = 100)")
    ax.set_title("What users get if they …", fontweight="bold")


if __name__ == "__main__":
    (DOCS / "images" / "overview.png").write_bytes(figure_bytes(overview()))
    for name in PICTURES:
        copy_pictures(name)
