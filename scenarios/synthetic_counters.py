"""Make up the counters of the planner's guide: python scenarios/synthetic_counters.py

They come from a hidden truth about the imaginary town of Eastport, which the sheet does not tell:
where the traffic is, how much there is, and how many streams each carrier has. The script also
prints what the guide's decision would give in that truth.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import hetgame

FOLDER = Path(__file__).resolve().parent
SUBSCRIBERS = 1500
DEMAND_MBPS = 0.25
STREAMS = {"806 MHz": 1.4, "1815 MHz": 1.8}
CENTRES = [(-30.002, 40.0, 1.2, 0.85), (-29.9925, 40.0015, 0.25, 0.15)]
"""Longitude, latitude, width in km and share of the traffic: of the town, and of East End."""
KM_PER_DEGREE = (85.3, 111.0)
DAYS = ("2025-03-10", "2025-03-11", "2025-03-12")
LEVEL_BY_HOUR = {19: 0.85, 20: 1.0, 21: 0.9}
DROPS_AN_HOUR = 4
GROWTH = 1.2
TARGET_MBPS = 10
NEW_MAST = {"lon": -29.9925, "lat": 40.0015, "azimuths_deg": [30, 150, 270], "tier": list(STREAMS)}
HEADING = "# Made-up counters of the cells in synthetic_cells.csv. No real network.\n"


def demand_map() -> pd.DataFrame:
    """The traffic around each point of a grid, which reaches beyond the outermost masts."""
    lon, lat = np.meshgrid(np.linspace(-30.03, -29.975, 48), np.linspace(39.98, 40.02, 45))
    weight = np.zeros(lon.shape)
    for centre_lon, centre_lat, width_km, share in CENTRES:
        east_km = (lon - centre_lon) * KM_PER_DEGREE[0]
        north_km = (lat - centre_lat) * KM_PER_DEGREE[1]
        bump = np.exp(-(east_km**2 + north_km**2) / (2 * width_km**2))
        weight += share * bump / bump.sum()
    return pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel(), "weight": weight.ravel()})


def truth(folder: Path) -> hetgame.Scenario:
    """Eastport as it really is. Its map of the demand is written into the folder."""
    demand_map().to_csv(folder / "demand.csv", index=False)
    sites = hetgame.Sites(
        file=str(FOLDER / "synthetic_cells.csv"),
        boundary_file=str(FOLDER / "synthetic_districts.geojson"),
        demand_file=str(folder / "demand.csv"),
        margin_km=0,
        id_column="cell",
        frequency_column="earfcn",
        bandwidth_column="bandwidth_mhz",
        azimuth_column="azimuth",
        height_column="height_m",
        power_column="power_w",
        tilt_column=("e_tilt", "m_tilt"),
        gain_column="gain_dbi",
        beamwidth_column="beamwidth",
    )
    survey = hetgame.survey_sites(sites)
    town = hetgame.starter_scenario(survey, radio="real", subscribers=SUBSCRIBERS)
    streams = {f"tiers.{name}.streams": value for name, value in STREAMS.items()}
    return town.changed({"traffic.demand_mbps": DEMAND_MBPS, **streams})


def hour_of(town: hetgame.Scenario, seed: int) -> pd.DataFrame:
    """Each cell's counters, as the mean of some drops of the users."""
    states = (hetgame.snapshot(town, seed=seed, drop=drop) for drop in range(DROPS_AN_HOUR))
    cells = pd.concat(state.stations for state in states)
    mean = cells.groupby("id")[["throughput_mbps", "utilisation"]].mean()
    columns = {
        "Cell Name": mean.index,
        "DL Volume (GB)": (mean["throughput_mbps"] * 3600 / 8000).round(2),
        "DL PRB Utilization (%)": (100 * mean["utilisation"]).round(1),
    }
    return pd.DataFrame(columns)


def counters(town: hetgame.Scenario) -> pd.DataFrame:
    """A row for each cell and evening hour."""
    hours: list[pd.DataFrame] = []
    for day in DAYS:
        for hour, level in LEVEL_BY_HOUR.items():
            then = town.changed({"traffic.demand_mbps": level * DEMAND_MBPS})
            rows = hour_of(then, seed=1000 + len(hours))
            rows.insert(0, "Date Time", f"{day} {hour}:00")
            hours.append(rows)
    return pd.concat(hours)


def print_shares(town: hetgame.Scenario) -> None:
    """The share of the users at the target, today and under each choice for next year."""
    grown = town.changed({"traffic.demand_mbps": GROWTH * DEMAND_MBPS})
    networks = {
        "Today": town,
        "Next year": grown,
        "Next year, selfish": grown.changed({"traffic.association": "selfish"}),
        "Next year, priced": grown.changed({"traffic.association": "priced"}),
        "Next year, with the mast": grown.changed({"sites.add": [{"id": "East", **NEW_MAST}]}),
    }
    for name, network in networks.items():
        result = hetgame.simulate(network, target_mbps=TARGET_MBPS, drops=20)
        print(f"{name}: {result.share_at_target:.1%}")


def main() -> None:
    with TemporaryDirectory() as scratch:
        town = truth(Path(scratch))
        text = HEADING + counters(town).to_csv(index=False, lineterminator="\n")
        (FOLDER / "synthetic_counters.csv").write_text(text, encoding="utf-8")
        print_shares(town)


if __name__ == "__main__":
    main()
