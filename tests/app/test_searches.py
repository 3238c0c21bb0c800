"""Under traffic, the pictures do not wait for the best association."""

from threading import Event

import pytest

import hetgame
from hetgame.app.session import settings_of
from hetgame.app.visit import Draft, Driver, Visit
from hetgame.game.traffic import best_found

EFFICIENCY = "Efficiency, against the best found"


@pytest.fixture
def released(monkeypatch):
    """No search ends until this is set."""
    released = Event()
    search = best_found.search
    monkeypatch.setattr(best_found, "search", lambda choices: released.wait(60) and search(choices))
    yield released
    released.set()


@pytest.fixture
def visit(busy, no_paint, released):
    visit = Visit({"busy": busy}, Draft("busy", settings_of(busy, 1)))
    Driver(visit)
    visit.finish()
    yield visit
    visit.leave()


def figures(visit):
    visit.finish()
    return {figure.title: figure for figure in visit.frame.value.readout.figures}


def test_play_goes_on_during_the_search_and_its_end_draws_the_efficiency(visit, released, busy):
    messages = []
    visit.working.subscribe(messages.append)
    visit.step()
    assert figures(visit)[EFFICIENCY].value == "Searching…"
    assert messages == ["Playing round 1…", ""]
    drawn = Event()
    visit.frame.subscribe(lambda _: drawn.set())
    released.set()
    assert drawn.wait(60)
    assert figures(visit)[EFFICIENCY].value.endswith("%")
    assert visit.session.result.efficiency == hetgame.play(busy, max_rounds=1).efficiency


def test_the_history_to_take_home_has_the_efficiency_of_every_demand(visit, released):
    for demand in (10, 12):
        visit.click(lambda session, demand=demand: session.set_demand(demand))
        visit.finish()
        visit.step()
        visit.finish()
    assert visit.session.result.history.efficiency.isna().tolist() == [True] * 3
    released.set()
    header, *rows = visit.file(lambda session: session.history_file()).splitlines()
    assert header.endswith(",efficiency") and len(rows) == 3
    assert all(0 < float(row.rpartition(",")[2]) <= 1 for row in rows)


def test_the_bias_and_selfish_users_stand_beside_priced_ones(start, busy, no_paint):
    selfish, priced = (start(busy, pricing=pricing) for pricing in ("none", "airtime"))
    for session in (selfish, priced):
        session.step(3)
        session.refresh()
    free, paid = (session.readout.figures[0] for session in (selfish, priced))
    assert (free.title[21:], paid.title[21:]) == ("selfish", "priced") and free.value != paid.value
    assert paid.beside == f"{free.beside} · Selfish: {free.value.split()[0]}"
    under_the_bias = start(busy).result.geometric_mean_mbps  # where users begin
    assert float(free.beside.split()[-1]) == pytest.approx(under_the_bias, rel=0.01)
