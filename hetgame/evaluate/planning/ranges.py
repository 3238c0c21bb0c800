"""The assumptions that can be varied, and the network at either end of each one's range."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from hetgame import radio
from hetgame.errors import InputError
from hetgame.evaluate.planning.placeholders import Placeholder, placeholders_of
from hetgame.radio.placement import place_on
from hetgame.scenario.base import standing_placeholders
from hetgame.sites.network.assumptions import guessed_users
from hetgame.sites.network.loading import spread_as_in


class End(NamedTuple):
    """An end of a range: its `words`, the `value` that is set, and the `network` with that."""

    words: str
    value: Placeholder
    network: radio.Placement


class Range(NamedTuple):
    """The `key` of an assumption, `what` it is, and its two ends."""

    key: str
    what: str
    low: End
    high: End


def ranges_of(scenario: radio.Placement) -> Iterator[Range]:
    """Each placeholder that has a range, and any guess of where the users are."""
    for placeholder in placeholders_of(scenario.written):
        values = placeholder.ends()
        if values is None:
            continue
        try:
            low, high = (_end(scenario, placeholder, value) for value in values)
        except InputError:  # the rest of the scenario leaves it no room, so it is not varied
            continue
        yield Range(placeholder.key, placeholder.kind.what, low, high)
    yield from _spreads(scenario)


def _end(scenario: radio.Placement, assumed: Placeholder, value: Placeholder) -> End:
    network = scenario if value == assumed else with_values(scenario, [value])
    return End(_in_words(assumed, value), value, network)


def with_values(scenario: radio.Placement, values: Iterable[Placeholder]) -> radio.Placement:
    """The network with other values for some assumptions. No file is read again."""
    written = scenario.written
    for value in values:
        written = value.set_in(written)
    layout = scenario.layout
    assert layout is not None and written.sites is not None and scenario.sites is not None
    if written.sites.user_spread != scenario.sites.user_spread:
        layout = spread_as_in(layout, written.sites)
    return place_on(written, layout)


def _spreads(scenario: radio.Placement) -> Iterator[Range]:
    """Even users against those who follow the masts, unless the planner has settled on these."""
    layout, sites = scenario.layout, scenario.sites
    assert layout is not None and sites is not None
    is_settled = sites.user_spread == "masts" and "user_spread" not in standing_placeholders(sites)
    if is_settled or not layout.users_are_guessed:
        return

    def end(spread: str, words: str) -> End:
        value = Placeholder("sites.user_spread", {"": spread})
        network = scenario if spread == sites.user_spread else with_values(scenario, [value])
        return End(words, value, network)

    low, high = end("even", "an even spread"), end("masts", "one that follows the masts")
    assert high.network.layout is not None
    if high.network.layout.follows_masts:  # or else they are too few to follow
        guess = guessed_users(layout.follows_masts)
        yield Range(guess.key, guess.what, low, high)


def _in_words(assumed: Placeholder, end: Placeholder) -> str:
    """An end in words. Where the tiers differ in it, that is how far each is moved."""
    values = list(dict.fromkeys(map(assumed.worded, end.values.values())))
    if len(values) == 1:
        return values[0]
    before, after = (np.array(list(each.values.values())) for each in (assumed, end))
    if np.allclose(after - before, after[0] - before[0]):
        step = assumed.worded(float(abs(after[0] - before[0]))).replace("dBm", "dB")
        return f"{step} {'more' if after[0] > before[0] else 'less'}"
    if before.all() and np.allclose(after / before, after[0] / before[0]):
        return f"{after[0] / before[0]:g} times as much"
    return " / ".join(values)
