"""Stations and users on the ground, from the placement to each user's rate.

A signal's way runs through the parts in this order: `placement`, `drop`, `cells`, `channel`,
`links`, `traffic` and `rates`. `drop_set` takes many drops along it, and `tables` lists one.
"""

from hetgame.radio.association import associate
from hetgame.radio.cells import Cells, cells_of
from hetgame.radio.channel.path_loss import PathLoss
from hetgame.radio.coverage_map import serving_cells
from hetgame.radio.drop import Drop, draw_drop, resampled
from hetgame.radio.drop_set import DropSet
from hetgame.radio.link_makers import link_maker
from hetgame.radio.links import Links, link_table, on_own_tier
from hetgame.radio.memory import MEMORY_LIMIT_BYTES, mean_users, require_memory
from hetgame.radio.placement import Placement, place
from hetgame.radio.rates import Rates, Service, cell_loads, user_rates
from hetgame.radio.served_drop import LinkedDrop, ServedDrop
from hetgame.radio.snapshot import Snapshot
from hetgame.radio.traffic.coupling import Coupling, Load
from hetgame.radio.traffic.demand import demands_mbps

__all__ = [
    "MEMORY_LIMIT_BYTES",
    "Cells",
    "Coupling",
    "Drop",
    "DropSet",
    "LinkedDrop",
    "Links",
    "Load",
    "PathLoss",
    "Placement",
    "Rates",
    "ServedDrop",
    "Service",
    "Snapshot",
    "associate",
    "cell_loads",
    "cells_of",
    "demands_mbps",
    "draw_drop",
    "link_maker",
    "link_table",
    "mean_users",
    "on_own_tier",
    "place",
    "require_memory",
    "resampled",
    "serving_cells",
    "user_rates",
]
