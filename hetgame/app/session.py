"""One visitor's model, and the pictures and files made from it."""

import shlex
from base64 import b64encode
from threading import Lock
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from hetgame import radio
from hetgame.design import solve
from hetgame.errors import InputError
from hetgame.files import csv_text
from hetgame.game import HetNetModel
from hetgame.report import figures
from hetgame.report.style import figure_bytes, new_figure
from hetgame.scenario import Scenario

OPTIONS = {"method": "ssaua", "pricing": "sps", "game": "average", "dynamics": "sequential"}
CROWD = 3
"""A crowd multiplies the user density by this."""

_MOST_USERS = 300_000
_DRAWING = Lock()  # matplotlib's text layout is shared by all visitors' threads


def settings_of(scenario: Scenario, seed: int) -> dict[str, Any]:
    """What the controls start at: the scenario's dotted keys, the game's options and the seed."""
    keys = ("user_density_per_km2", "path_loss_exponent", "sir_threshold")
    settings = {key: getattr(scenario, key) for key in keys}
    for tier in scenario.tiers:
        settings[f"tiers.{tier.name}.density_per_km2"] = tier.density_per_km2
        settings[f"tiers.{tier.name}.power_dbm"] = tier.power_dbm
    return {**settings, **OPTIONS, "seed": seed}


def _require_small(scenario: Scenario, density: float) -> None:
    if (users := density * scenario.area.side_km**2) > _MOST_USERS:
        raise InputError(
            f"user_density_per_km2: that is {users:,.0f} users, and the app takes at most "
            f"{_MOST_USERS:,}. The command line takes more"
        )


def _data_address(figure: Figure) -> str:
    return "data:image/png;base64," + b64encode(figure_bytes(figure, dpi=90)).decode()


class Session:
    """A model made from the controls' settings. Bad settings raise `InputError`."""

    def __init__(self, base: Scenario, settings: dict[str, Any]) -> None:
        self.settings = settings
        self.options = {key: settings[key] for key in (*OPTIONS, "seed")}
        self.scenario = base.changed({k: v for k, v in settings.items() if k not in self.options})
        _require_small(self.scenario, self.scenario.user_density_per_km2)
        self.model = HetNetModel(
            self.scenario,
            rng=settings["seed"],
            design=solve(self.scenario, settings["method"], seed=settings["seed"]),
            **{key: settings[key] for key in ("pricing", "game", "dynamics")},
        )
        self.lock = Lock()  # a click can arrive in the middle of a round
        self._mapped: tuple[Any, Any] = (None, None)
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
        self.model.set_pricing("none" if self.priced else "sps" if chosen == "none" else chosen)

    def send_crowd(self) -> None:
        """Multiply the user density."""
        density = CROWD * self.model.world.user_density_per_km2
        _require_small(self.scenario, density)
        self.model.set_user_density(density)

    def refresh(self) -> None:
        """Take the verdict and draw the pictures. Cells are drawn only when they change."""
        model = self.model
        self.result = result = model.result()
        with _DRAWING:
            if self._mapped[0] is not model.world or self._mapped[1] is not model.design:
                self._mapped = (model.world, model.design)
                drop = model.drop or radio.draw_drop(model.world, self.options["seed"])
                self._drop, self._links = drop, radio.link_table(model.world, drop)
                self._map, ax = new_figure(size=(5.4, 5.2))
                self._recolour = figures.draw_map(ax, model.world, drop, model.design.bias)
                self._map.draw_without_rendering()
                self._map.set_layout_engine("none")
            self._recolour(biases := model.biases())
            plots = Figure(figsize=(6.2, 5.2))
            plots.subplots_adjust(left=0.12, right=0.98, bottom=0.09, top=0.97, hspace=0.08)
            shares, gains = plots.subplots(2, sharex=True)
            figures.draw_shares(shares, result.history, model.world.names)
            figures.draw_exploitability(gains, result.history)
            gains.set_ylabel("Exploitability (Mbit/s)")
            shares.set_xlabel("")
            gains.set_xlim(-0.3, max(10, model.round) + 0.3)
            rates = Figure(figsize=(6.2, 2.7))
            rates.subplots_adjust(left=0.12, right=0.98, bottom=0.18, top=0.96)
            figures.draw_rate_distribution(rates.subplots(), self._rates_on_drop(biases))
            drawn = {"Map": self._map, "Convergence": plots, "Rate distribution": rates}
            self.pictures = {name: _data_address(figure) for name, figure in drawn.items()}

    def _rates_on_drop(self, biases: np.ndarray) -> dict[str, np.ndarray]:
        """Real rates on the map's drop, whose users take the agents' biases in turn."""
        world, design, sampled = self.model.world, self.model.design, self._drop.sampled
        own = biases[np.arange(len(sampled)) % len(biases)]
        rates = {}
        for label, bias in {"Their own bias": own, "The design's bias": design.bias}.items():
            tier = radio.associate(world, self._links, bias)
            rates[label] = radio.user_rates(world, self._links, design.spectrum_share, tier)[
                sampled
            ]
        return rates if sampled.any() else {}

    @property
    def status(self) -> str:
        """The regime, the round and the verdict, in one line."""
        result = self.result
        state = "Cycling" if result.status == "cycling" else "Users are still moving"
        if result.converged:
            state = "At equilibrium: " + (
                "the designed one" if result.matches_design else "not the designed one"
            )
        return (
            f"Round {result.rounds} · {self.model.design.regime} regime, "
            f"{self.model.world.user_density_per_km2:g} users/km² · {state}"
        )

    def scenario_file(self) -> str:
        """The scenario with the crowds sent so far, under the command that plays it."""
        events = [change.event for change in self.model.changes] + self.model.pending_events
        flags = [word for key, value in self.options.items() for word in (f"--{key}", str(value))]
        command = shlex.join(["hetgame", "play", "scenario.toml", *flags])
        return f"# {command}\n{self.scenario.changed({'events': events}).to_toml()}"

    def history_file(self) -> str:
        """One CSV row a round."""
        return csv_text(self.result.history.columns, self.result.history.itertuples(index=False))
