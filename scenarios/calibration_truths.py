"""How well `calibrate` recovers made-up networks of which it sees only a sheet and counters.

Run `python scenarios/calibration_truths.py`. Each truth hides hot spots, each carrier's streams,
and errors in every antenna. The counters and the truth's figures come from drops of their own.
"""

import argparse
import json
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import hetgame

CARRIERS = {"L08": (806, 10, 1.0), "L18": (1815, 20, 1.0), "L26": (2655, 20, 0.5)}
"""MHz, width in MHz, and the share of the masts that have it."""
MASTS_PER_KM2 = 2.5
SUBSCRIBERS_PER_MAST = 500
TARGET_MBPS = 3
BUSY_HOUR = 20
DAYS = 3


@dataclass(frozen=True)
class Truth:
    """The `real` network, what its planner `knows`, its `counters`, and a site to be built."""

    real: hetgame.Scenario
    knows: hetgame.Scenario
    counters: Path
    new_site: dict


def sheet_of(rng: np.random.Generator, masts: int, side_km: float) -> pd.DataFrame:
    """Masts on a shaken grid that is denser in the middle, with three sectors on each carrier."""
    across = round(masts**0.5)
    grid = np.stack(np.meshgrid(*[np.arange(across)] * 2), axis=-1).reshape(-1, 2)
    places = (grid + 0.5 + rng.uniform(-0.35, 0.35, grid.shape)) / across * 2 - 1
    places = side_km / 2 * (1 + places * (0.6 + 0.4 * places**2))
    rows = []
    for number, (x_km, y_km) in enumerate(places.round(3), 1):
        azimuths = (rng.uniform(0, 120) + np.arange(3) * 120 + rng.normal(0, 10, 3)).round() % 360
        for carrier, (mhz, width_mhz, share) in CARRIERS.items():
            if rng.random() < share:
                rows += [
                    (f"M{number:03}_{carrier}_{k}", x_km, y_km, azimuth, mhz, width_mhz)
                    for k, azimuth in enumerate(azimuths, 1)
                ]
    return pd.DataFrame(rows, columns=["cell", "x_km", "y_km", "azimuth", "MHz", "width MHz"])


def disturbed(rng: np.random.Generator, sheet: pd.DataFrame) -> pd.DataFrame:
    """The antennas as they really are. Those of one mast share their height."""
    mast = pd.factorize(sheet["cell"].str[:4])[0]
    sector = pd.factorize(sheet["cell"].str[:4] + sheet["cell"].str[-1])[0]
    return sheet.assign(
        azimuth=((sheet["azimuth"] + rng.normal(0, 5, sector.max() + 1)[sector]) % 360).round(),
        height=(25 * rng.lognormal(0, 0.2, mast.max() + 1))[mast].round(1),
        tilt=(7 + rng.normal(0, 1.5, len(sheet))).round(1),
        power=(46 + rng.normal(0, 1, len(sheet))).round(1),
    )


