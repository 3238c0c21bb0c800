"""The plans of `improve` beside those of its rivals, all on the same fresh drops.

Run `python scenarios/benchmark_improve.py` for five tasks in a made-up town, or add `--city` for
ten sites in a larger one, with the CPU times. Either takes a scenario of your own, too.
"""

import argparse
import json
import math
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hetgame
from hetgame import radio
from hetgame.improvement.candidates.found import cluster_centres
from hetgame.improvement.drafts import PlanDraft, Worth, head_counts
from hetgame.improvement.greedy import Limits
from hetgame.improvement.kinds import USUAL_COSTS
from hetgame.improvement.remedies import Remedy, edited
from hetgame.improvement.workshop import Workshop
from hetgame.radio.tables import cell_figures, described_cells
from hetgame.scenario.sites import AddedSite

TARGET_MBPS = 2
FRESH_SEED = 101
SPACING_M = 800
BUILT = ("sites", "carriers", "small-cells")
TASKS: dict[str, dict[str, Any]] = {
    "two_masts": {"allow": ("sites",), "budget": 200},
    "two_masts_anywhere": {"allow": ("sites",), "budget": 200, "candidates": None},
    "budget_170": {"allow": BUILT, "budget": 170},
    "ten_retilts": {"allow": ("tilts",), "budget": 10},
    "goal_95": {"allow": (*BUILT, "tilts"), "share": 0.95},
}
MACRO = {"layout": "sites", "path_loss": "uma", "power_dbm": 46, "sectors": 3, "tilt_deg": 7}
SMALL = {"layout": "sites", "path_loss": "umi", "power_dbm": 37, "height_m": 6}
TIERS = [
    {**MACRO, "name": "low", "spectrum_mhz": 10, "carrier_ghz": 0.9, "bias_db": 0},
    {**MACRO, "name": "mid", "spectrum_mhz": 15, "carrier_ghz": 2.1, "bias_db": 4},
    {**SMALL, "name": "small", "spectrum_mhz": 20, "carrier_ghz": 3.5, "bias_db": 15},
]

Rival = tuple[str, float, hetgame.Scenario]
"""Its name, its cost, and the network after its plan."""


def made_up_town(folder: Path, seed: int, columns: int, rows: int, tiers: int) -> hetgame.Scenario:
    """Masts on a rough grid, and users who crowd in places. It also writes candidates.csv."""
    rng = np.random.default_rng(seed)
    grid = np.mgrid[:columns, :rows].reshape(2, -1).T
    masts = (SPACING_M * (grid + rng.uniform(-0.25, 0.25, grid.shape))).round()
    far_corner = SPACING_M * np.array([columns - 1, rows - 1])

    def places(count: int) -> np.ndarray:
        return (far_corner * rng.uniform(0.1, 0.9, (count, 2))).round()

    cells = []
    candidates = []
    for number, (x, y) in enumerate(masts):
        azimuths = rng.integers(12) * 10 + np.array([0, 120, 240])
        has_mid = tiers > 1 and number % 3 > 0
        for tier in ("low", "mid") if has_mid else ("low",):
            cells += [(f"M{number}", x, y, tier, each, 2 * rng.integers(2, 6)) for each in azimuths]
        if not has_mid:
            facing = ";".join(map(str, azimuths))
            candidates.append((f"M{number}-mid", "carrier", x, y, "mid", facing))
    if tiers > 2:
        cells.append(("S0", *places(1)[0], "small", None, None))
    crowds = places(math.ceil(len(masts) / 4))
    candidates += [(f"N{k}", "macro", *at, "low;mid", "") for k, at in enumerate(places(6))]
    candidates += [(f"P{k}", "small", *at + 30, "small", "") for k, at in enumerate(crowds)]
    people = np.vstack([places(6 * len(masts)), rng.normal(crowds.repeat(12, axis=0), 130)])

    header = ["id", "x", "y", "tier", "azimuth", "tilt"]
    pd.DataFrame(cells, columns=header).to_csv(folder / "cells.csv", index=False)
    pd.DataFrame(people.round(), columns=["x", "y"]).to_csv(folder / "people.csv", index=False)
    header = ["id", "kind", "x", "y", "tiers", "azimuths_deg"]
    pd.DataFrame(candidates, columns=header).to_csv(folder / "candidates.csv", index=False)
    sites = {f"{key}_column": key for key in ("id", "tier", "azimuth", "tilt")}
    sites |= {"file": folder / "cells.csv", "crs": "m", "margin_km": 0}
    sites |= {"demand_file": folder / "people.csv", "demand_spread_m": 350}
    own = [tier | {"band": tier["name"], "site_labels": [tier["name"]]} for tier in TIERS[:tiers]]
    return hetgame.Scenario(
        user_density_per_km2=250 if tiers > 1 else 500,
        bandwidth_mhz=sum(tier["spectrum_mhz"] for tier in own),
        tiers=own,
        sites=sites,
        radio={"rate": "attenuated", "indoor_share": 0.8},
        traffic={"demand_mbps": 0.36 if tiers > 1 else 0.05},
        defaults={"method": "fixed"},
    )


