"""A drop under traffic on which cells are put up, changed and taken down, one mast at a time.

Only that mast's powers are worked out, and merged into the links. The users then settle from where
they were, by the one `Service`. For a first look, only those around the mast do.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hetgame.radio.cells import Cells, cell_positions, cells_of
from hetgame.radio.drop import Drop
from hetgame.radio.drop_set import Plan
from hetgame.radio.links.general.links import RealLinks
from hetgame.radio.links.general.received_power import received_power
from hetgame.radio.links.heard import STRONGEST
from hetgame.radio.links.merging import merged, with_spare_cells
from hetgame.radio.sectors import both_ways, on_one_mast
from hetgame.radio.served_drop import LinkedDrop, ServedDrop
from hetgame.radio.traffic.coupling import Surroundings
from hetgame.theory import Array

_NEAR_CELLS = 36  # of each tier; in a city they ranked new sites much as the whole drop did
_MOST_NEAR_SHARE = 0.6  # with more of the users near a mast, a look takes them all
_TOLERANCE = 0.003  # of a utilisation, in a look
_KEPT_POWERS = 1e6  # from a mast to a user, for each drop


@dataclass(frozen=True, eq=False)
class Rig:
    """The `cells` of one `tier` at one place, and their numbers within the tier, the `stations`."""

    tier: int
    place_km: Array
    cells: Cells
    stations: NDArray[np.intp]


class Refit(NamedTuple):
    """Work at one mast. A cell that changes is among both the `removed` and the `added` rigs."""

    added: tuple[Rig, ...]
    removed: tuple[Rig, ...] = ()

    @property
    def undone(self) -> "Refit":
        """The work that restores the mast."""
        return Refit(self.removed, self.added)


class _RefitGround:
    """What no refit changes in a drop: its users, and where each cell stands or may be built."""

    def __init__(self, linked: LinkedDrop, plan: Plan, spare: Sequence[Rig]) -> None:
        assert isinstance(linked.links, RealLinks) and linked.demand_mbps is not None
        self.plan = plan
        self.drop = linked.drop
        self.number = linked.number
        self.demand_mbps = linked.demand_mbps
        counts = [0] * len(plan.scenario.tiers)
        for rig in spare:
            counts[rig.tier] += len(rig.stations)
        self.links = with_spare_cells(linked.links, counts)

        self.is_spare = np.zeros(self.links.cell_count, bool)
        self.positions_km = np.empty((self.links.cell_count, 2))
        height_m = np.empty(self.links.cell_count)
        power_dbm = np.empty(self.links.cell_count)
        for rig in spare:
            cells = self.cells_of(rig)
            self.is_spare[cells] = True
            self.positions_km[cells] = rig.place_km
            height_m[cells] = rig.cells.height_m
            power_dbm[cells] = rig.cells.power_dbm
        own = [cells_of(linked.placement, self.drop, k) for k in range(len(self.drop.stations))]
        self.positions_km[~self.is_spare] = cell_positions(self.drop, own)
        height_m[~self.is_spare] = np.concatenate([each.height_m for each in own])
        power_dbm[~self.is_spare] = np.concatenate([each.power_dbm for each in own])
        self.pairs = on_one_mast(
            plan.scenario, self.links.tier_of_cell, self.positions_km, height_m, power_dbm
        )
        kept = int(_KEPT_POWERS / max(len(self.drop.users), 1))
        self.powers_at_all = lru_cache(kept)(lambda rig: self.powers_mw(rig, self.drop))

    def cells_of(self, rig: Rig) -> NDArray[np.intp]:
        """A rig's cells, numbered across the tiers."""
        return self.links.first_cell[rig.tier] + rig.stations

    def powers_mw(self, rig: Rig, drop: Drop) -> Array:
        """(users, cells): what the users of a drop receive from a rig."""
        scenario = self.plan.scenario
        alone = replace(drop, stations=(rig.place_km[None],) * len(scenario.tiers))
        powers_mw = np.zeros((len(drop.users), len(rig.stations)))
        if not len(drop.users):
            return powers_mw
        for first in range(0, len(rig.stations), STRONGEST):  # so that each of them is named
            some = np.arange(len(rig.stations))[first : first + STRONGEST]
            heard = received_power(scenario, alone, rig.tier, rig.cells.at_one_site(some))
            relative = np.column_stack([np.ones(len(drop.users)), heard.others[:, :STRONGEST]])
            user, rank = np.nonzero(relative)
            cell = some[heard.cells[user, rank]]
            powers_mw[user, cell] = heard.signal[user] * relative[user, rank]
        return powers_mw
        for first in range(0, len(rig.stations), STRONGEST):  # so that each of them is named
            some = np.arange(len(rig.stations))[first : first + STRONGEST]
            heard = received_power(scenario, alone, rig.tier, rig.cells.at_one_site(some))
            relative = np.column_stack([np.ones(len(drop.users)), heard.others[:, :STRONGEST]])
            user, rank = np.nonzero(heard.cells >= 0)
            powers_mw[user, some[heard.cells[user, rank]]] = (
                heard.signal[user] * relative[user, rank]
            )
        return powers_mw


