"""The kinds of change, and what each costs unless the user says."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real

from hetgame.errors import InputError, require_choice

SITES, CARRIERS, SMALL_CELLS, TILTS = "sites", "carriers", "small-cells", "tilts"
USUAL_COSTS = {SITES: 100.0, CARRIERS: 34.0, SMALL_CELLS: 27.0, TILTS: 1.0}
"""Placeholders. The first three are in the ratio of an example in nismod/digital_comms: £150,000,
£50,917 and £40,220. That of a retilt is a guess."""
NOUNS = {SITES: "new site", CARRIERS: "further carrier", SMALL_CELLS: "small cell", TILTS: "retilt"}


def allowed_kinds(allow: str | Iterable[str] | None) -> tuple[str, ...]:
    """The kinds that a list names, or a text with commas; with None, all."""
    if allow is None:
        return tuple(USUAL_COSTS)
    given = allow if isinstance(allow, Iterable) and not isinstance(allow, str) else [allow]
    words = [word for text in given for word in str(text).split(",") if word.strip()]
    named = {_kind("allow", word) for word in words}
    if not named:
        raise InputError(f"allow: name some of {', '.join(USUAL_COSTS)}")
    return tuple(kind for kind in USUAL_COSTS if kind in named)


def given_costs(costs: Mapping[str, float] | None) -> dict[str, float]:
    """The costs that the user sets, checked."""
    if costs is not None and not isinstance(costs, Mapping):
        raise InputError(f"costs: give a cost by kind, such as {{'sites': 150}}, not {costs!r:.80}")
    checked: dict[str, float] = {}
    for name, cost in (costs or {}).items():
        kind = _kind("costs", str(name))
        if isinstance(cost, bool) or not isinstance(cost, Real) or not 0 <= float(cost) < math.inf:
            raise InputError(f"costs: {kind} must cost a number of at least 0, not {cost!r}")
        checked[kind] = float(cost)
    return checked


def _kind(option: str, word: str) -> str:
    return require_choice(option, word.strip().lower().replace("_", "-"), USUAL_COSTS)
