"""One visitor's model, what the visitor can do to it, and the files made from it."""

import shlex
from functools import lru_cache
from typing import Any

import numpy as np

from hetgame import options, radio
from hetgame.app.pictures import Gallery, Look
from hetgame.app.readout import YOURS, Readout, Scores, read_out
from hetgame.app.settings import Settings, options_of, scenario_of, settings_of
from hetgame.design import Design, solve
from hetgame.errors import InputError
from hetgame.files import csv_text, visible
from hetgame.game import GameResult, HetNetModel
from hetgame.game.events import Intervention
from hetgame.results import Progress
from hetgame.scenario import Event, Scenario
from hetgame.scenario.relevance import Run

__all__ = ["CROWD", "Session", "settings_of"]

CROWD = 3
"""A crowd multiplies the user density by this."""

_MOST_USERS = 300_000


def _require_small(key: str, users: float) -> None:
    if users > _MOST_USERS:
        raise InputError(
            f"{key}: that is {users:,.0f} users, and the app takes at most {_MOST_USERS:,}. "
            "The command line takes more"
        )


@lru_cache(maxsize=16)
def _shelf(*recipe: Any) -> dict[str, Design]:
    """The place of a recent design, which all visitors share, since tuning takes seconds."""
    return {}


class Session:
    """A model made from the controls' settings. Bad settings raise `InputError`.

    Site files are not read again if `like` was placed from them. `progress` follows tuning.
    """

    # What the page shows, as of the last `refresh`.
    result: GameResult
    design: Design
    readout: Readout
    pictures: dict[str, str]
    price_scale: float
    """What a surcharge slider should reach, in Mbit/s."""

    def __init__(
        self,
        base: Scenario,
        settings: Settings,
        *,
        like: radio.Placement | None = None,
        look: Look | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.settings = settings
        self.options = options_of(settings, base)
        self.scenario = scenario_of(base, settings)
        self.look = look or Look()
        world = radio.place(self.scenario, like=like)
        self.placed = world
        _require_small("user_density_per_km2", world.mean_users)
        _require_small("agents", self.options.get("agents", 0))
        recipe = {k: v for k, v in self.options.items() if k in options.DESIGN_OPTIONS}
        measured = (*world.densities_per_km2, world.mean_users)  # a site file may have changed
        shelf = _shelf(self.scenario.to_toml(), *measured, *recipe.items())
        if "design" not in shelf:
            shelf["design"] = solve(world, progress=progress, **recipe)
        rules = {k: v for k, v in self.options.items() if k in options.GAME_OPTIONS}
        self.model = HetNetModel(world, rng=recipe["seed"], design=shelf["design"], **rules)
        self._before_crowds: list[float] = []
        self._gallery = Gallery()
        self._scores = Scores()
        self.refresh()

    @property
    def status(self) -> str:
        """The round, the users and the verdict, in one line."""
        return self.readout.status

    @property
    def priced(self) -> bool:
        """Whether surcharges are on."""
        return self.model.operator.pricing.name != "none"

    @property
    def _priced_by_hand(self) -> bool:
        return self.model.operator.pricing.name not in options.PRICING.choices

    @property
    def by_hand(self) -> bool:
        """Whether a slider's surcharge or bias is in force."""
        return self._priced_by_hand or self.model.design.method == YOURS

    @property
    def bias_db(self) -> list[float]:
        """The designed bias by tier. One set by hand stays as set, even if no tier is at 0 dB."""
        design = self.model.design
        return [*self._levels] if design.method == YOURS else [t.bias_db for t in design.tiers]

    @property
    def crowded(self) -> bool:
        """Whether there is a crowd to undo."""
        return bool(self._before_crowds)

    @property
    def moving(self) -> bool:
        """Whether another round would show something. A cycle goes round for ever."""
        return self.model.status in ("running", "cycling")

    @property
    def designs_next(self) -> bool:
        """Whether the next round may bring a new design, which can take seconds."""
        model = self.model
        due = [*model.operator.redesign_rounds, *(event.round for event in model.pending_events)]
        return any(round <= model.round + 1 for round in due)

    def step(self, rounds: int = 1) -> None:
        """Play a round, and more up to `rounds` while users move and no design is due."""
        for _ in range(rounds):
            self.model.step()
            if not self.model.running or self.designs_next:
                break

    def switch_surcharges(self) -> None:
        """Turn the surcharges off, or back on."""
        chosen = self.options["pricing"]
        if self.priced:
            self._set_pricing("none")
        else:
            self._set_pricing("sps" if chosen == "none" else chosen)

    def _set_pricing(self, pricing: Any) -> None:
        self.model.apply_event(Event(round=self.model.round + 1, pricing=pricing))

    def send_crowd(self) -> None:
        """Multiply the user density."""
        _require_small("user_density_per_km2", CROWD * self.model.world.mean_users)
        before = self.model.world.user_density_per_km2
        self.model.set_user_density(CROWD * before)
        self._before_crowds.append(before)

    def undo_crowd(self) -> None:
        """Go back to the user density before the last crowd, if there was one."""
        if self._before_crowds:
            self.model.set_user_density(self._before_crowds[-1])
            self._before_crowds.pop()

    def set_surcharge(self, tier: int, mbps: float) -> None:
        """Post one tier's surcharge by hand. The others stay where they are."""
        posted = self.model.surcharges.tolist()
        policy = self.model.operator.pricing.name
        posted[tier] = mbps
        self.model.post_surcharges(posted)
        if policy in options.PRICING.choices:
            self._own_pricing = policy

    def set_bias(self, tier: int, db: float) -> None:
        """Set one tier's designed bias by hand. The targets and a policy's prices follow."""
        before = self.model.design
        levels = self.bias_db
        levels[tier] = db
        by_name = dict(zip(self.scenario.names, levels, strict=True))
        self.model.set_design(before.changed(bias_db=by_name, name=YOURS))
        self._levels = levels
        if before.method != YOURS:
            self._own_design = before

    def undo_sliders(self) -> None:
        """Give the operator its own design and pricing back."""
        if self.model.design.method == YOURS:
            self.model.set_design(self._own_design)
        if self._priced_by_hand:
            self._set_pricing(self._own_pricing)

    def refresh(self) -> None:
        """Take the verdict and draw the pictures, so that they all speak of one moment."""
        model = self.model
        result = self.model.result()
        marks = [change.event.round for change in model.changes]
        pictures = self._gallery.draw(model, result.history, self.look, marks)
        self._scores.note(model)
        self.readout = read_out(model, result, self._gallery.sample, self._scores)
        self.result = result
        self.design = model.design
        self.pictures = pictures
        if not self._priced_by_hand:
            highest = model.surcharges[np.isfinite(model.surcharges)].max()
            usual = result.rate_median_mbps
            self.price_scale = max(1.5 * highest, usual / 4) if highest > 0 else usual

    def scenario_file(self) -> str:
        """The scenario with the events so far, under the command that plays it."""
        past = [change.event for change in self.model.changes]
        by_hand = [event for event in past if isinstance(event, Intervention)]
        events = [event for event in past if event not in by_hand] + self.model.pending_events
        scenario = self.scenario.changed({"events": events})
        run = Run(scenario, self.options, plays=True)
        flags = [
            word
            for key, value in self.options.items()
            if run.reads(key)
            for word in (options.OPTIONS[key].flag, str(value))
        ]
        notes = [shlex.join(["hetgame", "play", "scenario.toml", *flags])]
        if by_hand:
            notes.append(
                "A scenario cannot hold what the sliders changed, so that command plays another "
                f"game from round {by_hand[0].round} on."
            )
            notes += [f"Round {event.round}: {visible(event.description)}." for event in by_hand]
        header = "".join(f"# {note}\n" for note in notes)
        return header + scenario.to_toml()

    def history_file(self) -> str:
        """One CSV row a round."""
        return csv_text(self.result.history.columns, self.result.history.itertuples(index=False))
