"""The points of a sweep, checked before any is run."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hetgame import __version__
from hetgame.design.methods import METHODS, OBJECTIVES
from hetgame.errors import InputError, require_choice, require_count, suggestion
from hetgame.scenario import Scenario
from hetgame.scenario.overrides import quantity
from hetgame.sweeps.tasks import OPTIONS, TASKS

MOST_POINTS = 1_000_000
FILE_KEYS = ("sites.file", "sites.users_file")
# An option that has a meaning with one value of another is left out at that one's other values.
_ONLY_WITH = {
    "objective": ("method", "tuned"),
    "agents": ("game", "average"),
    "step": ("dynamics", "damped"),
    "temperature": ("dynamics", "logit"),
}
_LEAST = {"seed": 0, "redesign_delay": 0, "agents": 1, "max_rounds": 1, "drops": 1}


class Grid:
    """All combinations of the values in `vary`, the last key changing fastest.

    A grid holds the content of its site files, so a worker needs nothing else.
    """

    def __init__(
        self, scenario: Scenario, vary: Mapping[str, Any], task: str, options: Mapping[str, Any]
    ) -> None:
        self.scenario, self.task = scenario, require_choice("task", task, TASKS)
        self.version = __version__
        given = {name: _plain(value) for name, value in options.items() if value is not None}
        self.vary = {_spelt(key): _values(key, values) for key, values in vary.items()}
        self.size = math.prod(map(len, self.vary.values()))
        if not self.vary:
            raise InputError("vary: name a key and its values, as in --vary seed=1,2,3")
        if self.size > MOST_POINTS:
            raise InputError(f"vary: that is {self.size:,} points; the limit is {MOST_POINTS:,}")
        for name in (*given, *(key for key in self.vary if key in OPTIONS)):
            if name not in TASKS[task].options:
                hint = suggestion(name, TASKS[task].options)
                if takers := [other for other in TASKS if name in TASKS[other].options]:
                    hint = f"it needs --task {takers[0]}"
                raise InputError(f"{name}: is no option of the task {task}; {hint}")
            if name in given and name in self.vary:
                raise InputError(f"{name}: is both given and varied; choose one")
        chosen = TASKS[task].options | given
        self.options = {k: v for k, v in chosen.items() if v is not None and k not in self.vary}
        self._check_options()
        self.tier_names = self._check_keys()
        self.files = self._read_files()

    def _all_values(self, name: str) -> list[Any]:
        return self.vary.get(name, [self.options[name]] if name in self.options else [])

    def _check_options(self) -> None:
        """Refuse a mistyped option now: putting it right later makes it another sweep."""
        choices: dict[str, Iterable[str]] = {"method": METHODS, "objective": OBJECTIVES}
        if self.task == "play":
            from hetgame.game import DYNAMICS, GAMES, PRICINGS  # slow to import

            choices |= {"game": GAMES, "dynamics": DYNAMICS, "pricing": PRICINGS}
        for name, usual in TASKS[self.task].options.items():
            for value in self._all_values(name):
                if name in choices and not isinstance(value, list):
                    require_choice(name, value, choices[name])
                if name in _LEAST:
                    require_count(name, value, _LEAST[name])
                if name in _ONLY_WITH and value != usual:
                    other, needed = _ONLY_WITH[name]
                    if needed not in self._all_values(other):
                        raise InputError(f"{name}: needs {other} {needed!r}, and no point has it")

    def _check_keys(self) -> list[str]:
        """Refuse a key that does not exist; a bad value only fails its points. Gives tier names."""
        names = dict.fromkeys(self.scenario.names)
        known = (*Scenario.model_fields, *Scenario.other_units, *TASKS[self.task].options)
        tables = self.scenario.model_dump(exclude_none=True)
        quantities: dict[tuple[int, str], str] = {}
        for key in (key for key in self.vary if key not in OPTIONS):
            first = quantities.setdefault(quantity(tables, key), key)
            if first != key:
                raise InputError(f"vary: {first} and {key} set the same quantity; choose one")
            if "." not in key and key not in known:
                raise InputError(f"vary {key}: unknown key; {suggestion(key, known)}")
            renames = key == "tiers" or key.endswith(".name")
            for value in self.vary[key][: None if renames else 1]:
                try:
                    names |= dict.fromkeys(self.scenario.changed({key: value}).names)
                except InputError as error:
                    if "unknown key" in str(error):
                        raise InputError(f"vary {key}: {error}") from None
        return list(names)

    def _read_files(self) -> dict[str, bytes]:
        files = {}
        for key in FILE_KEYS:
            own = getattr(self.scenario.sites, key.removeprefix("sites."), None)
            for path in filter(None, self.vary.get(key, [own])):
                try:
                    files[str(path)] = Path(str(path)).expanduser().read_bytes()
                except OSError as error:
                    raise InputError(f"{key}: cannot read {path}: {error.strerror}") from None
        return files

    def values(self, point: int) -> dict[str, Any]:
        """The varied values and the options that apply at a point, which counts from 1."""
        places = np.unravel_index(point - 1, [len(values) for values in self.vary.values()])
        values = self.options | {k: self.vary[k][i] for k, i in zip(self.vary, places, strict=True)}
        for name, (other, needed) in _ONLY_WITH.items():
            if values.get(other) != needed:
                values.pop(name, None)
        return values

    @property
    def columns(self) -> list[str]:
        """The table's header. What is varied stands between `point` and `task`."""
        task = TASKS[self.task]
        tiers = (f"{figure}.{name}" for figure in task.tier_figures for name in self.tier_names)
        fixed = (name for name in task.options if name in self.options)
        names = ("point", *self.vary, "task", *fixed, *task.figures, *tiers)
        return [*dict.fromkeys(names), "warnings", "error", "sweep"]

    def fingerprint(self) -> str:
        """A short name for all that decides the table. Files count by content, not by place."""
        scenario = self.scenario.model_dump()
        for key in FILE_KEYS if scenario["sites"] else ():
            del scenario["sites"][key.removeprefix("sites.")]
        digests = [hashlib.sha256(content).hexdigest() for content in self.files.values()]
        whole = (self.version, self.task, scenario, [*self.vary.items()], self.options, digests)
        text = json.dumps(whole, sort_keys=True)
        return "s" + hashlib.sha256(text.encode()).hexdigest()[:15]  # a letter: no number in Excel


def _spelt(key: str) -> str:
    """An option may be spelt as its flag is."""
    return key.replace("-", "_") if key.replace("-", "_") in OPTIONS else key


def _plain(value: Any) -> Any:
    """A value in JSON's types, which any worker can read and a table can show."""

    def convert(other: Any) -> Any:
        if hasattr(other, "tolist"):
            return other.tolist()
        if hasattr(other, "model_dump"):
            return other.model_dump(exclude_none=True)
        if isinstance(other, Path):
            return str(other)
        raise InputError(f"a sweep takes names, numbers, lists and tables, not {other!r}")

    def number(text: str) -> float:
        value = float(text)
        return int(value) if value.is_integer() and abs(value) < 1e15 else value  # 10.0 is 10

    return json.loads(json.dumps(value, default=convert), parse_float=number)


def _values(key: str, values: Any) -> list[Any]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"vary {key}: give a list of values, not {values!r}")
    listed = _plain(sorted(values) if isinstance(values, set) else list(values))
    if not listed:
        raise InputError(f"vary {key}: there are no values")
    seen = set()
    for value in listed:
        if (mark := repr(value) if isinstance(value, list | dict) else value) in seen:
            raise InputError(f"vary {key}: {value!r} is listed twice")
        seen.add(mark)
    return listed
