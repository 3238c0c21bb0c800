"""A scenario as a few short tables, for notebooks."""

from typing import Any

from hetgame.errors import counted
from hetgame.report.blocks import Part, Report, ReportSection, Table
from hetgame.report.content.labels import label
from hetgame.report.content.text import NOTHING, number, without_empty_columns
from hetgame.scenario import Scenario
from hetgame.scenario.base import Section as Keys

_LONGEST_CELL = 60
_MOST_ROWS = 12


def scenario_report(scenario: Scenario) -> Report:
    """The tiers, and every other key that differs from its default."""
    settings = [["Setting", "Value"]]
    lists: list[Part] = []
    for key, value in _stated(scenario).items():
        if isinstance(value, Keys):
            settings += [[label(f"{key}.{k}"), _text(v)] for k, v in _stated(value).items()]
        elif isinstance(value, tuple):
            lists.append(_rows(value))
            if len(value) > _MOST_ROWS:
                lists.append(f"These are the first {_MOST_ROWS} of {len(value):,} {key}.")
        else:
            settings.append([label(key), _text(value)])
    title = f"Scenario: {counted(len(scenario.tiers), 'tier')}"
    return Report([ReportSection(title, [*lists, settings])])


def _stated(keys: Keys) -> dict[str, Any]:
    """The keys of a table that are not at their defaults."""
    return {
        key: getattr(keys, key)
        for key, field in type(keys).model_fields.items()
        if key != "placeholders"
        and getattr(keys, key) != field.get_default(call_default_factory=True)
    }


def _rows(tables: tuple[Keys, ...]) -> Table:
    """Tiers, groups or events, with a column for each key that one of them states."""
    stated = {key for keys in tables for key in _stated(keys)}
    columns = [key for key in type(tables[0]).model_fields if key in stated]
    rows = [[_text(getattr(keys, key)) for key in columns] for keys in tables[:_MOST_ROWS]]
    return without_empty_columns([list(map(label, columns)), *rows])


def _text(value: Any) -> str:
    if value is None:
        return NOTHING
    if isinstance(value, tuple) and value and isinstance(value[0], Keys):
        return f"{len(value):,}"
    if isinstance(value, tuple | list):
        text = ", ".join(map(_text, value))
    elif callable(value):
        text = getattr(value, "__name__", type(value).__name__)
    else:
        text = number(value)
    return text if len(text) <= _LONGEST_CELL else f"…{text[-_LONGEST_CELL:]}"
