"""Users stay spread as the scenario says, and go where a way of moving sends them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hetgame
from hetgame import radio
from hetgame.game import Movement, StraightRuns, Traces, Walk
from hetgame.game.mobility.ground import Ground

TOWN = Path(__file__).parents[3] / "scenarios" / "synthetic_town.toml"
CARS = hetgame.load_scenario("paper", {"area.side_km": 1, "mobility.speed_kmh": 36})


def walked(world, points_km, steps, step_km):
    ground = Ground(world)
    runs = StraightRuns()
    rng = np.random.default_rng(1)
    ids = np.arange(len(points_km))
    for _ in range(steps):
        walk = Walk(points_km, np.full(len(ids), step_km), ids, 0.0, ground, rng)
        points_km = ground.wrapped(runs.move(walk))
    return points_km


def squares(points_km, ground, count=6):
    left, right, bottom, top = ground.extent
    return np.histogram2d(*points_km.T, count, [(left, right), (bottom, top)])[0].ravel()


def hot_spot(folder):
    """Four masts, and a demand of 1, 4 and 16 on three of the four squares between them."""
    (folder / "masts.csv").write_text("x_km,y_km\n0,0\n2,0\n0,2\n2,2\n")
    (folder / "people.csv").write_text("x_km,y_km,pop\n.5,.5,1\n1.5,.5,4\n1.5,1.5,16\n.5,1.5,0\n")
    sites = {"file": str(folder / "masts.csv"), "demand_file": str(folder / "people.csv")}
    tiers = [{"name": "all", "layout": "sites", "power_dbm": 46}]
    return hetgame.load_scenario("paper", {"tiers": tiers, "sites": sites})


@pytest.mark.parametrize("kind", ["periodic", "crop", "boundary", "demand"])
def test_users_stay_spread_as_drawn_after_a_long_walk(kind, tmp_path):
    if kind == "demand":
        scenario = hot_spot(tmp_path)
    elif kind == "boundary":
        town = hetgame.load_scenario(TOWN).tables()
        town["sites"] = {k: v for k, v in town["sites"].items() if not k.startswith("demand")}
        scenario = hetgame.Scenario(**town)
    else:
        scenario = CARS.changed({"area.edge": "crop" if kind == "crop" else "infinite"})
    world = hetgame.place(scenario)
    world = world.with_user_density(world.user_density_per_km2 * 1500 / world.mean_users)
    ground = Ground(world)
    start = radio.draw_drop(world, seed=1).users
    end = walked(world, start, steps=100, step_km=ground.width_km / 15)
    assert np.median(np.hypot(*(end - start).T)) > 0.2 * ground.width_km
    assert (ground.weight_at(end) > 0).all()

    fresh = np.vstack([radio.draw_drop(world, seed).users for seed in range(2, 8)])
    counts = np.array([squares(end, ground), squares(fresh, ground)])
    assert stats.chi2_contingency(counts[:, counts.sum(axis=0) >= 30]).pvalue > 0.01


def test_runs_have_their_mean_length():
    ground = Ground(hetgame.place(CARS))
    runs = StraightRuns(run_km=0.3)
    ids = np.arange(20_000)
    rng = np.random.default_rng(1)
    walk = Walk(np.zeros((len(ids), 2)), np.full(len(ids), 0.06), ids, 0.0, ground, rng)
    turned = (runs.move(walk) != runs.move(walk)).any(axis=1)
    assert turned.mean() == pytest.approx(1 - np.exp(-0.06 / 0.3), rel=0.05)


def test_agents_links_and_the_snapshot_follow_the_users():
    model = hetgame.HetNetModel(CARS.changed({"area.edge": "crop"}))
    start = model.drop
    for _ in range(6):
        model.step()
    users = model.snapshot().users
    places = users[["x_km", "y_km"]].to_numpy()
    assert np.array_equal(places, [user.pos for user in model.users])
    assert np.median(np.hypot(*(places - start.users).T)) == pytest.approx(0.06)
    assert np.array_equal(users.sampled, (np.abs(places - 0.5) <= 0.25).all(axis=1))
    assert not np.array_equal(users.sampled, start.sampled)
    for tier, stations in enumerate(model.drop.stations):
        if len(stations):
            nearest = np.linalg.norm(places[:, None] - stations, axis=2).argmin(axis=1)
            assert np.array_equal(model.game.links.station[:, tier], nearest)


def test_groups_have_their_speeds_and_users_indoors_stay(few_fitting_drops):
    groups = [{"name": "walking", "share": 0.5, "speed_kmh": 3.6}]
    model = hetgame.HetNetModel(
        CARS.changed({"groups": groups, "radio.indoor_share": 0.5}), method="max-power"
    )
    indoors = model.snapshot().users.indoors.to_numpy()
    for speed_kmh in (36, 72):
        model.set_speed(speed_kmh)
        model.step()
        expected = np.where(model.population.member == 0, 3.6, speed_kmh)
        assert model.motion.speeds_kmh == pytest.approx(np.where(indoors, 0, expected))
        assert np.array_equal(model.snapshot().users.indoors, indoors)


def test_a_seed_gives_the_same_paths_under_any_prices():
    models = [hetgame.HetNetModel(CARS, pricing=name, max_rounds=4) for name in ("none", "sps")]
    for model in models:
        model.run_model()
    assert np.array_equal(models[0].drop.users, models[1].drop.users)


class ThereAndBack(Movement):
    def move(self, walk):
        return walk.positions_km + (0.3 if walk.time_s % 2 else -0.3)


def test_a_user_who_comes_back_finds_the_same_channel():
    city = hetgame.load_scenario("urban", {"area.side_km": 1, "mobility.speed_kmh": 3})
    model = hetgame.HetNetModel(city, method="max-power", pricing="none", movement=ThereAndBack())
    start = model.game.service.peak_mbps
    model.step()
    assert model.game.service.peak_mbps != pytest.approx(start, rel=0.1)
    model.step()
    assert model.game.service.peak_mbps == pytest.approx(start, rel=1e-5)


def test_users_follow_their_traces_while_others_come_and_go():
    rows = [("b", 104, 0.5, 0.9), ("a", 102, 0.1, 0.1), ("b", 100, 0.5, 0.5), ("a", 103, 0.3, 0.1)]
    traces = Traces(pd.DataFrame(rows, columns=["user", "time_s", "x_km", "y_km"]))
    model = hetgame.HetNetModel(CARS, movement=traces)
    bus, taxi = model.users[:2]
    seen = [(*bus.pos, *taxi.pos)]
    for _ in range(5):
        model.step()
        model.set_user_density(model.world.user_density_per_km2 + 10)
        seen.append((*bus.pos, *taxi.pos))
    assert traces.names == ["b", "a"]
    assert np.array(seen)[:, 1] == pytest.approx([0.5, 0.6, 0.7, 0.8, 0.9, 0.9])
    assert np.array(seen)[:, 2] == pytest.approx([0.1, 0.1, 0.1, 0.3, 0.3, 0.3])


CLOCK = pd.to_datetime(["2024-01-31 23:59:30.0", "2024-02-01 00:00:32.5"])
TIMES = {
    "seconds as text": ["7", "69.5"],
    "dates": CLOCK,
    "dates in ms": CLOCK.as_unit("ms"),
    "Python's dates": pd.Series(list(CLOCK.to_pydatetime()), dtype=object),
    "dates as categories": pd.Categorical(CLOCK),
    "dates as text": ["2024-01-31T23:59:30", " 2024-02-01 00:00:32.5"],
    "summer time begins": ["2024-03-31 01:59:30+01:00", "2024-03-31 03:00:32.5+02:00"],
    "durations": CLOCK - CLOCK[0],
    "NumPy's durations": pd.Series([np.timedelta64(n, "ms") for n in (0, 62_500)], dtype=object),
}


@pytest.mark.parametrize("kind", TIMES)
def test_a_trace_keeps_its_pace_in_any_form_of_time(kind):
    fixes = {"user": "bus", "time_s": TIMES[kind], "x_km": [0.2, 0.7], "y_km": 0.5}
    model = hetgame.HetNetModel(CARS.changed({"mobility.round_s": 2.5}), movement=Traces(fixes))
    model.step()
    model.step()
    assert model.users[0].pos == pytest.approx((0.2 + 0.5 * 5 / 62.5, 0.5))


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("time_s", [CLOCK[0], pd.NaT]),
        ("time_s", pd.to_timedelta(["1s", None])),
        ("time_s", ["2024-01-31 10:00", ""]),
        ("time_s", ["2024-01-31 10:00", "01/02/2024 10:00"]),
        ("time_s", [CLOCK[0], 60]),
        ("time_s", [0, CLOCK[0]]),
        ("time_s", [pd.Timedelta("1s"), 60]),
        ("time_s", pd.array([0, None], dtype="Int64")),
        ("x_km", [0.5, pd.Timedelta("1s")]),
        ("x_km", [0.5, [0.5, 0.6]]),
        ("y_km", [0.5, True]),
        ("user", ["bus", ["bus"]]),
        ("user", ["bus", None]),
    ],
)
def test_a_fix_that_cannot_be_read_is_named(column, cells):
    fixes = {"user": "bus", "time_s": [0, 60], "x_km": 0.5, "y_km": 0.5}
    with pytest.raises(hetgame.InputError, match=f"row 2 has no usable {column}"):
        Traces(fixes | {column: cells})


def test_traces_in_degrees_are_where_the_snapshot_says():
    town = hetgame.load_scenario(TOWN, {"mobility.speed_kmh": 0, "user_density_per_km2": 1})
    site = hetgame.snapshot(town, method="max-power").stations.iloc[0]
    fix = {"user": [1], "time_s": [0], "lon": [site.lon], "lat": [site.lat]}
    model = hetgame.HetNetModel(town, method="max-power", pricing="none", movement=Traces(fix))
    first = model.motion.walk().positions_km[0]
    assert first == pytest.approx([site.x_km, site.y_km], abs=1e-6)


class Lost(Movement):
    def move(self, walk):
        return walk.positions_km * np.nan


FIX = {"user": [1], "time_s": [0], "x_km": [0.5], "y_km": [0.5]}
BAD = {
    "mobility.speed_kmh: must be greater": lambda: CARS.changed({"mobility.speed_kmh": -1}),
    "speed_kmh: must be greater": lambda: hetgame.HetNetModel(CARS).set_speed(-1),
    "speed_kmh: at 9000 km/h": lambda: hetgame.HetNetModel(CARS).set_speed(9000),
    r"speed_kmh: needs a scenario with \[mobility\]": lambda: hetgame.HetNetModel(
        "paper", agents=10
    ).set_speed(3),
    "a round of 200 s is a step of 2 km": lambda: hetgame.play(
        CARS.changed({"mobility.round_s": 200})
    ),
    "events.1.speed_kmh: at 9000": lambda: hetgame.play(
        CARS.changed({"events": [{"round": 5, "speed_kmh": 9000}]})
    ),
    r"'average' does not work with \[mobility\]": lambda: hetgame.play(CARS, game="average"),
    "movement: needs a scenario": lambda: hetgame.play("paper", movement=StraightRuns()),
    "movement: give an instance": lambda: hetgame.play(CARS, movement=StraightRuns),
    "in round 1, Lost must give finite": lambda: hetgame.play(CARS, movement=Lost()),
    "others: give an instance": lambda: Traces(FIX, others=StraightRuns),
    "at 1 s, Lost must give finite": lambda: hetgame.play(CARS, movement=Traces(FIX, Lost())),
    "2 columns are named user": lambda: Traces(pd.DataFrame(FIX)[["user", *FIX]]),
    "row 1 has no usable y_km: 2024": lambda: Traces(FIX | {"y_km": CLOCK[:1]}),
    "run_km: must be": lambda: StraightRuns(0),
    "there is no column time_s": lambda: Traces({"user": [1]}),
    "Traces: give a table": lambda: Traces("traces.csv"),
    "row 1 has no usable x_km: west": lambda: Traces(FIX | {"x_km": ["west"]}),
    "row 2 puts a user in two places": lambda: Traces(
        {"user": 1, "time_s": 0, "x_km": [0, 1], "y_km": 0}
    ),
    "no fix of the traces lies in the area": lambda: hetgame.play(
        CARS, movement=Traces(FIX | {"x_km": [500]})
    ),
    "there are 999 traces": lambda: hetgame.play(
        CARS, movement=Traces({"user": range(999), "time_s": 0, "x_km": 0, "y_km": 0})
    ),
    "lon and lat need sites": lambda: hetgame.play(
        CARS, movement=Traces({"user": [1], "time_s": 0, "lon": 8, "lat": 47})
    ),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_gets_its_message(message):
    with pytest.raises(hetgame.InputError, match=message):
        BAD[message]()
