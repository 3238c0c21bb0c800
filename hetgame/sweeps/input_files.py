"""The files that a sweep reads. They travel with it, so that workers need no shared disk."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hetgame.errors import InputError
from hetgame.files import with_side_files
from hetgame.scenario import Scenario, Sites
from hetgame.scenario.overrides import apply_overrides


def named_files(scenario: Scenario) -> dict[str, Path]:
    """The files that a scenario names, by dotted key."""
    if scenario.sites is None:
        return {}
    from hetgame.sites import input_files  # its libraries are slow to import

    return input_files(scenario)


@dataclass(frozen=True)
class Bundle:
    """A file with its sidecar files, or a folder such as a geodatabase: contents by name."""

    name: str
    contents: dict[str, bytes]

    @classmethod
    def read(cls, path: Path) -> "Bundle":
        """Read a file, and what belongs with it."""
        members = with_side_files(path)
        return cls(
            path.name, {m.relative_to(path.parent).as_posix(): m.read_bytes() for m in members}
        )

    @cached_property
    def digest(self) -> str:
        """A hash of the contents, whatever their names."""
        return "".join(hashlib.sha256(data).hexdigest() for data in self.contents.values())

    def write(self, folder: Path) -> Path:
        """Write a copy under the same names, and give the main file's path."""
        for name, content in self.contents.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        return folder / self.name


class Inputs:
    """The `paths` that each key takes in a grid, and the `files` by path.

    `read` has every file that the sweep must leave alone, the scenario's own among them.
    """

    def __init__(self, scenario: Scenario, vary: Mapping[str, list[Any]]) -> None:
        self.paths: dict[str, list[str]] = {}
        self.files: dict[str, Bundle] = {}
        for key, path in dict.fromkeys(_named_anywhere(scenario, vary)):
            self.paths.setdefault(key, []).append(str(path))
            try:
                self.files[str(path)] = Bundle.read(path.expanduser())
            except OSError as error:
                raise InputError(f"{key}: cannot read {path}: {error.strerror}") from None
        self.read = [*map(Path, self.files), *named_files(scenario).values()]
        if scenario.source_file is not None:
            self.read.append(scenario.source_file)


def _named_anywhere(
    scenario: Scenario, vary: Mapping[str, list[Any]]
) -> Iterator[tuple[str, Path]]:
    yield from (pair for pair in named_files(scenario).items() if pair[0] not in vary)
    tables = {"sites": dict(scenario.sites or {"file": None})}
    for varied in (key for key in vary if key.partition(".")[0] == "sites"):
        for value in vary[varied]:
            # Not validated, since a value may be valid only along with another varied one.
            with suppress(TypeError, KeyError):  # no path or no table: its points will say so
                sites = apply_overrides(tables, {varied: value})["sites"]
                for key in Sites.file_keys:
                    if varied in ("sites", f"sites.{key}") and key in sites and sites[key]:
                        yield f"sites.{key}", Path(sites[key])
