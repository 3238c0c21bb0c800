"""What the app computes, without a browser."""

import io
import shlex
from base64 import b64decode

import numpy as np
import pytest
from matplotlib.image import imread

import hetgame
from hetgame.app.pictures import Gallery
from hetgame.app.session import Session, settings_of
from hetgame.cli import main


def start(**settings):
    paper = hetgame.load_scenario("paper", {"area.side_km": 4})
    return Session(paper, {**settings_of(paper, 3), **settings})


def pixels(address):
    return imread(io.BytesIO(b64decode(address.partition(",")[2])))


def finish(session):
    while session.model.running:
        session.step()
    session.refresh()


@pytest.mark.parametrize("game", ["average", "local"])
def test_the_command_line_replays_the_download_round_by_round(game, tmp_path, monkeypatch):
    session = start(game=game)
    for action in (Session.switch_surcharges, Session.send_crowd, Session.switch_surcharges):
        session.step()
        session.step()
        action(session)
    finish(session)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scenario.toml").write_text(session.scenario_file())
    with pytest.raises(SystemExit, match="0"):
        main([*shlex.split(session.scenario_file().splitlines()[0])[2:], "--out", "."])
    assert (tmp_path / "result.json").read_text() == session.result.to_json()
    replay = hetgame.play(hetgame.load_scenario("scenario.toml"), seed=3, game=game)
    assert replay.history.equals(session.result.history)


@pytest.mark.parametrize("game", ["average", "local"])
def test_pictures_change_and_equal_ones_painted_afresh(game):
    session = start(game=game)
    first = session.pictures
    for _ in range(12):  # past the round at which the axis grows
        session.step()
        session.refresh()
    fresh = Gallery().draw(session.model, session.result.history)
    for name, address in session.pictures.items():
        assert address != first[name]
        assert np.array_equal(pixels(address), pixels(fresh[name])), name


def test_the_status_does_not_call_a_cycle_an_equilibrium():
    session = start(dynamics="simultaneous")
    assert session.status.endswith("Not an equilibrium yet")
    finish(session)
    assert "No equilibrium" in session.status


@pytest.mark.parametrize(
    "key, value", [("seed", "x"), ("user_density_per_km2", 1e6), ("tiers.pico.power_dbm", "")]
)
def test_impossible_settings_name_their_key(key, value):
    with pytest.raises(hetgame.InputError, match=key):
        start(**{key: value})
