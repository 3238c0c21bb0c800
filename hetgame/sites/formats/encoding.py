"""What to tell the user about the encoding of a file that is not Unicode."""

import re
from collections.abc import Iterator

from hetgame.files import Decoding
from hetgame.results import Note

_OPTION = "--encoding (sites.encoding)"
# Western words have an accent here and there. Other scripts are all beyond ASCII, and the letters
# of Central Europe come out as signs.
_NOT_WESTERN = re.compile(r"[^\0-\x7f]{3}|\ufffd|[a-z][³¹¿£¥¾][a-z]")


def looks_foreign(decoding: Decoding) -> bool:
    """Whether text that was read as Windows-1252 looks like no Western language."""
    return any(_NOT_WESTERN.search(_as_read(line)) for line in decoding.guessed)


def _as_read(line: bytes) -> str:
    return line.decode("cp1252", errors="replace").strip()


def advice(decoding: Decoding) -> str:
    """A sentence that names the option, with the encodings that fit the file best."""
    likely = ["cp1250", "cp1251", "gbk"]
    if looks_foreign(decoding):
        from charset_normalizer import from_bytes  # it is seldom needed, and slow to import

        found = [match.encoding for match in from_bytes(b"".join(decoding.guessed))]
        likely = found[:3] or likely
    return (
        "The file is not Unicode, so it was read as Windows-1252. If "
        f"{_as_read(decoding.guessed[0])[:80]!r} looks wrong, name its encoding, such as "
        f"{' or '.join(likely)}, with {_OPTION}."
    )


def encoding_notes(decoding: Decoding) -> Iterator[str]:
    """What to say of a file's encoding once it has been read."""
    if not decoding.guessed:
        return
    if looks_foreign(decoding):
        yield advice(decoding)
    elif decoding.met_utf8:
        yield (
            "The file mixes UTF-8 with lines that were read as Windows-1252, such as "
            f"{_as_read(decoding.guessed[0])[:80]!r}. Save all of it as UTF-8."
        )
    else:
        yield Note(advice(decoding), encoding="cp1252")


def doubt_of_given(encoding: str | None, head: bytes) -> Iterator[str]:
    """A warning if a file that starts as `head` is UTF-8, though another encoding is given."""
    whole_lines = head.rpartition(b"\n")[0] or head
    if not encoding or whole_lines.isascii() or head.startswith(b"\xef\xbb\xbf"):
        return
    try:
        as_utf8 = whole_lines.decode("utf-8")
    except UnicodeDecodeError:
        return
    if as_utf8 != whole_lines.decode(encoding, errors="replace"):
        yield f"The file looks like UTF-8, but {_OPTION} has it read as {encoding}."
