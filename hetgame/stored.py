"""What goes into a pickle: the version that wrote it, and no caches.

What another version pickled is brought up to date in `_released/`, which is imported only then.
"""

from collections.abc import Iterator
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

from hetgame import __version__
from hetgame.errors import InputError

VERSION = __version__
WRITER = "_pickled_by"
"""The key of the version in a pickled state. The pickles of 0.1.0 and 0.2.0 lack it."""


def cached_names(kind: type) -> Iterator[str]:
    """The names of a class's cached properties."""
    for base in kind.__mro__:
        yield from (name for name, own in vars(base).items() if isinstance(own, cached_property))


class Stored:
    """A dataclass that later versions can unpickle, together with the dataclasses inside it."""

    def __getstate__(self) -> dict[str, Any]:
        state = vars(self) | {WRITER: VERSION}
        for name in cached_names(type(self)):
            state.pop(name, None)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        version = vars(self).pop(WRITER, None)
        if version != VERSION:
            resolve_name("hetgame._released.pickles:renew_dataclass")(self, version)


class StoredModel:
    """A Mesa model, whose pickle names the versions that it needs before anything else is read."""

    def __reduce__(self) -> tuple[Any, ...]:
        return blank_model, (type(self), *_versions()), self.__getstate__()

    def __setstate__(self, state: dict[str, Any]) -> None:
        if vars(self).pop(WRITER, None) is None:
            resolve_name("hetgame._released.models:play_again")(self, state)
        else:
            vars(self).update(state)


def blank_model(kind: type[StoredModel], hetgame_version: str, mesa_version: str) -> StoredModel:
    """The start of a pickled model. Pickles name this function, so it keeps its path."""
    if (hetgame_version, mesa_version) != _versions():
        raise InputError(
            f"This model was pickled by hetgame {hetgame_version} with Mesa {mesa_version}, and "
            f"only those can go on with it; here is hetgame {VERSION} with Mesa "
            f"{_versions()[1]}. Open it there and pickle its result(), which later versions open."
        )
    model = kind.__new__(kind)
    vars(model)[WRITER] = hetgame_version
    return model


def _versions() -> tuple[str, str]:
    """hetgame's version, and the first two numbers of Mesa's."""
    import mesa  # slow to import, and only models need it

    return VERSION, ".".join(mesa.__version__.split(".")[:2])
