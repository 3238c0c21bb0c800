"""A game's history: one row a round, kept by Mesa's data collector."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import mesa
import numpy as np
import pandas as pd

from hetgame.game.optimum import Optimum


def collector_of(columns: Iterable[str]) -> mesa.DataCollector:
    """A data collector that takes these columns from a model's `readings`."""
    reporters = {column: partial(_reading, column) for column in columns}
    return mesa.DataCollector(model_reporters=reporters)


def history_table(
    collector: mesa.DataCollector, optima: Mapping[int, Optimum | None]
) -> pd.DataFrame:
    """The collected rows, with each round's efficiency against the optimum of its time.

    An optimum is costly, so it is worked out here and not while the game is played. Where
    users move, each round has another optimum, and the rows bring the efficiency of some.
    """
    rows = collector.get_model_vars_dataframe().drop(columns="seed", errors="ignore")
    if "geometric_mean_mbps" in rows and "efficiency" not in rows:
        efficiencies = []
        for round, mean in zip(rows["round"], rows["geometric_mean_mbps"], strict=True):
            optimum = optima.get(round)
            efficiencies.append(optimum.efficiency(mean) if optimum else np.nan)
        rows["efficiency"] = efficiencies
    return rows


def _reading(column: str, model: mesa.Model) -> Any:
    return model.readings[column]
