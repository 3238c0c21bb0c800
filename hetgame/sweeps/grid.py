"""The points of a sweep, checked before any is run."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from hetgame.errors import InputError, require_choice, require_count, suggestion
from hetgame.options import OPTIONS
from hetgame.radio import Placement
from hetgame.records import PARTS, alternatives
from hetgame.scenario import Scenario
from hetgame.scenario.base import Section
from hetgame.scenario.ignored import ignored_settings
from hetgame.scenario.overrides import quantity
from hetgame.scenario.relevance import ScenarioUse
from hetgame.scenario.usage import NO_TRAFFIC_TO_WEIGH
from hetgame.sweeps.axes import axes_of
from hetgame.sweeps.fingerprint import FIRST_OPTIONS, fingerprint, lasting_keys
from hetgame.sweeps.input_files import Inputs
from hetgame.sweeps.tasks import TASK_OPTIONS, TASKS, check_own_part
from hetgame.sweeps.user_code import Part, fresh, parts_in

MOST_POINTS = 1_000_000
_USAGE = ("traffic", "mobility")
_ASSOCIATION_KEY = "traffic.association"
_MOST_KINDS = 10_000  # of point, to search for one at which a setting counts


class Grid:
    """All combinations of the values in `vary`, the last key changing fastest.

    The keys of each group in `together` step through their values side by side, as one axis.
    A grid holds the content of its files, so a worker needs nothing else.
    """

    def __init__(
        self,
        scenario: Scenario,
        vary: Mapping[str, Any],
        task: str,
        options: Mapping[str, Any],
        together: Iterable[Iterable[str]] = (),
    ) -> None:
        self.scenario = _unplaced(scenario)
        self.task = require_choice("task", task, TASKS)
        self.given = {name: _plain(value) for name, value in options.items() if value is not None}
        if not isinstance(vary, Mapping) or not vary:
            raise InputError("vary: name a key and its values, as in --vary seed=1,2,3")
        self.vary = {_spelt(key): _values(key, values) for key, values in vary.items()}
        self.axes = axes_of(self.vary, _spelt_groups(together))
        self.size = math.prod(map(len, self.axes))
        if self.size > MOST_POINTS:
            raise InputError(f"vary: that is {self.size:,} points; the limit is {MOST_POINTS:,}")
        self._check_names()
        own = {name: self.scenario.choice(name) for name in TASKS[task].options if name in OPTIONS}
        chosen = TASKS[task].options | own | self.given
        self.options = {k: v for k, v in chosen.items() if v is not None and k not in self.vary}
        self._parts_by_usage: dict[str, dict[str, Any]] = {}
        self._check_options()
        self.tier_names = self._check_keys()
        self.inputs = Inputs(self.scenario, self.vary)
        joined = [axis.keys for axis in self.axes if len(axis.keys) > 1]
        self.fingerprint = fingerprint(task, scenario, self.vary, self.options, self.inputs, joined)

    def _check_names(self) -> None:
        """Refuse an option that the task does not take, or that is set in two ways."""
        taken = TASKS[self.task].options
        for name in (*self.given, *(key for key in self.vary if key in TASK_OPTIONS)):
            if name not in taken:
                takers = [other for other in TASKS if name in TASKS[other].options]
                hint = f"it needs --task {takers[0]}" if takers else suggestion(name, taken)
                raise InputError(f"{name}: is no option of the task {self.task}; {hint}")
            if name in self.given and name in self.vary:
                raise InputError(f"{name}: is both given and varied; choose one")
        for key in self.vary:
            if key.partition(".")[0] == "defaults":
                raise InputError(f"vary {key}: vary the option itself, as in --vary method=…")

    @property
    def parts(self) -> list[Part]:
        """All that the user wrote in Python."""
        return list(parts_in([_plain(self.scenario), self.vary, self.options]))

    def _all_values(self, name: str) -> list[Any]:
        if name in self.vary:
            return self.vary[name]
        if name not in self.options:
            return []
        kinds = (self._usual_parts(axis.at(n)) for axis in self.axes for n in axis.telling_places())
        return [self.options[name], *{parts[name] for parts in kinds if name in parts}]

    def _check_options(self) -> None:
        """Refuse a mistyped option now: putting it right later makes it another sweep."""
        if self.task == "capacity" and not self._all_values("target_mbps"):
            raise InputError("target_mbps: the task capacity needs one, as in --target-mbps 10")
        if self._chooses_an_association() and not any(self._presence("traffic")):
            raise InputError(f"association: {NO_TRAFFIC_TO_WEIGH}")
        for name in self.vary.get(_ASSOCIATION_KEY, ()):
            require_choice(_ASSOCIATION_KEY, str(name).lower(), OPTIONS["association"].choices)
        for name in TASKS[self.task].options:
            option = OPTIONS.get(name)
            for value in self._all_values(name):
                if isinstance(value, Part) or option is None:
                    check_own_part(name, fresh(value))
                elif option.requires is not None:
                    option.check(value)
                elif option.minimum is not None and value != option.default:
                    require_count(name, value, min(option.minimum, 1))  # too few fail one point
                elif option.choices and not isinstance(value, list):
                    require_choice(name, value, option.choices)
                asked = name in self.given or name in self.vary
                if option and option.only_with and asked and value != option.default:
                    owner, names = option.only_with
                    if not any(_counts(name, {owner: each}) for each in self._all_values(owner)):
                        needed = alternatives(map(repr, names))
                        raise InputError(f"{name}: needs {owner} {needed}, and no point has it")

    def _check_keys(self) -> list[str]:
        """Refuse a key that does not exist; a bad value only fails its points. Gives tier names."""
        names = dict.fromkeys(self.scenario.names)
        known = (*Scenario.model_fields, *Scenario.other_units, *TASKS[self.task].options)
        tables = _plain(self.scenario)
        quantities: dict[tuple[int, str], str] = {}
        for key in (key for key in self.vary if key not in TASK_OPTIONS):
            first = quantities.setdefault(quantity(tables, key), key)
            if first != key:
                raise InputError(f"vary: {first} and {key} set the same quantity; choose one")
            if "." not in key and key not in known:
                raise InputError(f"vary {key}: unknown key; {suggestion(key, known)}")
            renames = key == "tiers" or key.endswith(".name")
            for value in self.vary[key] if renames else self.vary[key][:1]:
                try:
                    names |= dict.fromkeys(self.scenario.changed({key: fresh(value)}).names)
                except InputError as error:
                    if "unknown key" in str(error):
                        raise InputError(f"vary {key}: {error}") from None
        return list(names)

    def values(self, point: int) -> dict[str, Any]:
        """The varied values and the options that apply at a point, which counts from 1."""
        return self._values_at(np.unravel_index(point - 1, [len(axis) for axis in self.axes]))

    def _values_at(self, places: Iterable[Any]) -> dict[str, Any]:
        """The values that apply at one place on each axis."""
        varied: dict[str, Any] = {}
        for axis, place in zip(self.axes, places, strict=True):
            varied |= axis.at(place)
        values = self.options | self._usual_parts(varied) | {key: varied[key] for key in self.vary}
        return {name: value for name, value in values.items() if _counts(name, values)}

    def _usual_parts(self, varied: Mapping[str, Any]) -> dict[str, Any]:
        """The parts that were left open, where a point has traffic or mobility of its own."""
        usage = {key: value for key, value in varied.items() if key.partition(".")[0] in _USAGE}
        left_open = (PARTS.keys() & self.options.keys()) - self.given.keys()
        if not (usage and left_open):
            return {}
        key = repr(usage)
        if key not in self._parts_by_usage:
            scenario = self.scenario
            with suppress(InputError):  # that point will have its error
                scenario = scenario.changed(usage)
            self._parts_by_usage[key] = {name: scenario.choice(name) for name in left_open}
        return self._parts_by_usage[key]

    def settings(self, point: int) -> tuple[dict[str, Any], dict[str, Any]]:
        """A point's changes to the scenario, and its options, with its own copy of each part."""
        return _apart(self.values(point))

    def ignored(self, set_keys: Iterable[str] = ()) -> list[str]:
        """Warnings for what is varied, given or in `set_keys`, and counts at no point."""
        kinds = [axis.telling_places() for axis in self.axes]
        if math.prod(map(len, kinds)) > _MOST_KINDS:
            return []
        runs = []
        doing = TASKS[self.task].doing
        for places in product(*kinds):
            changes, options = _apart(self._values_at(places))
            options = {k: v for k, v in options.items() if k in self.given or k in self.vary}
            with suppress(InputError):  # that point will have its error
                scenario = self.scenario.changed(changes)
                runs.append(ScenarioUse(scenario, options, **doing))
        return ignored_settings(runs, [*set_keys, *self.given], self.vary)

    @property
    def columns(self) -> list[str]:
        """The table's header. What is varied stands between `point` and `task`."""
        task = TASKS[self.task]
        idle = self._idle_figures()
        figures = (figure for figure in task.figures if figure not in idle)
        tier_figures = (figure for figure in task.tier_figures if figure not in idle)
        tiers = (f"{figure}.{name}" for figure in tier_figures for name in self.tier_names)
        fixed = (name for name in (*FIRST_OPTIONS, *task.options) if name in self.options)
        names = ("point", *self.vary, "task", *fixed, *figures, *tiers)
        return [*dict.fromkeys(names), "warnings", "error", "sweep"]

    def _idle_figures(self) -> set[str]:
        """The task's figures that no point can have."""
        task = TASKS[self.task]
        with_traffic = self._presence("traffic")
        idle: set[str] = set()
        if not any(with_traffic):
            idle.update(task.traffic_figures)
        if all(with_traffic):
            idle.update(task.formula_figures)
        if not self._all_values("target_mbps"):
            idle.update(task.target_figures)
        if not any(self._presence("mobility")):
            idle.update(task.mobility_figures)
        if not self._chooses_an_association():
            idle.update(task.association_figures)
        return idle

    def _chooses_an_association(self) -> bool:
        """Whether the option or the key does so, at any point."""
        if self._all_values("association") or _ASSOCIATION_KEY in self.vary:
            return True
        tables = self.vary.get("traffic", [_plain(self.scenario.traffic)])
        return any(isinstance(table, dict) and "association" in table for table in tables)

    def _presence(self, table: str) -> list[bool]:
        """Whether the points have an optional table: one answer for all, or one for each value."""
        if any(key.startswith(f"{table}.") for key in self.vary.keys() - {_ASSOCIATION_KEY}):
            return [True]
        return [
            value is not None for value in self.vary.get(table, [getattr(self.scenario, table)])
        ]


