"""What a simulation's output says only under traffic, or only with a target."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from hetgame.evaluate.lineup import method_of
from hetgame.report.blocks import Table
from hetgame.report.content.text import is_interval, share, share_interval, table
from hetgame.wording import figure

if TYPE_CHECKING:
    from hetgame.evaluate import Capacity, Simulation

THROUGHPUT = "throughput while downloading"
TIER_COLUMNS = {"Utilisation": "utilisation", "Cells overloaded": "overloaded_share"}


def has_traffic(*simulations: "Simulation") -> bool:
    """Whether any of them is of a scenario with `[traffic]`."""
    return any(simulation.design.scenario.traffic is not None for simulation in simulations)


def rate_noun(*simulations: "Simulation") -> str:
    """What their rates are called."""
    return THROUGHPUT if has_traffic(*simulations) else "rate"


def rates_of(*simulations: "Simulation") -> str:
    """The same to open a title or a sentence."""
    return THROUGHPUT.capitalize() if has_traffic(*simulations) else "Rates"


def rate_label(*simulations: "Simulation") -> str:
    """The same for an axis."""
    return f"{rate_noun(*simulations).capitalize()} (Mbit/s)"


def rate_header(*simulations: "Simulation") -> str:
    """The same in short, for a table under a sentence that has said it in full."""
    return "Throughput (Mbit/s)" if has_traffic(*simulations) else "Rate (Mbit/s)"


def with_refusals(label: str, refused_share: float | None) -> str:
    """A curve's label, and under traffic the share of users that the curve leaves out."""
    if refused_share is None or math.isnan(refused_share):
        return label
    return f"{label} ({share(refused_share)} refused)"


def user_columns(simulation: "Simulation") -> dict[str, str]:
    """The columns that stand beside rates. `table` leaves out those that do not apply."""
    columns = {"Refused": "refused_share"}
    if simulation.target_mbps is not None:
        columns[f"Get {simulation.target_mbps:g} Mbit/s"] = "share_at_target"
    return columns


def load_table(simulations: "Mapping[str, Simulation]") -> Iterator[Table]:
    """Under traffic, a row for each simulation on how busy its cells are."""
    if has_traffic(*simulations.values()):
        rows = table(simulations.values(), TIER_COLUMNS | {"Demand not carried": "uncarried_share"})
        yield [[label, *row] for label, row in zip(["Load", *simulations], rows, strict=True)]


def overloads(simulation: "Simulation", with_count: bool = False) -> str:
    """A sentence on the overloaded cells and the demand that they lose. Empty if there are none."""
    if simulation.overloaded_cells > 0:
        cells = f"{share(simulation.overloaded_share)} of the cells are overloaded"
        if with_count:
            cells += f", or {figure(simulation.overloaded_cells)} in a drop"
    elif simulation.uncarried_share > 0:
        cells = "A cell that mostly serves other ground is overloaded"
    else:
        return ""
    return f"{cells}, and {share(simulation.uncarried_share)} of the demand is not carried."


def method_and_association(result: "Simulation | Capacity") -> str:
    """A result's method for a sentence, with its association unless that is the usual one."""
    method = method_of(result.design)
    if result.association == "bias" and method == result.method:
        return method
    return f"{method} with the association {result.association}"


def on_the_association(result: "Simulation | Capacity") -> Iterator[str]:
    """Who decided which cell a user joins, and whether all have come to rest."""
    scenario = result.design.scenario
    if scenario.traffic is None or len(scenario.tiers) == 1:
        return
    if result.association == "bias":
        yield "Under the association bias, the bias picks each user's mast."
        return
    pays = ", and pays for its airtime" if result.association == "priced" else ""
    yield f"Each user picks its own cell{pays}, so the bias has no say."
    yield from on_the_restless(result)
    yield from on_prices(result)


def on_the_restless(result: "Simulation | Capacity", under: str = "Under") -> Iterator[str]:
    """How far the users of the game are from an equilibrium."""
    if result.restless_share == 0:
        yield f"{under} {result.association}, every user is at rest."
    elif result.restless_share > 0:
        rate = "priced rate" if result.association == "priced" else "rate"
        yield (
            f"{under} {result.association}, {share(result.restless_share)} of the users are still "
            f"restless, and forgo on average {share(result.restless_gain)} of the {rate} that a "
            "move would give them."
        )


def on_prices(*results: "Simulation | Capacity") -> Iterator[str]:
    """That prices are a prospect, if any of the results has them."""
    if any(result.association == "priced" for result in results):
        yield (
            "Priced is what an operator could reach by steering its users, and not what networks "
            "do now."
        )


def on_the_target(simulation: "Simulation") -> Iterator[str]:
    """The share of the users who get any target, with its interval."""
    if simulation.target_mbps is None:
        return
    users = "the admitted users" if has_traffic(simulation) else "users"
    at_target = share(simulation.share_at_target)
    text = f"{at_target} of {users} get at least {simulation.target_mbps:g} Mbit/s"
    ends = simulation.share_at_target_ci95
    yield f"{text} (95% interval {share_interval(ends)})." if is_interval(ends) else f"{text}."


def remarks(simulation: "Simulation") -> Iterator[str]:
    """The same figures as sentences."""
    if has_traffic(simulation):
        yield (
            f"{share(simulation.refused_share)} of users are refused, and left out of the figures. "
            f"The cells' mean utilisation is {share(simulation.utilisation)}."
        )
        yield overloads(simulation, with_count=True) or "No cell is overloaded."
    yield from on_the_target(simulation)
    yield from on_the_association(simulation)


def in_short(simulation: "Simulation") -> Iterator[str]:
    """What the tables of a summary leave out, as one paragraph or none."""
    sentences = list(on_the_target(simulation))
    if simulation.association != "bias":
        sentences += on_the_association(simulation)
    if sentences:
        yield " ".join(sentences)
