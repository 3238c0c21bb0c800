"""One visitor's model, and the pictures and files made from it."""

import shlex
from threading import Lock
from typing import Any

from hetgame import options, radio
from hetgame.app.pictures import Gallery
from hetgame.design import Design, solve
from hetgame.errors import InputError
from hetgame.files import csv_text
from hetgame.game import GameResult, HetNetModel
from hetgame.scenario import Event, Scenario

CHOICES = {
    option.name: option
    for option in (
        options.METHOD,
        options.OBJECTIVE,
        options.PRICING,
        options.GAME,
        options.DYNAMICS,
    )
}
"""The options that have a menu."""
OPTIONS = options.defaults(CHOICES)
CROWD = 3
"""A crowd multiplies the user density by this."""

_MOST_USERS = 300_000
_UNSETTLED = {
    "running": "Not an equilibrium yet",
    "cycling": "No equilibrium: play goes round in a cycle",
    "out of rounds": "No equilibrium within the rounds allowed",
}


def settings_of(scenario: Scenario, seed: int) -> dict[str, Any]:
    """What the controls start at: the scenario's dotted keys, the game's options and the seed.

    Densities that are measured from a file have no control.
    """
    keys = ("user_density_per_km2", "path_loss_exponent", "sir_threshold")
    settings = {key: getattr(scenario, key) for key in keys}
    if scenario.sites is not None and scenario.sites.users_file:
        del settings["user_density_per_km2"]
    for tier in scenario.tiers:
        if tier.layout != "sites":
            settings[f"tiers.{tier.name}.density_per_km2"] = tier.density_per_km2
        settings[f"tiers.{tier.name}.power_dbm"] = tier.power_dbm
    return {**settings, **OPTIONS, "seed": seed}


def _require_small(users: float) -> None:
    if users > _MOST_USERS:
        raise InputError(
            f"user_density_per_km2: that is {users:,.0f} users, and the app takes at most "
            f"{_MOST_USERS:,}. The command line takes more"
        )


class Session:
    """A model made from the controls' settings. Bad settings raise `InputError`."""

    # What the page shows, as of the last `refresh`.
    result: GameResult
    design: Design
    pictures: dict[str, str]
    status: str

    def __init__(self, base: Scenario, settings: dict[str, Any]) -> None:
        self.settings = settings
        self.options = {key: settings[key] for key in (*OPTIONS, "seed")}
        self.scenario = base.changed({k: v for k, v in settings.items() if k not in self.options})
        world = radio.place(self.scenario)
        _require_small(world.mean_users)
        method, objective, seed = (settings[key] for key in ("method", "objective", "seed"))
        options.SEED.check(seed)
        self.model = HetNetModel(
            world,
            rng=seed,
            design=solve(world, method, objective=objective, seed=seed),
            **{key: settings[key] for key in CHOICES if key in options.GAME_OPTIONS},
        )
        self.lock = Lock()  # a click can arrive in the middle of a round
        self._gallery = Gallery()
        self.refresh()

    @property
    def priced(self) -> bool:
        """Whether surcharges are on."""
        return self.result.pricing != "none"

    def step(self) -> None:
        """Play one round."""
        self.model.step()

    def switch_surcharges(self) -> None:
        """Turn the surcharges off, or back on."""
        chosen = self.options["pricing"]
        pricing: Any = "none" if self.priced else "sps" if chosen == "none" else chosen
        self.model.apply_event(Event(round=self.model.round + 1, pricing=pricing))

    def send_crowd(self) -> None:
        """Multiply the user density."""
        _require_small(CROWD * self.model.world.mean_users)
        self.model.set_user_density(CROWD * self.model.world.user_density_per_km2)

    def refresh(self) -> None:
        """Take the verdict and draw the pictures. The page never sees one without the other."""
        result = self.model.result()
        pictures, status = self._gallery.draw(self.model, result.history), self._status(result)
        vars(self).update(result=result, pictures=pictures, status=status, design=self.model.design)

    def _status(self, result: GameResult) -> str:
        """The regime, the round and the verdict, in one line."""
        which = "the designed one" if result.matches_design else "not the designed one"
        state = _UNSETTLED.get(result.status, f"At equilibrium: {which}")
        return (
            f"Round {result.rounds} · {self.model.design.regime} regime, "
            f"{self.model.world.user_density_per_km2:.4g} users/km² · {state}"
        )

    def scenario_file(self) -> str:
        """The scenario with the events so far, under the command that plays it."""
        events = [change.event for change in self.model.changes] + self.model.pending_events
        counting = (key for key in self.options if options.OPTIONS[key].counts_with(self.options))
        flags = [word for key in counting for word in (f"--{key}", str(self.options[key]))]
        command = shlex.join(["hetgame", "play", "scenario.toml", *flags])
        return f"# {command}\n{self.scenario.changed({'events': events}).to_toml()}"

    def history_file(self) -> str:
        """One CSV row a round."""
        return csv_text(self.result.history.columns, self.result.history.itertuples(index=False))
