"""One visitor's model, what the visitor can do to it, and the files made from it."""

import math
import shlex
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from hetgame import options, radio
from hetgame.app.key_figures import has_few_agents
from hetgame.app.pictures import Gallery, Look
from hetgame.app.pictures.plots import MEASURED_MEAN, UNDER_THE_BIAS
from hetgame.app.readout import Readout, read_out
from hetgame.app.sample import ShownDrop
from hetgame.app.scores import Scores
from hetgame.app.searches import Searches
from hetgame.app.settings import (
    Settings,
    options_of,
    require_small,
    scenario_of,
    settings_of,
    world_of,
)
from hetgame.design import Design, solve
from hetgame.files import csv_text
from hetgame.game import GameResult, HetNetModel
from hetgame.game.steering import BY_HAND
from hetgame.results import Progress
from hetgame.scenario import Event, Scenario
from hetgame.scenario.relevance import ScenarioUse

__all__ = ["CROWD", "Session", "settings_of"]

CROWD = 3
"""A crowd multiplies the user density by this."""

_ENDLESS = 1_000_000  # rounds, for users who move until the visitor pauses them


@lru_cache(maxsize=16)
def _shelf(*recipe: Any) -> dict[str, Design]:
    """The place of a recent design, which all visitors share, since tuning takes seconds."""
    return {}


class Session:
    """A model made from the controls' settings. Bad settings raise `InputError`.

    Site files are not read again if `like` was placed from them. `progress` follows tuning. With
    `on_found`, no picture waits for the best association, and that is called once it is found.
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
        on_found: Callable[[], None] | None = None,
    ) -> None:
        self.settings = settings
        self.options = options_of(settings, base)
        self.scenario = scenario_of(base, settings)
        self.look = look or Look()
        world = world_of(self.scenario, self.options, like)
        self.placed = world
        recipe = {k: v for k, v in self.options.items() if k in options.DESIGN_OPTIONS}
        measured = (*world.densities_per_km2, world.mean_users)  # a site file may have changed
        shelf = _shelf(self.scenario.to_toml(), *measured, *recipe.items())
        if "design" not in shelf:
            shelf["design"] = solve(world, progress=progress, **recipe)
        rules = {k: v for k, v in self.options.items() if k in options.GAME_OPTIONS}
        if world.mobility is not None:
            rules["max_rounds"] = _ENDLESS
        self.model = HetNetModel(world, rng=recipe["seed"], design=shelf["design"], **rules)
        self._before_crowds: list[float] = []
        self._gallery = Gallery()
        self._scores = Scores()
        self.searches = Searches(on_found)
        self._under_the_bias: dict[int, float | None] = {}  # by round, where there was a picture
        self._sample = ShownDrop(self.model)
        self._measured_means = [self._sample.mean_mbps]  # by round, where agents are few
        self.refresh()

    @property
    def status(self) -> str:
        """The round, the users and the verdict, in one line."""
        return self.readout.status

    @property
    def priced(self) -> bool:
        """Whether prices are on."""
        return self.model.operator.pricing.name != "none"

    @property
    def _priced_by_hand(self) -> bool:
        return self.model.operator.pricing.name not in options.PRICING.choices

    @property
    def by_hand(self) -> bool:
        """Whether a slider's surcharge or bias is in force."""
        return self._priced_by_hand or self.model.design.method == BY_HAND

    @property
    def bias_db(self) -> list[float]:
        """The designed bias by tier. One set by hand stays as set, even if no tier is at 0 dB."""
        design = self.model.design
        return [*self._levels] if design.method == BY_HAND else [t.bias_db for t in design.tiers]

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
        model = self.model
        for _ in range(rounds):
            model.step()
            self.searches.note(model)
            self._scores.note(model)
            if has_few_agents(model):
                self._sample = ShownDrop(model, self._sample)
                self._measured_means.append(self._sample.mean_mbps)
            if self.designs_next or not model.running:
                break

    def _happen(self, **change: Any) -> None:
        """Every change is an event, so that a scenario can hold it."""
        self.model.apply_event(Event(round=self.model.round + 1, **change))

    def switch_surcharges(self) -> None:
        """Turn the prices off, or on: as they were chosen, or else as is usual for the scenario."""
        if self.priced:
            self._happen(pricing="none")
            return
        policies = (
            self.options["pricing"],
            self.scenario.choice("pricing"),
            options.PRICING.default,
        )
        self._happen(pricing=next(name for name in policies if name != "none"))

    def set_demand(self, mbps: float) -> None:
        """Change what each user offers."""
        self._happen(demand_mbps=mbps)

    def set_speed(self, kmh: float) -> None:
        """Change how fast the users move."""
        self._happen(speed_kmh=kmh)

    def send_crowd(self) -> None:
        """Multiply the user density."""
        require_small("user_density_per_km2", CROWD * self.model.world.mean_users)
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
        policy = self.model.operator.pricing.name
        self._happen(tier=self.scenario.names[tier], surcharge=mbps)
        if policy in options.PRICING.choices:
            self._own_pricing = policy

    def set_bias(self, tier: int, db: float) -> None:
        """Set one tier's designed bias by hand. The targets and a policy's prices follow."""
        levels = self.bias_db
        lowest = min(level for level in levels if math.isfinite(level))
        self._happen(tier=self.scenario.names[tier], bias_db=db - lowest)
        levels[tier] = db
        self._levels = levels

    def undo_sliders(self) -> None:
        """Give the operator its own design and pricing back."""
        if self.model.design.method == BY_HAND:
            self._happen(restore_design=True)
        if self._priced_by_hand:
            self._happen(pricing=self._own_pricing)

    def refresh(self) -> None:
        """Take the verdict and draw the pictures, so that they all speak of one moment."""
        with self.searches.withheld(self.model):
            self._refresh()

    def _refresh(self) -> None:
        model = self.model
        result = model.result()
        self._sample = ShownDrop(model, self._sample)
        history = result.history
        if has_few_agents(model):
            history = history.assign(**{MEASURED_MEAN: self._measured_means})
        if result.obedient and model.world.traffic and model.motion is None:
            self._under_the_bias.setdefault(model.round, result.obedient.geometric_mean_mbps)
            means = history["round"].map(self._under_the_bias).bfill()  # a change ends a stretch
            history = history.assign(**{UNDER_THE_BIAS: means})
        marks = [change.event.round for change in model.changes]
        pictures = self._gallery.draw(model, history, self._sample, self.look, marks)
        self._scores.note(model)
        self.readout = read_out(model, result, self._sample, self._scores)
        self.result = result
        self.design = model.design
        self.pictures = pictures
        if not self._priced_by_hand:
            highest = model.surcharges[np.isfinite(model.surcharges)].max()
            usual = result.rate_median_mbps
            self.price_scale = max(1.5 * highest, usual / 4) if highest > 0 else usual

    def scenario_file(self) -> str:
        """The scenario with every change as an event, under the command that plays these rounds."""
        model = self.model
        past = [change.event for change in model.changes]
        scenario = self.scenario.changed({"events": past + model.pending_events})
        chosen = dict(self.options)
        if model.round and model.status != "converged":
            chosen["max_rounds"] = model.round
        run = ScenarioUse(scenario, chosen, plays=True)
        command = ["hetgame", "play", "scenario.toml"]
        for key, value in chosen.items():
            if run.reads(key):
                command += [options.OPTIONS[key].flag, str(value)]
        return f"# {shlex.join(command)}\n{scenario.to_toml()}"

    def history_file(self) -> str:
        """One CSV row a round."""
        self.searches.finish()
        history = self.model.history()
        return csv_text(history.columns, history.itertuples(index=False))
