"""Every sentence of the verdicts of random games of moving users, against a record kept here.

A sentence that `CLAIMS` does not know fails the test. HETGAME_CLAIM_GAMES plays more games.
"""

import json
import os
import re

import numpy as np
import pytest

import hetgame
from hetgame.game.optimum import Optimum

GAMES = int(os.environ.get("HETGAME_CLAIM_GAMES", 24))


def random_model(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    fixed = {"name": "old", "behaviour": "fixed", "speed_kmh": 50}
    mobility = {
        "speed_kmh": pick(0, 5, 60, 60),
        "round_s": pick(1, 2.5, 8),
        "handover_cost_mbit": pick(0, 0, 10),
        "hysteresis_db": pick(0, 0, 0, 3),
    }
    keys = {
        "area.side_km": 1.5,
        "area.edge": pick("infinite", "crop"),
        "user_density_per_km2": 40,
        "mobility": mobility,
        "groups": pick([], [], [fixed | {"share": 0.3}], [fixed | {"share": 1}]),
        "events": pick([], [], [{"round": 4, "pricing": "none"}], [{"round": 6, "speed_kmh": 20}]),
    }
    options = {
        "dynamics": pick("sequential", "sequential", "simultaneous", "logit", "bandit"),
        "pricing": pick("sps", "none", "adaptive", [np.inf, 0, 1]),
        "switching_cost": pick(None, None, 0.5),
        "max_rounds": pick(1, 8, 24, 24),
    }
    model = hetgame.HetNetModel(hetgame.load_scenario("paper", keys), rng=seed, **options)
    return model, pick(0, 3, *[100] * 8)


class Record:
    """A game's rounds, as the agents' places and choices and the links show them."""

    def __init__(self, model, rounds):
        self.model = model
        self.rows = {}
        self.round_s = model.world.mobility.round_s
        self.came_from = {}
        while model.running and model.round < rounds:
            self._play()
        self.result = model.result()

    def _play(self):
        model = self.model
        game = model.game
        places = np.array([user.pos for user in model.users])
        before = game.links.serving_cell(game.tiers())
        model.step()
        offsets = np.array([user.pos for user in model.users]) - places
        if model.drop.period_km:
            offsets = (offsets + 0.75) % 1.5 - 0.75
        tiers = game.tiers()
        users = np.arange(len(tiers))
        cells = game.links.cell
        cell = cells[users, tiers]
        returned = np.zeros(len(users), bool)
        for user in np.flatnonzero(cell != before):
            old, left_in = self.came_from.get(user, (None, 0))
            returned[user] = old == cell[user] and (model.round - left_in) * self.round_s <= 5
            self.came_from[user] = before[user], model.round

        alone = game.links.rates_alone(model.world, model.design.spectrum_share)
        others = (cells[:, :, None] == cell).sum(axis=2) - (cells == cell[:, None])
        offers = alone / (others + 1)
        rates = offers[users, tiers]
        worth = offers - model.surcharges - model.motion.costs - game.switching_cost
        worth[users, tiers] += game.switching_cost
        worth[cells < 0] = -np.inf
        restless = worth.max(axis=1) > worth[users, tiers] + 1e-12
        counted = model.drop.sampled
        self.rows[model.round] = {
            "users": counted.sum(),
            "km": np.hypot(*offsets[counted].T).sum(),
            "handovers": (cell != before)[counted].sum(),
            "returns": returned[counted].sum(),
            "miss": np.bincount(tiers[counted], minlength=3) / counted.sum()
            - model.design.association_share,
            "restless": restless[model.population.free].mean()
            if model.population.free.any()
            else 0,
            "rate": rates[counted].mean(),
            "rates": rates,
            "optimum": Optimum(cells, alone, game.optimum.servable),
        }

    def total(self, name):
        return sum(self.rows[round][name] for round in self.window)

    def mean(self, name):
        return self.total(name) / len(self.window)


def value(text):
    number = float(text.split()[-1].rstrip("%").replace(",", ""))
    return number / 100 if text.endswith("%") else number


def reads(text, truth, low=None, high=None):
    """Whether a figure is a fair way to write the truth, and lies in its interval."""
    inside = low is None or value(low) <= value(text) <= value(high)
    return inside and value(text) == pytest.approx(truth, rel=0.051, abs=1e-5)


CLAIMS = {}


def claim(pattern):
    """Enter a check of the words `pattern`, in which # is a figure and ~ one with its interval."""
    number = r"((?:under |at least )?[\d,]*\d(?:\.\d+)?(?:e-\d+)?%?)"
    expanded = pattern.replace("~", r"#(?: \(# to #\))?").replace("#", number)

    def enter(check):
        CLAIMS[re.compile(expanded + "[.,;:]? ?")] = check
        return check

    return enter


@claim(r"Users move, so play has no rest point, and no round has been played yet")
def unplayed(record):
    assert not record.rows


@claim(
    r"(Users move, so play has no rest point|With mobility, play .*? even if nobody moves): "
    r"these are means over "
    r"(?:rounds # to #, of # s each|round # alone)"
)
def window(record, words, first, last, round_s, only):
    record.window = range(int(first or only), int(last or only) + 1)
    assert record.window[-1] == record.model.round
    assert words.startswith("Users") == (record.total("km") > 1e-9)
    assert only or value(round_s) == record.round_s


@claim(r"after a warm-up of # rounds?( since the last change)?")
def warm_up(record, rounds, since):
    changes = [change.event.round - 1 for change in record.model.changes]
    assert bool(since) == bool(changes)
    assert record.window[0] == max(changes, default=0) + value(rounds) + 1


@claim(r"with no warm-up since the last change")
def no_warm_up(record):
    assert record.window[0] == record.model.changes[-1].event.round


@claim(r"and the warm-up since the start or the last change has not ended")
def cold(record):
    assert record.model.running


@claim(r"Brackets hold 95% intervals for this drop")
def brackets(record):
    assert len(record.window) >= 10


@claim(r"Play goes on")
def running(record):
    assert record.model.round < record.model.max_rounds


@claim(r"The shares (match the design, to|miss the design by up to|are up to) ~ percentage points")
def distance(record, words, gap, low, high):
    truth = np.abs(record.mean("miss")).max()
    assert reads(gap, 100 * truth, low, high)
    assert record.result.design_distance == pytest.approx(truth)
    assert record.result.matches_design == (truth <= 0.01)
    assert not words.startswith("match") or value(high or gap) <= 1
    assert not words.startswith("miss") or value(low or gap) >= 1


@claim(r"from the design; this run cannot tell whether they keep within 1 percentage point of it")
def open_question(record):
    low, high = record.result.over_time.design_distance.ci95
    assert len(record.window) < 10 or low <= 0.01 < high


@claim(r"No user is free to choose: each keeps its bias")
def nobody_free(record):
    assert not record.model.population.free.any()


@claim(
    r"After a round, ~ of the users( who are free to choose)? could gain by deviating"
    r"(, net of the cost of a change)?; the mean gain of all is # Mbit/s, beside a mean rate of ~"
)
def unrest(record, share, low, high, only_free, net, gain, *rate):
    model = record.model
    assert reads(share, record.mean("restless"), low, high)
    assert bool(only_free) != model.population.free.all()
    assert bool(net) == bool(model.game.switching_cost or model.world.mobility.handover_cost_mbit)
    assert value(gain) == 0 or record.mean("restless") > 0
    assert reads(rate[0], record.mean("rate"), *rate[1:])


@claim(
    r"By the geometric mean rate in # of those rounds, the users have ~ of the optimum of the "
    r"moment. Under the design's bias they would have #"
)
def efficiency(record, count, share, low, high, obedient):
    sampled = [r for r in record.window if r % 5 == 0 or r == record.model.max_rounds]
    rows = [record.rows[round] for round in sampled]
    truths = [r["optimum"].efficiency(r["optimum"].geometric_mean(r["rates"])) for r in rows]
    assert value(count) == len(rows) and reads(share, np.mean(truths), low, high)
    assert record.result.efficiency == pytest.approx(np.mean(truths))
    assert value(obedient) <= 1


def hourly(record):
    return record.total("handovers") / (record.total("users") * record.round_s / 3600)


@claim(r"No user who counts has moved, and the mean one has # handovers an hour")
def standing(record, rate):
    assert record.total("km") < 1e-9 and reads(rate, hourly(record))
    assert record.result.handovers_per_km is None


@claim(
    r"There are ~ handovers a km, or # an hour for the mean user(?:; # of them return within 5 s)?"
)
def handovers(record, per_km, low, high, per_hour, returns):
    count = record.total("handovers")
    assert reads(per_km, count / record.total("km"), low, high) and reads(per_hour, hourly(record))
    assert record.result.handovers_per_km == pytest.approx(count / record.total("km"))
    assert sum(rate.count for rate in record.result.over_time.handovers) == count
    assert bool(returns) == (record.round_s <= 5 and count > 0)
    assert not returns or reads(returns, record.total("returns") / count)


def check(record):
    result = record.result
    json.loads(result.to_json())
    assert not result.converged and result.cycle_length is None
    assert result.status == ("running" if record.model.running else "finished")
    assert result.history.handovers[1:].tolist() == [r["handovers"] for r in record.rows.values()]
    left = result.verdict
    assert not re.search(r"(?i)converge|cycl|\bnan\b|\binf\b|\b1 rounds", left)
    made = set()
    while left:
        known = [(pattern.match(left), test) for pattern, test in CLAIMS.items()]
        words, test = next(((words, test) for words, test in known if words), (None, None))
        assert words, f"no check knows: {left}"
        test(record, *words.groups())
        made.add(test.__name__)
        left = left[words.end() :]
    return made


def test_each_claim_of_random_games_of_moving_users_is_true():
    made = set()
    for seed in range(GAMES):
        record = Record(*random_model(seed))
        try:
            made |= check(record)
        except AssertionError as error:
            error.add_note(f"seed {seed}: {record.result.verdict}")
            raise
    assert len(made) >= len(CLAIMS) - 2
