"""What all results share: messages, strict JSON, the default seed and progress reports."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, Self

from hetgame.files import well_formed
from hetgame.stored import Stored

DEFAULT_SEED = 1

Progress = Callable[[int, int], None]
"""Called with (done, total) as long work goes on."""


class Message(str):
    """A warning with a `code`, by which a program knows it whatever its words.

    In a comparison, `rows` has the scenario and the method of each row that it came from. A
    message is a string, so JSON holds only its words.

    >>> warning = Message("Two cells are overloaded.", code="overload")
    >>> code_of(said_of("today.toml", warning)), code_of("A plain warning.")
    ('overload', '')
    """

    code: str = ""
    rows: tuple[tuple[str, str], ...] = ()

    def __new__(cls, text: str, *, code: str = "") -> Self:
        message = super().__new__(cls, text)
        message.code = code
        return message


class Note(Message):
    """A message among the warnings that asks for no action: it says what was done or assumed.

    The terminal shows it as a note. `settles` has the keys of `[sites]` that state what it guessed.

    >>> note = Note("Heights were read as metres.", height_unit="m")
    >>> note.settles, note.startswith("Heights")
    ({'height_unit': 'm'}, True)
    """

    settles: dict[str, Any]

    def __new__(cls, text: str, *, code: str = "", **settles: Any) -> Self:
        note = super().__new__(cls, text, code=code)
        note.settles = settles
        return note


def code_of(message: str) -> str:
    """A message's code, which is empty for a plain string."""
    return message.code if isinstance(message, Message) else ""


def reworded(message: str, text: str) -> Message:
    """A message in other words. It keeps its code, and a note stays one."""
    if not isinstance(message, Message):
        return Message(text)
    copy = type(message)(text)
    vars(copy).update(vars(message))
    return copy


def said_of(subject: str, message: str) -> Message:
    """A warning or a note with its subject before it."""
    return reworded(message, f"{subject}: {message}")


def plain(value: Any) -> Any:
    """Turn results, arrays and NumPy numbers into JSON's types; what is not finite becomes None."""
    if is_dataclass(value):
        return {f.name: plain(getattr(value, f.name)) for f in fields(value) if f.repr}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {well_formed(str(key)): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, str):
        return well_formed(str(value))
    return value


@dataclass(frozen=True)
class Result(Stored):
    """A result whose fields are its JSON keys, except bulky ones marked `field(repr=False)`."""

    def to_dict(self) -> dict[str, Any]:
        """The result in JSON's types, with None for infinite and undefined values."""
        return dict(plain(self))

    def to_json(self) -> str:
        """The result as one strict JSON object."""
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def _repr_html_(self) -> str | None:
        """What Jupyter shows."""
        return as_html(self)


def as_html(shown: object) -> str | None:
    """A result or a scenario as Jupyter shows it."""
    from hetgame.report.render.notebook import notebook_html  # it imports this module

    return notebook_html(shown)
