"""A game's result as tables and sentences."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from hetgame.report.text import Section, Table, counted, number, spread, table

if TYPE_CHECKING:
    from hetgame.game import GameResult, PriceFit
    from hetgame.game.result import Obedient


def game_section(game: "GameResult") -> Section:
    """Where the users ended, by tier, by group and by event."""
    tiers = {
        "Tier": "name",
        "Share of users": "association_share",
        "Target": "target_share",
        "Surcharge (Mbit/s)": "surcharge",
    }
    groups = {
        "Group": "name",
        "Agents": "agents",
        "Price sensitivity": "price_sensitivity",
        "Free to move": "free_to_move",
        "Rate (Mbit/s)": "mean_rate_mbps",
        "Payment (Mbit/s)": "mean_payment_mbps",
    }
    events = {
        "Event": "description",
        "Round": "round",
        "Redesign in round": "redesign_round",
        "Rounds to recover": "rounds_to_recover",
        "Rate lost (Mbit/s × rounds)": "rate_lost_mbps_rounds",
    }
    parts: list[str | Table] = [table(game.tiers, tiers)]
    if obedient := game.obedient:
        shares = ", ".join(map(number, obedient.association_share))
        parts.append(f"Selfish users: {spread(game)}")
        parts.append(f"Obedient users on the same drop: {spread(obedient)} Shares: {shares}.")
        parts += _local_parts(game, obedient)
    else:
        parts.append(f"Mean rate by formula: {number(game.mean_rate_mbps)} Mbit/s.")
    if len(game.groups) > 1:
        parts.append(table(game.groups, groups))
    if game.events:
        parts.append(table(game.events, events))
    title = f"Game: {game.game}, {game.agents:,} agents, {game.dynamics}, pricing {game.pricing}"
    return Section(title, [*parts, game.verdict])


def _local_parts(game: "GameResult", obedient: "Obedient") -> Iterator[str | Table]:
    if game.efficiency is not None and len(game.tiers) > 1:
        best = "The best possible" if game.optimum_exact else "A bound on the best possible"
        rows = [
            ("Selfish", game.geometric_mean_mbps, game.efficiency),
            ("Obedient", obedient.geometric_mean_mbps, obedient.efficiency),
            (best, game.optimum_geometric_mean_mbps, 1),
        ]
        header = ["Choice of tiers", "Geometric mean rate (Mbit/s)", "Efficiency"]
        yield [header, *([number(cell) for cell in row] for row in rows)]
    if game.rounds:
        cost = f", at a cost of {number(game.switching_cost)} Mbit/s" * bool(game.switching_cost)
        yield f"In the mean round, {number(game.switches_per_round)} users switched tiers{cost}."
    if game.fit and game.fit.fitting_drops:
        yield fit_sentence(game.fit)


def fit_sentence(fit: "PriceFit") -> str:
    """Where fitted surcharges come from, and how they fare on fresh drops."""
    origin = f"The surcharges were fitted on {counted(fit.fitting_drops, 'drop')}."
    if fit.fresh_drops < 2:
        return origin
    return (
        f"{origin} Over {fit.fresh_drops} fresh drops, the mean shares of selfish users miss their "
        f"targets by at most {fit.miss:.2g}, and the miss on a single drop has a standard "
        f"deviation of at most {fit.spread:.2g}."
    )
