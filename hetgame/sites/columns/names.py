"""What a column's name says, going by the table of known names in `names.toml`."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

Ideas = frozenset[str]

_LONGEST_NAME = 200
_MOST_PIECES = 6  # of one term, such as the characters of a Chinese one
_LONGEST_COMPOUND = 40
_SHORTEST_AFTER_A_LETTER = 4  # "etilt" is a compound, and "late" is none
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"  # kana, Chinese characters and Hangul
_PIECE = re.compile(rf"[{_UNSPACED}%]|\d+|[^\W\d_{_UNSPACED}]+")
_NUMBER = frozenset({"number"})


class Word(NamedTuple):
    """A word of a name, and the ideas that it stands for. An unknown word has none."""

    text: str
    ideas: Ideas


@dataclass(frozen=True)
class Pattern:
    """A name that `has` some ideas and `lacks` others. It may be held to `only` some more."""

    has: Ideas
    lacks: Ideas
    only: Ideas | None

    @classmethod
    def of(cls, entry: Mapping[str, str], never: str = "") -> "Pattern":
        """The pattern of an entry of the table."""
        lacks = frozenset([*entry.get("lacks", "").split(), *never.split()])
        only = frozenset(entry["only"].split()) if "only" in entry else None
        return cls(frozenset(entry["has"].split()), lacks, only)

    def fits(self, name: str) -> bool:
        """Whether a column's name is of this pattern."""
        ideas = ideas_in(name)
        if not self.has <= ideas or self.lacks & ideas:
            return False
        if self.only is None:
            return True
        return all(word.ideas & (self.has | self.only) for word in words_in(name))

    def places_in(self, header: Iterable[str]) -> list[int]:
        """The places of the names that fit."""
        return [place for place, name in enumerate(header) if self.fits(name)]


class Purpose(NamedTuple):
    """What a column can give: its `meaning`, its `names` from the best down, its `usual` median."""

    meaning: str
    names: list[Pattern]
    usual: tuple[float, float] | None

    @classmethod
    def of(cls, entry: Mapping[str, Any]) -> "Purpose":
        """The purpose of an entry of the table."""
        names = [Pattern.of(name, entry.get("never", "")) for name in entry.get("names", ())]
        return cls(entry["meaning"], names, tuple(entry["usual"]) if "usual" in entry else None)

    def is_usual(self, median: float) -> bool:
        """Whether a column with this median could serve."""
        return self.usual is None or self.usual[0] <= median <= self.usual[1]


def _pieces(name: str) -> list[str]:
    """A name's runs of letters or digits, in lower case and without accents."""
    apart = unicodedata.normalize("NFKD", name[:_LONGEST_NAME])
    plain = "".join(c for c in apart if not unicodedata.combining(c))
    plain = unicodedata.normalize("NFC", plain)
    plain = re.sub("(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", plain)
    return _PIECE.findall(plain.casefold().replace("ł", "l").replace("ı", "i"))


def _lexicon(words: Mapping[str, str], stems: bool) -> dict[str, Ideas]:
    """The ideas of each whole term, or of each stem."""
    lexicon: dict[str, Ideas] = {}
    for idea, terms in words.items():
        for term in terms.split():
            if term.endswith("*") == stems:
                text = "".join(_pieces(term))
                lexicon[text] = lexicon.get(text, frozenset()) | {idea}
    return lexicon


_TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_TERMS = _lexicon(_TABLE["words"], stems=False)
_STEMS = _lexicon(_TABLE["words"], stems=True)
_ANY_STEM = re.compile("|".join(sorted(_STEMS, key=len, reverse=True)))

IDEAS = frozenset(_TABLE["words"]) | _NUMBER
PURPOSES = {key: Purpose.of(entry) for key, entry in _TABLE["columns"].items()}
POSITIONS = [
    (list(map(Pattern.of, entry["columns"])), entry.get("crs")) for entry in _TABLE["positions"]
]
"""From the best down, the patterns of a position's columns, and the CRS that they imply."""


@lru_cache(maxsize=2**15)
def words_in(name: str) -> tuple[Word, ...]:
    """The words of a name. Pieces that make a term are joined, and compounds are taken apart.

    >>> [word.text for word in words_in("Half-power angle")], words_in("Sitelat")[1].ideas
    (['halfpower', 'angle'], frozenset({'latitude'}))
    """
    pieces = _pieces(name)
    words: list[Word] = []
    while pieces:
        counts = range(min(_MOST_PIECES, len(pieces)), 1, -1)
        count = next((n for n in counts if "".join(pieces[:n]) in _TERMS), 1)
        words += _words_of("".join(pieces[:count]))
        del pieces[:count]
    return tuple(words)


def _words_of(text: str) -> list[Word]:
    if text.isdigit():
        return [Word(text, _NUMBER)]
    terms = _compound(text) or _lettered_compound(text)
    if terms:
        return [Word(term, _TERMS[term] | _ideas_of_its_stem(term)) for term in terms]
    stems = _ANY_STEM.findall(text)
    return [Word(text, frozenset(idea for stem in stems for idea in _STEMS[stem]))]


def _ideas_of_its_stem(term: str) -> Ideas:
    """Those of the stem that a term starts with. One further in, as in "halfpower", is none."""
    stem = _ANY_STEM.match(term)
    return _STEMS[stem[0]] if stem else frozenset()


@lru_cache(maxsize=2**12)
def _compound(text: str) -> tuple[str, ...]:
    """The terms that make up all of a word, the longest first; or else none."""
    if text in _TERMS:
        return (text,)
    if len(text) > _LONGEST_COMPOUND:
        return ()
    for cut in range(len(text) - 2, 1, -1):
        if text[:cut] in _TERMS and _compound(text[cut:]):
            return (text[:cut], *_compound(text[cut:]))
    return ()


def _lettered_compound(text: str) -> tuple[str, ...]:
    """The terms of a word that has one letter before or after the others, as "xcoord" has."""
    if len(text) <= _SHORTEST_AFTER_A_LETTER:
        return ()
    if text[0] in _TERMS and _compound(text[1:]):
        return (text[0], *_compound(text[1:]))
    if text[-1] in _TERMS and _compound(text[:-1]):
        return (*_compound(text[:-1]), text[-1])
    return ()


@lru_cache(maxsize=2**15)
def ideas_in(name: str) -> Ideas:
    """All the ideas of a name's words."""
    return frozenset(idea for word in words_in(name) for idea in word.ideas)


def says(name: str, *ideas: str) -> bool:
    """Whether a name has a word for any of these ideas."""
    return not ideas_in(name).isdisjoint(ideas)


def terms_for(idea: str) -> list[str]:
    """The whole terms that stand for an idea."""
    return [term for term, ideas in _TERMS.items() if idea in ideas]


def named_columns(header: list[str], key: str) -> list[list[int]]:
    """The places of the columns whose names suit a purpose, in groups from the best down."""
    groups = (pattern.places_in(header) for pattern in PURPOSES[key].names)
    return list({tuple(group): group for group in groups if group}.values())


def named_places(header: list[str], key: str) -> list[int]:
    """The places of `named_columns` in one list, with each of them once."""
    return list(dict.fromkeys(place for group in named_columns(header, key) for place in group))
