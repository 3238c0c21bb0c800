"""One visitor's state, and the handle by which Mesa's controls drive it."""

import logging
import time
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from threading import Event, Thread, current_thread
from typing import Any

import solara

from hetgame.app.demonstrations import Demonstration, first_lesson
from hetgame.app.dials import Dial, bias_dials, surcharge_dials, usage_dials
from hetgame.app.pictures import Look
from hetgame.app.readout import Readout
from hetgame.app.session import Session
from hetgame.app.settings import Settings, counting, edited, settings_of
from hetgame.errors import InputError
from hetgame.scenario import Scenario

_SETTING_UP = "Setting up the game"
_IDLE_SECONDS = 0.5  # the longest that Mesa's loop waits for something to do
_CYCLE_SECONDS = 0.4  # the least for a round of a cycle, in which the whole map changes colour


@dataclass(frozen=True)
class Draft:
    """A scenario's name in the menu, and settings for it."""

    scenario: str
    settings: Settings

    def same_as(self, other: "Draft", base: Scenario | None = None) -> bool:
        """Whether the two differ only in settings that have no effect."""
        if self.scenario != other.scenario:
            return False
        return counting(self.settings, base) == counting(other.settings, base)


@dataclass(frozen=True)
class OperatorControls:
    """The operator's controls. `clicks` lets a slider that was refused go back."""

    usage: tuple[Dial, ...]
    surcharges: tuple[Dial, ...]
    biases: tuple[Dial, ...]
    priced: bool
    has_traffic: bool
    by_hand: bool
    crowded: bool
    takes_crowds: bool
    clicks: int


@dataclass(frozen=True, eq=False)
class Frame:
    """One moment of a session. The page draws this, and never the model, which may be mid-round."""

    readout: Readout
    pictures: dict[str, str]
    look: Look
    lesson: str
    has_traffic: bool


