"""The class of cell that a label names, in any of the languages of `cell_classes.toml`."""

import re
import tomllib
import unicodedata
from functools import cache
from pathlib import Path


def cell_class(label: str) -> str | None:
    """One of "macro", "micro", "pico", "small" and "indoor", or None if the label names none."""
    text = _plain(label)
    words = set(re.findall("[a-z]+", text))
    for name, known in _names().items():
        if any(_plain(part) in text for part in known["parts"]):
            return name
        if words.intersection(known.get("words", ())):
            return name
    return None


@cache
def _names() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def _plain(text: str) -> str:
    """In lower case and without accents, with one space between words."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\s_-]+", " ", bare)