def _counts(name: str, values: Mapping[str, Any]) -> bool:
    """Whether a point's other values let an option have an effect. A scenario's key is kept."""
    if name not in OPTIONS:
        return True
    parts = {key: value.value for key, value in values.items() if isinstance(value, Part)}
    return OPTIONS[name].counts_with({**values, **parts})


def _apart(values: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    changes = fresh(values)
    return changes, {name: changes.pop(name) for name in TASK_OPTIONS & changes.keys()}


def _unplaced(scenario: Scenario) -> Scenario:
    """A placement's keys without what its files decide, since each point is placed anew."""
    if not isinstance(scenario, Placement) or scenario.layout is None:
        return scenario
    if not scenario.layout.fits(scenario.written):
        raise InputError("scenario: a sweep cannot keep failed real sites out; use an event")
    if scenario.layout.users is not None:
        return scenario.written
    return scenario.written.changed({"user_density_per_km2": scenario.user_density_per_km2})


def _spelt(key: str) -> str:
    """An option may be spelt as its flag is."""
    return key.replace("-", "_") if key.replace("-", "_") in TASK_OPTIONS else key


def _spelt_groups(together: Any) -> list[list[str]]:
    """Groups of keys, which may be given as one group alone."""
    if isinstance(together, Iterable) and not isinstance(together, str):
        groups = list(together)
        if groups and all(isinstance(key, str) for key in groups):
            groups = [groups]
        if all(isinstance(group, list | tuple) for group in groups):
            return [[_spelt(str(key)) for key in group] for group in groups]
    raise InputError(f"together: give a list of varied keys, or several lists, not {together!r}")


def _plain(value: Any) -> Any:
    """A value in JSON's types, which a table can show. Anything else becomes a `Part`."""
    if isinstance(value, Section):
        value = {key: item for key, item in lasting_keys(value).items() if item is not None}
    elif hasattr(value, "tolist") and not isinstance(value, type):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)  # 10.0 is 10
    if isinstance(value, Path):
        return str(value)
    return value if isinstance(value, str | int | float | None) else Part.of(value)


def _values(key: str, values: Any) -> list[Any]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"vary {key}: give a list of values, not {values!r}")
    listed = _plain(list(values))
    if not listed:
        raise InputError(f"vary {key}: there are no values")
    if isinstance(values, set):
        listed.sort()
    digests: dict[str, list[str]] = {}  # of the parts that share a name
    for place, value in enumerate(listed):
        if isinstance(value, Part):
            namesakes = digests.setdefault(str(value), [])
            if value.digest not in namesakes:
                namesakes.append(value.digest)
            number = namesakes.index(value.digest) + 1
            if number > 1:
                listed[place] = Part.of(value.value, f"{value} #{number}")
    return listed
