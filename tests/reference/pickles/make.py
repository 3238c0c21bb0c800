"""Pickle one of each kind of object with a released version, for `tests/test_pickles.py`.

    git archive COMMIT hetgame | tar -x -C FOLDER
    PYTHONPATH=FOLDER python tests/reference/pickles/make.py COMMIT

`COMMIT.pickle.xz` then has, by name, the bytes of each pickle and what that version said of the
object. Scenarios name the files of sites by relative paths, so the tests run in this folder.
"""

import io
import lzma
import os
import pickle
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

import hetgame

HERE = Path(__file__).resolve().parent
HAS_REAL_RADIO = hasattr(hetgame, "Radio")
HAS_TRAFFIC = hasattr(hetgame, "Traffic")
FURTHER_ROUNDS = 3
LARGEST_ARRAY = 1500  # only caches have more, such as the tables of path loss


class ThinPickler(pickle.Pickler):
    """Empties the large arrays. That keeps the files small, and shows if a cache is trusted."""

    def reducer_override(self, value):
        if isinstance(value, np.ndarray) and value.size > LARGEST_ARRAY:
            return np.empty(0, value.dtype).__reduce__()
        return NotImplemented


def pickled(value):
    file = io.BytesIO()
    ThinPickler(file).dump(value)
    return file.getvalue()


def real_sites(**keys):
    """The scenario that `hetgame sites` would write, with a boundary and a map of demand."""
    if HAS_REAL_RADIO:
        keys |= {"id_column": "site", "power_column": "power_w", "height_column": "height_m"}
        keys |= {"azimuth_column": "azimuth", "boundary_file": "districts.geojson"}
        keys |= {"demand_file": "residents.csv", "demand_column": "residents"}
    if HAS_TRAFFIC:
        keys |= {"frequency_column": "earfcn", "bandwidth_column": "bandwidth_mhz"}
        keys |= {"tilt_column": "tilt", "district_column": "name"}
    survey = hetgame.survey_sites(hetgame.Sites(file="cells.csv", tier_column="class", **keys))
    changes = {"user_density_per_km2": 60, "sites.file": "cells.csv"}
    if HAS_REAL_RADIO:
        changes |= {f"sites.{key}": keys[key] for key in ("boundary_file", "demand_file")}
        changes |= {"radio.rate": "attenuated", "tiers.macro.path_loss": "uma"}
        changes |= {"tiers.macro.sectors": 3, "tiers.small.path_loss": "umi"}
    return survey, hetgame.starter_scenario(survey).changed(changes)


def scenarios():
    groups = [{"name": "thrifty", "share": 0.3, "price_sensitivity": 2}]
    events = [{"round": 3, "tier": "pico", "failed_share": 0.3}]
    paper = hetgame.load_scenario("paper", {"area.side_km": 1.5, "user_density_per_km2": 40})
    found = {"paper": paper, "sites": real_sites()[1]}
    found["eventful"] = paper.changed({"groups": groups, "events": events, "noise": {}})
    if HAS_REAL_RADIO:
        small = {"area.side_km": 1, "user_density_per_km2": 60, "defaults.method": "max-power"}
        found["urban"] = hetgame.load_scenario("urban", small)
    if HAS_TRAFFIC:
        found["traffic"] = hetgame.load_scenario("urban-traffic", small)
        found["moving"] = paper.changed({"mobility.speed_kmh": 30})
        found["busy sites"] = found["sites"].changed({"traffic.demand_mbps": 2})
    return found


def model(scenario, rounds, **options):
    made = hetgame.HetNetModel(scenario, rng=3, **options)
    made.label = "a note"
    for _ in range(rounds):
        made.step()
    return made


