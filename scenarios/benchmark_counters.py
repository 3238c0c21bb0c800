"""The time and the memory that it takes to read hourly counters of 5,000 cells.

Run `python scenarios/benchmark_counters.py`, on Linux. The peak of memory is the process's.
"""

import argparse
import resource
import tempfile
import time
from pathlib import Path

import pandas as pd

import hetgame
from hetgame.calibration.counter_options import CounterOptions
from hetgame.calibration.measured import read_measured


def write_counters(file: Path, cells: int, days: int) -> None:
    """An hour at a time, so that writing leaves the peak of memory alone."""
    with file.open("w") as stream:
        stream.write("Cell Name,Date Time,DL Volume (GB),DL PRB Utilization (%)\n")
        for when in pd.date_range("2025-03-01", periods=24 * days, freq="h"):
            ending = f"{when},{1.25 + when.hour % 21},{10.5 + when.hour}\n"
            stream.writelines(f"C{cell},{ending}" for cell in range(cells))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="few cells and days")
    cells, lengths = (200, (1, 2)) if parser.parse_args().quick else (5000, (1, 30))
    with tempfile.TemporaryDirectory() as folder:
        sheet, counters = Path(folder, "sheet.csv"), Path(folder, "counters.csv")
        rows = (f"C{k},{k // 3 % 40},{k // 120},{k % 3 * 120}\n" for k in range(cells))
        sheet.write_text("".join(["cell,x_km,y_km,azimuth\n", *rows]))
        sites = hetgame.Sites(file=sheet, id_column="cell", azimuth_column="azimuth")
        town = hetgame.place(hetgame.starter_scenario(hetgame.survey_sites(sites), radio="real"))
        for days in lengths:
            write_counters(counters, cells, days)
            start = time.process_time()
            measured = read_measured(town, str(counters), CounterOptions(), [])
            seconds = time.process_time() - start
            peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
            print(f"{measured.matched_rows:,} rows in {seconds:.1f} s, peak {peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
