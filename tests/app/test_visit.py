"""Clicks, rounds and resets in any order, as Mesa's controls and ours send them."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from hetgame.app.session import Session, settings_of
from hetgame.app.visit import Draft, Driver, Visit


@pytest.fixture
def visit(small, no_paint):
    visit = Visit({"small": small}, Draft("small", settings_of(small, 1)))
    Driver(visit)
    visit.finish()
    yield visit
    visit.leave()


def status(visit):
    visit.finish()
    return visit.frame.value.readout.status


def test_slow_work_shows_as_busy_and_play_queues_no_round_meanwhile(visit):
    started, released = Event(), Event()
    visit.click(lambda _: (started.set(), released.wait(60)), "Thinking")
    assert started.wait(60) and visit.busy.value == "Thinking…"
    with ThreadPoolExecutor(1) as loop:
        loop.submit(visit.step).result()
    released.set()
    assert status(visit).startswith("Round 0 ") and not visit.busy.value


def test_step_is_not_lost_while_a_reset_is_still_being_drawn(visit):
    drawn, released = Event(), Event()
    visit.frame.subscribe(lambda _: (drawn.set(), released.wait(60)))
    visit.reset()
    assert drawn.wait(60)
    visit.step()
    released.set()
    assert status(visit).startswith("Round 1 ")


def test_tuning_reports_its_progress_and_is_not_repeated(visit):
    messages = []
    visit.busy.subscribe(messages.append)
    for key, typed in (("method", "tuned"), ("area.side_km", "1"), ("seed", "71")):
        visit.edit(key, typed)
    for tuned in (True, False):
        messages.clear()
        visit.reset()
        visit.finish()
        assert any(message.startswith("Tuning the design: ") for message in messages) == tuned
        assert visit.session.design.method == "tuned" and messages[-1] == ""


def test_bad_settings_leave_the_game_running(visit):
    visit.edit("path_loss_exponent", "2")
    visit.reset()
    visit.finish()
    visit.step()
    assert status(visit).startswith("Round 1 ")
    assert "greater than 2" in visit.error.value
    assert not visit.draft.value.same_as(visit.applied.value)


def test_the_last_step_of_a_loop_that_reset_stopped_plays_no_round(visit):
    visit.pace.set(5)
    with ThreadPoolExecutor(1) as loop:
        loop.submit(visit.step).result()
        assert status(visit).startswith("Round 5 ")
        visit.reset()
        visit.finish()
        loop.submit(visit.step).result()
    assert status(visit).startswith("Round 0 ")


def test_a_round_that_fails_is_shown_and_not_tried_again(visit, monkeypatch):
    tries = []
    monkeypatch.setattr(Session, "step", lambda *_: (tries.append(1), 1 / 0))
    for _ in range(2):
        visit.step()
        visit.finish()
    assert "ZeroDivisionError" in visit.error.value and len(tries) == 1
