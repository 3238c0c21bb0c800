"""What `run`, `play`, `simulate` and `compare` share: options, progress and output."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hetgame.cli.options import tell, warn
from hetgame.errors import InputError
from hetgame.files import write_files
from hetgame.results import Progress, Result

if TYPE_CHECKING:
    from hetgame.design import Design
    from hetgame.game import GameResult
    from hetgame.report.sections import Section


def _game(help_text: str, *names: str) -> typer.models.OptionInfo:
    return typer.Option(*names, help=help_text, rich_help_panel="The game")


Drops = Annotated[int, typer.Option(min=1, help="How many random drops to simulate.")]
Out = Annotated[Path | None, typer.Option(help="A folder to write result.json to.")]
Agents = Annotated[int | None, _game("How many users; by default enough for stability.")]
MaxRounds = Annotated[int | None, _game("Stop after this many rounds.")]
Pricing = Annotated[str, _game("sps, none or adaptive.")]
Game = Annotated[str, _game("average (the paper's) or local (real positions).")]
Dynamics = Annotated[str, _game("sequential, simultaneous, damped, fictitious or logit.")]
Start = Annotated[str, _game("max-power, random, or a linear bias for each tier: 1,10,100.")]
Step = Annotated[float | None, _game("The step of damped dynamics.")]
Temperature = Annotated[float | None, _game("The noise of logit dynamics.")]
Delay = Annotated[int, _game("Rounds from an event to the operator's new design.")]


def parse_start(start: str) -> str | list[float]:
    """A list of numbers is a bias; anything else is a name."""
    try:
        return [float(value) for value in start.split(",")]
    except ValueError:
        return start


def check_folder(folder: Path | None) -> None:
    """Refuse, before any work, a folder that a file stands in the way of."""
    if folder is not None:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"--out {folder}: {nearest} is a file, not a folder")


@contextmanager
def progress_bar(label: str, logged: bool = False) -> Iterator[Progress]:
    """A bar on a terminal's standard error. Elsewhere, `logged` work gets a line a tenth."""
    from rich.console import Console
    from rich.progress import Progress as Bar

    console = Console(stderr=True)
    if logged and not console.is_terminal:
        tenths = set()

        def log(done: int, total: int) -> None:
            if 10 * done // total not in tenths:
                tenths.add(10 * done // total)
                tell(f"{label}: {done:,} of {total:,}")

        yield log
        return
    with Bar(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def make_design(
    scenario: str, settings: list[str] | None, method: str, objective: str, seed: int
) -> "Design":
    """Load a scenario and solve it. Only tuning takes long enough to need a sign of life."""
    from hetgame import load_scenario, solve

    network = load_scenario(scenario, settings)
    with progress_bar("Tuning") if method == "tuned" else nullcontext():
        return solve(network, method, objective=objective, seed=seed)


def show(
    result: Result,
    warnings: Iterable[str],
    sections: Iterable["Section"],
    as_json: bool,
    out: Path | None = None,
) -> None:
    """Warn, print the result as JSON or tables, and save it if asked."""
    from rich.console import Console

    from hetgame.report.tables import print_section

    warn(warnings)
    if as_json:
        print(result.to_json())
    else:
        for section in sections:
            print_section(Console(), section)
    if out is not None:
        write_files({out / "result.json": result.to_json()})


_GAME_OPTIONS = ("agents", "max_rounds", "pricing", "game", "dynamics", "step", "temperature")


def play_game(design: "Design", given: dict[str, Any]) -> "GameResult":
    """Play a design with the game options among a command's parameters."""
    from hetgame.game import play

    chosen = {name: given[name] for name in (*_GAME_OPTIONS, "redesign_delay", "seed")}
    with progress_bar("Playing") as progress:
        start = parse_start(given["start"])
        return play(design.scenario, design=design, start=start, progress=progress, **chosen)
