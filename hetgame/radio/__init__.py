"""Stations and users on the ground: the placement, drops and the users × tiers link table."""

from hetgame.radio.cells import Cells, cells_of
from hetgame.radio.channel.path_loss import PathLoss
from hetgame.radio.coverage_map import serving_cells
from hetgame.radio.drop import Drop, draw_drop
from hetgame.radio.links.table import (
    Links,
    associate,
    cell_loads,
    link_table,
    on_own_tier,
    user_rates,
)
from hetgame.radio.memory import MEMORY_LIMIT_BYTES, mean_users, require_memory
from hetgame.radio.placement import Placement, place
from hetgame.radio.rates import Service
from hetgame.radio.snapshot import Snapshot

__all__ = [
    "MEMORY_LIMIT_BYTES",
    "Cells",
    "Drop",
    "Links",
    "PathLoss",
    "Placement",
    "Service",
    "Snapshot",
    "associate",
    "cell_loads",
    "cells_of",
    "draw_drop",
    "link_table",
    "mean_users",
    "on_own_tier",
    "place",
    "require_memory",
    "serving_cells",
    "user_rates",
]