def shares(today: radio.Placement, scenario: hetgame.Scenario, drops: int) -> tuple[float, float]:
    """Of the users who get the target, and of those who are refused, on fresh drops."""
    design = hetgame.solve(hetgame.place(scenario, like=today))
    fresh = radio.DropSet([design.scenario], FRESH_SEED, range(drops))
    served = (fresh.served(number, design) for number in fresh.numbers)
    counts = [(*head_counts(each, TARGET_MBPS), each.drop.sampled.sum()) for each in served]
    at_target, admitted, sampled = np.sum(counts, axis=0)
    return at_target / admitted, 1 - admitted / sampled


def workshop(today: radio.Placement, kinds: tuple[str, ...], file: Path | None) -> Workshop:
    return Workshop(today, TARGET_MBPS, kinds, USUAL_COSTS, file, seed=1, threads=1)


def rival(name: str, shop: Workshop, plan: list[Remedy] | tuple[Remedy, ...]) -> Rival:
    scenario = edited(shop.estate, [each.edit for each in plan]).written
    return name, sum(each.cost for each in plan), scenario


def exhaustive(shop: Workshop, budget: float) -> Rival:
    """The best of all the plans that a budget buys, on four of the search's drops."""

    def drafts(draft: PlanDraft, left: list[Remedy]) -> Iterator[PlanDraft]:
        yield draft
        for place, remedy in enumerate(left, 1):
            if Limits(budget=budget).affords(draft, remedy):
                yield from drafts(draft.with_also(remedy), left[place:])

    today = PlanDraft((), shop.draft().drops[:4], Worth(TARGET_MBPS))
    best = max(drafts(today, shop.remedies), key=lambda draft: draft.at_target)
    return rival("exhaustive", shop, best.remedies)


def busiest_cells(shop: Workshop) -> pd.DataFrame:
    """Today's cells in one drop, from the one that is asked for most time down."""
    served = radio.DropSet([shop.estate.today], 1, range(1)).served(0, shop.design)
    cells = described_cells(served.placement, served.drop).join(cell_figures(served))
    return cells.sort_values("offered_load", ascending=False)


def tilt_down(shop: Workshop, count: int) -> Rival:
    """The busiest cells, each tilted 3° down."""
    plan = []
    for cell in busiest_cells(shop).itertuples():
        wanted = cell.id, cell.tier, cell.azimuth_deg, cell.tilt_deg + 3
        for each in shop.remedies:
            if (each.edit.id, each.edit.tier, each.edit.facing_deg, each.edit.tilt_deg) == wanted:
                plan.append(each)
    return rival("tilt_down_the_most_loaded", shop, plan[:count])


def at_k_means(shop: Workshop, count: int) -> Rival:
    """Sites at the best of five clusterings of the users below the target."""
    estate = shop.estate
    rng = np.random.default_rng(0)

    def spread(centres: np.ndarray) -> float:
        return ((shop.short_km[:, None] - centres) ** 2).sum(axis=2).min(axis=1).sum()

    best = min((cluster_centres(shop.short_km, count, rng) for _ in range(5)), key=spread)
    sites = [
        AddedSite(id=f"Centre {number}", tier=estate.macro_tiers, **estate.position(centre))
        for number, centre in enumerate(best)
    ]
    return "k_means", count * USUAL_COSTS["sites"], edited(estate, sites).written


