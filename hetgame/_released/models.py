"""Opens a model that 0.1.0 or 0.2.0 pickled, by playing its game again.

The workings of a model differ between versions, so none of them is kept. A new model gets the same
scenario, options and seed, and plays as many rounds. It stands for the stored one only if both then
have the same history, choices, prices and state of their random numbers.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from hetgame import __version__
from hetgame._released.migrations import placed
from hetgame.design import METHODS, solve
from hetgame.errors import InputError
from hetgame.game import HetNetModel, StraightRuns, Traces
from hetgame.radio import place
from hetgame.scenario import Event

_ROUNDING = 1e-5  # the first version's links differ from today's in the seventh digit
_COLUMNS = ("round", "mean_rate_mbps", "share_", "surcharge_")  # how their names start
_OF_EVERY_USER = {"game", "index", "model", "pos", "unique_id"}
_OF_MESA = {"scenario", "steps", "time", "agent_id_counter"}


@dataclass(frozen=True)
class _StoredGame:
    """A pickled model's attributes, under whichever names its version gave them."""

    state: dict[str, Any]

    def __getattr__(self, name: str) -> Any:
        return self.state[name]

    @property
    def version(self) -> str:
        return "0.2.0" if "motion" in self.state else "0.1.0"

    @property
    def timeline(self) -> dict[str, Any]:
        if "timeline" in self.state:
            return dict(vars(self.state["timeline"]))
        return self.state | {"pending": self.pending_events, "last_change": self._disturbed}

    @property
    def events(self) -> list[Event]:
        """Those that have happened."""
        return [vars(change)["event"] for change in self.timeline["changes"]]

    @property
    def is_local(self) -> bool:
        return "_tier" in vars(self.game)


def play_again(model: Any, state: dict[str, Any]) -> None:
    """Make a blank `model` the one that `state` describes, or say which version can."""
    stored = _StoredGame(state)
    try:
        _require_no_state_of_its_own(model, stored)
        _find_the_game(model, stored)
    except Exception as error:  # whatever went wrong, the user's way out is the same
        cause = error if isinstance(error, InputError) else "its state cannot be read"
        raise InputError(
            f"hetgame {__version__} cannot go on with this pickled model: {cause}. Open it with "
            f"hetgame {stored.version}, which wrote it. Its result() can be pickled there and "
            "opened here."
        ) from error
    for before, now in zip(stored.users, model.users, strict=True):
        before.__dict__ = vars(now)  # the pickle may hold an agent beside its model
    stored.operator.__dict__ = vars(model.operator)
    for name, value in state.items():
        if not name.startswith("_") and name not in _OF_MESA and not hasattr(model, name):
            setattr(model, name, value)  # what the user noted on the model


def _require_no_state_of_its_own(model: Any, stored: _StoredGame) -> None:
    if type(model).__init__ is not HetNetModel.__init__:
        raise InputError(f"your {type(model).__name__} is built in a way of its own")
    if any(set(vars(user)) != _OF_EVERY_USER for user in stored.users):
        raise InputError("its agents have a state of their own, or were pickled before it")


def _find_the_game(model: Any, stored: _StoredGame) -> None:
    """A model does not record how it began, so each of the usual ways is tried."""
    world = _first_world(stored)
    design = _first_design(stored, world)
    for (pricing, later), start in product(_pricings(stored), ("max-power", "random")):
        vars(model).clear()
        options = _options(stored)
        HetNetModel.__init__(model, world, design=design, start=start, pricing=pricing, **options)
        if _replay(model, stored, later) and _stand_alike(model, stored):
            return
    raise InputError(
        "playing it again does not lead to its stored state, as happens after a change by hand "
        "or a correction of the game"
    )


def _changed_world(stored: _StoredGame) -> bool:
    return any(event.needs_new_design for event in stored.events)


def _first_world(stored: _StoredGame) -> Any:
    world = placed(stored.world)
    return place(world.written, like=world) if _changed_world(stored) else world


def _first_design(stored: _StoredGame, world: Any) -> Any:
    design = vars(stored.operator)["design"]
    if not _changed_world(stored) or design.scenario == world or design.method not in METHODS:
        return design
    objective = design.tuning.objective if design.tuning else None
    return solve(world, design.method, objective=objective, seed=stored.game_seed)


