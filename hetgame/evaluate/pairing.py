"""Several scenarios placed so that they have the same users, drop for drop."""

import filecmp
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hetgame.errors import InputError
from hetgame.radio import Placement, draw_drop, place
from hetgame.radio.placement import place_on
from hetgame.scenario import Scenario, ScenarioSource, Sites, as_scenario

Scenarios = ScenarioSource | Sequence[ScenarioSource] | Mapping[str, ScenarioSource]
_USER_KEYS = [key for key in Sites.model_fields if key.startswith(("users_", "demand_"))]


def on_the_same_users(scenarios: Scenarios, seed: int) -> dict[str, Placement]:
    """Each scenario by name. Later ones on real sites take the first one's area if need be."""
    (first_name, source), *others = _named(scenarios).items()
    first = place(source)
    placements = {first_name: first}
    for name, source in others:
        scenario = as_scenario(source)
        try:
            placement = place(scenario, like=first)
            if not _same_users(first, placement, seed):
                placement = _moved(placement, first, first_name)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        placements[name] = placement
    return placements


def sampling_notes(placements: Mapping[str, Placement], seed: int) -> list[str]:
    """A note if the scenarios would each count other users of a drop."""
    first, *others = placements.values()
    if all(
        np.array_equal(draw_drop(first, seed).sampled, draw_drop(other, seed).sampled)
        for other in others
    ):
        return []
    return [
        "The scenarios differ in which users count, by their margin, edge or min_distance_m. Only "
        "users who count in all are compared, so a row may differ from its own simulation."
    ]


def _named(scenarios: Scenarios) -> dict[str, ScenarioSource]:
    if not isinstance(scenarios, Mapping):
        listed: Any = scenarios if isinstance(scenarios, list | tuple) else [scenarios]
        names = [
            os.fspath(source) if isinstance(source, str | os.PathLike) else f"scenario {number}"
            for number, source in enumerate(listed, 1)
        ]
        if len(set(names)) < len(names):
            raise InputError(f"scenario: {max(names, key=names.count)} is listed twice")
        scenarios = dict(zip(names, listed, strict=True))
    if not scenarios:
        raise InputError("scenario: give at least one")
    return {str(name): source for name, source in scenarios.items()}


def _same_users(first: Placement, other: Placement, seed: int) -> bool:
    """One drop settles it, unless that drop is empty."""
    ours, theirs = (draw_drop(placement, seed).users for placement in (first, other))
    return np.array_equal(ours, theirs) and (len(ours) > 0 or not _differences(first, other))


def _moved(later: Placement, first: Placement, first_name: str) -> Placement:
    """A later scenario on the first one's ground, if only their sites or areas differ."""
    keys = _differences(first, later)
    layout = later.layout
    if keys or first.layout is None or layout is None or not layout.fits(later.written):
        raise InputError(
            f"its users are not those of {first_name}, so the two cannot be compared user by "
            f"user. Give both the same {' and '.join(keys or ['area'])}"
        )
    from hetgame.sites.layout import sites_within  # its libraries are slow to import

    note = (
        f"It is judged on the area and the users of {first_name}, {first.layout.area_km2:,.2f} "
        f"km², and not on its own {layout.area_km2:,.2f} km²."
    )
    return place_on(later.written, sites_within(first.layout, later.written, note))


def _differences(first: Scenario, later: Scenario) -> list[str]:
    """What asks for other users, and not just for other sites or another boundary."""
    listed = all(s.sites is not None and s.sites.users_file for s in (first, later))
    keys = []
    if first.user_density_per_km2 != later.user_density_per_km2 and not listed:
        keys.append("user_density_per_km2")
    if first.sites is not None and later.sites is not None:
        pairs = {key: (getattr(first.sites, key), getattr(later.sites, key)) for key in _USER_KEYS}
        keys += [f"sites.{key}" for key, pair in pairs.items() if not _alike(key, *pair)]
    elif first.sites is not None or later.sites is not None:
        keys.append("kind of ground: either real sites or the simulated square")
    elif first.area.side_km != later.area.side_km:
        keys.append("area.side_km")
    return keys


def _alike(key: str, ours: Any, theirs: Any) -> bool:
    """Files count by their content, since each plan may have a copy."""
    if ours == theirs:
        return True
    files = key in Sites.file_keys and all(os.path.isfile(path or "") for path in (ours, theirs))
    return files and filecmp.cmp(ours, theirs, shallow=False)
