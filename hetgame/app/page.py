"""The SolaraViz page. `hetgame viz` passes the scenario and the settings in the environment."""

import json
import os
import tomllib
from importlib.resources import files
from typing import Any

import solara
from mesa.visualization import SolaraViz
from mesa.visualization.utils import update_counter

from hetgame.app.session import CHOICES, CROWD, Session
from hetgame.app.visit import Driver, Visit
from hetgame.report.sections import number
from hetgame.scenario import Scenario

BASE = Scenario(**tomllib.loads(os.environ["HETGAME_SCENARIO"]))
START = json.loads(os.environ["HETGAME_SETTINGS"])
_CHOICES = {name: list(option.choices) for name, option in CHOICES.items()}
_LABELS = {
    "objective": "Objective of tuned",
    "seed": "Seed",
    "user_density_per_km2": "Users per km²",
    "path_loss_exponent": "Path-loss exponent",
    "sir_threshold": "SIR threshold (linear)",
}
for _name in BASE.names:
    _LABELS[f"tiers.{_name}.density_per_km2"] = f"{_name}: per km²"
    _LABELS[f"tiers.{_name}.power_dbm"] = f"{_name}: power (dBm)"
_STYLE = files("hetgame.app").joinpath("page.css").read_text(encoding="utf-8")


def _box(*classes: str) -> Any:
    return solara.v.Html(tag="div", class_=" ".join(classes))


def _text(tag: str, text: str, css: str = "") -> Any:
    return solara.v.Html(tag=tag, children=[text], class_=css)


def _picture(session: Session, name: str, title: str) -> None:
    with _box():
        _text("h3", title)
        solara.v.Html(tag="img", attributes={"src": session.pictures[name], "alt": name})


def _design_panel(session: Session) -> None:
    design, result = session.design, session.result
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
def Settings(visit: Visit, applied: dict[str, Any]) -> None:
    """The settings that Reset applies, with the tiers' in rows of their own."""
    draft = visit.draft.value
    if visit.wanted == applied:
        _text("h3", "Applied by Reset")
    else:
        _text("h3", "Changed: press Reset to apply", "changed")
    with _box("pairs"):
        for key in [key for key in _CHOICES | _LABELS if key in draft]:

            def change(value: Any, key: str = key) -> None:
                visit.draft.set({**visit.draft.peek(), key: value})

            look: dict[str, Any] = {"dense": True, "hide_details": True, "on_v_model": change}
            look["label"] = _LABELS.get(key, key.capitalize())
            if key.startswith("tiers."):
                look["style_"] = f"grid-column: {2 if key.endswith('dbm') else 1}"
            if key in _CHOICES:
                solara.v.Select(items=_CHOICES[key], v_model=draft[key], **look)
            else:
                solara.v.TextField(v_model=str(draft[key]), **look)


@solara.component
def Panel(driver: Driver) -> None:
    """Below Mesa's controls: what acts at once, the settings, and the downloads."""
    update_counter.get()
    visit = driver.visit
    with _box("side"):
        _text("h3", "Acts at once")
        with _box("pairs"):
            solara.Button(
                "Surcharges off" if visit.session.priced else "Surcharges on",
                on_click=lambda: visit.click(Session.switch_surcharges),
            )
            solara.Button(f"Crowd ×{CROWD}", on_click=lambda: visit.click(Session.send_crowd))
        Settings(visit, visit.session.settings)
        Downloads(visit)


@solara.component
def Downloads(visit: Visit) -> None:
    """Files made when they are asked for, from the session as it is then."""
    _text("h3", "Download")
    with _box("downloads"):
        solara.FileDownload(lambda: visit.session.scenario_file(), "scenario.toml", "Scenario")
        solara.FileDownload(lambda: visit.session.history_file(), "history.csv", "History")


@solara.component
def Dashboard(driver: Driver) -> None:
    """The status, the map, the plots and the design."""
    update_counter.get()
    session = driver.visit.session
    with _box("hetgame"):
        with _box("wide"):
            _text("div", session.status, "status")
            if driver.visit.error:
                solara.v.Alert(type="error", dense=True, children=[driver.visit.error])
        _picture(session, "Map", "Map: cells as designed, users by their own bias")
        _picture(session, "Convergence", "Convergence")
        _design_panel(session)
        _picture(session, "Rate distribution", "Rate distribution on this drop")


@solara.component
def Page() -> None:
    """Mesa's frame around a model of this visitor's own."""
    visit = solara.use_memo(lambda: Visit(BASE, START), [])
    driver = solara.use_reactive(solara.use_memo(lambda: Driver(visit), []))
    solara.use_effect(lambda: visit.leave, [])
    solara.Style(_STYLE)
    solara.Title("hetgame")
    with solara.Sidebar():
        Panel(driver.value)
    SolaraViz(
        driver,
        components=[(Dashboard, 0)],
        model_params={"visit": visit},
        name="hetgame",
        play_interval=51,
    )
