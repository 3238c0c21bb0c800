"""Several scenarios placed on one ground, so that they have the same users, drop for drop."""

import filecmp
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from hetgame.errors import InputError
from hetgame.radio import Placement, draw_drop, place
from hetgame.radio.paired_drops import alike_in_where_users_are, count_alike
from hetgame.radio.placement import place_on
from hetgame.results import Note
from hetgame.scenario import Scenario, ScenarioSource, as_scenario

Scenarios = ScenarioSource | Sequence[ScenarioSource] | Mapping[str, ScenarioSource]

_SAME_NUMBER = 1e-6  # relative; a density that was written for a number of subscribers is rounded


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
                placement = _on_the_ground_of(first, placement, first_name)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        placements[name] = placement
    return placements


def sampling_notes(placements: Mapping[str, Placement], seed: int) -> Iterator[Note]:
    """How the scenarios' users differ, and if they would each count other users of a drop."""
    (first_name, first), *others = placements.items()
    if not others:
        return
    for name, later in others:
        if not alike_in_where_users_are(first, later):
            yield Note(
                f"{name} has its users in other places than {first_name}, so none is paired."
            )
        elif later.mean_users != first.mean_users:
            yield Note(
                f"{name} has {later.mean_users:,.0f} users, and {first_name} has "
                f"{first.mean_users:,.0f}. The fewer are among the more in every drop."
            )
    if not count_alike(list(placements.values()), seed):
        yield Note(
            "The scenarios differ in which users count, by their margin, edge or min_distance_m. "
            "Only users who count in all are compared, so a row may differ from its own simulation."
        )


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
    return len(ours) > 0 and np.array_equal(ours, theirs)


def _on_the_ground_of(first: Placement, later: Placement, first_name: str) -> Placement:
    """A later scenario on the first one's area."""
    ours, theirs = first.layout, later.layout
    obstacle = _obstacle(first, later)
    if obstacle is None:
        if ours is None or theirs is None:
            return later
        if np.array_equal(ours.coverage.triangles, theirs.coverage.triangles):
            return _with_the_same_guess(later, first, first_name)
        if theirs.fits(later.written) and _same_list_of_users(first, later):
            return _moved(later, first, first_name)
    raise InputError(
        f"its users are not those of {first_name}, so the two cannot be compared user by user. "
        f"Give both the same {obstacle or 'area'}"
    )


def _with_the_same_guess(later: Placement, first: Placement, first_name: str) -> Placement:
    """Users who follow the masts follow those of the first scenario, so that none moves."""
    ours, theirs = first.layout, later.layout
    assert ours is not None and theirs is not None
    if not (ours.follows_masts and theirs.follows_masts) or alike_in_where_users_are(first, later):
        return later
    note = Note(f"Its users follow the masts of {first_name}, so that both have the same.")
    return place_on(later.written, theirs.with_users_of(ours, note))


def _obstacle(first: Scenario, later: Scenario) -> str | None:
    """What keeps two scenarios from sharing one ground."""
    if first.sites is None and later.sites is None:
        return None if first.area.side_km == later.area.side_km else "area.side_km"
    if first.sites is None or later.sites is None:
        return "kind of ground: either real sites or the simulated square"
    if (first.sites.users_file is None) != (later.sites.users_file is None):
        return "sites.users_file"
    return None


def _same_list_of_users(first: Scenario, later: Scenario) -> bool:
    """Files count by their content, since each plan may have a copy."""
    assert first.sites is not None and later.sites is not None
    ours, theirs = first.sites.users_file, later.sites.users_file
    if ours is None or theirs is None or ours == theirs:
        return True
    return os.path.isfile(ours) and os.path.isfile(theirs) and filecmp.cmp(ours, theirs, False)


def _moved(later: Placement, first: Placement, first_name: str) -> Placement:
    """It keeps its density of users if that is the first one's, and otherwise their number."""
    from hetgame.sites.network.loading import sites_within  # its libraries are slow to import

    assert first.layout is not None and later.layout is not None
    note = (
        f"It is judged on the area and the users of {first_name}, {first.layout.area_km2:,.2f} "
        f"km², and not on its own {later.layout.area_km2:,.2f} km²."
    )
    moved = place_on(later.written, sites_within(first.layout, later.written, note))
    density = first.user_density_per_km2
    if moved.user_density_per_km2 == density:
        return moved
    growth = later.mean_users / first.mean_users
    return moved.with_user_density(density if abs(growth - 1) < _SAME_NUMBER else density * growth)
