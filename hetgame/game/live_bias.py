"""An agent's bias as an array whose edits in place reach the game."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hetgame.theory import Array


class LiveBias(np.ndarray):
    """`bias[1] = 10` and `bias *= …` act at once. Other ways of writing to it raise.

    Its copies, and whatever is computed from it, are tied to no agent.
    """

    _values: Array | None = None  # the same memory, but writable
    _commit: Callable[[], None]

    @classmethod
    def over(cls, values: Array, commit: Callable[[], None]) -> "LiveBias":
        """A view of `values` that calls `commit` after each edit."""
        live = values.view(cls)
        live.flags.writeable = False
        live._values = values
        live._commit = commit
        return live

    def __getitem__(self, key: Any) -> Any:
        if self._values is not None and isinstance(key, slice):
            return self.over(self._values[key], self._commit)
        return np.asarray(self)[key]

    def __setitem__(self, key: Any, value: Any) -> None:
        if self._values is None:
            np.asarray(self)[key] = value
        else:
            self._values[key] = value
            self._commit()

    def __array_ufunc__(self, ufunc: np.ufunc, method: Any, *inputs: Any, **options: Any) -> Any:
        targets = inputs[:1] if method == "at" else options.get("out", ())
        if "out" in options:
            options["out"] = tuple(map(_writable, targets))
        result = getattr(ufunc, method)(*map(_writable, inputs), **options)
        for target in targets:
            if isinstance(target, LiveBias) and target._values is not None:
                target._commit()
        return targets[0] if "out" in options and len(targets) == 1 else result

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _writable(array: Any) -> Any:
    if not isinstance(array, LiveBias):
        return array
    return np.asarray(array) if array._values is None else array._values
