"""What a visitor can do to a game, and the files that come of it, without a browser."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest

import hetgame
from hetgame.app.dials import bias_dials, surcharge_dials, usage_dials
from hetgame.app.session import Session
from hetgame.cli import main

pytestmark = pytest.mark.usefixtures("no_paint")


@pytest.fixture
def replay(tmp_path, monkeypatch):
    """Runs the command at the top of a session's download, and gives the result that it stores."""

    def run(session):
        monkeypatch.chdir(tmp_path)
        download = session.scenario_file()
        (tmp_path / "scenario.toml").write_text(download, encoding="utf-8")
        with pytest.raises(SystemExit, match="0"):
            main([*shlex.split(download.splitlines()[0])[2:], "--out", "."])
        return json.loads((tmp_path / "result.json").read_text())

    return run


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"game": "local", "switching_cost": 0.01},
        {"agents": 50, "dynamics": "damped", "step": 0.05},
    ],
)
def test_the_command_line_replays_the_download_round_by_round(settings, start, finish, replay):
    session = start(**settings)
    for action in (
        Session.switch_surcharges,
        Session.send_crowd,
        Session.switch_surcharges,
        lambda session: session.set_bias(0, 14.0),
        lambda session: session.set_bias(1, 2.0),
        Session.undo_sliders,
        lambda session: session.set_surcharge(1, 0.25),
        lambda session: (session.undo_crowd(), session.set_bias(2, 5.0)),
    ):
        session.step(2)
        action(session)
    finish(session)
    assert replay(session) == json.loads(session.result.to_json())
    again = hetgame.play(hetgame.load_scenario("scenario.toml"), seed=3, **settings)
    assert again.history.equals(session.result.history)


def test_a_game_in_mid_play_replays_with_its_demand_and_speed(start, busy, replay):
    session = start(busy.changed({"mobility.speed_kmh": 3}))
    for index, value in ((0, 5.0), (1, 40)):
        session.step(2)
        usage_dials(session)[index].turn(session, value)
    session.step(2)
    session.refresh()
    assert [dial.value for dial in usage_dials(session)] == [5, 40]
    history = session.result.history
    assert history["utilisation"][3] < history["utilisation"][2] / 2
    assert history["travelled_km"][5] > 10 * history["travelled_km"][4]
    stored = replay(session)
    assert (stored["rounds"], stored["mean_rate_mbps"]) == (6, session.result.mean_rate_mbps)
    again = hetgame.play(hetgame.load_scenario("scenario.toml"), seed=3, max_rounds=6)
    again.history.loc[6, ["efficiency", "obedient_efficiency"]] = np.nan  # taken at a game's end
    pd.testing.assert_frame_equal(again.history, history, check_exact=True)


def test_crowds_are_undone_one_by_one(start, finish, small):
    session = start()
    session.send_crowd()
    session.send_crowd()
    densities = []
    for _ in range(3):
        session.undo_crowd()
        densities.append((session.model.world.user_density_per_km2, session.crowded))
    assert densities == [(300, True), (100, False), (100, False)]
    finish(session)
    assert session.design.bias == pytest.approx(hetgame.solve(small).bias)


def test_a_crowd_that_is_too_large_changes_nothing(start):
    session = start(user_density_per_km2=12_000)
    with pytest.raises(hetgame.InputError, match="at most 300,000"):
        session.send_crowd()
    assert not session.crowded and not session.model.changes


def test_surcharges_by_hand_lead_where_a_game_with_those_prices_does(start, finish, small):
    session = start()
    finish(session)
    prices = session.design.surcharge
    prices[2] = 0.5
    session.set_surcharge(2, 0.5)
    assert session.moving and session.by_hand
    finish(session)
    shares = [tier.association_share for tier in hetgame.play(small, pricing=prices).tiers]
    assert session.model.game.shares() == pytest.approx(shares, abs=1e-5)
    assert "not the designed one" in session.status
    assert [dial.value for dial in surcharge_dials(session)] == prices.tolist()


def test_under_sps_users_come_to_the_bias_that_a_slider_sets(start, finish):
    session = start()
    levels = [6.0, *session.bias_db[1:]]
    session.set_bias(0, 6.0)
    finish(session)
    held = 10 * np.log10(session.model.biases().mean(axis=0))
    assert held - held[0] + 6 == pytest.approx(levels, abs=0.01)
    assert [dial.value for dial in bias_dials(session)] == levels  # none has jumped to 0 dB


def test_undoing_the_sliders_brings_back_the_design_and_the_policy(start, finish):
    session = start(pricing="adaptive")
    design = session.design
    for value in (1.0, 2.0):
        session.set_bias(1, value)
        session.set_surcharge(0, value)
    session.undo_sliders()
    finish(session)
    assert session.design is design and not session.by_hand
    assert session.result.pricing == "adaptive" and session.result.matches_design


def test_a_closed_tier_is_named_on_its_sliders_and_can_be_opened(start, finish):
    session = start()
    session.model.set_design(session.design.changed(bias_db={"macro": -np.inf}))
    assert (surcharge_dials(session)[0].text, bias_dials(session)[0].text) == ("closed", "unused")
    session.set_bias(0, 3.0)
    finish(session)
    assert session.result.tiers[0].association_share > 0.01


def test_a_cycle_goes_on_one_round_at_a_time_and_is_no_equilibrium(start, finish):
    session = start(dynamics="simultaneous")
    assert session.status.endswith("Not an equilibrium yet")
    finish(session)
    shares = [session.model.game.shares()]
    for _ in range(2):
        assert session.moving and "Not at equilibrium" in session.status
        session.step(20)
        session.refresh()
        shares.append(session.model.game.shares())
    assert np.abs(shares[1] - shares[0]).max() > 0.5 and np.array_equal(shares[2], shares[0])
