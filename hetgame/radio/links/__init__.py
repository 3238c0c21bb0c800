"""The users × tiers link table, and its two makers."""

from hetgame.radio.links.table import (
    Links,
    associate,
    cell_loads,
    link_table,
    on_own_tier,
    user_rates,
)

__all__ = ["Links", "associate", "cell_loads", "link_table", "on_own_tier", "user_rates"]
