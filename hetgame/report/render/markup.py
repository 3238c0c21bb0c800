"""Results as HTML, for the report and for notebooks. All text is escaped."""

from collections.abc import Iterable
from html import escape
from importlib import import_module

from hetgame.files import visible
from hetgame.report.content.text import Section, Table, is_in_words
from hetgame.results import Note

# By name, since importing every kind of result would load Mesa just to show a design.
_SECTIONS = {
    "Assessment": ("content.planning.page", "assessment_section"),
    "Design": ("content.sections", "design_section"),
    "GameResult": ("content.sections", "game_section"),
    "Simulation": ("content.sections", "simulation_section"),
    "Comparison": ("content.sections", "comparison_section"),
    "Capacity": ("content.capacity", "capacity_section"),
    "Scenario": ("content.scenario", "scenario_section"),
    "Survey": ("survey", "survey_section"),
}
_WARNING_STYLE = "border-left: 4px solid #E69F00; padding-left: .6em"


def _element(tag: str, text: str, attributes: str = "") -> str:
    return f"<{tag}{attributes}>{escape(visible(text), quote=False)}</{tag}>"


def _rows(tag: str, rows: Table) -> str:
    return "".join(f"<tr>{''.join(_element(tag, cell) for cell in row)}</tr>\n" for row in rows)


def _table(rows: Table) -> str:
    start = '<table class="words">' if is_in_words(rows) else "<table>"
    head, body = _rows("th", rows[:1]), _rows("td", rows[1:])
    return f"{start}\n<thead>{head}</thead>\n<tbody>{body}</tbody>\n</table>"


def parts_html(parts: Iterable[str | Table]) -> str:
    """A section's sentences and tables."""
    return "\n".join(
        _element("p", part) if isinstance(part, str) else _table(part) for part in parts
    )


def _section_of(result: object) -> Section | None:
    for kind in type(result).__mro__:
        if kind.__name__ in _SECTIONS:
            module, function = _SECTIONS[kind.__name__]
            return getattr(import_module(f"hetgame.report.{module}"), function)(result)
    return None


def _warning_html(message: str) -> str:
    if isinstance(message, Note):
        return _element("p", f"Note: {message}")
    return _element("p", f"Warning: {message}", f' style="{_WARNING_STYLE}"')


def notebook_html(result: object) -> str | None:
    """What the terminal shows of a result, with its warnings. None for a part of a result."""
    section = _section_of(result)
    if section is None:
        return None
    warnings = map(_warning_html, getattr(result, "warnings", ()))
    body = "\n".join([_element("h4", section.title), parts_html(section.parts), *warnings])
    # These classes stop Jupyter from setting the text between two dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{body}\n</div>'
