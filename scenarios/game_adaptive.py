"""On how many random networks adaptive prices reach the target, and in how many rounds."""

import numpy as np
from common import PALETTE, Study, panels
from pandas import DataFrame

import hetgame

FIRST_SEED = 60_000  # the method was developed on other seeds
# Damped users who start alike stay alike, so two of them play as any number do.
PLAYS = {
    "on averages, sequential": {},
    "on averages, damped": {"dynamics": "damped", "agents": 2},
    "local, sequential": {"game": "local"},
}


def network(seed: int) -> hetgame.Scenario:
    """Two to five tiers, with a threshold from −12 to 25 dB, and 1500 to 6000 users a drop."""
    rng = np.random.default_rng(seed)
    densities = 10 ** rng.uniform(-0.5, 1.8, rng.integers(2, 6))
    weights = np.sqrt(densities) / np.sqrt(densities).sum()
    low = rng.uniform(0.1, 0.8)
    high = rng.uniform(1.2, 3)
    users = densities.sum() * 10 ** rng.uniform(-0.5, 2.2)
    tiers = [
        hetgame.Tier(
            name=f"tier {k}",
            density_per_km2=density,
            power_dbm=rng.uniform(20, 56),
            spectrum_min=low * weight,
            spectrum_max=min(high * weight, 1),
        )
        for k, (density, weight) in enumerate(zip(densities, weights, strict=True))
    ]
    return hetgame.Scenario(
        user_density_per_km2=users,
        bandwidth_mhz=200,
        sir_threshold_db=rng.uniform(-12, 25),
        path_loss_exponent=rng.uniform(2.5, 6),
        tiers=tiers,
        area=hetgame.Area(side_km=np.clip(5 / densities.min(), 1500 / users, 6000 / users) ** 0.5),
    )


def outcome(seed: int, play: str) -> dict[str, object]:
    model = hetgame.HetNetModel(network(seed), pricing="adaptive", rng=seed, **PLAYS[play])
    model.run_model()
    game = model.result()
    return {
        "seed": seed,
        "play": play,
        "sir_threshold_db": model.world.sir_threshold_db,
        "tier_without_station": model.game.empty_tiers().any(),
        "reached": game.converged and game.design_distance <= model.game.precision,
        "design_distance": game.design_distance,
        "status": game.status,
        "rounds": game.rounds,
        "prices_tried": model.operator.pricing.search.tries + 1,
    }


def study(quick: bool) -> Study:
    networks = range(FIRST_SEED, FIRST_SEED + (2 if quick else 200))
    data = DataFrame(outcome(seed, play) for seed in networks for play in PLAYS)
    return draw(data), data


def draw(data: DataFrame):
    figure, axes = panels(2)
    possible = data[data.reached | ~data.tier_without_station].groupby("play", sort=False)
    for ax, column, label in zip(
        axes, ("prices_tried", "rounds"), ("Sets of prices tried", "Round"), strict=True
    ):
        for (play, rows), colour, line in zip(possible, PALETTE, ("-", "--", ":"), strict=False):
            needed = np.sort(rows[column][rows.reached].clip(lower=1))
            percent = 100 * np.arange(1, len(needed) + 1) / len(rows)
            count = f"{play}: {len(needed)} of {len(rows)}"
            ax.step(needed, percent, line, where="post", c=colour, label=count)
        ax.set(xscale="log", xlabel=label, ylabel="Networks on target (%)")
        ax.xaxis.set_major_formatter("{x:g}")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure
