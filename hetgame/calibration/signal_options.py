"""How to read a log of signal. Each field is a keyword of `calibrate`, and also an option."""

from dataclasses import dataclass, field
from typing import Any


def _option(text: str, default: Any = None) -> Any:
    return field(default=default, metadata={"help": text})


@dataclass(frozen=True)
class SignalOptions:
    """What the log's own header and values do not tell."""

    phone_reports: bool = _option(
        "The log holds phones' own reports, indoors and out, and is no drive test.", False
    )
    rsrp_column: str | None = _option("The log's column of the serving cell's RSRP, in dBm.")
    signal_cell_column: str | None = _option("Its column of the serving cell's id.")
    signal_frequency_column: str | None = _option("Its column of frequencies, channels or bands.")
    signal_frequency_unit: str | None = _option("Their unit, such as MHz, EARFCN or band.")
    signal_x_column: str | None = _option("Its column of longitudes or x, or of whole positions.")
    signal_y_column: str | None = _option("Its column of latitudes or y.")
    signal_crs: str | None = _option("Its coordinate system, such as EPSG:27700.")
    signal_pair_order: str | None = _option("lat-lon or lon-lat, for positions in one column.")
    signal_where: str | None = _option("Keep only its rows with COLUMN=VALUE.")
    signal_layer: str | None = _option("Its sheet or layer.")
    signal_encoding: str | None = _option("Its encoding, such as cp1250.")
    signal_decimal: str | None = _option("Its decimal mark: point or comma.")
