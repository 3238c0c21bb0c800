"""Every sentence of the verdicts of random small games, against facts that are worked out here.

A sentence that `CLAIMS` does not know fails the test. HETGAME_CLAIM_GAMES plays more games.
"""

import copy
import os
import pickle
import re
from collections import Counter

import numpy as np
import pytest

import hetgame
from hetgame import theory
from hetgame.game.pricing import fitting
from hetgame.game.verdict.evidence import better_prices
from hetgame.radio.traffic.sharing import throughput_mbps

GAMES = int(os.environ.get("HETGAME_CLAIM_GAMES", 60))
RULES = {
    "average": ["sequential"] * 5 + ["simultaneous", "damped", "fictitious", "logit"],
    "local": ["sequential"] * 6 + ["simultaneous", "logit", "bandit"],
}


def random_groups(rng):
    habits = {
        "old": {"behaviour": "fixed"},
        "blind": {"price_sensitivity": 0},
        "thrifty": {"price_sensitivity": 3},
    }
    if rng.random() < 0.08:
        name = rng.choice(list(habits)).item()
        return [{"name": name, "share": 1, **habits[name]}]
    return [
        {"name": name, "share": rng.choice([0.02, 0.15, 0.3]).item(), **habit}
        for name, habit in habits.items()
        if rng.random() < 0.2
    ]


def random_events(rng):
    events = [
        {"round": 2, "user_density_per_km2": 90},
        {"round": 3, "tier": "pico", "failed_share": 0.5, "redesign_delay": 2},
        {"round": 4, "pricing": "none"},
    ]
    return [event for event in events if rng.random() < 0.08]


