"""One visitor's state, and the handle by which Mesa's controls drive it."""

from collections.abc import Callable
from threading import Event
from typing import Any

import solara
from mesa.visualization.utils import force_update

from hetgame.app.session import Session
from hetgame.errors import InputError
from hetgame.scenario import Scenario
from hetgame.scenario.overrides import parse_value

_IDLE_SECONDS = 0.5  # between frames at an equilibrium, unless a button is pressed


class Visit:
    """The running `session`, the `draft` of the settings in the controls, and the last `error`."""

    session: Session

    def __init__(self, base: Scenario, settings: dict[str, Any]) -> None:
        self.base, self.draft, self.error = base, solara.Reactive(settings), ""
        self.present, self.clicked = True, Event()

    @property
    def wanted(self) -> dict[str, Any]:
        """The settings that the controls show."""
        return {key: parse_value(str(value)) for key, value in self.draft.peek().items()}

    def reset(self) -> None:
        """Start again from the controls. Bad settings leave the running session as it is."""
        try:
            self.session, self.error = Session(self.base, self.wanted), ""
        except InputError as problem:
            self.error = str(problem)

    def act(self, action: Callable[[Session], None]) -> None:
        """Change the session and draw it again."""
        session = self.session
        try:
            with session.lock:
                action(session)
                session.refresh()
        except InputError as problem:
            self.error = str(problem)

    def click(self, action: Callable[[Session], None]) -> None:
        """Act for a button of our own, which Mesa does not follow with a new frame."""
        self.error = ""
        self.act(action)
        force_update()
        self.clicked.set()

    def leave(self) -> None:
        """The page is closed, so play stops."""
        self.present = False


class Driver:
    """What `SolaraViz` takes for the model: Reset makes a new one, and Play and Step call `step`.

    Mesa disables Play for good once a model stops. This one idles at an equilibrium instead, so
    that a crowd or a change of price can set the users moving again.
    """

    def __init__(self, visit: Visit) -> None:
        self.visit = visit
        visit.reset()

    @property
    def running(self) -> bool:
        """Whether Play goes on."""
        return self.visit.present

    @property
    def steps(self) -> int:
        """The round, under the names that Mesa 3.3 and 3.5 read."""
        return self.visit.session.model.round

    time = steps

    def step(self) -> None:
        """Play a round, if there is one to play."""
        if self.visit.session.model.running:
            self.visit.act(Session.step)
        else:
            self.visit.clicked.wait(_IDLE_SECONDS)
            self.visit.clicked.clear()
