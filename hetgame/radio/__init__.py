"""Stations and users on the ground: the placement, drops and the users × tiers link table."""

from hetgame.radio.drop import Drop, draw_drop
from hetgame.radio.links import Links, associate, link_table, serving_cells, user_rates
from hetgame.radio.memory import MEMORY_LIMIT_BYTES, require_memory
from hetgame.radio.placement import Placement, mean_users, place
from hetgame.radio.snapshot import Snapshot

__all__ = [
    "MEMORY_LIMIT_BYTES",
    "Drop",
    "Links",
    "Placement",
    "Snapshot",
    "associate",
    "draw_drop",
    "link_table",
    "mean_users",
    "place",
    "require_memory",
    "serving_cells",
    "user_rates",
]
