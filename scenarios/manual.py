"""Draw the manual's pictures that no study makes: python scenarios/manual.py

Those of the tutorial and of the page on sweeps are the files that the pages' own examples write.
"""

import io
import re
import shlex
from collections.abc import Iterator
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

import hetgame
from hetgame import cli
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
    "sweeps.md": {"density.png": "sweep.png"},
}
LARGEST_PIXELS = (1300, 480)

QUESTIONS = ("Who serves whom?", "How much traffic fits?", "What do prices win?")
MAP_KM = (0.7, 2.3)
TARGET_MBPS = 50
PRICED_ROUND = 11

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
        names = {"__name__": "example"}
        for example in examples(DOCS / page):
            run(example, names)
        for written, name in PICTURES[page].items():
            with Image.open(written) as picture:
                picture.thumbnail(LARGEST_PIXELS, Image.Resampling.LANCZOS)
                picture.save(DOCS / "images" / name, optimize=True)


def overview() -> Figure:
    """The README's three questions, answered for the scenario `urban-traffic`."""
    design = hetgame.solve("urban-traffic", "max-power")
    figure, axes = new_figure(3, size=(10, 3.6), width_ratios=(1.15, 1, 1))
    cells, demand, rounds = axes
    hetgame.plot_map(design, cells)
    cells.set(xlim=MAP_KM, ylim=MAP_KM, xticks=[], yticks=[], xlabel="", ylabel="")
    cells.get_legend().set_loc("upper center")
    cells.get_legend().set_bbox_to_anchor((0.5, 0))
    draw_capacity(demand, design)
    draw_prices(rounds, design.scenario)
    for ax, question in zip(axes, QUESTIONS, strict=True):
        ax.set_title(question, fontweight="bold")
    return figure


def draw_capacity(ax: Axes, design: hetgame.Design) -> None:
    """The throughput of the weakest users against the demand, and where it meets a target."""
    found = hetgame.capacity(design.scenario, target_mbps=TARGET_MBPS, design=design)
    ax.plot(found.curve.demand_mbps, found.curve.rate_edge_mbps, color=curve_colour(0), lw=2)
    ax.axhline(TARGET_MBPS, color="grey", linestyle="--")
    ax.text(0.1, TARGET_MBPS, "Target", va="bottom")
    meeting = (found.demand_mbps, TARGET_MBPS)
    ax.plot(*meeting, "o", color=curve_colour(1))
    label = f"{found.demand_mbps:.1f} Mbit/s fit\n({found.refused_share:.2%} refused)"
    ax.annotate(label, meeting, (0, 14), textcoords="offset points")
    ax.set(xlabel="Demand per user (Mbit/s)", xlim=(0, 9), ylim=(0, None))
    ax.set_ylabel(f"{found.share:.0%} of users get at least (Mbit/s)")


def draw_prices(ax: Axes, scenario: hetgame.Scenario) -> None:
    """One game from max power, in which the operator starts to price airtime after some rounds."""
    priced = scenario.changed({"events": [{"round": PRICED_ROUND, "pricing": "airtime"}]})
    history = hetgame.play(priced, method="max-power", pricing="none").history
    gain = 100 * (history.geometric_mean_mbps / history.geometric_mean_mbps[0] - 1)
    ax.plot(history["round"], gain, color=curve_colour(0), lw=2)
    ax.axvspan(PRICED_ROUND - 1, len(history), color="0.92", zorder=0)
    ax.text(0.03, 0.25, "No\nprices", transform=ax.transAxes)
    ax.text(0.4, 0.7, "Airtime has\na price", transform=ax.transAxes)
    ax.set(xlabel="Round", xlim=(0, len(history) - 1), ylim=(0, None))
    ax.set_ylabel("Geometric mean rate, over that\non the strongest station (+%)")


if __name__ == "__main__":
    (DOCS / "images" / "overview.png").write_bytes(figure_bytes(overview()))
    for name in PICTURES:
        copy_pictures(name)
