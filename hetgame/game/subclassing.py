"""What may be assumed of a part that a user has subclassed."""

from collections.abc import Collection
from typing import TypeVar

Class = TypeVar("Class", bound=type)

_SETS_UP = ("__init__", "prepare", "open", "usual_rounds", "allowance", "lag")  # no part of a round
_TURN = ("best_response", "adopt")
_COMPILED: dict[type, list[object]] = {}  # by game: the methods that its compiled turns stand for


def _overrides(cls: type, base: type) -> bool:
    """Whether `cls` itself replaces a method or a property of `base` that acts in a round."""
    return any(
        hasattr(base, name) and (callable(member) or hasattr(member, "__get__"))
        for name, member in vars(cls).items()
        if name not in (*_SETS_UP, "__dict__", "__weakref__")
    )


def _inherits_whole(cls: type, sources: Collection[type]) -> bool:
    """Whether `cls` plays as the nearest of `sources` among its bases does."""
    nearest = next(index for index, base in enumerate(cls.__mro__) if base in sources)
    return not any(_overrides(each, cls.__mro__[nearest]) for each in cls.__mro__[:nearest])


def is_built_in(part: object) -> bool:
    """Whether a part plays as one of this package does, so that its theory applies."""
    own = [base for base in type(part).__mro__ if base.__module__.startswith("hetgame.")]
    return _inherits_whole(type(part), own)


def known_to_repeat(part: object) -> bool:
    """Whether a part has said, by `repeats`, that it uses neither memory nor chance.

    A class speaks for its own methods only, so a subclass that overrides one must say it again.
    """
    if "repeats" in vars(part):
        return bool(vars(part)["repeats"])
    speakers = [base for base in type(part).__mro__ if "repeats" in vars(base)]
    return bool(vars(speakers[0])["repeats"]) and _inherits_whole(type(part), speakers)


def _turn_methods(game: type) -> list[object]:
    """Those of the bases too, since a method may call on theirs."""
    return [vars(base).get(name) for base in game.__mro__ for name in _TURN]


def compiles_turns(game: Class) -> Class:
    """Declare that a game's `compiled_turns` do just what its `best_response` and `adopt` do.

    That holds for this very class, with the methods that it has now.

    >>> @compiles_turns
    ... class Renamed(hetgame.game.AverageGame):
    ...     name = "renamed"
    >>> has_compiled_turns(hetgame.HetNetModel("paper", agents=50, game=Renamed).game)
    True
    """
    _COMPILED[game] = _turn_methods(game)
    return game


def has_compiled_turns(game: object) -> bool:
    """Whether a game's class `compiles_turns`, and neither it nor the game was patched since."""
    is_patched = any(name in vars(game) for name in _TURN)
    return not is_patched and _COMPILED.get(type(game)) == _turn_methods(type(game))
