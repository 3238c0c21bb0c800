"""The loss that gives each band's simulated best server the measured median.

A log holds only the winner among the cells, so a least-squares fit of slopes or antennas to it
comes out too flat. One loss for a whole band changes no winner, and has no such bias.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hetgame.calibration.signal.bands import NO_BAND, LoggedBand, band_of_readings, logged_bands
from hetgame.calibration.signal.best_server import best_rsrp_dbm
from hetgame.calibration.signal.log import Readings, read_log
from hetgame.calibration.signal.margin import loss_margin_db
from hetgame.calibration.signal.places import SQUARE_M, LoggedPlaces, places_of, squares_of
from hetgame.calibration.signal.result import BandSignal, SignalFit, SignalLevels
from hetgame.calibration.signal_options import SignalOptions
from hetgame.errors import InputError, counted
from hetgame.radio.placement import Placement, place
from hetgame.results import Note, said_of
from hetgame.theory import Array

BLOCK_M = 250
"""Neighbouring readings share their shadowing, so whole blocks of ground are held out."""
PERCENTILES = np.arange(1, 100)
_FOLDS = 10
_FEWEST_PLACES = 30
_FEWEST_BLOCKS = 5
_WIDEST_MARGIN_DB = 5  # a loss that is known less well may be worse than none
_LARGE_LOSS_DB = 15
_TAIL_GAP_DB = 4
_TAIL_CHANCE = 1.3  # × the span from 5 to 95% ÷ √places: two standard errors of a normal's tail


def fit_signal(placement: Placement, file: str, options: SignalOptions, seed: int) -> SignalFit:
    """Fit each band that the log has enough readings of. The others keep their loss."""
    if placement.layout is None:
        raise InputError("signal: needs real sites; write their scenario with hetgame sites")
    notes: list[str] = []
    readings = read_log(file, options, placement.layout, notes)
    bands = logged_bands(placement, notes)
    try:
        if not len(readings.km):
            raise InputError(" ".join(["no reading is left.", *notes]))
        band_of = band_of_readings(readings, bands, notes)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None

    model = placement if options.phone_reports else _outdoors(placement)
    logged = np.unique(band_of[band_of != NO_BAND]).tolist()
    notes += _unlogged([band.name for number, band in enumerate(bands) if number not in logged])
    fitted = []
    for number in logged:
        own = readings.take(band_of == number)
        found = _tried(model, bands[number], own, options.phone_reports, seed)
        if isinstance(found, BandSignal):
            fitted.append(found)
        else:
            notes.append(f"The loss of {bands[number].name} stays as it was. {found}")
    if not fitted:
        raise InputError(" ".join([f"{file}: no band can be fitted.", *notes]))

    warnings: list[str] = [said_of(Path(file).name, note) for note in notes]
    warnings += _on_the_scenario(placement, options.phone_reports)
    for each in fitted:
        warnings += _doubts(each, options.phone_reports)
    return SignalFit(file, options.phone_reports, readings.rows, tuple(fitted), tuple(warnings))


def _outdoors(placement: Placement) -> Placement:
    return place(placement.written.changed({"radio.indoor_share": 0}), like=placement)


def _unlogged(names: list[str]) -> Iterator[str]:
    if names:
        yield Note(f"No reading is of {', '.join(names)}, whose loss stays as it was.")


def _tried(
    model: Placement, band: LoggedBand, readings: Readings, phone_reports: bool, seed: int
) -> BandSignal | str:
    """A band's fit, or why its readings allow none."""
    rng = np.random.default_rng(seed)
    places = places_of(readings, phone_reports, rng)
    block = squares_of(places.km, BLOCK_M)
    blocks = int(block.max()) + 1
    if len(block) < _FEWEST_PLACES or blocks < _FEWEST_BLOCKS:
        return (
            f"Its readings cover {counted(len(block), 'square')} of {SQUARE_M} m in "
            f"{counted(blocks, 'block')} of {BLOCK_M} m, and a fit needs {_FEWEST_PLACES} in "
            f"{_FEWEST_BLOCKS}."
        )
    simulated_dbm = best_rsrp_dbm(model, band, places.km, seed)
    found = _fit_band(model, band, places, simulated_dbm, len(readings.km), rng)
    if found.margin_db > _WIDEST_MARGIN_DB:
        return (
            f"Its readings suggest {found.change_db:+.1f} dB, but only to ±{found.margin_db:.1f}, "
            "since their blocks of ground disagree. Log more of the area on that band."
        )
    return found


