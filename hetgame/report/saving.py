"""The names of a report's files, and saving them without harm to what a folder holds already.

It imports nothing heavy, so that a command can check its folder before the work.
"""

import warnings
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING
from zlib import crc32

from hetgame.errors import require_choice
from hetgame.files import check_writable, is_among, well_formed, write_files

if TYPE_CHECKING:
    from hetgame.scenario import Scenario

RESULT_FILE = "result.json"
PAGE_FILE = "report.html"
IMPROVED_FILE = "improved.toml"
FORMATS = ("png", "pdf", "svg")

DROP_FILES = ("cells.csv", "users.csv", "cells.geojson", "users.geojson")
_DISTRICT_FILES = ("districts.csv", "districts.geojson")
_MAPS = ("map_rate.png", "map_sinr.png", "map_coverage.png", "map_utilisation.png")
_OF_A_PLAN = ("changes.png", "gains.png", "changes.csv", "changes.geojson")
_OF_A_GAME = ("rounds.csv", "map.png", "convergence.png")
_OF_COUNTERS = ("demand_map.csv", "cell_fit.csv", "cell_fit.png", "map_demand.png")
FILES_BY_COMMAND = {
    "solve": (),
    "play": (),
    "simulate": DROP_FILES,
    "run": (PAGE_FILE, "rates.png", *_OF_A_GAME, *DROP_FILES, *_MAPS, *_DISTRICT_FILES),
    "compare": (PAGE_FILE, "rates.png", "map_change.png", *_MAPS, *_DISTRICT_FILES),
    "capacity": (PAGE_FILE, "capacity.png", "curve.csv", "limiting_cells.csv"),
    "calibrate": (PAGE_FILE, "calibrated.toml", *_OF_COUNTERS, "signal.png"),
    "improve": (PAGE_FILE, IMPROVED_FILE, *_OF_A_PLAN),
}
"""All that each command may write beside its result, apart from copies of its scenarios."""

_MARK = "# Written with a report. Its paths start from this folder. Checksum:"


def figure_formats(formats: Iterable[str]) -> list[str]:
    """PNG, and the other formats that were asked for."""
    asked = [formats] if isinstance(formats, str) else formats
    checked = [require_choice("--format", kind, FORMATS) for kind in asked]
    return list(dict.fromkeys(["png", *checked]))


def file_names(command: str, formats: Iterable[str] = ()) -> list[str]:
    """The files that a command may write, with each figure in each format."""
    kinds = figure_formats(formats)
    names = [RESULT_FILE]
    for name in FILES_BY_COMMAND[command]:
        stem, _, suffix = name.partition(".")
        names += [f"{stem}.{kind}" for kind in kinds] if suffix == "png" else [name]
    return names


def files_read(scenarios: Iterable["Scenario"]) -> list[Path]:
    """The scenarios' own files, and those that they name."""
    paths = []
    for scenario in scenarios:
        if scenario.source_file is not None:
            paths.append(scenario.source_file)
        if scenario.sites is not None:
            from hetgame.sites import input_files  # its libraries are slow to import

            paths += input_files(scenario).values()
    return paths


def check_folder(folder: Path, names: Iterable[str], scenarios: Iterable["Scenario"] = ()) -> None:
    """Refuse, before any work, a folder in which `save` could not write these files."""
    inputs = files_read(scenarios)
    for name in names:
        check_writable(folder / name, "--out", inputs)


def save(folder: Path, contents: Mapping[str, bytes | str], inputs: Collection[Path]) -> None:
    """Write all files or none, and none over the `inputs`. Name what an earlier report has left."""
    had_a_report = (folder / RESULT_FILE).exists() or (folder / PAGE_FILE).exists()
    write_files({folder / name: content for name, content in contents.items()}, inputs)
    if had_a_report:
        names = {name for command in FILES_BY_COMMAND for name in file_names(command, FORMATS)}
        names |= {path.name for path in folder.glob("scenario*.toml") if _is_a_copy(path)}
        name_leftovers([folder / name for name in sorted(names - contents.keys())], inputs)


def name_leftovers(paths: Iterable[Path], inputs: Collection[Path]) -> None:
    """Warn of those that exist of some outputs that were not written. They may hold edits."""
    left = [path for path in paths if path.is_file() and not is_among(path, inputs)]
    if left:
        names = ", ".join(path.name for path in left)
        warnings.warn(
            f"The folder {left[0].parent} also holds files that are not of this result: {names}. "
            "If an earlier run left them, delete them.",
            stacklevel=2,
        )


def scenario_copies(
    scenarios: Mapping[str, "Scenario"], folder: Path, inputs: Collection[Path]
) -> dict[str, str]:
    """The scenarios as files that can move with the site files. None replaces a user's own."""
    copies = {}
    for name, scenario in scenarios.items():
        body = scenario.to_toml(folder)
        path = folder / name
        is_free = not path.exists() or (_is_untouched(path) and not is_among(path, inputs))
        if is_free and body == well_formed(body):
            copies[name] = _first_line(body.encode()) + body
    return copies


def _first_line(body: bytes) -> str:
    return f"{_MARK} {crc32(body):08x}\n"


def _is_a_copy(path: Path) -> bool:
    """Whether an earlier report wrote a scenario file."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(_MARK)) == _MARK.encode()
    return False


def _is_untouched(path: Path) -> bool:
    """Whether an earlier report wrote a scenario file, and nobody has edited it since."""
    if not _is_a_copy(path):
        return False
    mark, newline, body = path.read_bytes().partition(b"\n")
    return mark + newline == _first_line(body).encode()
