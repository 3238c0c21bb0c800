"""What a log of signal showed."""

from dataclasses import dataclass, field

from hetgame.results import Result
from hetgame.theory import Array


@dataclass(frozen=True)
class SignalLevels(Result):
    """One distribution of RSRP. Its `quantiles_dbm` are the percentiles from 1 to 99.

    `error_db` is the root mean square of a prediction's error at a place.
    """

    p5_dbm: float
    median_dbm: float
    p95_dbm: float
    error_db: float | None
    quantiles_dbm: Array = field(repr=False, compare=False)


@dataclass(frozen=True)
class BandSignal(Result):
    """A band loses `change_db` more than the scenario said, give or take `margin_db` at 95%.

    `extra_loss_db` has the new value of each of its tiers. Its `readings` make so many `places`,
    in so many `blocks` of ground. `after` and the constant are scored on each block with a fit
    that did not see it.
    """

    band: str
    change_db: float
    margin_db: float
    extra_loss_db: dict[str, float]
    readings: int
    places: int
    blocks: int
    measured: SignalLevels
    before: SignalLevels
    after: SignalLevels
    constant_error_db: float


@dataclass(frozen=True)
class SignalFit(Result):
    """The `bands` that were fitted to a `file`, of whose `rows` each has a position."""

    file: str
    phone_reports: bool
    rows: int
    bands: tuple[BandSignal, ...]
    warnings: tuple[str, ...]

    @property
    def changes(self) -> dict[str, float]:
        """The scenario's keys that the fit sets."""
        return {
            f"tiers.{tier}.extra_loss_db": loss_db
            for band in self.bands
            for tier, loss_db in band.extra_loss_db.items()
        }
