"""A game's result as tables and sentences."""

from typing import TYPE_CHECKING

from hetgame.report.text import Section, Table, number, spread, table

if TYPE_CHECKING:
    from hetgame.game import GameResult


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
    else:
        parts.append(f"Mean rate by the paper's formula: {number(game.mean_rate_mbps)} Mbit/s.")
    if len(game.groups) > 1:
        parts.append(table(game.groups, groups))
    if game.events:
        parts.append(table(game.events, events))
    title = f"Game: {game.game}, {game.agents:,} agents, {game.dynamics}, pricing {game.pricing}"
    return Section(title, [*parts, game.verdict])