class RefittedDrop:
    """A drop as it is `served` after some refits. It never changes; a refit gives another."""

    def __init__(
        self, ground: _RefitGround, is_built: NDArray[np.bool_], served: ServedDrop
    ) -> None:
        self._ground = ground
        self._is_built = is_built
        self.served = served
        self._unchanged: dict[tuple[bytes, int], ServedDrop] = {}

    @classmethod
    def of(cls, served: ServedDrop, plan: Plan, spare: Sequence[Rig]) -> "RefittedDrop":
        """A served drop, with room for the `spare` rigs and any further tiers of the `plan`.

        The spare rigs of a tier have the stations that follow its own.
        """
        ground = _RefitGround(served.linked, plan, spare)
        is_built = ~ground.is_spare

        def by_cell(values: Array | None) -> Array | None:
            if values is None:
                return None
            wider = np.zeros(len(is_built))
            wider[is_built] = values
            return wider

        start = served.resting
        start = start._replace(utilisation=by_cell(start.utilisation), prices=by_cell(start.prices))
        links = _as_built(ground, ground.links, is_built)
        linked = _linked(ground, links, ground.drop, ground.demand_mbps)
        return cls(ground, is_built, linked.serve_from(plan.spectrum_share, plan.bias, start))

    def after(self, refit: Refit) -> "RefittedDrop":
        """The whole drop, settled again after a refit."""
        served = self._served(refit, None, None)
        return RefittedDrop(self._ground, self._built_after(refit), served)

    def look_at(self, refit: Refit, rounds: int) -> tuple[ServedDrop, ServedDrop]:
        """The users around a refit, without it and with it, each after so many `rounds`.

        The other cells keep their loads. Both have settled in the same way, so that what differs
        between them is the refit's doing.
        """
        is_near = self._cells_near((*refit.added, *refit.removed)[0].place_km)
        users = np.flatnonzero(np.append(is_near, False)[self.served.cell])
        chosen: NDArray[np.intp] | None = users
        if len(users) > _MOST_NEAR_SHARE * len(self.served.cell):
            is_near[:] = True
            chosen = None
        assert self.served.rates.load is not None
        airtime = np.where(is_near, 0.0, self.served.rates.load.offered)
        surroundings = Surroundings(airtime, rounds, _TOLERANCE)
        key = is_near.tobytes(), rounds
        if key not in self._unchanged:  # the last is kept, since work at one mast comes together
            self._unchanged = {key: self._served(Refit(()), chosen, surroundings)}
        return self._unchanged[key], self._served(refit, chosen, surroundings)

    def _cells_near(self, place_km: Array) -> NDArray[np.bool_]:
        away_km = np.hypot(*(self._ground.positions_km - place_km).T)
        is_near = np.ones(len(away_km), bool)
        first_cell = self._ground.links.first_cell
        for own in map(slice, first_cell[:-1], first_cell[1:]):
            built_km = np.sort(away_km[own][self._is_built[own]])
            if len(built_km) > _NEAR_CELLS:
                is_near[own] = away_km[own] <= built_km[_NEAR_CELLS - 1]
        return is_near & self._is_built

    def _built_after(self, refit: Refit) -> NDArray[np.bool_]:
        is_built = self._is_built.copy()
        for rig in refit.removed:
            is_built[self._ground.cells_of(rig)] = False
        for rig in refit.added:
            is_built[self._ground.cells_of(rig)] = True
        return is_built

    def _served(
        self, refit: Refit, users: NDArray[np.intp] | None, surroundings: Surroundings | None
    ) -> ServedDrop:
        """Some `users`, or with None all, after a refit."""
        ground = self._ground
        links = self.served.linked.links
        assert isinstance(links, RealLinks)
        drop = ground.drop
        demand_mbps = ground.demand_mbps
        start = self.served.resting
        if users is not None:
            links = links.of_users(users)
            drop = drop.keeping_users(users)
            demand_mbps = demand_mbps[users]
            start = start._replace(tier=start.tier[users])

        def received(rig: Rig | None, like: Rig) -> Array:
            if rig is None:
                return np.zeros((len(drop.users), len(like.stations)))
            return ground.powers_at_all(rig) if users is None else ground.powers_mw(rig, drop)

        old = {rig.tier: rig for rig in refit.removed}
        new = {rig.tier: rig for rig in refit.added}
        for tier, rig in (old | new).items():
            powers_mw = received(old.get(tier), rig), received(new.get(tier), rig)
            links = merged(links, tier, ground.cells_of(rig), *powers_mw)
        links = _as_built(ground, links, self._built_after(refit))
        linked = _linked(ground, links, drop, demand_mbps, surroundings)
        return linked.serve_from(ground.plan.spectrum_share, ground.plan.bias, start)


def _as_built(ground: _RefitGround, links: RealLinks, is_built: NDArray[np.bool_]) -> RealLinks:
    """The links with what they say of cells, for those that stand. A spare one is in the area."""
    return replace(
        links,
        carrier_pairs=both_ways(ground.pairs[is_built[ground.pairs].all(axis=1)]),
        peopled=is_built & (ground.links.peopled | ground.is_spare),
        counted=is_built & (ground.links.counted | ground.is_spare),
    )


def _linked(
    ground: _RefitGround,
    links: RealLinks,
    drop: Drop,
    demand_mbps: Array,
    surroundings: Surroundings | None = None,
) -> LinkedDrop:
    return LinkedDrop(
        ground.plan.scenario,
        drop,
        ground.number,
        links=links,
        demand_mbps=demand_mbps,
        surroundings=surroundings,
    )
