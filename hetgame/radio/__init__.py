"""Stations and users on the ground: layouts, site files and the users × tiers link table."""

from hetgame.radio.drop import Drop, draw_drop
from hetgame.radio.links import Links, associate, link_table, user_rates
from hetgame.radio.memory import MEMORY_LIMIT_BYTES, mean_users, require_memory

__all__ = [
    "MEMORY_LIMIT_BYTES",
    "Drop",
    "Links",
    "associate",
    "draw_drop",
    "link_table",
    "mean_users",
    "require_memory",
    "user_rates",
]
