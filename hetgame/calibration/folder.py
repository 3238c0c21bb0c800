"""A calibrated scenario as files that need nothing outside their folder."""

from pathlib import Path

from hetgame.errors import InputError
from hetgame.files import with_side_files
from hetgame.results import Note
from hetgame.scenario import Scenario
from hetgame.sites import input_files

SCENARIO_FILE = "calibrated.toml"
MAP_FILE = "demand_map.csv"
COPIES = "copies"
_LARGEST_COPY_MB = 50


def scenario_files(scenario: Scenario, notes: list[str]) -> dict[str, bytes | str]:
    """The scenario, any map that it holds, and a copy of each file that it reads, by name."""
    assert scenario.sites is not None
    contents: dict[str, bytes | str] = {}
    changes: dict[str, str | None] = {}
    copied = []
    for key, path in input_files(scenario).items():
        stem = "sites" if key == "sites.file" else key.removeprefix("sites.").removesuffix("_file")
        copies = _copies(path, f"{COPIES}/{stem}")
        contents |= copies
        changes[key] = next(iter(copies), str(path.resolve()))
        if copies:
            copied.append(path.name)
    if copied:
        notes.append(
            Note(
                f"So that the folder can be moved, {SCENARIO_FILE} reads a copy of "
                f"{' and '.join(copied)}. After a change to an original, calibrate again."
            )
        )
    if scenario.sites.demand_text:
        contents[MAP_FILE] = scenario.sites.demand_text
        changes |= {"sites.demand_text": None, "sites.demand_file": MAP_FILE}
    try:
        return {SCENARIO_FILE: scenario.changed(changes).to_toml(), **contents}
    except InputError as error:  # it has Python code of the user's own
        notes[:] = [f"{SCENARIO_FILE} was not written, because {error}."]
        return {name: content for name, content in contents.items() if name == MAP_FILE}


def _copies(path: Path, new_stem: str) -> dict[str, bytes]:
    """A file, and then those that are read with it. None if they are large, or no plain files."""
    paths = with_side_files(path)
    if not path.is_file() or sum(each.stat().st_size for each in paths) > _LARGEST_COPY_MB * 10**6:
        return {}
    return {new_stem + each.name[len(path.stem) :]: each.read_bytes() for each in paths}
