"""The built-in 3GPP set-ups over the range of the companies that calibrated TR 38.901."""

import json
from pathlib import Path

from common import PALETTE, Study
from matplotlib.figure import Figure
from pandas import DataFrame

import hetgame

REFERENCE = Path(__file__).parents[1] / "tests" / "reference" / "tr38901_calibration.json"
CASES = {"3gpp-uma": "UMa-6GHz", "3gpp-umi": "UMi-6GHz"}
LEVELS = {"coupling_gain_db": "Coupling gain (dB)", "sinr_db": "SINR (dB)", "sir_db": "SIR (dB)"}


def study(quick: bool) -> Study:
    reference = json.loads(REFERENCE.read_text(encoding="utf-8"))["cases"]
    figure = Figure(figsize=(10, 6), layout="constrained")
    rows = []
    for axes, (name, case) in zip(figure.subplots(2, 3, sharey=True), CASES.items(), strict=True):
        found = hetgame.simulate(name, drops=5 if quick else 100).percentiles
        for ax, (level, label) in zip(axes, LEVELS.items(), strict=True):
            theirs = reference[case][level]
            ours = getattr(found, level)
            percent = found.percent
            ax.fill_betweenx(
                percent, theirs["min"], theirs["max"], color="0.85", label="Companies' range"
            )
            ax.plot(theirs["mean"], percent, color="0.35", lw=1, label="Companies' mean")
            ax.plot(ours, percent, "o", ms=3.5, color=PALETTE[0], label="hetgame")
            ax.set(xlabel=label, ylim=(0, 100))
            ax.set_title(case.replace("-6GHz", " at 6 GHz"), fontsize="medium")
            ax.grid(alpha=0.25)
            rows += [
                (name, level, *row)
                for row in zip(
                    percent, ours, theirs["mean"], theirs["min"], theirs["max"], strict=True
                )
            ]
        axes[0].set_ylabel("Users at or below (%)")
    figure.axes[0].legend(fontsize="small")
    columns = ["scenario", "level", "percent", "hetgame_db", "mean_db", "min_db", "max_db"]
    return figure, DataFrame(rows, columns=columns)