def own_rivals(today: radio.Placement, task: str, file: Path | None) -> list[Rival]:
    options = TASKS[task]
    shop = workshop(today, options["allow"], file)
    if task == "two_masts_anywhere":
        return [at_k_means(shop, 2)]
    if task == "ten_retilts":
        return [tilt_down(shop, 10)]
    return [exhaustive(shop, options["budget"])] if "budget" in options else []


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def show(today: radio.Placement, rivals: list[Rival], drops: int) -> list[float]:
    found = []
    for name, cost, scenario in rivals:
        share, refused = shares(today, scenario, drops)
        print(f"  {name:42} cost {cost:5.0f}  share {share:6.1%}  refused {refused:.3%}")
        found.append(share)
    return found


def town_tasks(
    today: radio.Placement, candidates: Path, plans: Path | None, tasks: list[str], drops: int
) -> None:
    """With a file of `plans` by task, those are the rivals."""
    show(today, [("today", 0, today.written)], drops)
    for task in tasks:
        options = {"candidates": candidates, **TASKS[task]}
        plan = hetgame.improve(today, target_mbps=TARGET_MBPS, drops=1, workers=1, **options)
        if plans is None:
            rivals = own_rivals(today, task, options["candidates"])
        else:
            given = json.loads(plans.read_text())["tasks"][task]["plans"].items()
            rivals = [(name, its["cost"], today.written.changed(its["set"])) for name, its in given]
        print(task)
        show(today, [("improve", plan.cost, plan.scenario), *rivals], drops)


def sites_in_a_city(today: radio.Placement, count: int) -> tuple[hetgame.Improvement, float]:
    options: dict[str, Any] = {"budget": count * USUAL_COSTS["sites"], "allow": "sites"}
    return timed(lambda: hetgame.improve(today, target_mbps=TARGET_MBPS, workers=1, **options))


def city_task(today: radio.Placement, folder: Path, count: int, drops: int) -> float:
    """It gives the seconds that `improve` took."""
    plan, seconds = sites_in_a_city(today, count)
    rivals = [("today", 0.0, today.written), ("improve", plan.cost, plan.scenario)]
    rivals.append(at_k_means(workshop(today, (), None), count))
    before, after, clustered = show(today, rivals, drops)
    print(f"The gain is {(after - before) / (clustered - before):.2f} times that of k-means.")
    writing = timed(lambda: hetgame.write_report(plan, folder / "plan"))[1]
    assessed, assessing = timed(lambda: hetgame.assess(today, workers=1))
    assessing += timed(lambda: hetgame.write_report(assessed, folder / "today"))[1]
    print(
        f"With its report, improve took {seconds + writing:.0f} s, or "
        f"{(seconds + writing) / assessing:.1f} times a planner's report."
    )
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", type=Path, help="by default a made-up one")
    parser.add_argument("--candidates", type=Path, help="the file that the tasks build from")
    parser.add_argument("--plans", type=Path, help="JSON: tasks.TASK.plans.NAME has cost and set")
    parser.add_argument("--task", action="append", choices=TASKS, help="by default all")
    parser.add_argument("--town", type=int, default=1, help="the seed of the made-up network")
    parser.add_argument("--city", action="store_true", help="ten sites anywhere, and the times")
    parser.add_argument("--smaller", type=Path, help="a part of your city, to time beside it")
    parser.add_argument("--quick", action="store_true", help="one small task, to try the script")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def network(path: Path | None, columns: int, rows: int, tiers: int) -> radio.Placement:
            return hetgame.place(path or made_up_town(folder, given.town, columns, rows, tiers))

        if given.quick:
            today = network(None, 2, 2, 1)
            today = hetgame.place(today.written.changed({"traffic.demand_mbps": 0.4}), like=today)
            town_tasks(today, folder, None, ["two_masts_anywhere"], drops=2)
        elif not given.city:
            today = network(given.scenario, 4, 3, 3)
            candidates = given.candidates or folder / "candidates.csv"
            town_tasks(today, candidates, given.plans, given.task or list(TASKS), drops=24)
        else:
            today = network(given.scenario, 14, 12, 1)
            hetgame.simulate(today, drops=1)  # loads the compiled code
            seconds = city_task(today, folder, 10, drops=6)
            if given.smaller or not given.scenario:
                part = network(given.smaller, 8, 7, 1)
                assert today.layout is not None and part.layout is not None
                area = today.layout.area_km2 / part.layout.area_km2
                ratio = seconds / sites_in_a_city(part, 10)[1]
                print(f"{area:.1f} times the area took {ratio:.1f} times the time.")


if __name__ == "__main__":
    main()
