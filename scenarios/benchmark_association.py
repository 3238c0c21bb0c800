"""What each association costs, for a drop and for a capacity search, on a town with six bands.

Run `python scenarios/benchmark_association.py`, or give it the path of a scenario with `[traffic]`.
All times are CPU times.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from benchmark_drop import cpu_seconds
from pandas import DataFrame

import hetgame

TARGET_MBPS = 2
SHARE = 0.8
AIMS = {"bias": 5, "selfish": 12, "priced": 25}  # drops without traffic
SEARCH_AIM = 6  # simulations
MASTS_PER_KM2 = 2
SUBSCRIBERS_PER_KM2 = 830
# By frequency in MHz: the carrier's width in MHz, and the share of the masts that have it.
CARRIERS = {
    816: (10, 0.9),
    952: (10, 0.3),
    1808: (5, 0.4),
    2130: (20, 0.5),
    2360: (20, 0.2),
    2380: (20, 0.2),
}


def made_up_town(folder: Path, side_km: float) -> hetgame.Scenario:
    """Masts that are densest in the middle, each with three sectors on some of the carriers."""
    rng = np.random.default_rng(1)
    masts = round(MASTS_PER_KM2 * side_km**2)
    rows = []
    for number, (x_km, y_km) in enumerate(side_km * rng.beta(2, 2, (masts, 2))):
        turn_deg = rng.integers(120)
        for frequency, (width, share) in CARRIERS.items():
            if number == 0 or rng.random() < share:
                rows += [(x_km, y_km, turn_deg + side, frequency, width) for side in (0, 120, 240)]
    file = folder / "town.csv"
    DataFrame(rows, columns=["x_km", "y_km", "azimuth", "mhz", "width"]).to_csv(file, index=False)
    sites = hetgame.Sites(
        file=file, azimuth_column="azimuth", frequency_column="mhz", bandwidth_column="width"
    )
    subscribers = round(SUBSCRIBERS_PER_KM2 * side_km**2)
    survey = hetgame.survey_sites(sites)
    return hetgame.starter_scenario(survey, radio="real", subscribers=subscribers)


def simulate(design: hetgame.Design) -> None:
    hetgame.simulate(design.scenario, design=design, drops=1, workers=1)


def search(design: hetgame.Design) -> None:
    hetgame.capacity(design.scenario, TARGET_MBPS, SHARE, design=design, drops=1, workers=1)


def measure(scenario: hetgame.Scenario, repeats: int) -> None:
    timed = partial(cpu_seconds, repeats=repeats)
    idle = hetgame.solve(hetgame.Scenario(**scenario.tables() | {"traffic": None}), "max-power")
    plain_s = cpu_seconds(simulate, idle, repeats=repeats + 1)
    size = f"{idle.scenario.drawn_users:,.0f} users on {len(scenario.tiers)} tiers"
    print(f"A drop of {size}, without traffic: {plain_s:.2f} s")
    for association, aim in AIMS.items():
        design = hetgame.solve(scenario.changed({"traffic.association": association}), "max-power")
        drop_s = timed(simulate, design)
        search_s = cpu_seconds(search, design, repeats=1)
        print(
            f"Under {association}, a drop: {drop_s:.1f} s, or {drop_s / plain_s:.1f} times that "
            f"(aim {aim}); a capacity search: {search_s:.1f} s, or {search_s / drop_s:.1f} "
            f"simulations (aim {SEARCH_AIM})",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", help="a scenario in place of the made-up town")
    parser.add_argument("--quick", action="store_true", help="a small town, to try the script")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if arguments.scenario:
            scenario = hetgame.load_scenario(arguments.scenario)
        elif arguments.quick:
            town = made_up_town(Path(folder), side_km=1.6)
            scenario = town.changed({"user_density_per_km2": town.user_density_per_km2 / 4})
        else:
            scenario = made_up_town(Path(folder), side_km=6)
        if scenario.traffic is None:
            parser.error("the scenario needs [traffic]")
        measure(scenario, repeats=1 if arguments.quick else 2)


if __name__ == "__main__":
    main()
