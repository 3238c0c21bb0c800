"""Users who move: their handovers, predicted and counted, as tables and sentences."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from hetgame.design import Design
from hetgame.report.blocks import Part, Table
from hetgame.report.content.text import number, share, without_empty_columns
from hetgame.wording import figure

if TYPE_CHECKING:
    from hetgame.game.verdict.over_time import OverTime


def predicted_handovers(design: Design) -> Iterator[str]:
    """With `[mobility]`, a sentence on the handovers that the formula predicts, or on its lack."""
    if design.scenario.mobility is None:
        return
    if design.handovers_per_km is None:
        yield "No formula gives the handovers here: play the game to count them."
    else:
        yield (
            f"Users who keep this bias have {number(design.handovers_per_km)} handovers a km, "
            f"which is {number(design.handovers_per_hour)} an hour for the mean user."
        )


def moving_parts(means: "OverTime") -> Iterator[Part]:
    """The handovers by pair of tiers, by group if there are several, and what they cost."""
    names = [tier.name for tier in means.tiers]
    if means.speed_kmh:
        rows = [["Handovers a km (an hour)", *(f"To {name}" for name in names)]]
        for name in names:
            rates = [rate for rate in means.handovers if rate.from_tier == name]
            cells = [f"{figure(rate.per_km)} ({figure(rate.per_hour)})" for rate in rates]
            rows.append([f"From {name}", *cells])
        yield rows
    if len(means.groups) > 1:
        yield _group_table(means, names)
    if means.handover_loss_mbps:
        loss = figure(means.handover_loss_mbps)
        yield f"Handovers cost the mean user {loss} Mbit/s, which the rates do not have deducted."


def _group_table(means: "OverTime", names: list[str]) -> Table:
    rows = [["Group", "Speed (km/h)", "Handovers a km", *(f"On {name}" for name in names)]]
    for group in means.groups:
        figures = map(number, (group.speed_kmh, group.handovers_per_km))
        rows.append([group.name, *figures, *map(share, group.association_share)])
    return without_empty_columns(rows)