class Visit:
    """A visitor's `session`, and the reactive values that the page shows.

    One thread does all the work on the session, in the order asked for. So a click can come in the
    middle of a round, and the page answers while the operator is tuning.
    """

    def __init__(self, scenarios: Mapping[str, Scenario], start: Draft) -> None:
        self.scenarios = scenarios
        self.session: Session | None = None
        self.draft = solara.Reactive(start)
        self.applied = solara.Reactive(start)
        self.frame: solara.Reactive[Frame | None] = solara.Reactive(None)
        self.desk: solara.Reactive[OperatorControls | None] = solara.Reactive(None)
        self.look = solara.Reactive(Look())
        self.pace = solara.Reactive(1)
        self.busy = solara.Reactive("")
        self.working = solara.Reactive("")
        """Work that is usually quick, which the page shows only if it lasts."""
        self.error = solara.Reactive("")
        self.starts = solara.Reactive(0)
        """How many demonstrations have asked for Play to be pressed."""
        self.present = True
        self._lesson = ""
        self._clicks = 0
        self._worker = ThreadPoolExecutor(1)
        self._done = Event()
        self._last = self._worker.submit(lambda: None)  # the latest of all work
        self._asked = self._last  # the latest that a click asked for
        self._failed = False  # a round that failed is not tried again until the next click
        self._caller: Thread | None = None
        self._stopped_loop: Thread | None = None
        self._clicker: Thread | None = None  # Step comes from it too, and Play from another

    def edit(self, key: str, typed: Any) -> None:
        """Change a setting in the draft."""
        draft = self.draft.peek()
        settings = edited(self.scenarios[draft.scenario], draft.settings, key, typed)
        self.draft.set(replace(draft, settings=settings))

    def choose(self, scenario: str) -> None:
        """Fill the draft with another scenario's own settings."""
        draft = self.draft.peek()
        if scenario != draft.scenario:
            settings = settings_of(self.scenarios[scenario], draft.settings["seed"])
            self.draft.set(Draft(scenario, settings))

    def reset(self) -> None:
        """Start again from the draft. Bad settings leave the running session as it is."""
        if self._caller is not current_thread():
            self._stopped_loop = self._caller  # Mesa's loop takes one more step after its Reset
        self._submit(partial(self._start, self.draft.peek()), _SETTING_UP)

    def demonstrate(self, shown: Demonstration) -> None:
        """Set a demonstration up, and have it played."""
        draft = Draft(shown.scenario, shown.settings)
        self.draft.set(draft)
        self._submit(partial(self._start, draft, shown), _SETTING_UP)

    def click(self, action: Callable[[Session], None], busy: str = "Making the change") -> None:
        """Change the session for a button or a slider, and draw it again."""

        def work() -> None:
            self._clicks += 1
            if self.session is not None:
                action(self.session)

        self._submit(work, busy)

    def view(self, **changes: bool) -> None:
        """Change the map's look."""
        self.look.set(replace(self.look.peek(), **changes))
        self._submit(lambda: None, "Drawing the map")

    def fit(self, width_px: float, pixel_ratio: float) -> None:
        """Draw the pictures for the width at which the visitor's screen shows them."""
        look = self.look.peek().fitted(width_px, pixel_ratio)
        if look != self.look.peek():
            self.look.set(look)
            self._submit(self._redraw)

    def step(self) -> None:
        """Have the rounds to the next picture played, once the last ones have been."""
        caller = current_thread()
        if caller is self._stopped_loop:
            return
        self._caller = caller
        self._done.clear()
        if caller is self._clicker and not self._asked.done():
            self._queue(self._step_in_turn)  # Play would ask again, but Step asks only once
            return
        if self._asked.done():
            self.finish()
        session = self.session
        if not self._last.done() or session is None or not session.moving or self._failed:
            self._done.wait(_IDLE_SECONDS)
        elif session.designs_next:
            self._queue(partial(self._play, 1), "The operator is answering the change")
        else:
            self._queue(partial(self._play, self.pace.peek()))
            if session.model.status == "cycling":
                time.sleep(_CYCLE_SECONDS)

    def finish(self) -> None:
        """Wait for the work asked for so far."""
        with suppress(CancelledError):  # the visitor has left
            self._last.result()

    def file(self, make: Callable[[Session], str]) -> str:
        """A download, made between rounds."""
        return self._worker.submit(lambda: make(self.session) if self.session else "").result()

    def leave(self) -> None:
        """The page is closed, so play stops."""
        self.present = False
        self._worker.shutdown(wait=False, cancel_futures=True)

    def _submit(self, work: Callable[[], None], busy: str = "") -> None:
        """Queue what the visitor has asked for."""
        self._clicker = current_thread()
        self._queue(work, busy)

    def _queue(self, work: Callable[[], None], busy: str = "") -> None:
        """Queue some work. What may take long has a `busy` message."""
        with suppress(RuntimeError):  # the visitor has left
            queued = self._worker.submit(self._run, work, busy)
            self._last = queued
            queued.add_done_callback(lambda _: self._done.set())
            if busy:
                self._asked = queued

    def _run(self, work: Callable[[], None], busy: str) -> None:
        if busy:
            self.error.set("")
            self.busy.set(f"{busy}…")
            self._failed = False
        before = self.session
        try:
            try:
                work()
            finally:
                self._show(fresh=self.session is not before)
        except InputError as problem:
            self.error.set(str(problem))
        except Exception as problem:  # the thread would swallow it, and the page would look well
            logging.getLogger(__name__).exception("The app failed")
            self.error.set(f"The app failed ({problem!r}). Press Reset; the terminal has details.")
        self.busy.set("")
        self.working.set("")

    def _redraw(self) -> None:
        """All work ends with a new picture, so this only says so."""
        self.working.set("Updating the page…")

    def _step_in_turn(self) -> None:
        session = self.session
        if session is not None and session.moving and not self._failed:
            self._play(1 if session.designs_next else self.pace.peek())

    def _play(self, rounds: int) -> None:
        try:
            if self.session is not None:
                self.working.set(f"Playing round {self.session.model.round + 1}…")
                self.session.step(rounds)
        except Exception:
            self._failed = True
            raise

    def _start(self, draft: Draft, shown: Demonstration | None = None) -> None:
        def progress(done: int, total: int) -> None:
            self.busy.set(
                f"Tuning the design: {done / total:.0%}" if done < total else f"{_SETTING_UP}…"
            )

        self.session = Session(
            self.scenarios[draft.scenario],
            draft.settings,
            like=self.session.placed if self.session else None,
            look=self.look.peek(),
            progress=progress,
            on_found=partial(self._queue, self._redraw),
        )
        self._lesson = shown.lesson if shown else first_lesson(self.session.scenario)
        self.applied.set(draft)
        if shown:
            self.pace.set(shown.pace)
            self.starts.set(self.starts.peek() + 1)

    def _show(self, fresh: bool) -> None:
        session = self.session
        if session is None:
            return
        if not fresh:
            session.look = self.look.peek()
            session.refresh()
        has_traffic = session.scenario.traffic is not None
        self.frame.set(
            Frame(session.readout, session.pictures, session.look, self._lesson, has_traffic)
        )
        self.desk.set(
            OperatorControls(
                usage=usage_dials(session),
                surcharges=surcharge_dials(session),
                biases=bias_dials(session),
                priced=session.priced,
                has_traffic=has_traffic,
                by_hand=session.by_hand,
                crowded=session.crowded,
                takes_crowds="user_density_per_km2" in session.settings,
                clicks=self._clicks,
            )
        )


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
        return self.visit.session.model.round if self.visit.session else 0

    time = steps

    def step(self) -> None:
        """Play on."""
        self.visit.step()