def models(worlds):
    paper = worlds["paper"]
    yield "average", model(paper, 1, agents=20)
    yield "new", model(paper, 0, agents=20, start="random")
    yield "damped", model(paper, 2, agents=20, dynamics="damped", step=0.3, pricing="none")
    yield "fictitious", model(paper, 2, agents=20, dynamics="fictitious", pricing=[0, 1, 2])
    yield "adaptive", model(paper, 4, agents=20, pricing="adaptive")
    yield "before event", model(worlds["eventful"], 1, agents=20, redesign_delay=1)
    yield "after event", model(worlds["eventful"], 3, agents=20, redesign_delay=1)
    yield "local", model(paper, 1, game="local")
    yield "logit", model(paper, 2, game="local", dynamics="logit", temperature=0.2)
    yield "local after event", model(worlds["eventful"], 3, game="local")
    yield "sites", model(worlds["sites"], 1, game="local", method="max-power", pricing="none")
    steered = model(paper, 1, game="local")
    steered.set_user_density(60)
    steered.step()
    steered.fail_stations("femto", 0.2)
    yield "steered", steered
    steered = model(paper, 1, game="local")
    steered.set_pricing("none")
    steered.step()
    yield "repriced", steered
    edited = model(paper, 1, agents=20)
    edited.users[0].bias = [1, 10, 100]
    yield "edited", edited
    if HAS_REAL_RADIO:
        yield "urban", model(worlds["urban"], 1, pricing="none", switching_cost=0.05)
        yield "fitted", model(paper, 1, game="local", pricing="fitted")
        yield "bandit", model(paper, 3, game="local", dynamics="bandit", pricing="none")
    if HAS_TRAFFIC:
        yield "traffic", model(worlds["traffic"], 2)
        yield "moving", model(worlds["moving"], 3, pricing="none", max_rounds=12)
        judged = model(worlds["busy sites"], 2, method="max-power", pricing="airtime-tier")
        judged.result()
        yield "judged", judged
        fixes = {"user": ["bus", "bus"], "time_s": [0, 60], "x_km": [0.2, 0.8], "y_km": [1, 1]}
        yield "traces", model(worlds["moving"], 2, pricing="none", movement=hetgame.Traces(fixes))
        driving = worlds["traffic"].changed({"mobility.speed_kmh": 30})
        yield "moving traffic", model(driving, 2, max_rounds=12)


def results(worlds):
    paper = worlds["paper"]
    yield "survey", real_sites()[0]
    for method in ("ssaua", "fair", "tuned"):
        yield f"design {method}", hetgame.solve(paper, method)
    yield "game average", hetgame.play(worlds["eventful"], agents=20)
    for name, world in worlds.items():
        yield f"scenario {name}", world
        if name == "eventful":
            continue
        yield f"design {name}", hetgame.solve(world, "max-power")
        yield f"simulation {name}", hetgame.simulate(world, method="max-power", drops=2, workers=1)
        pricing = "airtime" if getattr(world, "traffic", None) else "none"
        options = {"game": "local", "method": "max-power", "pricing": pricing, "max_rounds": 12}
        yield f"game {name}", hetgame.play(world, **options)
        if name == "moving":
            continue
        methods = ["max-power", "fair"]
        yield f"comparison {name}", hetgame.compare(world, methods=methods, drops=2, workers=1)
        if HAS_REAL_RADIO:
            yield f"placement {name}", hetgame.place(world)
            yield f"snapshot {name}", hetgame.snapshot(world, method="max-power")
    if HAS_REAL_RADIO:
        yield "design tuned urban", hetgame.solve(worlds["urban"], "tuned", objective="fair")
        yield "game fitted", hetgame.play(paper, game="local", pricing="fitted")
        yield "fit", hetgame.fit_surcharges(hetgame.solve(paper))
        yield "placement failed", hetgame.place(worlds["sites"]).with_failure("macro", 0.2, 1)
        pair = {"today": worlds["sites"], "proposed": proposal(worlds["sites"])}
        yield "comparison pair", hetgame.compare(pair, methods=["max-power"], drops=2, workers=1)
    if HAS_TRAFFIC:
        quick = {"methods": ["max-power"], "drops": 2, "workers": 1}
        busy = worlds["busy sites"]
        pair = {"today": busy, "proposed": proposal(busy)}
        yield "capacity traffic", hetgame.capacity(worlds["traffic"], 40, **quick)
        yield "capacity pair", hetgame.capacity(pair, 10, **quick)
        yield "assessment sites", hetgame.assess(worlds["sites"], **quick)
        yield "assessment pair", hetgame.assess(pair, target_mbps=10, **quick)


def proposal(scenario):
    added = {"id": "New", "lon": -30.003, "lat": 39.998, "tier": scenario.names[0]}
    return scenario.changed({"sites.add": [added]})


def said_of(value):
    """What the version that pickled an object makes of it, in plain types."""
    if isinstance(value, hetgame.HetNetModel):
        for _ in range(FURTHER_ROUNDS):
            value.step()
        return value.history().to_dict("list")
    if isinstance(value, hetgame.Scenario):
        design = hetgame.solve(value, "max-power")
        return hetgame.simulate(value, design=design, drops=2, workers=1).to_dict()
    if hasattr(value, "to_dict"):
        return value.to_dict()
    return None


def main(commit):
    worlds = scenarios()
    stored = {}
    for name, value in (*results(worlds), *((f"model {n}", m) for n, m in models(worlds))):
        stored[name] = (pickled(value), said_of(value))
    (HERE / f"{commit}.pickle.xz").write_bytes(lzma.compress(pickle.dumps(stored)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for file in ("cells.csv", "districts.geojson", "residents.csv"):
            shutil.copy(HERE / file, folder)
        os.chdir(folder)
        main(sys.argv[1])
