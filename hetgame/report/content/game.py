"""A game's result as tables and sentences."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from hetgame.report.blocks import (
    Answer,
    Block,
    Messages,
    PageOnly,
    Part,
    Picture,
    Report,
    ReportSection,
    Summary,
    Table,
)
from hetgame.report.content.mobility import moving_parts
from hetgame.report.content.text import NOTHING, counted, number, share, spread, table
from hetgame.report.repeat import ONE_SCENARIO
from hetgame.wording import percent, points

if TYPE_CHECKING:
    from hetgame.game import GameResult, PriceFit
    from hetgame.game.result import Obedient


_AIRTIME_PRICE = ("Airtime price (log rate)", "airtime_price")
_SURCHARGE = ("Surcharge (Mbit/s)", "surcharge")
_GROUPS = {
    "Group": "name",
    "Agents": "agents",
    "Price sensitivity": "price_sensitivity",
    "Free to move": "free_to_move",
    "Rate (Mbit/s)": "mean_rate_mbps",
    "Payment (Mbit/s)": "mean_payment_mbps",
}
_BENCHMARKS = {
    "exact": "The best choice of tiers, with one cell for each",
    "upper bound": "A bound on the best choice of tiers, with one cell for each",
    "best found": "The best association found",
}
_EVENTS = {
    "Event": "description",
    "Round": "round",
    "Redesign in round": "redesign_round",
    "Rounds to recover": "rounds_to_recover",
    "Rate lost (Mbit/s × rounds)": "rate_lost_mbps_rounds",
}


def game_report(game: "GameResult") -> Report:
    """The verdict, where the users ended, and what they get there."""
    outcome = _outcome(game)
    blocks: list[Block] = [
        Answer([game.verdict]),
        Summary([f"{outcome.title}.", *outcome.parts]),
        game_section(game),
        PageOnly(partial(convergence_pictures, game)),
        Messages(game.warnings),
    ]
    return Report(blocks, {ONE_SCENARIO: game.scenario} if game.scenario else {})


def convergence_pictures(game: "GameResult") -> Iterator[Picture]:
    """The shares and the gain from deviating, round by round."""
    from hetgame.report.plots.results import plot_convergence  # it brings in matplotlib

    key = "At an equilibrium, no user gains by deviating."
    yield Picture("convergence", "Convergence", plot_convergence(game), key)


def game_section(game: "GameResult") -> ReportSection:
    """Where the users ended, by tier, by group and by event, and beside obedient users."""
    outcome = _outcome(game)
    parts = outcome.parts
    obedient = game.obedient
    if obedient is not None:
        shares = ", ".join(map(share, obedient.association_share))
        parts.append(f"Obedient users on the same drop: {_rates(obedient)} Shares: {shares}.")
        parts += _local_parts(game, obedient)
    return ReportSection(outcome.title, [*parts, game.verdict])


def _outcome(game: "GameResult") -> ReportSection:
    """The part of `game_section` that a command prints without being asked for more."""
    parts: list[Part] = [_tier_table(game)]
    if len(game.groups) > 1 and game.over_time is None:
        parts.append(table(game.groups, _GROUPS))
    if game.events:
        parts.append(table(game.events, _EVENTS))
    if game.over_time is not None:
        parts += moving_parts(game.over_time)
        parts.append(f"{_players(game)} users, in the last round: {_rates(game)}")
    elif game.obedient is None:
        parts.append(f"Mean rate by formula: {number(game.mean_rate_mbps)} Mbit/s.")
    else:
        parts.append(f"{_players(game)} users: {_rates(game)}")
    agents = counted(game.agents, "agent")
    return ReportSection(
        f"Game: {game.game}, {agents}, {game.dynamics}, pricing {game.pricing}", parts
    )


def price_column(game: "GameResult") -> tuple[str, str]:
    """The heading and the key of the prices with which a game ended."""
    has_surcharges = any(tier.surcharge for tier in game.tiers)
    prices_airtime = any(tier.airtime_price for tier in game.tiers)
    return _AIRTIME_PRICE if prices_airtime and not has_surcharges else _SURCHARGE


def _tier_table(game: "GameResult") -> Table:
    heading, price = price_column(game)
    target = "Target" if price == "surcharge" else "Under the bias"
    columns = {"Tier": "name", "Share of users": "association_share", target: "target_share"}
    return table(game.tiers, columns | {heading: price, "Utilisation": "utilisation"})


def _rates(users: "GameResult | Obedient") -> str:
    """The spread of the rates, and under traffic the load and the refused share."""
    if users.refused_share is None:
        return spread(users)
    return (
        f"{spread(users)} Utilisation {share(users.utilisation)}, cells overloaded "
        f"{share(users.overloaded_share)}, users refused {share(users.refused_share)}."
    )


def _players(game: "GameResult") -> str:
    """What to call the users of the game, beside obedient ones."""
    if not game.fixed_agents:
        return "Selfish"
    return "Fixed" if game.fixed_agents == game.agents else "Selfish and fixed"


def _local_parts(game: "GameResult", obedient: "Obedient") -> Iterator[Part]:
    if game.efficiency is not None and len(game.tiers) > 1 and game.over_time is None:
        yield _efficiency_table(game, obedient)
    if game.rounds:
        switched = f"In the mean round, {number(game.switches_per_round)} users switched tiers"
        if game.switching_cost:
            switched += f", at a cost of {number(game.switching_cost)} Mbit/s each"
        yield f"{switched}."
    if game.fit and game.fit.fitting_drops:
        yield fit_sentence(game.fit)


def _efficiency_table(game: "GameResult", obedient: "Obedient") -> Table:
    rows = [
        (_players(game), game.geometric_mean_mbps, game.efficiency),
        ("Obedient", obedient.geometric_mean_mbps, obedient.efficiency),
        (_BENCHMARKS[str(game.optimum_kind)], game.optimum_geometric_mean_mbps, 1),
    ]
    unpriced = game.unpriced_geometric_mean_mbps
    if unpriced is not None and game.optimum_geometric_mean_mbps:
        of_best = unpriced / game.optimum_geometric_mean_mbps
        rows.insert(1, ("In a replay without prices", unpriced, of_best))
    lines = [["Choice of tiers", "Geometric mean rate (Mbit/s)", "Efficiency"]]
    for name, rate, efficiency in rows:
        lines.append([name, number(rate), NOTHING if efficiency is None else percent(efficiency)])
    return lines


def fit_sentence(fit: "PriceFit") -> str:
    """Where fitted surcharges come from, and how they fare on fresh drops."""
    origin = f"The surcharges were fitted on {counted(fit.fitting_drops, 'drop')}."
    if fit.fresh_drops < 2:
        return origin
    return (
        f"{origin} Over {fit.fresh_drops} fresh drops, the users' mean shares miss their targets "
        f"by at most {points(fit.miss)}, and the miss on a single drop has a standard "
        f"deviation of at most {points(fit.spread)}."
    )
