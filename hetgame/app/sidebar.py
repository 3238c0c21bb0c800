"""What lies under Mesa's controls: demonstrations, the operator's desk, settings and downloads."""

from collections.abc import Callable
from functools import partial
from typing import Any

import solara

from hetgame.app.demonstrations import DEMONSTRATIONS
from hetgame.app.dials import Dial
from hetgame.app.elements import box, text
from hetgame.app.session import CROWD, Session
from hetgame.app.settings import choices_of, counting, label_of
from hetgame.app.visit import Visit
from hetgame.scenario.overrides import parse_value

_IF_EMPTY = {
    "agents": "automatic",
    "step": "automatic",
    "temperature": "automatic",
    "switching_cost": "none",
    "traffic.demand_mbps": "unlimited",
    "mobility.speed_kmh": "standing still",
}
_FIELD: dict[str, Any] = {"dense": True, "hide_details": True}


def _button(label: str, on_click: Callable[[], None], **look: Any) -> None:
    solara.Button(label, on_click=on_click, small=True, depressed=True, **look)


@solara.component
def Demonstrations(visit: Visit) -> None:
    """A button for each."""
    with box():
        text("h3", "Demonstrations")
        with box("pairs buttons"):
            for shown in DEMONSTRATIONS:
                _button(shown.title, partial(visit.demonstrate, shown))


@solara.component
def Slider(visit: Visit, dial: Dial, clicks: int) -> None:
    """It acts when it is let go. Until `dial` or `clicks` changes, rounds leave it in the hand."""
    held, set_held = solara.use_state(dial.value)
    solara.use_effect(lambda: set_held(dial.value), [dial, clicks])
    with box("dial"):
        text("span", dial.name, "name")
        text("span", dial.text if abs(held - dial.value) <= dial.step / 2 else f"{held:.3g}")
        slider = solara.v.Slider(
            v_model=held,
            on_v_model=set_held,
            min=dial.least,
            max=dial.top,
            step=dial.step,
            attributes={"aria-label": dial.label},
            **_FIELD,
        )

    def let_go(_slider: Any, _event: str, value: float) -> None:
        visit.click(lambda session: dial.turn(session, value))

    solara.v.use_event(slider, "change", let_go)


@solara.component
def Operator(visit: Visit) -> None:
    """The controls that act while the game runs."""
    desk = visit.desk.value
    with box():
        if desk is None:
            return
        text("h3", "Play the operator")
        with box("pairs dials usage"):
            for dial in desk.usage:
                Slider(visit, dial, desk.clicks).key(dial.label)
        can_steer = len(desk.biases) > 1
        with box("pairs dials" if can_steer else "d-none"):
            for css, heading, dials in (
                ("surcharges", "Surcharge (Mbit/s)", desk.surcharges),
                ("biases", "Bias to aim at (dB)", desk.biases),
            ):
                with box(css):
                    text("h4", heading)
                    for dial in dials:
                        Slider(visit, dial, desk.clicks).key(dial.label)
        prices = "Prices" if desk.has_traffic else "Surcharges"
        switch = f"{prices} {'off' if desk.priced else 'on'}"
        with box("pairs buttons"):
            for label, action, usable in (
                (switch, Session.switch_surcharges, can_steer),
                ("Undo sliders", Session.undo_sliders, desk.by_hand),
                (f"Crowd ×{CROWD}", Session.send_crowd, desk.takes_crowds),
                ("Undo crowd", Session.undo_crowd, desk.crowded),
            ):
                _button(label, partial(visit.click, action), disabled=not usable)


@solara.component
def Settings(visit: Visit) -> None:
    """The settings that Reset applies, with the tiers' in rows of their own."""
    draft = visit.draft.value
    base = visit.scenarios[draft.scenario]
    with box():
        if draft.same_as(visit.applied.value, base):
            text("h3", "Applied by Reset")
        else:
            text("h3", "Changed: press Reset to apply", "changed")
        with box("pairs fields"):
            solara.v.Select(
                label="Scenario",
                items=list(visit.scenarios),
                v_model=draft.scenario,
                on_v_model=visit.choose,
                class_="wide",
                **_FIELD,
            )
            for key, value in counting(draft.settings, base).items():
                choices = choices_of(base, key, draft.settings)
                Field(visit, key, value, choices).key(f"{draft.scenario} {key}")


@solara.component
def Field(visit: Visit, key: str, value: Any, choices: tuple[str, ...]) -> None:
    """A menu, or a text that stays as it was typed for as long as it means `value`."""
    typed, set_typed = solara.use_state("")
    look = {"label": label_of(key), **_FIELD}
    if key.startswith("tiers."):
        look["style_"] = f"grid-column: {2 if key.endswith('dbm') else 1}"

    def change(words: str) -> None:
        set_typed(words)
        visit.edit(key, words)

    if choices:
        solara.v.Select(
            items=list(dict.fromkeys((*choices, value))), v_model=value, on_v_model=change, **look
        )
        return
    written = "" if value is None else str(value)
    if isinstance(value, float):
        written = f"{value:.10g}"
    shown = typed if typed and parse_value(typed) == value else written
    solara.v.TextField(v_model=shown, on_v_model=change, placeholder=_IF_EMPTY.get(key, ""), **look)


@solara.component
def Sidebar(visit: Visit) -> None:
    """All of it. Downloads are made when they are asked for, from the session as it is then."""
    with solara.Sidebar(), box("side"):
        Demonstrations(visit)
        Operator(visit)
        Settings(visit)
        text("h3", "Download")
        with box("pairs buttons"):
            for make, name, label in (
                (Session.scenario_file, "scenario.toml", "Scenario"),
                (Session.history_file, "history.csv", "History"),
            ):
                solara.FileDownload(partial(visit.file, make), name, label)
