import pytest

import hetgame
from hetgame.app.session import Session, settings_of


@pytest.fixture(scope="session")
def small():
    return hetgame.load_scenario("paper", {"area.side_km": 3})


@pytest.fixture(scope="session")
def busy():
    """A little of the town with traffic, where some users are refused and some cells are full."""
    changes = {"area.side_km": 1, "traffic.min_peak_mbps": 30, "traffic.demand_mbps": 14}
    return hetgame.load_scenario("urban-traffic", changes | {"defaults": {"method": "max-power"}})


@pytest.fixture(scope="session")
def moving():
    return hetgame.load_scenario("paper", {"area.side_km": 1.5, "mobility.speed_kmh": 50})


@pytest.fixture
def start(small):
    """Makes a session, by default on a small part of the paper's network."""

    def make(base=small, **settings):
        return Session(base, settings_of(base, 3) | settings)

    return make


@pytest.fixture
def finish():
    """Plays a session until it rests, and gives its figures by title."""

    def play(session):
        while session.model.running:
            session.step(1000)
        session.refresh()
        return {figure.title: figure for figure in session.readout.figures}

    return play


@pytest.fixture
def no_paint(monkeypatch):
    """For tests of the words and numbers: cells are not surveyed, and nothing is painted."""
    monkeypatch.setattr("hetgame.app.pictures.Canvas.address", lambda _: "")
    monkeypatch.setattr("hetgame.app.pictures.map._MOST_PIXELS", 4)
