"""The SolaraViz page. `hetgame viz` passes the scenario and the settings in the environment."""

import gc
import json
import os
import tomllib

import solara
from mesa.visualization import SolaraViz

from hetgame.app.demonstrations import OWN_SCENARIOS
from hetgame.app.elements import Browser, box, resource, text
from hetgame.app.readout import Readout
from hetgame.app.sidebar import Sidebar
from hetgame.app.visit import Draft, Driver, Frame, Visit
from hetgame.errors import counted
from hetgame.scenario import BUILT_IN, Scenario, load_scenario

BASE = Scenario(**tomllib.loads(os.environ["HETGAME_SCENARIO"]))
START = json.loads(os.environ["HETGAME_SETTINGS"])
_SCENARIOS = {name: load_scenario(name) for name in BUILT_IN}
_NAME = next(
    (name for name, scenario in _SCENARIOS.items() if scenario.to_toml() == BASE.to_toml()),
    f"{os.environ.get('HETGAME_NAME', 'your scenario')} (as given)",
)
_PACES = (1, 5, 20, 100)
_STYLE = resource("page.css")

gc.freeze()  # or play would stall each time that the collector goes through all the libraries


def _picture(frame: Frame, name: str, title: str) -> None:
    text("h3", title)
    solara.v.Html(tag="img", attributes={"src": frame.pictures[name], "alt": name})


def _verdict(frame: Frame) -> None:
    readout = frame.readout
    length = "long" if frame.has_traffic and not readout.means else "short"
    with box(f"wide banner {readout.tone} {length}"):
        text("div", readout.status, "status")
        text("div", readout.verdict, "verdict")
        with box():
            for warning in readout.warnings:
                text("div", warning, "caution")
    with box("wide figures"):
        for figure in readout.figures:
            with box("figure"):
                text("small", figure.title)
                text("b", figure.value)
                text("small", figure.beside)


def _table(readout: Readout) -> None:
    text("h3", readout.table_title)
    with box(tag="table"):
        for index, row in enumerate(readout.table):
            with box(tag="tr"):
                for cell in row:
                    text("td" if index else "th", cell)
    with box():
        text("div", readout.means, "means")
        for note in readout.notes:
            text("div", note, "note")


@solara.component
def Notices(visit: Visit) -> None:
    """That work is under way, and what was refused."""
    with box("notices"):
        work = visit.busy.value or visit.working.value
        if work:
            with box("busy" if visit.busy.value else "busy late"):
                solara.v.ProgressCircular(indeterminate=True, size=18, width=2)
                text("span", work)
        if visit.error.value:
            solara.v.Alert(type="error", dense=True, children=[visit.error.value])


@solara.component
def MapSwitches(visit: Visit) -> None:
    """The map's look."""
    look = visit.look.value
    with box("switches"):
        solara.Checkbox(
            label="Whole area", value=look.whole, on_value=lambda on: visit.view(whole=on)
        )
        solara.Checkbox(
            label="Colour by rate", value=look.by_rate, on_value=lambda on: visit.view(by_rate=on)
        )


@solara.component
def Pace(visit: Visit) -> None:
    """How many rounds are played from one picture to the next."""
    with box("switches"):
        text("span", "Rounds per picture")
        with solara.ToggleButtonsSingle(visit.pace, dense=True):
            for pace in _PACES:
                name = f"{counted(pace, 'round')} per picture"
                marks = {"aria-label": name, "aria-pressed": str(pace == visit.pace.value).lower()}
                solara.Button(str(pace), value=pace, attributes=marks)


@solara.component
def Board(visit: Visit) -> None:
    """The verdict, the figures, the pictures and the design, all of one moment."""
    frame = visit.frame.value
    with box("board"):
        if frame is None:
            return
        text("div", frame.lesson, "wide lesson")
        _verdict(frame)
        with box():
            users = "rate" if frame.look.by_rate else "the tier they chose"
            shaded = frame.has_traffic and not frame.look.by_rate
            cells = "by utilisation" if shaded else "as designed"
            _picture(frame, "Map", f"Cells {cells}, users by {users}")
            MapSwitches(visit)
        with box():
            _picture(frame, "Convergence", "The game, round by round")
            Pace(visit)
            text("div", frame.readout.changes, "changes")
        with box():
            _table(frame.readout)
        with box():
            _picture(frame, "Rate distribution", "Rates, measured on this drop")


@solara.component
def Dashboard(driver: Driver) -> None:
    """The page beside the controls."""
    with box("hetgame"):
        Notices(driver.visit)
        Board(driver.visit)
        Browser.element(
            count=driver.visit.starts.value, on_screen=lambda screen: driver.visit.fit(*screen)
        )


@solara.component
def Page() -> None:
    """Mesa's frame around a model of this visitor's own."""
    scenarios = {_NAME: BASE} | _SCENARIOS | OWN_SCENARIOS
    visit = solara.use_memo(lambda: Visit(scenarios, Draft(_NAME, START)), [])
    driver = solara.use_reactive(solara.use_memo(lambda: Driver(visit), []))
    solara.use_effect(lambda: visit.leave, [])
    solara.Style(_STYLE)
    solara.Title("hetgame")
    SolaraViz(
        driver,
        components=[(Dashboard, 0)],
        model_params={"visit": visit},
        name="hetgame",
        play_interval=51,
    )
    Sidebar(visit)  # after Mesa's controls, so that Tab comes to those first