def _pricings(stored: _StoredGame) -> Iterator[tuple[Any, Any]]:
    """The pricing that the game may have begun with, and any that `set_pricing` gave it later."""
    policy = vars(stored.operator)["pricing"]
    if _is_the_users(policy):
        last = _without_state(policy)
    elif policy.name == "fixed":
        last = vars(policy)["surcharges"]
    else:
        last = policy.name
    yield last, None
    if stored.timeline["last_change"] or stored.events:
        yield from product((None, "none"), (None, last))


def _options(stored: _StoredGame) -> dict[str, Any]:
    game = stored.game
    options = {
        "rng": stored.game_seed,
        "game": "local" if stored.is_local else "average",
        "agents": None if stored.is_local else len(stored.users),
        "switching_cost": vars(game).get("switching_cost") or None,
        "tolerance": stored.tolerance,
        "max_rounds": stored.state.get("_round_limit", stored.state.get("_limit")),
        "redesign_delay": stored.timeline["redesign_delay"],
        "user_class": stored._user_class,
    }
    if _is_the_users(game):
        options["game"] = type(game)
    if stored.state.get("motion") is not None:
        options["movement"] = _movement(vars(stored.motion)["movement"])
    return options | _rule(stored.dynamics)


def _rule(dynamics: Any) -> dict[str, Any]:
    if _is_the_users(dynamics):
        return {"dynamics": _without_state(dynamics)}
    settings = vars(dynamics)
    return {
        "dynamics": dynamics.name,
        "step": settings.get("_given_step", settings.get("_chosen")),
        "temperature": settings.get("temperature"),
    }


def _movement(movement: Any) -> Any:
    settings = vars(movement)
    if type(movement) is StraightRuns:
        return StraightRuns(settings["run_km"])
    if type(movement) is Traces:
        fixes = dict(zip(settings["_columns"], settings["_points"].T, strict=True))
        fixes["user"] = [settings["names"][trace] for trace in settings["_trace"]]
        fixes["time_s"] = settings["_time_s"]
        return Traces(fixes, _movement(settings["others"]))
    return _without_state(movement)


def _is_the_users(part: object) -> bool:
    return not type(part).__module__.startswith("hetgame.")


def _without_state(part: object) -> object:
    if vars(part):
        raise InputError(f"your {type(part).__name__} has a state of its own")
    return part


def _replay(model: HetNetModel, stored: _StoredGame, later_pricing: Any) -> bool:
    """Play the stored rounds, with the events that were called by hand, while the two agree."""
    by_hand = [event for event in stored.events if event not in model.world.events]
    if any(type(event) is not Event for event in by_hand):
        raise InputError("a design or prices were set by hand")
    rows = vars(stored.datacollector)["model_vars"]
    while _rounds_agree(model.datacollector.model_vars, rows, model.round):
        for event in by_hand:
            if event.round == model.round + 1:
                model.apply_event(event)
        if later_pricing is not None and model.round == stored.timeline["last_change"]:
            model.set_pricing(later_pricing)
        if model.round == stored.round:
            return True
        model.step()
    return False


def _rounds_agree(rows: dict[str, list[Any]], stored: dict[str, list[Any]], round: int) -> bool:
    if not stored.keys() <= rows.keys():
        raise InputError("it collects data of your own")
    columns = [name for name in stored if name.startswith(_COLUMNS)]
    return all(_close(rows[name][round], stored[name][round]) for name in columns)


def _stand_alike(model: Any, stored: _StoredGame) -> bool:
    """Whether all that decides the next rounds is the same."""
    game = vars(stored.game)
    design = vars(stored.operator)["design"]
    if stored.is_local:
        same_choices = np.array_equal(model.game.tiers(), game["_tier"])
    else:
        same_choices = _close(model.game.profile, game["profile"])
    return (
        same_choices
        and model.operator.pricing.name == vars(stored.operator)["pricing"].name
        and _close(model.surcharges, stored.surcharges)
        and _close(model.design.spectrum_share, design.spectrum_share)
        and _close(model.design.bias, design.bias)
        and model.pending_events == stored.timeline["pending"]
        and model.timeline.last_change == stored.timeline["last_change"]
        and model.rng.bit_generator.state == stored.rng.bit_generator.state
        and model.random.getstate() == stored.random.getstate()
    )


def _close(one: Any, other: Any) -> bool:
    if np.shape(one) != np.shape(other):
        return False
    return bool(np.allclose(one, other, rtol=_ROUNDING, atol=1e-9, equal_nan=True))
