"""The Solara page. `hetgame viz` passes the scenario and the seed in the environment."""

import os
import time
import tomllib
from collections.abc import Callable
from typing import Any

import solara
import solara.lab

from hetgame.app.session import CROWD, Session, settings_of
from hetgame.design import METHODS
from hetgame.errors import InputError
from hetgame.report.sections import number
from hetgame.scenario import Scenario
from hetgame.scenario.overrides import parse_value

BASE = Scenario(**tomllib.loads(os.environ["HETGAME_SCENARIO"]))
START = settings_of(BASE, int(os.environ["HETGAME_SEED"]))
_SECONDS_A_ROUND = 0.25  # no faster, so that the eye can follow
_CHOICES = {
    "method": list(METHODS),
    "pricing": ["sps", "none", "adaptive"],
    "game": ["average", "local"],
    "dynamics": ["sequential", "simultaneous", "damped", "fictitious", "logit"],
}
_LABELS = {
    "user_density_per_km2": "Users per km²",
    "path_loss_exponent": "Path-loss exponent",
    "sir_threshold": "SIR threshold (linear)",
    "seed": "Seed",
}
for _name in BASE.names:
    _LABELS[f"tiers.{_name}.density_per_km2"] = f"{_name}: per km²"
    _LABELS[f"tiers.{_name}.power_dbm"] = f"{_name}: power (dBm)"
_STYLE = """
.hetgame { display: grid; grid-template-columns: 310px 1fr 1.15fr; gap: 4px 18px; padding: 14px; }
.hetgame img { width: 100%; }
.hetgame h3 { font-size: 15px; margin: 6px 0 2px; }
.hetgame table { width: 100%; border-collapse: collapse; font-size: 14px; }
.hetgame td, .hetgame th { text-align: right; padding: 3px 6px; border-bottom: 1px solid #ddd; }
.side { grid-row: 1 / span 4; align-self: start; }
.pairs { display: grid; grid-template-columns: 1fr 1fr; gap: 14px 10px; margin: 12px 0; }
.wide { grid-column: 2 / span 2; }
.status { font-size: 20px; padding: 8px 14px; background: #eef5fa; border-left: 5px solid #0072B2; }
"""


def _box(*classes: str) -> Any:
    return solara.v.Html(tag="div", class_=" ".join(classes))


def _text(tag: str, text: str, css: str = "") -> Any:
    return solara.v.Html(tag=tag, children=[text], class_=css)


def _picture(session: Session, name: str, title: str) -> None:
    with _box():
        _text("h3", title)
        solara.v.Html(tag="img", attributes={"src": session.pictures[name], "alt": name})


def _design_panel(session: Session) -> None:
    design, result = session.model.design, session.result
    header = ["Tier", "Spectrum (MHz)", "Bias (dB)", "Target", "Share", "Surcharge (Mbit/s)"]
    with _box():
        _text("h3", "The design and the posted surcharges")
        with solara.v.Html(tag="table"):
            with solara.v.Html(tag="tr"):
                for cell in header:
                    _text("th", cell)
            for plan, now in zip(design.tiers, result.tiers, strict=True):
                row = (plan.spectrum_mhz, plan.bias_db, now.target_share, now.association_share)
                with solara.v.Html(tag="tr"):
                    for value in (plan.name, *row, now.surcharge):
                        _text("td", number(value))
        _text(
            "h3",
            f"Mean rate: predicted {number(design.mean_rate_mbps)}, "
            f"realised {number(result.mean_rate_mbps)} Mbit/s",
        )
        for sentence in (result.verdict, *result.warnings):
            _text("div", sentence, "body-2")


@solara.component
def Controls(draft: solara.Reactive[dict[str, Any]]) -> None:
    """The settings that Reset applies."""
    with _box("pairs"):
        for key in [*_CHOICES, *_LABELS]:

            def change(value: Any, key: str = key) -> None:
                draft.set({**draft.value, key: value})

            look: dict[str, Any] = {"dense": True, "hide_details": True, "on_v_model": change}
            if key in _CHOICES:
                solara.v.Select(
                    label=key.capitalize(), items=_CHOICES[key], v_model=draft.value[key], **look
                )
            else:
                solara.v.TextField(label=_LABELS[key], v_model=str(draft.value[key]), **look)


@solara.component
def Page() -> None:
    """Controls on the left; the status, the map and the plots on the right."""
    current = solara.use_reactive(solara.use_memo(lambda: Session(BASE, START), []))
    draft = solara.use_reactive(START)
    playing, error, frame = (
        solara.use_reactive(False),
        solara.use_reactive(""),
        solara.use_reactive(0),
    )
    session, _ = current.value, frame.value
    wanted = {key: parse_value(str(value)) for key, value in draft.value.items()}

    def act(action: Callable[[Session], None]) -> None:
        target = current.peek()
        try:
            with target.lock:
                action(target)
                target.refresh()
            error.set("")
        except InputError as problem:
            error.set(str(problem))
        frame.set(frame.peek() + 1)

    def reset() -> None:
        playing.set(False)
        try:
            current.set(Session(BASE, {k: parse_value(str(v)) for k, v in draft.peek().items()}))
            error.set("")
        except InputError as problem:
            error.set(str(problem))

    def run() -> None:
        # Play stays on at an equilibrium, so that a crowd or a change of price sets users moving.
        while playing.peek() and player.is_current():
            began = time.monotonic()
            if current.peek().model.running:
                act(Session.step)
            time.sleep(max(0.01, _SECONDS_A_ROUND - (time.monotonic() - began)))

    player = solara.lab.use_task(run, dependencies=[playing.value])
    solara.use_effect(lambda: lambda: playing.set(False), [])

    solara.Title("hetgame")
    solara.Style(_STYLE)
    with _box("hetgame"):
        with _box("side"):
            _text("h2", "hetgame")
            _text("h3", "Acts at once")
            with _box("pairs"):
                solara.Button(
                    "Pause" if playing.value else "Play",
                    color="primary",
                    on_click=lambda: playing.set(not playing.value),
                )
                solara.Button("Step", on_click=lambda: act(Session.step), disabled=playing.value)
                solara.Button(
                    "Prices off" if session.priced else "Prices on",
                    on_click=lambda: act(Session.switch_surcharges),
                )
                solara.Button(f"Crowd ×{CROWD}", on_click=lambda: act(Session.send_crowd))
            changed = wanted != session.settings
            _text("h3", "Changed: press Reset to apply" if changed else "Applied by Reset")
            Controls(draft)
            solara.Button("Reset", color="warning" if changed else None, on_click=reset, block=True)
            _text("h3", "Download")
            with _box("pairs"):
                solara.FileDownload(session.scenario_file, "scenario.toml", "Scenario")
                solara.FileDownload(session.history_file, "history.csv", "History")
        with _box("wide"):
            _text("div", session.status, "status")
            if error.value:
                solara.v.Alert(type="error", dense=True, children=[error.value])
        _picture(session, "Map", "Map: cells as designed, users by their own bias")
        _picture(session, "Convergence", "Convergence")
        _design_panel(session)
        _picture(session, "Rate distribution", "Rates of the users on this drop")
