"""What the commands share around their work: checks before it, progress, and output."""

import shlex
import time
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.progress import Progress as Bar

from hetgame.cli.options import tell, warn
from hetgame.options import OPTIONS
from hetgame.report.saving import RESULT_FILE, figure_formats, save
from hetgame.results import Progress, Result

if TYPE_CHECKING:
    from hetgame.report.content.answers import Answer
    from hetgame.report.content.text import Section
    from hetgame.scenario import Scenario


def check_formats(formats: list[str] | None, folder: Path | None) -> None:
    """Refuse an unknown format of figure, and warn of one that nothing would be written in."""
    figure_formats(formats or ())
    if formats and folder is None:
        warn(["--format has no effect. It counts only with --out."])


def command_line(words: list[str], chosen: Mapping[str, Any]) -> str:
    """A command with the flags of some options of `hetgame.options`."""
    for name, value in sorted(chosen.items()):
        text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
        words = [*words, OPTIONS[name].flag, text]
    return shlex.join(["hetgame", *words])


def to_repeat(
    command: str,
    scenarios: Iterable["Scenario"],
    methods: list[str] | None,
    given: Mapping[str, Any],
) -> tuple[str, dict[str, str]]:
    """The line that runs a command of several scenarios again, and their files' texts by name."""
    texts = {f"scenario{number}.toml": each.to_toml() for number, each in enumerate(scenarios, 1)}
    flags = [word for name in methods or () for word in ("--method", name)]
    return command_line([command, *texts, *flags], given), texts


@contextmanager
def progress_bar(label: str, logged: str = "", quiet_s: float = 0) -> Iterator[Progress]:
    """A bar on a terminal's standard error.

    Elsewhere each tenth may be `logged`, in that format of `done`, `total` and their `share`, once
    the work has run for `quiet_s` seconds.
    """
    console = Console(stderr=True)
    if logged and not console.is_terminal:
        tenths = set()
        first_s = time.monotonic() + quiet_s

        def log(done: int, total: int) -> None:
            if 10 * done // total not in tenths and time.monotonic() >= first_s:
                tenths.add(10 * done // total)
                tell(f"{label}: {logged.format(done=done, total=total, share=done / total)}")

        yield log
        return
    with Bar(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def show(
    result: Result,
    warnings: Iterable[str],
    sections: Sequence["Section"],
    as_json: bool,
    out: Path | None = None,
    beside: Mapping[str, bytes | str] | None = None,
    answer: "Answer | None" = None,
    verbose: bool = False,
    inputs: Collection[Path] = (),
) -> None:
    """Print the result, then its warnings, and save it if asked, with any files `beside`.

    Unless it is printed as JSON, an `answer` comes first, and the `sections` only if `verbose`.
    """
    from hetgame.report.render.terminal import print_answer, print_section  # it brings in SciPy

    console = Console()
    if as_json:
        print(result.to_json(), flush=True)
        if verbose:
            warn(["--verbose has no effect. It counts only without --json."])
    elif answer is None:
        for section in sections:
            print_section(console, section)
    elif verbose:
        print_answer(console, answer, sections)
    else:
        print_answer(console, answer)
        console.print("--verbose prints every table.", style="dim", highlight=False)
    warn(warnings)
    if out is not None:
        files = {RESULT_FILE: result.to_json(), **(beside or {})}
        save(out, files, inputs)