def random_game(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    game = pick("average", "local", "local")
    is_urban = game == "local" and rng.random() < 0.3
    keys = {
        "area.side_km": pick(1, 1.5, 2),
        "user_density_per_km2": pick(10, 60, 120),
        "groups": random_groups(rng),
        "events": random_events(rng),
    }
    options = {"game": game, "dynamics": pick(*RULES[game]), "start": pick("max-power", "random")}
    if is_urban:
        keys["tiers.macro.carrier_ghz"] = pick(3.5, 28)
        keys["radio.indoor_share"] = pick(0, 0.8)
        options["method"] = pick("max-power", "ssaua")
    else:
        options["method"] = pick("ssaua", "fair", "max-power")
        idle = pick([], [], [], [], ["macro"], ["macro", "pico"])
        for tier in idle:
            keys |= {f"tiers.{tier}.spectrum_min": 0, f"tiers.{tier}.spectrum_max": 0}
        if idle:
            keys |= {"tiers.femto.spectrum_max": 1}
            options["method"] = pick("ssaua", "fair")
    given = rng.exponential(3, 3) * pick(1, 1, 100)
    closing = np.where(np.arange(3) == rng.integers(3), np.inf, given)
    options["pricing"] = pick("sps", "sps", "sps", "none", "none", "adaptive", given, closing)
    options["tolerance"] = pick(None, None, None, 1e-6, 0.1, 0.5)
    options["max_rounds"] = pick(1, 6, 40, 40, 40, 40)
    if options["dynamics"] == "sequential" and str(options["pricing"]) == "adaptive":
        options["max_rounds"] = 300
    if game == "average":
        options["agents"] = pick(3, 10, 50)
    else:
        options["switching_cost"] = pick(None, None, 0.5, 20)
        if not is_urban and not keys["events"] and rng.random() < 0.06:
            options["pricing"] = "fitted"
    scenario = hetgame.load_scenario("urban" if is_urban else "paper", keys)
    model = hetgame.HetNetModel(scenario, rng=seed, **options)
    for _ in range(pick(0, 2, *[1000] * 10)):
        if model.running:
            model.step()
    return model


def random_game_under_traffic(seed):
    rng = np.random.default_rng([seed, 1])

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    name = pick("paper", "urban", "urban")
    demand = pick(0.3, 1, 3) * (1 if name == "paper" else 30)
    groups = random_groups(rng)
    if groups and rng.random() < 0.5:
        groups[0]["demand_mbps"] = 3 * demand
    busy_hour = [{"round": 3, "demand_mbps": 2 * demand}] if rng.random() < 0.15 else []
    keys = {
        "area.side_km": 1,
        "user_density_per_km2": pick(30, 60),
        "traffic.demand_mbps": demand,
        "groups": groups,
        "events": random_events(rng) + busy_hour,
    }
    if name == "urban":
        keys |= {"radio.indoor_share": pick(0, 0.8), "radio.fading": pick("rayleigh", "none")}
    given = rng.exponential(3, 3) * pick(1, 30)
    closing = np.where(np.arange(3) == rng.integers(3), np.inf, given)
    method = pick("max-power", "ssaua")
    dynamics = pick(*RULES["local"])
    pricing = pick(*["airtime"] * 3, "airtime-tier", "none", "sps", "adaptive", given, closing)
    options = {
        "tolerance": pick(None, None, None, 0, 0.1),
        "switching_cost": pick(None, None, 0.5, 20),
        "max_rounds": pick(4, 45, 45, 45),
    }

    def with_pricing(pricing):
        events = [
            event | {"pricing": pricing} if "pricing" in event else event
            for event in keys["events"]
        ]
        opening = first_pricing if has_pricing_event else pricing
        scenario = hetgame.load_scenario(name, keys | {"events": events})
        return hetgame.HetNetModel(
            scenario, rng=seed, method=method, dynamics=dynamics, pricing=opening, **options
        )

    first_pricing = pricing
    has_pricing_event = any("pricing" in event for event in keys["events"])
    model = with_pricing("none" if has_pricing_event else pricing)
    model.with_pricing = with_pricing
    model.run_model()
    return model


class Facts:
    """What holds in a game, from the links or the formulas and each user's choice."""

    def __init__(self, model):
        self.model = model
        game = model.game
        self.is_local = game.name == "local"
        self.free = model.population.free
        self.sampled = game.sampled
        self.held = game.profile
        self.target = model.operator.aim.association_share
        self.shares = self.held[self.sampled].mean(axis=0)
        self.distance = np.abs(self.shares - self.target).max()
        self.allowed = 0.01 if self.is_local else 1e-4
        self.cost = game.switching_cost if self.is_local else 0
        self.tolerance = model.tolerance if model.tolerance > 1e-13 else 0
        sensitivity = model.population.sensitivity[:, None]
        self.closed = (sensitivity > 0) & np.isinf(model.surcharges)
        self.paid = sensitivity * np.where(np.isinf(model.surcharges), 0, model.surcharges)
        if self.is_local:
            self._among_stations()
        else:
            self._on_averages()
        self.shut_out = (self.closed & (self.held > 1e-13)).any(axis=1)
        self.noise = 0 if self.is_local else 1e-9 * max(self.rates.max(), self.paid.max())
        margin = self.gains - self.tolerance * self.priced_rates()
        self.gaining = self.free & ~self.shut_out & (margin > self.noise)
        self.maybe_gaining = self.free & ~self.shut_out & (margin > -2 * self.noise)

    def priced_rates(self):
        return self.rates

    def _among_stations(self):
        model = self.model
        self.station = model.game.links.station
        self.alone = model.game.links.rates_alone(model.world, model.design.spectrum_share)
        self.closed &= ~(self.closed | (self.station < 0)).all(axis=1, keepdims=True)
        tiers = self.held.argmax(axis=1)
        self.rates, load = self.rates_on(tiers)
        self.gains = np.zeros(len(tiers))
        for user, own in enumerate(tiers):
            utility = self.rates[user] - self.paid[user, own]
            for tier, station in enumerate(self.station[user]):
                if tier != own and station >= 0 and not self.closed[user, tier]:
                    rate = self.alone[user, tier] / (load[tier, station] + 1)
                    gain = rate - self.paid[user, tier] - self.cost - utility
                    self.gains[user] = max(self.gains[user], gain)

    def rates_on(self, tiers):
        cells = [(tier, self.station[user, tier]) for user, tier in enumerate(tiers)]
        load = Counter(cells)
        rates = [self.alone[user, cell[0]] / load[cell] for user, cell in enumerate(cells)]
        return np.array(rates), load

    def _on_averages(self):
        """The best response by bisection on its Lagrange multiplier, and the dual's value there."""
        network = theory.Network.of(self.model.world)
        others = (self.held.sum(axis=0) - self.held) / (len(self.held) - 1)
        peak = self.model.design.spectrum_share * network.capacity
        capacity = peak / (1 + network.loads * np.maximum(others, 0))

        def rates(shares):
            return (capacity * shares / (1 + network.c * shares)).sum(axis=1)

        def demand(level):
            price = np.maximum(self.paid + level[:, None], 1e-300)
            shares = np.clip((np.sqrt(capacity / price) - 1) / network.c, 0, 1)
            return np.where(self.closed, 0, np.where(price <= 1e-300, 1, shares))

        low = np.full(len(self.held), -self.paid.max() - 1)
        high = np.full(len(self.held), capacity.max())
        for _ in range(80):
            middle = (low + high) / 2
            too_much = demand(middle).sum(axis=1) > 1
            low = np.where(too_much, middle, low)
            high = np.where(too_much, high, middle)
        best = demand(high)
        most = rates(best) - (self.paid * best).sum(axis=1) + high * (1 - best.sum(axis=1))
        self.rates = rates(self.held)
        self.gains = np.maximum(most - self.rates + (self.paid * self.held).sum(axis=1), 0)

    def matches(self):
        alike = not self.is_local and len(self.model.population.groups) == 1
        astray = alike and np.abs(self.held - self.target).max() > 1e-3
        return self.distance <= self.allowed and not astray

    def members(self, names):
        groups = [group.name for group in self.model.population.groups]
        chosen = [groups.index(name) for name in names.split(", ")]
        assert set(chosen) <= set(self.model.population.member)
        return np.isin(self.model.population.member, chosen)

    def tiers(self, names):
        return [self.model.world.names.index(name) for name in names.split(", ")]

    def obedient_rates(self):
        model = self.model
        tiers = hetgame.radio.associate(model.world, model.game.links, model.design.bias)
        return self.rates_on(tiers)[0]

    def servable(self):
        return self.model.game.optimum.servable

    def efficiency(self, rates):
        served = rates[self.servable()]
        mean = np.exp(np.log(served).mean()) if served.all() else 0
        return mean / self.model.game.optimum.best.benchmark_mbps

    def misses_played_on(self, verdict, prices):
        """The agents of a copy of the model play on in several orders, without the causes named."""
        misses = []
        for order in range(4 if self.is_local else 1):
            twin = copy.deepcopy(self.model)
            twin.random.seed(order)
            for names in re.findall(r"\(([^)]*)\) keep", verdict):
                twin.population.free[self.members(names)] = True
            for names in re.findall(r"\(([^)]*)\) are not led", verdict):
                twin.population.sensitivity[self.members(names)] = 1
            if "The switching cost holds" in verdict:
                twin.game.switching_cost = 0
            if "play stop early" in verdict:
                twin.tolerance = twin.game.tolerance
            twin.set_pricing(prices)
            users = [user for user in twin.users if twin.population.free[user.index]]
            for _ in range(60):
                if not twin.certificate.restless:
                    break
                twin.random.shuffle(users)
                for user in users:
                    user.step()
            misses.append(np.abs(twin.game.shares() - self.target).max())
        return np.array(misses)

    def slack(self):
        """How far two orders of play may end apart: by a few users, and more if they stop early."""
        if self.is_local:
            return 2 / np.sqrt(self.sampled.sum()) * (1 if self.tolerance else 0.5)
        return 2e-4 + 0.3 * np.sqrt(self.tolerance) + 1 / len(self.held) ** 2


class FactsUnderTraffic(Facts):
    """Each deviation is tried by itself, with every cell's utilisation as it is."""

    def _among_stations(self):
        model = self.model
        links = model.game.links
        usual = model.world.traffic.demand_mbps
        demands = np.array([group.demand_mbps or usual for group in model.population.groups])
        self.service = hetgame.radio.Service(
            model.world,
            links,
            model.design.spectrum_share,
            demand_mbps=demands[model.population.member],
        )
        self.station = links.station
        self.closed &= ~(self.closed | (self.station < 0)).all(axis=1, keepdims=True)
        self.closed &= self.service.admitted[:, None]
        tiers = self.held.argmax(axis=1)
        self.rates, self.load = self.rates_on(tiers)
        all_on = [self.service.coupling(np.full(len(tiers), tier)) for tier in range(3)]
        self.peak = np.column_stack([each.peak_mbps(self.load.utilisation) for each in all_on])
        self.peak[np.arange(len(tiers)), tiers] = self.load.peak_mbps  # a pass earlier
        self.priced = np.zeros(len(tiers))
        self.gains = np.zeros(len(tiers))
        for user in np.flatnonzero(self.service.admitted):
            self.priced[user] = self._priced_rate(tiers, user, tiers[user])
            utility = self.priced[user] - self.paid[user, tiers[user]]
            for tier, station in enumerate(self.station[user]):
                if tier != tiers[user] and station >= 0 and not self.closed[user, tier]:
                    there = self._priced_rate(tiers, user, tier) - self.paid[user, tier]
                    self.gains[user] = max(self.gains[user], there - self.cost - utility)

    def _priced_rate(self, tiers, user, tier):
        tiers = tiers.copy()
        tiers[user] = tier
        cell = self.service.links.serving_cell(tiers)
        peak = self.peak[np.arange(len(tiers)), tiers]
        rate = throughput_mbps(cell, peak, self.service.demand_mbps)[user]
        if not rate:
            return 0
        airtime = min(rate, self.service.demand_mbps[user]) / peak[user]
        price = self.model.population.sensitivity[user] * self.model.game.airtime_prices[cell[user]]
        return rate * np.exp(-price * airtime)

    def priced_rates(self):
        return self.priced

    def rates_on(self, tiers):
        rates = self.service.rates(tiers)
        return rates.mbps, rates.load

    def servable(self):
        return self.service.admitted

    def geometric_mean(self, rates):
        served = rates[self.servable()]
        return np.exp(np.log(served).mean()) if served.all() else 0

    def under(self, pricing):
        """The geometric mean of a model with the same options but its last policy."""
        model = self.model
        twin = model.with_pricing(pricing)
        for _ in range(model.round):
            twin.step()
        while twin.running and model.status == "converged":
            twin.step()
        return self.geometric_mean(twin.rates_mbps())


def value(text):
    """A figure or a percentage as a number."""
    if "percentage point" in text:
        return value(text.split()[0]) / 100
    number = float(text.split()[-1].rstrip("%").replace(",", "").replace("∞", "inf"))
    return number / 100 if text.endswith("%") else number


def reads(text, truth, digits=3, noise=0):
    """Whether a figure or a percentage is a fair way to write the truth."""
    if text.startswith("under"):
        return 0 < truth < value(text)
    if text in ("0%", "100%"):
        return truth == pytest.approx(value(text), abs=2e-9 * value(text))
    if text.startswith("at least"):
        return 0 < value(text) <= truth <= 1.01 * value(text)
    return value(text) == pytest.approx(truth, rel=5.1 * 10.0**-digits, abs=noise)


CLAIMS = {}
UNIT = "(?:%| percentage points?)"


def claim(pattern):
    """Enter a check of the words `pattern`, in which # is a figure and @ a list of names."""
    number = rf"((?:under |at least )?(?:∞|[\d,]*\d(?:\.\d+)?(?:e-\d+)?){UNIT}?)"
    expanded = pattern.replace("#", number).replace("@", r"([\w, ]+?)")

    def enter(check):
        CLAIMS[re.compile(expanded + "[.,;:]? ?")] = check
        return check

    return enter


@claim(r"(Converged in|Still playing after|Not converged: out of rounds after) # rounds?")
def status(facts, words, rounds):
    model = facts.model
    assert value(rounds) == model.round
    assert model.running == words.startswith("Still")
    if words.startswith("Not"):
        assert model.round >= model.max_rounds
    if words.startswith("Converged"):
        assert not model.pending_events and not model.operator.redesign_rounds


@claim(r"Not converged: play cycles every # rounds, and")
def cycle(facts, period):
    twin = copy.deepcopy(facts.model)
    for _ in range(int(period)):
        twin.step()
    assert twin.game.profile == pytest.approx(facts.held, abs=1e-12)


@claim(r"no user is free to move")
def nobody_free(facts):
    assert not facts.free.any()


MARGINS = (
    r"(?: more than)?(?: the switching cost of # Mbit/s)?(?: plus)?"
    r"(?: # of (?:its|their) (?:priced )?rate)?"
)


def check_margins(facts, cost, tolerance):
    assert reads(cost or "0", facts.cost) and reads(tolerance or "0", facts.tolerance)


HELD = ", with the interference held as it is"


@claim(rf"no user( who can move)? gains{MARGINS} by deviating({HELD})?")
def nobody_gains(facts, only_free, cost, tolerance, held):
    assert bool(held) == isinstance(facts, FactsUnderTraffic)
    check_margins(facts, cost, tolerance)
    assert bool(only_free) != facts.free.all()
    assert not facts.gaining.any() and not (facts.free & facts.shut_out).any()


NET = r"( after the cost of switching)?"


@claim(rf"# users? could still gain{MARGINS}, by up to # Mbit/s{NET}({HELD})?")
def some_gain(facts, users, cost, tolerance, gain, net, held):
    assert bool(held) == isinstance(facts, FactsUnderTraffic)
    check_margins(facts, cost, tolerance)
    most = facts.gaining if facts.is_local else facts.maybe_gaining
    assert 0 < value(users) <= most.sum() and value(users) >= facts.gaining.sum()
    assert reads(gain, facts.gains[facts.free & ~facts.shut_out].max(), noise=facts.noise)
    assert bool(net) == bool(facts.cost)


@claim(r"(?:and )?# users? ha(?:s|ve) yet to leave a closed tier")
def must_leave(facts, users):
    assert value(users) == (facts.free & facts.shut_out).sum()


@claim(r"but an event or a new design is still to come")
def more_to_come(facts):
    assert facts.model.pending_events or facts.model.operator.redesign_rounds


@claim(r"but the operator is still adjusting its prices")
def adjusting(facts):
    assert not facts.model.operator.pricing.settled(facts.shares)


@claim(r"The shares match the design")
def match(facts):
    assert facts.matches()


@claim(r"The shares miss the design by up to #")
def miss(facts, distance):
    assert facts.distance > facts.allowed and reads(distance, facts.distance, 2)


@claim(r"Single users' shares are up to # from the design")
def single_users(facts, distance):
    assert not facts.matches() and reads(distance, np.abs(facts.held - facts.target).max(), 2)


@claim(r"The choices repeat every # rounds, but [^.]*")
def repetition(facts, period):
    shares = facts.model.history().filter(regex="^share_").to_numpy()
    assert shares[-1] == pytest.approx(shares[-1 - int(period)], abs=1e-6)


@claim(r"Only one tier is open, so there is no price to try")
def one_tier(facts):
    assert np.count_nonzero(facts.target) == 1


@claim(
    r"The operator stopped after # sets? of prices, because [^.]*\.(?: (?:None|It) .*?\.(?!\d))*"
)
def search_ended(facts, tries):
    assert 0 < value(tries) <= facts.model.round and not facts.matches()
    assert not re.search(r"the last 0|\b1 sets", facts.verdict)
    assert ("posts none" in facts.verdict) <= (not facts.model.surcharges.any())
    assert ("stay posted" in facts.verdict) <= facts.model.surcharges.any()


@claim(
    r"(?:The prices posted are only the operator's latest trial|The operator is in the middle)"
    r".*? The search needs more rounds"
)
def on_trial(facts):
    assert not facts.model.operator.pricing.settled(facts.shares)


@claim(r"This drop has no station of @, where the design puts # of the users(?:: raise the area)?")
def no_station(facts, names, share):
    assert not any(len(facts.model.drop.stations[tier]) for tier in facts.tiers(names))
    assert reads(share, facts.target[facts.tiers(names)].sum(), 2)


@claim(r"Tiers without spectrum are alike to users, so no price divides them as designed")
def no_spectrum(facts):
    idle = facts.model.design.spectrum_share == 0
    assert idle.sum() > 1
    assert np.abs(facts.shares - facts.target)[idle].max() >= facts.distance / 2


@claim(r"Users who (ignore prices or )?cannot move \(@\) by themselves fill @ beyond the design")
def overfilled(facts, or_blind, names, tiers):
    users = facts.members(names)
    blind = bool(or_blind) & (facts.model.population.sensitivity == 0)
    assert (~facts.free | blind)[users].all()
    filled = facts.held[users & facts.sampled].sum(axis=0) / facts.sampled.sum()
    assert (filled - facts.target)[facts.tiers(tiers)].min() > facts.allowed


@claim(r"The switching cost holds users back")
def switching_cost(facts):
    assert facts.cost and "the same prices" in facts.verdict


@claim(r"The tolerance (lets|would let) play stop early")
def tolerance(facts, verb):
    assert facts.tolerance and (verb != "lets" or facts.gains[facts.free].max() > 0)


@claim(r"Users who cannot move \(@\) keep (another bias|their tiers)")
def fixed_group(facts, names, kept):
    users = facts.members(names)
    assert not facts.free[users].any()
    assert facts.is_local or np.abs(facts.held[users] - facts.target).max() > facts.allowed


@claim(r"Users who (ignore prices|weigh prices differently) \(@\) are not led to the design")
def odd_group(facts, habit, names):
    sensitivity = facts.model.population.sensitivity[facts.members(names)]
    assert (sensitivity != 1).all() and sensitivity.any() == habit.startswith("weigh")
    assert facts.model.surcharges.any()


def check_replay(facts, prices, distance):
    stated = value(distance) if distance else facts.allowed
    assert not distance or stated <= 0.53 * max(facts.distance, not facts.is_local and 0.1)
    misses = facts.misses_played_on(facts.verdict, prices)
    assert misses.min() <= 1.05 * stated + facts.slack()
    assert not distance or misses.max() >= 0.95 * stated - facts.slack()


REPLAY = r"In a replay( of best responses in turn)?"


@claim(
    rf"{REPLAY} without th(?:is cause|ese causes), the same prices (?:meet the design|miss by #)"
)
def replay_without(facts, by_turns, distance):
    assert bool(by_turns) == (facts.model.dynamics.name != "sequential")
    check_replay(facts, facts.model.surcharges, distance)


@claim(
    rf"{REPLAY}, other prices (?:meet the design|cut the miss to #); "
    r"try (?:fitted or )?adaptive pricing"
)
def replay_at_other_prices(facts, by_turns, distance):
    assert bool(by_turns) == (facts.model.dynamics.name != "sequential")
    check_replay(facts, better_prices(facts.model.state()).surcharges, distance)


@claim(
    r"(Without prices users go elsewhere|These prices lead users elsewhere"
    r"|SPS prices the average user, not one who knows its place"
    r"|SPS rests on formulas that do not describe this radio"
    r"|SPS rests on formulas that know no traffic"
    r"|Fitted prices serve the average drop, not this one"
    r"|The design and its prices were made for another network)"
)
def prices(facts, blame):
    model = facts.model
    assert (facts.free & (model.population.sensitivity > 0)).any()
    assert ", other prices" in facts.verdict or "large population" in facts.verdict
    if blame.startswith("Without"):
        assert not model.surcharges.any()
    if blame.startswith("SPS"):
        assert np.array_equal(model.surcharges, model.design.surcharge)
    if blame.startswith("The design"):
        assert model.design.scenario != model.world


@claim(r"over # fresh drops the mean shares miss by #, and a single drop's have a .*? of #")
def fresh_drops(facts, drops, mean_miss, spread):
    fit = facts.model.operator.pricing.fit
    assert value(drops) == fit.fresh_drops and reads(spread, fit.spread, 2)
    assert reads(mean_miss, fit.miss, 2) and fit.miss <= facts.distance / 2


@claim(r"a large population of ordinary users would rest #( or more)? away")
def large_population(facts, distance, or_more):
    model = facts.model
    plain = model.world.changed({"groups": [], "events": []})
    options = {"design": model.design, "pricing": model.surcharges, "tolerance": 1e-9}
    many = hetgame.play(plain, agents=400, **options)
    gaps = [tier.association_share for tier in many.tiers] - facts.target
    idle = model.design.spectrum_share == 0
    pooled = max(np.abs(gaps[~idle]).max(), abs(gaps[idle].sum()))
    assert reads(distance, pooled, 2, noise=2e-3) and bool(or_more) == (idle.sum() > 1)


@claim(r"The design's own prices may not close the whole gap")
def doubt(facts):
    assert not facts.is_local


@claim(r"With # agents, users specialise: the design is stable only with more than ρ \+ 1 = #")
def few_agents(facts, agents, least):
    assert value(agents) == len(facts.held) <= 1.005 * value(least)
    assert np.ptp(facts.held[facts.free], axis=0).max() > facts.allowed


@claim(r"# of the users have no usable link on any tier, and all of them are on the cheapest")
def no_link(facts, share):
    unserved = ~facts.servable() & facts.sampled
    assert reads(share, unserved.sum() / facts.sampled.sum())
    offered = facts.model.surcharges[(facts.station >= 0).any(axis=0)]
    assert (facts.model.surcharges[facts.held[unserved].argmax(axis=1)] == offered.min()).all()


@claim(r"Each of the # users is a larger share than the miss")
def coarse(facts, users):
    assert value(users) == facts.sampled.sum() < 1 / facts.distance


@claim(r"Play was still closing in: raise max_rounds")
@claim(r"A step of [\d.e-]+ closes in slowly: raise it, or max_rounds")
@claim(r"Fictitious play closes in slowly, .*? Raise tolerance or max_rounds")
def closing_in(facts):
    gains = facts.model.history()["exploitability_mbps"].to_numpy()
    assert not facts.model.running and gains[-1] < gains[-3]


@claim(r"The equilibrium is predicted to be unstable: .*? ρ = # times, .*? = #, and theirs is #")
def unstable(facts, radius, limit, step):
    assert value(limit) == pytest.approx(2 / (1 + value(radius)), rel=0.02)
    assert reads(step, facts.model.dynamics.step) and value(step) >= value(limit)


@claim(r"Users who move at once overshoot together; sequential play avoids that(?:\. ρ .*? large)?")
def overshoot(facts):
    twin = copy.deepcopy(facts.model)
    twin.dynamics = hetgame.game.DYNAMICS["sequential"]()
    for _ in range(60):
        twin.step()
        if twin.certificate.exploitability < 1e-6:
            return
    assert not twin.certificate.restless


@claim(r"Noisy users keep making mistakes, so logit play hovers and never comes to rest")
def noisy(facts):
    assert facts.model.dynamics.name == "logit" and facts.maybe_gaining.any()


@claim(r"Users who see only their own rate keep trying other tiers, so they never rest")
def learners(facts):
    assert facts.model.dynamics.name == "bandit"


@claim(
    r"The mean gain from deviating is # of the mean rate: # of the users have one"
    r"(?:, and # switched in the last round)?"
)
def nearness(facts, mean_gain, share, switched):
    gains = facts.gains[facts.free]
    assert reads(mean_gain, gains.sum() / facts.rates[facts.free].sum(), 2)
    if facts.is_local:
        assert reads(share, np.mean(gains > 0))
        assert value(switched) == facts.model.history()["switches"].iloc[-1]


@claim(
    r"The users have # of the highest geometric mean rate that any choice of tiers gives them, "
    r"with one cell for each tier"
)
def efficiency(facts, share):
    assert not isinstance(facts, FactsUnderTraffic)
    check_efficiency(facts, share)


@claim(
    r"The users have # of the geometric mean rate of the best association found, "
    r"which is no proven optimum"
)
def efficiency_against_the_best_found(facts, share):
    best = facts.model.game.optimum.best.benchmark_mbps
    assert best >= facts.model.history()["geometric_mean_mbps"].iloc[-1]
    assert best >= (1 - 1e-12) * facts.geometric_mean(facts.obedient_rates())
    check_efficiency(facts, share)


def check_efficiency(facts, share):
    assert reads(share, facts.efficiency(facts.rates))
    assert (share == "0%") == ("One rate of 0" in facts.verdict)


@claim(r"Under the design's bias they would have #")
def obedient_efficiency(facts, share):
    assert value(share) > 0 and reads(share, facts.efficiency(facts.obedient_rates()))


REST = r"(?:; the rest (?:would )?have a geometric mean of # Mbit/s, and .*? has (?:at most )?#)?"


def check_starved(facts, rates, starved, servable, rest, highest):
    served = rates[facts.servable()]
    assert (value(starved), value(servable)) == ((served == 0).sum(), len(served))
    assert bool(rest) == served.any()
    if rest:
        assert reads(rest, np.exp(np.log(served[served > 0]).mean()))
        assert reads(highest, facts.model.game.optimum.best.benchmark_mbps)


@claim(rf"One rate of 0 makes that mean 0, and # of the # users who could be served .*? none{REST}")
def starved_in_the_game(facts, *figures):
    check_starved(facts, facts.rates, *figures)


@claim(
    r"The design's bias would leave # of the # users who could be served without a rate, "
    rf"which makes that mean 0{REST}"
)
def starved_by_the_bias(facts, *figures):
    check_starved(facts, facts.obedient_rates(), *figures)


@claim(
    r"# users? \(@\) (?:was|were) not free to move and (?:is|are) left out of the check; "
    rf"(?:(?:it|one of them) could gain # Mbit/s|it could not gain|none of them could gain){NET}"
)
def left_out(facts, users, names, gain, net):
    assert value(users) == (~facts.free).sum() and (facts.members(names) == ~facts.free).all()
    assert reads(gain or "0", facts.gains[~facts.free].max(), noise=facts.noise)
    assert bool(net) == bool(facts.cost)


@claim(
    r"# such users? (?:is|are) on a closed tier, whose infinite surcharge is no part of any gain"
)
def stuck(facts, users):
    assert value(users) == (~facts.free & facts.shut_out).sum()


WITHOUT = r"# in a replay without them(?:, which did not come to rest)?"


def check_prices(facts, mean, unpriced):
    """Gives the true ratio of the two figures."""
    assert facts.model.surcharges.any() or facts.model.game.airtime_prices.any()
    stated = facts.model.result().unpriced_geometric_mean_mbps
    assert reads(mean, facts.geometric_mean(facts.rates)) and reads(unpriced, stated)
    assert stated == pytest.approx(facts.under("none"), rel=1e-12)
    return facts.geometric_mean(facts.rates) / stated


@claim(rf"The prices raise the geometric mean rate by #, to # Mbit/s from {WITHOUT}")
def prices_help(facts, gain, mean, unpriced):
    assert reads(gain, check_prices(facts, mean, unpriced) - 1, 2) and value(gain) >= 0.01
    assert facts.model.status == "converged" or facts.model.round >= 20


@claim(rf"The prices (hardly|do not) help here: the geometric mean rate is # Mbit/s, and {WITHOUT}")
def prices_do_not_help(facts, how, mean, unpriced):
    ratio = check_prices(facts, mean, unpriced)
    assert 1 < ratio <= 1.01 if how == "hardly" else ratio <= 1
    assert facts.model.status == "converged" or facts.model.round >= 20


@claim(rf"Under these prices the geometric mean rate is # Mbit/s, and {WITHOUT}")
def prices_unjudged(facts, mean, unpriced):
    check_prices(facts, mean, unpriced)


@claim(r"(?:Their moves shift|The airtime prices keep) .*? A switching cost may end this")
def going_back_and_forth(facts):
    assert (facts.model.history()["switches"][-20:] > 0).all()


@claim(r"If play goes on, they come to rest: raise max_rounds")
def more_rounds(facts):
    twin = copy.deepcopy(facts.model)
    for _ in range(60):
        twin.step()
    assert twin.status == "converged"


@claim(r"In a replay, prices on airtime raise the geometric mean rate by #; try airtime pricing")
def airtime_would_help(facts, gain):
    ratio = facts.under("airtime") / facts.geometric_mean(facts.rates)
    assert value(gain) >= 0.01 and reads(gain, ratio - 1, 2)


@claim(r"The design's bias does better, with # Mbit/s")
def bias_does_better(facts, mean):
    assert reads(mean, facts.geometric_mean(facts.obedient_rates()))
    assert value(mean) > facts.geometric_mean(facts.rates)


@claim(
    r"The mean cell is busy # of the time, (?:none is|# of # (?:is|are)) overloaded, and "
    r"(?:no user is refused|the rates leave out the # of users who are refused)"
)
def load(facts, utilisation, overloaded, cells, refused):
    offered = facts.load.offered
    assert reads(utilisation, np.minimum(offered, 1).mean())
    assert value(overloaded or "0") == (offered > 1).sum()
    assert not cells or value(cells) == len(offered)
    assert reads(refused or "0%", np.mean(~facts.service.admitted))


def check(model):
    """Check each claim of the model's verdict, and give the names of the checks that were made."""
    facts = Facts(model) if model.world.traffic is None else FactsUnderTraffic(model)
    before = pickle.dumps((model.game.profile, model.game.costs, model.rng, model.random))
    facts.verdict = left = model.result().verdict
    assert pickle.dumps((model.game.profile, model.game.costs, model.rng, model.random)) == before
    assert not re.search(r"e\+|nan|\binf\b|\b1 (users|rounds|sets)", left)
    made = set()
    while left:
        known = [(pattern.match(left), test) for pattern, test in CLAIMS.items()]
        words, test = next(((words, test) for words, test in known if words), (None, None))
        assert words, f"no check knows: {left}"
        test(facts, *words.groups())
        made.add(test.__name__)
        left = left[words.end() :]
    return made


def checks_made(game_of_seed, games):
    made = set()
    for seed in range(games):
        model = game_of_seed(seed)
        try:
            made |= check(model)
        except AssertionError as error:
            error.add_note(f"seed {seed}: {model.result().verdict}")
            raise
    return made


def test_each_claim_of_random_games_is_true(monkeypatch):
    monkeypatch.setattr(fitting, "_DROPS", (16, 16))  # for speed
    made = checks_made(random_game, GAMES)
    common = {"nobody_gains", "some_gain", "replay_without", "replay_at_other_prices", "left_out"}
    assert made >= common and len(made) >= 22


def test_each_claim_of_random_games_under_traffic_is_true():
    made = checks_made(random_game_under_traffic, GAMES // 4)
    assert made >= {"nobody_gains", "some_gain", "prices_help", "prices_do_not_help", "load"}
