"""What a reader of a simulation should know before relying on it."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from hetgame.design import Design
from hetgame.design.choices import leaves_a_choice
from hetgame.errors import counted
from hetgame.radio.traffic.coupling import UNSETTLED
from hetgame.results import Message, Note, reworded, said_of
from hetgame.wording import figure, percent

if TYPE_CHECKING:
    from hetgame.evaluate.simulation import Simulation

_FEW_STATIONS = 20
_FEWEST_IF_WRAPPED = 9  # on urban-traffic, 9 and 36 gave the same rates, within their intervals
_WIDE_INTERVAL = 0.05  # of the mean rate
_NOTABLE_ERROR = 0.03  # of the load-aware rate
_MANY_LEFT_OUT = 0.05  # of the users, unserved or refused
_MANY_STARVED = 0.25  # of the users
_STARVED = 0.1  # of the mean rate

SAME_DROPS = Note("Stations and users all come from files, so every drop is the same: no interval.")
ONE_DROP = "A confidence interval needs at least two drops with users in them."


def cautions(simulation: "Simulation") -> Iterator[str]:
    """The warnings of a simulation, after those of its design."""
    yield from _on_the_interval(simulation)
    yield from on_the_area(simulation.design)
    yield from _on_the_load_aware_rate(simulation)
    yield from _on_traffic(simulation)
    yield from _on_starved_users(simulation)
    yield from formula_error(simulation.design, simulation.mean_rate_mbps, simulation.drops)


def _margin(simulation: "Simulation") -> float:
    return simulation.mean_rate_ci95_mbps[1] - simulation.mean_rate_mbps


def _on_the_interval(simulation: "Simulation") -> Iterator[str]:
    mean, margin = simulation.mean_rate_mbps, _margin(simulation)
    if simulation.design.scenario.identical_drops:
        yield SAME_DROPS
    elif math.isnan(margin):
        yield ONE_DROP
    elif margin > _WIDE_INTERVAL * mean:
        yield f"The mean rate is known only to ±{margin / mean:.0%}. More drops would narrow that."


def on_the_area(design: Design) -> Iterator[str]:
    """That a drop holds few stations of some tier. If it wraps round, a few more are only noted."""
    scenario = design.scenario
    if scenario.sites is not None:
        return
    densities = scenario.densities_per_km2
    count = densities.min() * scenario.area.side_km**2
    if count >= _FEW_STATIONS:
        return
    about = figure(count, 2)
    stations = f"{about} {'station' if about == '1' else 'stations'}"
    holds = f"A drop holds only about {stations} of {scenario.names[densities.argmin()]}"
    enough_km = math.ceil(10 * math.sqrt(_FEW_STATIONS / densities.min())) / 10
    if count >= _FEWEST_IF_WRAPPED and scenario.area.edge == "infinite":
        yield Note(f"{holds}. A side of {enough_km:g} km would hold {_FEW_STATIONS}.")
    else:
        yield f"{holds}, too few to stand for a large network. Raise area.side_km to {enough_km:g}."


def _on_the_load_aware_rate(simulation: "Simulation") -> Iterator[str]:
    mean = simulation.mean_rate_mbps
    error = simulation.load_aware_rate_mbps - mean
    notable = abs(error) > _margin(simulation) and abs(error) > _NOTABLE_ERROR * mean > 0
    if notable and simulation.design.scenario.is_poisson:
        yield (
            f"The load-aware rate is {abs(error) / mean:.1%} {'above' if error > 0 else 'below'} "
            "the simulated mean, and outside its interval: rely on the simulation here."
        )


def _on_traffic(simulation: "Simulation") -> Iterator[str]:
    yield from on_unsettled_drops(simulation.unsettled_drops)
    yield from _on_overloads(simulation)
    yield from on_the_tuning(simulation.design)
    yield from on_refusals(simulation.refused_share, "the rates leave")


def _on_overloads(simulation: "Simulation") -> Iterator[str]:
    """That some cells are overloaded."""
    if simulation.overloaded_cells > 0:
        cells = (
            f"On average {figure(simulation.overloaded_cells, 2)} of a drop's cells are overloaded "
            f"({percent(simulation.overloaded_share, 2)})"
        )
    elif simulation.uncarried_share > 0:
        cells = "A cell that mostly serves other ground is overloaded"
    else:
        return
    lost = percent(simulation.uncarried_share, 2)
    yield Message(
        f"{cells}, and {lost} of the demand is not carried. A snapshot shows which cells, and "
        "capacity finds the demand that fits.",
        code="overload",
    )


def on_the_tuning(design: Design) -> Iterator[str]:
    """That a tuned design is run under another association than it was tuned under."""
    traffic = design.scenario.traffic
    if design.tuning and traffic is not None and traffic.association != "bias":
        yield Note(
            "The design was tuned under the association bias. Users who choose their cells "
            "ignore its bias, and keep only its split of the spectrum."
        )


def on_unsettled_drops(drops: int) -> Iterator[str]:
    """That the utilisations of some drops did not settle."""
    if drops:
        yield f"{UNSETTLED} That was so in {counted(drops, 'drop')}."


def on_refusals(share: float, what_leaves: str) -> Iterator[str]:
    """That many users are refused, and what leaves them out."""
    if share >= _MANY_LEFT_OUT:
        yield (
            f"{percent(share)} of users are refused for too low a peak rate, and {what_leaves} "
            "them out. Lower traffic.min_peak_mbps to see what serving them costs."
        )


def _on_starved_users(simulation: "Simulation") -> Iterator[str]:
    design, unserved = simulation.design, simulation.unserved_share
    if unserved >= _MANY_LEFT_OUT:
        yield (
            f"{unserved:.0%} of users are not served: their tier has no spectrum, or their link is "
            "too weak to carry anything. A snapshot shows where they are."
        )
    slow = np.mean(simulation.rate_quantiles_mbps < _STARVED * simulation.mean_rate_mbps)
    starved = slow - unserved
    if starved < _MANY_STARVED or not leaves_a_choice(design.scenario):
        return
    if design.method == "fair" or (design.tuning and design.tuning.objective == "fair"):
        step = "More sites where they are would help them."
    else:
        step = "The method 'fair', or 'tuned' with the objective 'fair', weighs them too."
    yield f"{starved:.0%} of users are served with under a tenth of the mean rate. {step}"


def formula_error(design: Design, mean: float, drops: int) -> Iterator[str]:
    """On a layout that is not Poisson, how far a simulated mean rate is from the formulas."""
    if design.scenario.is_poisson or not design.mean_rate_mbps > 0:
        return
    sentence = (
        "The formulas are an approximation on this layout. The mean rate of "
        f"{counted(drops, 'drop')} is {mean:.4g} Mbit/s, which differs by "
        f"{mean / design.mean_rate_mbps - 1:+.1%} from the paper's formula"
    )
    if design.load_aware_rate_mbps > 0:
        sentence += (
            f", and by {mean / design.load_aware_rate_mbps - 1:+.1%} from the load-aware one"
        )
    yield Note(f"{sentence}.", code="formulas")


def merged_warnings(warnings: Mapping[tuple[str, str], Iterable[str]]) -> list[Message]:
    """The warnings of rows by scenario and method: each once, with its rows unless that is all."""
    concerned: dict[str, list[tuple[str, str]]] = {}
    for row, own in warnings.items():
        for warning in dict.fromkeys(own):
            concerned.setdefault(warning, []).append(row)
    merged = []
    for warning, rows in concerned.items():
        message = reworded(warning, str(warning))
        if len(rows) < len(warnings):
            message = said_of(_subject(rows, warnings), warning)
        message.rows = tuple(rows)
        merged.append(message)
    return merged


def _subject(rows: Iterable[tuple[str, str]], all_rows: Iterable[tuple[str, str]]) -> str:
    """The names that tell some rows from the others."""
    concerned = _methods_by_scenario(rows)
    every = _methods_by_scenario(all_rows)
    names = []
    for scenario, methods in concerned.items():
        if len(every) == 1:
            names += methods
        elif methods == every[scenario]:
            names.append(scenario)
        else:
            names.append(f"{scenario} ({', '.join(methods)})")
    return ", ".join(names)


def _methods_by_scenario(rows: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    methods: dict[str, list[str]] = {}
    for scenario, method in rows:
        methods.setdefault(scenario, []).append(method)
    return methods
