"""Sentences and tables as HTML, for the page and for notebooks. All text is escaped."""

from collections.abc import Iterable
from html import escape

from hetgame.files import visible
from hetgame.report.blocks import Part, Table, is_in_words


def element(tag: str, text: str, attributes: str = "") -> str:
    """Some text within a tag."""
    return f"<{tag}{attributes}>{escape(visible(text), quote=False)}</{tag}>"


def _rows(tag: str, rows: Table) -> str:
    return "".join(f"<tr>{''.join(element(tag, cell) for cell in row)}</tr>\n" for row in rows)


def _table(rows: Table) -> str:
    start = '<table class="words">' if is_in_words(rows) else "<table>"
    head, body = _rows("th", rows[:1]), _rows("td", rows[1:])
    return f"{start}\n<thead>{head}</thead>\n<tbody>{body}</tbody>\n</table>"


def parts_html(parts: Iterable[Part]) -> str:
    """A section's sentences and tables."""
    return "\n".join(
        element("p", part) if isinstance(part, str) else _table(part) for part in parts
    )
