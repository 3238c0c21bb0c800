"""What a simulation's output says only under traffic, or only with a target."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from hetgame.report.blocks import Table
from hetgame.report.content.text import share, table
from hetgame.wording import figure

if TYPE_CHECKING:
    from hetgame.evaluate import Simulation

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


def remarks(simulation: "Simulation") -> Iterator[str]:
    """The same figures as sentences."""
    users = "users"
    if has_traffic(simulation):
        users = "the admitted users"
        yield (
            f"{share(simulation.refused_share)} of users are refused, and left out of the figures. "
            f"The cells' mean utilisation is {share(simulation.utilisation)}."
        )
        yield overloads(simulation, with_count=True) or "No cell is overloaded."
    if simulation.target_mbps is not None:
        at_target = share(simulation.share_at_target)
        yield f"{at_target} of {users} get at least {simulation.target_mbps:g} Mbit/s."
