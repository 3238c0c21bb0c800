"""A command's scenario and options, and what is done with them.

This module brings in SciPy, so a command imports it when it runs and `--help` does not.
"""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from hetgame.cli.options import warn
from hetgame.cli.output import IGNORED
from hetgame.cli.progress import progress_bar
from hetgame.design import Design, solve
from hetgame.errors import InputError
from hetgame.options import DESIGN_OPTIONS, OPTIONS, Option
from hetgame.radio import place
from hetgame.records import METHODS
from hetgame.report import saving
from hetgame.results import Message
from hetgame.scenario import load_scenario
from hetgame.scenario.ignored import ignored_settings
from hetgame.scenario.overrides import quantity
from hetgame.scenario.relevance import ScenarioUse

Warned = TypeVar("Warned", bound=Any)


class Job:
    """A loaded scenario, the `keys` that `--set` changed, and the options that were `given`."""

    def __init__(self, source: str, settings: list[str] | None, given: Mapping[str, Any]) -> None:
        self.scenario = load_scenario(source, settings)
        self.given = dict(given)
        self.keys = [_key_of(setting) for setting in settings or ()]
        self.ignored: list[str] = []
        usage = ScenarioUse(self.scenario, self.given)
        self.options = {name: usage[name] for name in OPTIONS}
        self.notice(
            f"--set {key} has no effect, because a later --set replaces it."
            for place, key in enumerate(self.keys, 1)
            if self.sets_again(key, self.keys[place:])
        )

    def sets_again(self, key: str, others: Iterable[str]) -> bool:
        """Whether one of the `others` sets the quantity that `key` sets."""
        tables = self.scenario.tables()

        def mark(key: str) -> object:
            with suppress(InputError):  # its tier has been renamed since
                return quantity(tables, key)
            return key

        return mark(key) in map(mark, others)

    def notice(self, warnings: Iterable[str]) -> None:
        """Say now that some settings are ignored, and keep that for the result."""
        new = [Message(warning, code=IGNORED) for warning in warnings]
        self.ignored += new
        warn(new)

    def will(self, others: Iterable["Job"] = (), **doing: Any) -> None:
        """Say what the command does, as `ScenarioUse` takes it, and warn now of what that ignores.

        A setting counts if it does so here or in one of the `others`.
        """
        runs = [ScenarioUse(job.scenario, self.given, **doing) for job in (self, *others)]
        self.notice(ignored_settings(runs, [*self.keys, *self.given]))

    def check_out(
        self,
        command: str,
        folder: Path | None,
        formats: list[str] | None = None,
        others: Iterable["Job"] = (),
    ) -> None:
        """Refuse now a folder or a format that the command could not write when it has finished."""
        names = saving.file_names(command, formats or ())
        if formats and folder is None:
            warn(["--format has no effect. It counts only with --out."])
        if folder is not None:
            saving.check_folder(folder, names, [job.scenario for job in (self, *others)])

    def chosen(self, *tables: Mapping[str, Option[Any]]) -> dict[str, Any]:
        """The values of the options of some tables, and the seed."""
        names = ["seed", *(name for table in tables for name in table)]
        return {name: self.options[name] for name in names}

    def design(self) -> Design:
        """Read the files and solve. Only tuning takes long enough to need a sign of life."""
        placement = place(self.scenario).with_association(self.options["association"])
        with (
            progress_bar("Tuning")
            if METHODS[self.options["method"]].simulates
            else nullcontext() as progress
        ):
            return solve(placement, progress=progress, **self.chosen(DESIGN_OPTIONS))

    def noted(self, result: Warned) -> Warned:
        """The result with the warnings about ignored settings among its own."""
        return replace(result, warnings=(*self.ignored, *result.warnings))


def jobs_of(
    sources: list[str] | None, settings: list[str] | None, given: Mapping[str, Any]
) -> dict[str, Job]:
    """A job for each scenario on a command line, by its name there."""
    names = sources or ["paper"]
    if len(set(names)) < len(names):
        raise InputError(f"{max(names, key=names.count)} is listed twice")
    return {name: Job(name, settings, given) for name in names}


def _key_of(setting: str) -> str:
    """The key of "KEY=VALUE", in which a tier's name may start with "="."""
    at = next(i for i, c in enumerate(setting) if c == "=" and setting[i - 1 : i] != ".")
    return setting[:at].strip()
