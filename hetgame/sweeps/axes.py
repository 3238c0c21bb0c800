"""The axes of a sweep's grid: each is one varied key, or several that move together."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hetgame.errors import InputError, suggestion
from hetgame.sweeps.user_code import parts_in


@dataclass(frozen=True)
class Axis:
    """Lists of `values` by key, all of one length."""

    values: dict[str, list[Any]]

    @property
    def keys(self) -> list[str]:
        """The keys that move along this axis."""
        return list(self.values)

    def __len__(self) -> int:
        return len(self.values[self.keys[0]])

    def at(self, place: int) -> dict[str, Any]:
        """Each key's value at a place, which counts from 0."""
        return {key: values[place] for key, values in self.values.items()}

    def telling_places(self) -> list[int]:
        """The places that may decide what counts. Of numbers, the ends and the middle do."""
        places = set()
        for values in self.values.values():
            if not all(isinstance(value, int | float) for value in values):
                return list(range(len(self)))
            ordered = sorted(range(len(self)), key=values.__getitem__)
            places |= {ordered[0], ordered[len(ordered) // 2], ordered[-1]}
        return sorted(places)


def axes_of(vary: Mapping[str, list[Any]], together: list[list[str]]) -> list[Axis]:
    """An axis for each group in `together`, and for each other key, in the order of `vary`."""
    _check_groups(vary, together)
    axes: list[Axis] = []
    for key in vary:
        if not any(key in axis.keys for axis in axes):
            group = next((group for group in together if key in group), [key])
            axes.append(Axis({name: vary[name] for name in vary if name in group}))
            _refuse_repeats(axes[-1])
    return axes


def _check_groups(vary: Mapping[str, list[Any]], together: list[list[str]]) -> None:
    named = [key for group in together for key in group]
    for key in named:
        if key not in vary:
            raise InputError(f"together: {key!r} is not varied; {suggestion(key, vary)}")
        if named.count(key) > 1:
            raise InputError(f"together: {key} is named twice; put it in one group")
    for group in together:
        if len(group) < 2:
            raise InputError("together: name two or more varied keys, as in --together KEY,KEY")
        if len({len(vary[key]) for key in group}) > 1:
            counts = ", ".join(f"{key} has {len(vary[key]):,}" for key in group)
            raise InputError(f"together: the keys need equally many values, but {counts}")


def _refuse_repeats(axis: Axis) -> None:
    seen = set()
    for values in zip(*axis.values.values(), strict=True):
        mark = tuple(map(_mark, values))
        if mark in seen:
            shown = ", ".join(map(repr, values))
            raise InputError(f"vary {', '.join(axis.keys)}: {shown} is listed twice")
        seen.add(mark)


def _mark(value: Any) -> tuple[Any, ...]:
    """What tells a value from the others, in a form that a set can hold."""
    shown = repr(value) if isinstance(value, list | dict) else value
    return (shown, *(part.digest for part in parts_in(value)))
