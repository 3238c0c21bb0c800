"""Names in scripts that matplotlib's own font lacks: an installed font for them, or one warning."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_foreign: set[str] = set()  # letters that users' names have brought, and the usual font lacks
_warned: set[str] = set()


def note_letters(text: str) -> None:
    """Learn of a text that is to be drawn. Until one needs another font, no figure is searched."""
    if not text.isascii():
        _foreign.update(letter for letter in text if not _is_usual(letter))


@contextmanager
def with_fonts(figure: Figure) -> Iterator[None]:
    """Give a figure's texts the fonts they need. While drawing, be silent on what has none."""
    missing = fit_fonts(figure)
    with warnings.catch_warnings():
        if missing:
            warnings.filterwarnings("ignore", r"Glyph \d+ .*missing|Matplotlib currently does not")
        yield


def fit_fonts(figure: Figure) -> bool:
    """Add fallback fonts to the texts that need them, and say whether a letter has none."""
    if not _foreign:
        return False
    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    missing: set[str] = set()
    for text in texts:
        foreign = [letter for letter in text.get_text() if not _is_usual(letter)]
        families = {letter: _family_with(letter) for letter in foreign}
        missing.update(letter for letter, family in families.items() if family is None)
        found = [family for family in families.values() if family]
        if found:
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *found])))
    new = missing - _warned
    if new:
        _warned.update(new)
        warnings.warn(
            f"No installed font has {''.join(sorted(new))[:20]!r}, so figures show boxes in its "
            "place. Install a font for that script, such as one of the Noto family.",
            stacklevel=2,
        )
    return bool(missing)


@cache
def _is_usual(letter: str) -> bool:
    usual = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    return not letter.isprintable() or bool(usual.get_char_index(ord(letter)))


@cache
def _family_with(letter: str) -> str | None:
    """The first upright family by name that has a letter; sans-serif ones come first."""
    for font in _installed():
        with suppress(OSError, RuntimeError):  # a font that was removed, or is damaged
            if FT2Font(font.fname).get_char_index(ord(letter)):
                return font.name
    return None


@cache
def _installed() -> list[font_manager.FontEntry]:
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(Exception):  # installed since matplotlib made its list, and perhaps unusable
            manager.addfont(path)
    fonts = (f for f in manager.ttflist if f.style == "normal" and "Last Resort" not in f.name)
    return sorted(fonts, key=lambda font: ("Sans" not in font.name, font.name, font.fname))
