"""`calibrate`."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Any

from hetgame.calibration.counter_fit import fit_counters
from hetgame.calibration.counter_options import CounterOptions, flag_of
from hetgame.calibration.result import Calibration
from hetgame.calibration.signal import fit_signal
from hetgame.calibration.signal_options import SignalOptions
from hetgame.errors import InputError, require_choice, require_count
from hetgame.radio import place
from hetgame.results import DEFAULT_SEED, Progress, code_of
from hetgame.scenario import Scenario, ScenarioSource
from hetgame.scenario.base import can_name_a_file, shown

File = str | os.PathLike[str]
_MENDED = ("placeholders", "all-at-once", "nobody-beyond")  # notes on the scenario as it was


def calibrate(
    scenario: ScenarioSource,
    *,
    counters: File | None = None,
    signal: File | None = None,
    seed: int = DEFAULT_SEED,
    progress: Progress | None = None,
    **options: Any,
) -> Calibration:
    """Fit a scenario with real sites to measurements. The result's `scenario` is ready to use.

    `counters` is a file with each cell's downlink volume, and perhaps its utilisation, by period.
    It gives the map of the demand, its size, and each tier's streams. `signal` is a log of RSRP by
    place, which gives each band's `extra_loss_db` and is fitted first. The `options` name columns
    and units as the command's flags do, as in `volume_unit="GB"`. `seed` fixes the drops, and
    `progress` is called with the steps done and their total.

    >>> _ = Path("masts.csv").write_text("id,x_km,y_km\\nA,0,0\\nB,1,0\\nC,0,1\\nD,1,1\\n")
    >>> _ = Path("kpi.csv").write_text("Site,BH DL Volume (GB)\\nA,4.5\\nB,2\\nC,1.5\\nD,1\\n")
    >>> survey = hetgame.survey_sites(hetgame.Sites(file="masts.csv", id_column="id"))
    >>> town = hetgame.starter_scenario(survey, subscribers=400)
    >>> round(calibrate(town, counters="kpi.csv").scenario.traffic.demand_mbps, 2)
    0.05
    """
    seed = require_count("seed", seed, minimum=0)
    files = {"counters": _path("counters", counters), "signal": _path("signal", signal)}
    if not any(files.values()):
        raise InputError("give --counters FILE, --signal FILE, or both")
    notes: list[str] = []
    options = {
        name: given for name, given in options.items() if given is not None and given is not False
    }
    of_counters, of_signal = _sorted_options(options, files, notes)
    given = place(scenario)
    if given.layout is None:
        raise InputError(
            "sites: only a scenario of real sites can be calibrated; make one with hetgame sites"
        )
    notes += [note for note in given.notes if code_of(note) not in _MENDED]
    calibrated: Scenario = given.written
    signal_fit = None
    if files["signal"]:
        signal_fit = fit_signal(given, files["signal"], of_signal, seed)
        calibrated = calibrated.changed(signal_fit.changes)
        notes += signal_fit.warnings
    counter_fit = None
    if files["counters"]:
        placement = place(calibrated, like=given)
        counter_fit = fit_counters(placement, files["counters"], of_counters, seed, progress)
        calibrated = calibrated.changed(counter_fit.changes)
        notes += counter_fit.warnings
    return Calibration(
        counters=counter_fit,
        signal=signal_fit,
        placeholders=tuple(calibrated.assumed_keys),
        seed=seed,
        warnings=tuple(dict.fromkeys(notes)),
        scenario=calibrated,
        original=given.written,
        inputs={name: Path(file).absolute() for name, file in files.items() if file},
        options=options,
    )


def _path(name: str, file: File | None) -> str | None:
    if file is None:
        return None
    if not isinstance(file, str | os.PathLike) or not can_name_a_file(file):
        raise InputError(f"{name}: give the path of a file, not {shown(file)}")
    return os.path.expanduser(file)


def _sorted_options(
    options: dict[str, Any], files: dict[str, str | None], notes: list[str]
) -> tuple[CounterOptions, SignalOptions]:
    kinds = {"counters": CounterOptions, "signal": SignalOptions}
    file_of = {each.name: file for file, kind in kinds.items() for each in fields(kind)}
    own: dict[str, dict[str, Any]] = {file: {} for file in kinds}
    for name, value in options.items():
        file = file_of[require_choice("option", name, file_of)]
        own[file][name] = value
        if not files[file]:
            notes.append(f"{flag_of(name)} has no effect. It counts only with --{file}.")
    return CounterOptions(**own["counters"]), SignalOptions(**own["signal"])
