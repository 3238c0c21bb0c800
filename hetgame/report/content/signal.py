"""What a log of signal says of each band."""

from collections.abc import Iterator
from functools import partial

from hetgame.calibration.signal.fit import BLOCK_M
from hetgame.calibration.signal.places import SQUARE_M
from hetgame.calibration.signal.result import BandSignal, SignalFit
from hetgame.report.blocks import Block, PageOnly, Part, Picture, ReportSection, Table
from hetgame.report.content.text import NOTHING, counted, listed


def signal_answer(fit: SignalFit) -> str:
    """How far each band is from the log, and whether the model can tell a single place."""
    gaps = listed([_gap(band) for band in fit.bands])
    text = f"The measured signal is {gaps}. The scenario's extra_loss_db now allows for that."
    if not any(band.change_db for band in fit.bands):
        text = "The measured signal has the model's median, so no extra_loss_db changes."
    no_better = [band.band for band in fit.bands if not _beats_a_constant(band)]
    if no_better:
        where = "" if len(no_better) == len(fit.bands) else f" on {listed(no_better)}"
        text += f" At a single place, the model's signal{where} is no better than a constant."
    return text


def _gap(band: BandSignal) -> str:
    if not band.change_db:
        return f"as strong as the model's on {band.band}"
    side = "weaker" if band.change_db > 0 else "stronger"
    return f"{abs(band.change_db):.1f} dB {side} than the model's on {band.band}"


def _beats_a_constant(band: BandSignal) -> bool:
    return band.after.error_db is not None and band.after.error_db < band.constant_error_db


def signal_summary(fit: SignalFit) -> list[Part]:
    """Each band's loss, and its errors at a place."""
    return [
        _losses(fit),
        "An error is the root mean square at a place, on ground that was held out of the fit.",
    ]


def _losses(fit: SignalFit) -> Table:
    rows = [["Band", "Added loss (dB)", "Error before (dB)", "After", "Of a constant"]]
    for band in fit.bands:
        errors_db = (band.before.error_db, band.after.error_db, band.constant_error_db)
        loss = f"{band.change_db:+.1f} ± {band.margin_db:.1f}"
        rows.append([band.band, loss, *map(_decibels, errors_db)])
    return rows


def _decibels(value: float | None) -> str:
    return NOTHING if value is None else f"{value:.1f}"


def signal_blocks(fit: SignalFit) -> list[Block]:
    """The full account, and for a page the distributions."""
    parts = [_method(fit), *signal_summary(fit), _percentiles(fit), _coverage(fit)]
    return [ReportSection("Signal", parts), PageOnly(partial(_picture, fit))]


def _method(fit: SignalFit) -> str:
    used = sum(band.readings for band in fit.bands)
    if fit.phone_reports:
        users = f"They are phones' reports, indoors and out, and one in each {SQUARE_M} m square"
        users += " makes a place."
    else:
        users = f"They are taken to be outdoors, and their mean in each {SQUARE_M} m square makes"
        users += " a place."
    return (
        f"The fit used {used:,} of the log's {counted(fit.rows, 'row')}. {users} Each band gets "
        "the one loss under which its simulated best server has the measured median at those "
        f"places. The ± is a 95% margin between blocks of {BLOCK_M} m. It leaves out the error of "
        "the phone itself, and of ground that was not logged. If the phone chose a band only "
        "where that was strong, its loss comes out too small."
    )


def _percentiles(fit: SignalFit) -> Table:
    rows = [["RSRP (dBm)", "5th percentile", "Median", "95th percentile"]]
    for band in fit.bands:
        named = {"measured": band.measured, "before": band.before, "after": band.after}
        for name, levels in named.items():
            figures = (levels.p5_dbm, levels.median_dbm, levels.p95_dbm)
            rows.append([f"{band.band}, {name}", *map(_decibels, figures)])
    return rows


def _coverage(fit: SignalFit) -> Table:
    rows = [["Band", "Readings", "Places", "Blocks", "New extra_loss_db"]]
    for band in fit.bands:
        counts = (f"{count:,}" for count in (band.readings, band.places, band.blocks))
        losses = dict.fromkeys(f"{loss_db:g}" for loss_db in band.extra_loss_db.values())
        rows.append([band.band, *counts, ", ".join(losses)])
    return rows


def _picture(fit: SignalFit) -> Iterator[Block]:
    from hetgame.report.plots.signal import plot_signal  # matplotlib is slow to load

    caption = (
        "The model's curves are those of the best server at the logged places. After the fit, each "
        f"block of {BLOCK_M} m has the loss of a fit that held it out."
    )
    yield Picture("signal", "Measured and simulated signal", plot_signal(fit), caption)