def hot_spots(rng: np.random.Generator, masts: int, side_km: float) -> pd.DataFrame:
    """A broad centre, and spots that owe nothing to the masts. They hold half of the traffic."""
    steps = np.arange(0.05, side_km, 0.1)
    points = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)

    def bump(centre: np.ndarray, width_km: float) -> np.ndarray:
        weight = np.exp(-((points - centre) ** 2).sum(axis=1) / (2 * width_km**2))
        return weight / weight.sum()

    centres = rng.uniform(0.1, 0.9, (max(masts // 5, 2), 2)) * side_km
    spots = sum(rng.uniform(0.5, 1.5) * bump(c, rng.uniform(0.15, 0.35)) for c in centres)
    weight = spots / spots.sum() + bump(np.full(2, side_km / 2), side_km / 2.5)
    return pd.DataFrame({"x_km": points[:, 0], "y_km": points[:, 1], "weight": weight})


def cell_loads(scenario: hetgame.Scenario, seed: int, drops: int) -> pd.DataFrame:
    """Each id's mean traffic and utilisation."""
    design = hetgame.solve(scenario)
    states = (
        hetgame.snapshot(design.scenario, design=design, seed=seed, drop=k) for k in range(drops)
    )
    cells = pd.concat(state.stations for state in states)
    by_drop = cells.groupby(["id", "station"])[["throughput_mbps", "utilisation"]].mean()
    return by_drop.groupby("id").agg({"throughput_mbps": "sum", "utilisation": "mean"})


def write_counters(real: hetgame.Scenario, file: Path, seed: int, drops: int) -> None:
    """Hourly rows. Each day's busy hour is the mean of some drops, and other hours are quieter."""
    rows = []
    for day in range(DAYS):
        loads = cell_loads(real, 1000 * seed + day, drops)
        for hour in range(24):
            level = 0.6 + 0.4 * np.cos((hour - BUSY_HOUR) * np.pi / 12)
            columns = {
                "Date Time": f"2025-03-{10 + day} {hour:02}:00",
                "Cell Name": loads.index,
                "DL Volume (GB)": (level * loads["throughput_mbps"] * 3600 / 8000).round(4),
                "DL PRB Utilization (%)": (level * 100 * loads["utilisation"]).round(2),
            }
            rows.append(pd.DataFrame(columns))
    pd.concat(rows).to_csv(file, index=False)


def made_up(folder: Path, seed: int, masts: int, drops_a_day: int = 4) -> Truth:
    """Write a truth's files into a folder."""
    rng = np.random.default_rng(seed)
    side_km = round((masts / MASTS_PER_KM2) ** 0.5, 1)
    sheet = sheet_of(rng, masts, side_km)
    sheet.to_csv(folder / "sheet.csv", index=False)
    disturbed(rng, sheet).to_csv(folder / "real.csv", index=False)
    spots = hot_spots(rng, masts, side_km)
    spots.to_csv(folder / "spots.csv", index=False)
    corners = f"0 0, {side_km} 0, {side_km} {side_km}, 0 {side_km}, 0 0"
    (folder / "town.csv").write_text(f'wkt\n"POLYGON (({corners}))"\n')
    sites = hetgame.Sites(
        file=folder / "sheet.csv",
        boundary_file=folder / "town.csv",
        id_column="cell",
        azimuth_column="azimuth",
        frequency_column="MHz",
        bandwidth_column="width MHz",
    )
    subscribers = SUBSCRIBERS_PER_MAST * masts
    survey = hetgame.survey_sites(sites)
    knows = hetgame.starter_scenario(survey, radio="real", subscribers=subscribers)
    hidden = {
        "sites.file": folder / "real.csv",
        "sites.demand_file": folder / "spots.csv",
        "sites.power_unit": "dBm",
        "traffic.demand_mbps": rng.uniform(0.1, 0.14),
        **{f"sites.{name}_column": name for name in ("height", "tilt", "power")},
        **{f"tiers.{name}.streams": rng.uniform(1.2, 2.2) for name in knows.names},
    }
    real = knows.changed(hidden)
    write_counters(real, folder / "counters.csv", seed, drops_a_day)
    return Truth(real, knows, folder / "counters.csv", _new_site(rng, sheet, spots, knows))


def _new_site(
    rng: np.random.Generator, sheet: pd.DataFrame, spots: pd.DataFrame, knows: hetgame.Scenario
) -> dict:
    """Where a user is, picked by chance among those who are 250 m or more from any mast."""
    points, masts = (table[["x_km", "y_km"]].to_numpy() for table in (spots, sheet))
    is_clear = np.linalg.norm(points[:, None] - masts, axis=2).min(axis=1) >= 0.25
    x, y = spots[is_clear].sample(weights="weight", random_state=rng).iloc[0][["x_km", "y_km"]]
    return {"id": "New", "tier": knows.names[:2], "x": x, "y": y, "azimuths_deg": [0, 120, 240]}


def figures(
    scenario: hetgame.Scenario, new_site: dict, drops: int
) -> tuple[pd.Series, float, float]:
    """Each cell's utilisation, the headroom, and the new site's traffic."""
    utilisation = cell_loads(scenario, seed=7, drops=2 * drops)["utilisation"]
    try:
        headroom = hetgame.capacity(scenario, TARGET_MBPS, drops=drops, workers=1).headroom
    except hetgame.InputError:  # the target fails at no load
        headroom = 0.0
    built = cell_loads(scenario.changed({"sites.add": [new_site]}), seed=7, drops=drops)
    return utilisation, headroom, built.loc["New", "throughput_mbps"]


def measure(folder: Path, seed: int, masts: int, drops: int) -> dict[str, float]:
    """The errors of the calibrated scenario. `points` is that of a cell's utilisation."""
    truth = made_up(folder, seed, masts)
    start = time.process_time()
    result = hetgame.calibrate(truth.knows, counters=truth.counters)
    row = {"seed": seed, "cpu_s": time.process_time() - start}
    real_utilisation, real_headroom, real_mbps = figures(truth.real, truth.new_site, drops)
    row |= {"mean_utilisation": real_utilisation.mean(), "headroom": real_headroom}
    row["full_cells"] = len(result.counters.full_cells)
    before = cell_loads(truth.knows, seed=7, drops=drops)["utilisation"]
    utilisation, headroom, mbps = figures(result.scenario, truth.new_site, drops)
    row["points_before"] = 100 * (before - real_utilisation).abs().mean()
    row["points"] = 100 * (utilisation - real_utilisation).abs().mean()
    row["headroom_error_%"] = 100 * (headroom / real_headroom - 1)
    row["new_site_error_%"] = 100 * (mbps / real_mbps - 1)
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(101, 106))
    parser.add_argument("--masts", type=int, default=25, help="a square number")
    parser.add_argument("--drops", type=int, default=4)
    options = parser.parse_args()
    for seed in options.seeds:
        with tempfile.TemporaryDirectory() as folder:
            row = measure(Path(folder), seed, options.masts, options.drops)
        print(json.dumps({name: round(value, 2) for name, value in row.items()}), flush=True)


if __name__ == "__main__":
    main()
