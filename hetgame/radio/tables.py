"""The table of a drop's users, and that of its cells. They join on the column `station`.

Districts, limiting cells and the users near a change are selections and groupings of these.
"""

import numpy as np
import pandas as pd

from hetgame.radio.cells import cell_positions, cells_of
from hetgame.radio.channel.buildings import is_indoors
from hetgame.radio.drop import Drop
from hetgame.radio.links import on_own_tier
from hetgame.radio.placement import Placement
from hetgame.radio.served_drop import ServedDrop

ANTENNA_COLUMNS = ("height_m", "azimuth_deg")
BEAM_COLUMNS = ("tilt_deg", "gain_dbi", "beamwidth_deg")


def user_table(served: ServedDrop) -> pd.DataFrame:
    """A row for each user: where it is, which cell serves it, and what it gets."""
    placement = served.placement
    drop = served.drop
    columns = {
        "x_km": drop.users[:, 0],
        "y_km": drop.users[:, 1],
        "tier": np.array(placement.names, object)[served.tier],
        "station": served.cell,
        **served.figures,
        "distance_km": on_own_tier(served.linked.links.distance_km, served.tier),
        "sampled": drop.sampled,
    }
    indoor_share = placement.radio.indoor_share
    if indoor_share:
        columns["indoors"] = is_indoors(drop.user_keys, indoor_share)
    load = served.rates.load
    if load is not None:
        is_served = served.service.admitted & (served.cell >= 0)
        by_cell = np.append(load.utilisation, np.nan)
        columns["utilisation"] = by_cell[np.where(is_served, served.cell, -1)]
    return pd.DataFrame(columns)


def cell_figures(served: ServedDrop) -> pd.DataFrame:
    """A row for each cell: its admitted users, what it carries, and under traffic its load."""
    admitted = served.service.admitted
    rates = served.rates
    load = rates.load
    carried_mbps = rates.mbps if load is None else load.carried_mbps
    columns: dict[str, np.ndarray] = {
        "users": served.sum_by_cell(admitted),
        "throughput_mbps": served.sum_by_cell(admitted, carried_mbps),
    }
    if load is not None:
        columns["utilisation"] = load.utilisation
        columns["offered_load"] = load.offered
        columns["overloaded"] = load.overloaded
        columns["uncarried_mbps"] = served.sum_by_cell(admitted, load.demand_mbps - carried_mbps)
        columns["refused_users"] = served.sum_by_cell(~admitted)
        columns["counted"] = load.inside
    if served.equilibrium is not None and served.equilibrium.freedom.sensitivity is not None:
        columns["airtime_price"] = served.equilibrium.prices
    return pd.DataFrame(columns)


def described_cells(placement: Placement, drop: Drop) -> pd.DataFrame:
    """A row for each cell: its `key`, where it stands, and what it is like.

    `station` numbers the cells of one drop. The `key` is made of the site's id or number, the tier
    and the azimuth, so a real cell with an id has it in every drop and after edits elsewhere.
    """
    cells = [cells_of(placement, drop, index) for index in range(len(drop.stations))]
    counts = [len(own.site) for own in cells]
    points_km = cell_positions(drop, cells)
    table = pd.DataFrame(
        {
            "station": np.arange(sum(counts)),
            "tier": np.repeat(np.array(placement.names, object), counts),
            "x_km": points_km[:, 0],
            "y_km": points_km[:, 1],
        }
    )
    table = with_degrees(placement, table)
    for name in ("power_dbm", *ANTENNA_COLUMNS, *BEAM_COLUMNS, "id", "site"):
        table[name] = np.concatenate([getattr(own, name) for own in cells])
    table["key"] = _keys(table)
    table["carrier_ghz"] = np.repeat(placement.carriers_ghz, counts)
    table["inside"] = True
    layout = placement.layout
    if layout is not None and placement.sites is not None and placement.sites.boundary_file:
        table["inside"] = layout.contains(points_km)
    if layout is not None and layout.districts is not None:
        names = np.array([*layout.districts.names, None], object)  # the last is for the index −1
        table["district"] = pd.Series(names[layout.districts.index_of(points_km)], dtype=object)
    return table.drop(columns="site")


def with_degrees(placement: Placement, table: pd.DataFrame) -> pd.DataFrame:
    """A table with `lon` and `lat` after its `y_km`, if the site file lies on the globe."""
    layout = placement.layout
    degrees = None if layout is None else layout.to_degrees(table[["x_km", "y_km"]].to_numpy())
    if degrees is None:
        return table
    after = list(table).index("y_km") + 1
    table = table.copy(deep=False)
    table.insert(after, "lon", degrees[:, 0])
    table.insert(after + 1, "lat", degrees[:, 1])
    return table


def _keys(cells: pd.DataFrame) -> list[str]:
    """Where a file gives one id to several sites, the later cells are numbered."""
    keys: dict[str, None] = {}
    columns = (cells[name].tolist() for name in ("id", "site", "tier", "azimuth_deg"))
    for site_id, site, tier, azimuth_deg in zip(*columns, strict=True):
        stem = f"{site_id or f'site {site}'}/{tier}"
        if not np.isnan(azimuth_deg):
            stem += f"/{azimuth_deg:.0f}"
        key = stem
        number = 1
        while key in keys:
            number += 1
            key = f"{stem} ({number})"
        keys[key] = None
    return list(keys)