def _fit_band(
    placement: Placement,
    band: LoggedBand,
    places: LoggedPlaces,
    simulated_dbm: Array,
    readings: int,
    rng: np.random.Generator,
) -> BandSignal:
    """The loss comes from all places. Each fold of blocks is scored with that of the others."""
    measured_dbm = places.rsrp_dbm
    block = squares_of(places.km, BLOCK_M)
    blocks = int(block.max()) + 1
    fold = rng.permutation(blocks)[block] % _FOLDS
    others = [fold != number for number in range(fold.max() + 1)]
    constants_dbm = np.array([np.median(measured_dbm[rest]) for rest in others])
    losses_db = np.array([np.median(simulated_dbm[:, rest]) for rest in others]) - constants_dbm
    change_db = round(float(np.median(simulated_dbm) - np.median(measured_dbm)), 1) + 0.0
    tiers = [placement.tiers[index] for index in band.tiers]
    return BandSignal(
        band=band.name,
        change_db=change_db,
        margin_db=loss_margin_db(simulated_dbm, measured_dbm, block, rng),
        extra_loss_db={tier.name: round(tier.extra_loss_db + change_db, 9) for tier in tiers},
        readings=readings,
        places=len(measured_dbm),
        blocks=blocks,
        measured=_levels(measured_dbm),
        before=_levels(simulated_dbm, measured_dbm),
        after=_levels(simulated_dbm - losses_db[fold], measured_dbm),
        constant_error_db=_root_mean_square(constants_dbm[fold] - measured_dbm),
    )


def _levels(rsrp_dbm: Array, measured_dbm: Array | None = None) -> SignalLevels:
    """A distribution. A simulated one predicts each measured place by its mean over the drops."""
    error_db = None
    if measured_dbm is not None:
        error_db = _root_mean_square(rsrp_dbm.mean(axis=0) - measured_dbm)
    low, median, high = np.percentile(rsrp_dbm, [5, 50, 95]).tolist()
    return SignalLevels(low, median, high, error_db, np.percentile(rsrp_dbm, PERCENTILES))


def _root_mean_square(errors_db: Array) -> float:
    return float(np.sqrt(np.mean(errors_db**2)))


def _on_the_scenario(placement: Placement, phone_reports: bool) -> Iterator[str]:
    if phone_reports and not placement.radio.indoor_share:
        yield (
            "The log has phones indoors and the scenario has none, so the fitted loss includes "
            "their walls. Set radio.indoor_share, and calibrate again."
        )
    elif phone_reports and "radio.indoor_share" in placement.written.assumed_keys:
        yield (
            "The loss that phones' reports give rests on radio.indoor_share, which is a "
            "placeholder. Calibrate again when you change it."
        )
    if not placement.has_noise:
        yield "The scenario has no noise, so a band's loss changes no SINR. Add a [noise] table."


def _doubts(band: BandSignal, phone_reports: bool) -> Iterator[str]:
    measured = band.measured
    after = band.after
    gap_db = max(abs(after.p5_dbm - measured.p5_dbm), abs(after.p95_dbm - measured.p95_dbm))
    chance_db = _TAIL_CHANCE * (measured.p95_dbm - measured.p5_dbm) / band.places**0.5
    if gap_db > _TAIL_GAP_DB + chance_db:
        users = "radio.indoor_share" if phone_reports else "that the log was taken outdoors"
        yield (
            f"On {band.band} the shapes of the distributions differ, which one loss cannot mend. "
            f"The middle 90% of the RSRP is {measured.p5_dbm:.0f} to {measured.p95_dbm:.0f} dBm in "
            f"the log, and {after.p5_dbm:.0f} to {after.p95_dbm:.0f} in the model, so trust its "
            "weakest and strongest users less. Check the heights, tilts and azimuths, and "
            f"{users}."
        )
    loss_db = min(band.extra_loss_db.values(), key=abs)
    if abs(loss_db) > _LARGE_LOSS_DB:
        indoors = (
            "" if phone_reports or loss_db < 0 else " For phones indoors, give --phone-reports."
        )
        yield (
            f"An extra loss of {loss_db:g} dB on {band.band} is very large. Check its power_dbm, "
            f"which is that of the whole carrier, and sites.power_kind.{indoors}"
        )
