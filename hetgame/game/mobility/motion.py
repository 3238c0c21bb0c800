"""The part of a model that moves its users, follows their links, and counts their handovers."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hetgame import radio
from hetgame.errors import InputError
from hetgame.game.base_game import Game
from hetgame.game.local import LocalGame
from hetgame.game.mobility.ground import Ground
from hetgame.game.mobility.handovers import RETURN_S, HandoverTally, Indices, Stays, Trips
from hetgame.game.mobility.movement import (
    Movement,
    Walk,
    checked_movement,
    checked_positions,
    unshared,
)
from hetgame.game.mobility.straight_runs import StraightRuns
from hetgame.game.population import Population
from hetgame.radio.channel.buildings import is_indoors
from hetgame.radio.links.table import NO_CELL
from hetgame.scenario import Mobility
from hetgame.theory import Array
from hetgame.wording import figure

SECONDS_AN_HOUR = 3600
_STREAM = 11  # with the game's seed, it keys the users' paths
_ROUNDS_AN_OPTIMUM = 5
_ROUNDS_A_SEARCH = 15  # under traffic, where the best association costs far more
_ROUNDING = 1 + 1e-9  # so that rounds which add up to a limit are within it


def check_mobility(world: radio.Placement, game: type[Game], movement: object) -> None:
    """Refuse, before any work, users who could not move in this game or on this ground."""
    checked_movement("movement", movement)
    if world.mobility is None:
        if movement is not None:
            raise InputError("movement: needs a scenario with [mobility]; set mobility.speed_kmh")
        return
    if not issubclass(game, LocalGame):
        raise InputError("game: with [mobility], users need positions; use 'local' or a subclass")
    speeds = [("mobility.speed_kmh", world.mobility.speed_kmh)]
    speeds += [(f"groups.{group.name}.speed_kmh", group.speed_kmh or 0.0) for group in world.groups]
    for number, event in enumerate(world.events, 1):
        speeds.append((f"events.{number}.speed_kmh", event.speed_kmh or 0.0))
    _require_short_steps(speeds, world.mobility.round_s, Ground(world))


def _require_short_steps(
    speeds_kmh: Iterable[tuple[str, float]], round_s: float, ground: Ground
) -> None:
    """Beyond half of a periodic square, a step forward could not be told from one back."""
    for key, speed_kmh in speeds_kmh:
        step_km = speed_kmh * round_s / SECONDS_AN_HOUR
        if step_km > ground.width_km / 2:
            raise InputError(
                f"{key}: at {speed_kmh:g} km/h, a round of {round_s:g} s is a step of "
                f"{figure(step_km)} km, which is longer than half of the area's width of "
                f"{figure(ground.width_km)} km; lower the speed or mobility.round_s"
            )


def motion_of(
    game: Game, population: Population, movement: Movement | None, seed: int
) -> "Motion | None":
    """None if the users stand. `check_mobility` has refused a game in which they cannot move."""
    if not game.users_move:
        return None
    assert isinstance(game, LocalGame)
    return Motion(game, population, movement, seed)


class Motion:
    """In each round the model calls `move` before the users respond, and `count` after.

    `costs` (users, tiers) is what a handover to each tier would cost a user in this round, in
    Mbit/s. `handed_over` says who had one, and `tally` sums them.
    """

    def __init__(
        self, game: LocalGame, population: Population, movement: Movement | None, seed: int
    ) -> None:
        assert game.world.mobility is not None
        self.game = game
        self.population = population
        self.movement = unshared(movement or StraightRuns())
        self.settings: Mobility = game.world.mobility
        self.ground = Ground(game.world)
        self.rng = np.random.default_rng([seed, _STREAM])
        self.round = 0
        self._ids = np.empty(0, np.intp)
        self._ids_given = 0
        game.lasting_bias = np.empty((0, len(game.spectrum)))
        self.restart_tally()

    # Between rounds.

    def seat(self, stay: Indices) -> None:
        """Keep the users `stay`, and take on those after them. Cells may have new numbers."""
        game = self.game
        users = len(game.drop.users)
        newcomers = users - len(stay)
        self._ids = np.append(self._ids[stay], self._ids_given + np.arange(newcomers))
        self._ids_given += newcomers
        assert game.lasting_bias is not None
        equal = np.ones((newcomers, len(game.spectrum)))
        game.lasting_bias = np.vstack([game.lasting_bias[stay], equal])
        self._outdoors = ~is_indoors(game.drop.user_keys, game.world.radio.indoor_share)
        self._stays = Stays(game.world.densities_per_km2)
        self._held: Indices | None = None  # each user's cell at the end of the last round
        self._left = np.full(users, NO_CELL)  # the cell before that one, and when it was left
        self._left_in_round = np.zeros(users, np.intp)
        self.km = np.zeros(users)
        self.handed_over = np.zeros(users, bool)
        self.costs = np.zeros((users, len(game.spectrum)))

    def start(self) -> None:
        """Put the users at their first positions, on the channel of users who move."""
        drop = self._drop_at(self.movement.start(self.walk()))
        self.game.relocate(drop, radio.link_table(self.game.world, drop))

    def restart_tally(self) -> None:
        """Count from the next round on."""
        self.tally = HandoverTally(
            len(self.population.groups), len(self.game.spectrum), self.round + 1
        )

    def set_speed(self, kmh: float) -> None:
        """Change the speed of all users whose group has none of its own."""
        _require_short_steps([("speed_kmh", kmh)], self.settings.round_s, self.ground)
        self.settings = self.settings.model_copy(update={"speed_kmh": kmh})

    def finds_optimum(self, is_last: bool) -> bool:
        """Whether the round just played is one of the few whose optimum is worked out."""
        every = _ROUNDS_AN_OPTIMUM if self.game.world.traffic is None else _ROUNDS_A_SEARCH
        return self.round > 0 and (self.round % every == 0 or is_last)

    @property
    def speeds_kmh(self) -> Array:
        """Each user's speed in the last round."""
        return self.km * SECONDS_AN_HOUR / self.settings.round_s

    def walk(self) -> Walk:
        """What the way of moving gets to see."""
        usual = self.settings.speed_kmh
        speeds = [usual if g.speed_kmh is None else g.speed_kmh for g in self.population.groups]
        steps_km = np.array(speeds) * self.settings.round_s / SECONDS_AN_HOUR
        outdoors = self._outdoors
        return Walk(
            positions_km=self.game.drop.users[outdoors],
            step_km=steps_km[self.population.member[outdoors]],
            ids=self._ids[outdoors],
            time_s=self.round * self.settings.round_s,
            ground=self.ground,
            rng=self.rng,
        )

    # A round.

    def move(self) -> None:
        """Move the users, and give the game their new links. It then needs its costs again."""
        game = self.game
        self.round += 1
        cell = game.links.serving_cell(game.tiers())
        if self._held is None:
            self._held = cell
        cells_before = game.links.cell
        drop = self._drop_at(self.movement.move(self.walk()))
        self.km = np.hypot(*drop.shortest(drop.users - game.drop.users).T)
        game.relocate(drop, self._links_of(drop, cell))
        self._let_fixed_users_follow()
        if self.settings.handover_cost_mbit:
            self._stays.add(game.links.cell != cells_before, self.km)
            cost_mbit = self.settings.handover_cost_mbit
            costs = self._stays.costs_mbps(cost_mbit, self.km, self.settings.round_s)
            self.costs = np.where(game.links.cell == self._held[:, None], 0.0, costs)

    def count(self) -> None:
        """Note who has ended the round in another cell than the last."""
        game = self.game
        assert self._held is not None
        tier = game.tiers()
        cell = game.links.serving_cell(tier)
        self.handed_over = cell != self._held
        away_s = (self.round - self._left_in_round) * self.settings.round_s
        returned = self.handed_over & (cell == self._left) & (away_s <= _ROUNDING * RETURN_S)
        counted = game.sampled
        trips = Trips(
            group=self.population.member[counted],
            km=self.km[counted],
            tier_before=game.links.tier_of_cell[self._held[counted]],
            tier=tier[counted],
            handed_over=self.handed_over[counted],
            returned=returned[counted],
        )
        self.tally.add(trips)
        self._left[self.handed_over] = self._held[self.handed_over]
        self._left_in_round[self.handed_over] = self.round
        self._held = cell

    def _drop_at(self, answer: ArrayLike) -> radio.Drop:
        """The drop with the users outdoors where the way of moving has put them."""
        before = self.game.drop
        positions_km = before.users.copy()
        users = int(self._outdoors.sum())
        given_km = checked_positions(answer, self.movement, users, f"in round {self.round}")
        positions_km[self._outdoors] = self.ground.wrapped(given_km)
        drop = radio.resampled(self.game.world, before.moved_to(positions_km))
        if not drop.sampled.any():  # shares need somebody, so the last who counted still do
            return replace(drop, sampled=before.sampled)
        return drop

    def _links_of(self, drop: radio.Drop, cell: Indices) -> radio.Links:
        """New links for the users who have moved. Each was in that `cell`, and may linger there."""
        world = self.game.world
        moved = np.flatnonzero(self.km)
        links = self.game.links.with_users(
            moved, radio.link_table(world, drop.keeping_users(moved))
        )
        if not self.settings.hysteresis_db:
            return links
        from hetgame.radio.links.general.hysteresis import lingering  # Numba is slow to load

        return lingering(world, drop, links, cell, self.settings.hysteresis_db)

    def _let_fixed_users_follow(self) -> None:
        """A user who is not free to choose keeps its bias, and takes the tier that it selects."""
        game = self.game
        fixed = ~self.population.free
        if not fixed.any():
            return
        assert game.lasting_bias is not None
        bias = game.lasting_bias
        if (bias == bias[0]).all():
            selected = game.service.associate(bias[0], held=game.tiers())
        else:
            selected = game.tiers_under(bias)
        game.adopt_all(np.where(fixed, selected, game.tiers()))
