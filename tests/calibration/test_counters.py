"""Reading an export of counters, and joining it to the sheet."""

import gzip
import json
import tracemalloc
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import hetgame
from hetgame.calibration.counter_options import CounterOptions
from hetgame.calibration.counters.times import moment
from hetgame.calibration.counters.units import volume_unit
from hetgame.calibration.measured import read_measured

CELLS = [f"{site}_{sector}" for site in "ABCD" for sector in (1, 2, 3)]
MBPS = np.arange(2.0, 14.0)  # in the busy hour of the second day
UTILISATION = np.linspace(0.15, 0.7, 12)
NAMES = ["Cell Name", "Date Time", "DL Volume (GB)", "DL PRB Utilization (%)"]
ID, TIME, VOLUME, USAGE = NAMES


def plain(minutes=60, days=3):
    """The days have 0.8, 1 and 1.2 times the load, and all hours but 19:00 half of it."""
    rows = []
    for when in pd.date_range("2025-03-12", periods=days * 1440 // minutes, freq=f"{minutes}min"):
        level = (0.8 + 0.2 * ((when.day - 12) % 3)) * (1 if when.hour == 19 else 0.5)
        for cell, mbps, utilisation in zip(CELLS, MBPS, UTILISATION, strict=True):
            rows.append((cell, when, level * mbps * minutes * 60 / 8000, 100 * level * utilisation))
    return pd.DataFrame(rows, columns=NAMES)


PLAIN = plain()


@pytest.fixture(scope="module")
def towns(tmp_path_factory):
    file = tmp_path_factory.mktemp("sheet") / "sheet.csv"
    rows = [
        f"{cell},{cell[0]},{700 + k // 3},{256 * (700 + k // 3) + k % 3},{k // 3 % 2},{k // 6},"
        f"{120 * (k % 3)}"
        for k, cell in enumerate(CELLS)
    ]
    file.write_text("\n".join(["cell,mast,eNodeB ID,number,x_km,y_km,azimuth", *rows]))

    def town(id_column="cell", azimuth_column="azimuth"):
        sites = hetgame.Sites(file=file, id_column=id_column, azimuth_column=azimuth_column)
        return hetgame.place(hetgame.starter_scenario(hetgame.survey_sites(sites), subscribers=500))

    return {
        "cells": town(),
        "masts": town("mast"),
        "eci": town("number"),
        "unaimed": town(azimuth_column=None),
        "nameless": town(None),
    }


@pytest.fixture
def read(towns, tmp_path):
    def read(table, town="cells", **options):
        file = tmp_path / "kpi"
        content = table.to_csv(index=False) if isinstance(table, pd.DataFrame) else table
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        read.notes = []
        measured = read_measured(towns[town], str(file), CounterOptions(**options), read.notes)
        read.said = " ".join(read.notes)
        return measured

    return read


def with_column(old, new, values=None, table=PLAIN):
    changed = table if values is None else table.assign(**{old: values})
    return changed.rename(columns={old: new})


def timed(form):
    return PLAIN.assign(**{TIME: PLAIN[TIME].dt.strftime(form)})


FORMS = {
    "plain": lambda: PLAIN,
    "quarter hours": lambda: plain(15),
    "shuffled": lambda: PLAIN.sample(frac=1, random_state=1),
    "twice": lambda: PLAIN.to_csv(index=False) * 2,
    "bits": lambda: with_column(VOLUME, "L.Thrp.bits.DL", PLAIN[VOLUME] * 8e9),
    "MiB": lambda: with_column(VOLUME, "PDCP SDU Volume, DL [MiB]", PLAIN[VOLUME] * 1e9 / 2**20),
    "a rate": lambda: with_column(VOLUME, "DL Traffic (Mbit/s)", PLAIN[VOLUME] * 8000 / 3600),
    "fractions": lambda: with_column(USAGE, "DL PRB Utilization Rate(%)", PLAIN[USAGE] / 100),
    "percent signs": lambda: with_column(
        USAGE, "4G RB utilization", PLAIN[USAGE].map("{}%".format)
    ),
    "units in cells": lambda: with_column(VOLUME, VOLUME, PLAIN[VOLUME].map("{} GB".format)),
    "per TTI": lambda: with_column(USAGE, "E-UTRAN Avg PRB usage per TTI DL"),
    "blocks": lambda: with_column(USAGE, "L.ChMeas.PRB.DL.Used.Avg", PLAIN[USAGE] * 0.75).assign(
        **{"L.ChMeas.PRB.DL.Avail": 75, "L.ChMeas.PRB.UL.Used.Avg": 3}
    ),
    "other counters": lambda: PLAIN.assign(
        **{"UL Volume (GB)": 1, "UL PRB Utilization (%)": 9, "DL User Throughput (Mbps)": 30}
    ),
    "day first": lambda: timed("%d.%m.%Y %H:%M"),
    "month first": lambda: timed("%m/%d/%y %I:%M:%S %p"),
    "date and hour": lambda: timed("%d-%b-%Y").assign(Hour=PLAIN[TIME].dt.hour),
    "German": lambda: PLAIN.to_csv(index=False, sep=";", decimal=","),
    "grouped": lambda: with_column(
        VOLUME, "DL Volume (MB)", (1000 * PLAIN[VOLUME]).map("{:,.0f}".format)
    ),
    "titles": lambda: (
        f"Traffic report, by cell\nPeriod,60\n\n{PLAIN.to_csv(index=False)}Total,,9,\n"
    ),
    "a row of units": lambda: (
        with_column(VOLUME, "DL Volume").to_csv(index=False).replace("\n", "\n,,GB,%\n", 1)
    ),
    "packed UTF-16": lambda: gzip.compress(PLAIN.to_csv(index=False, sep="\t").encode("utf-16")),
    "JSON": lambda: json.dumps(timed("%Y-%m-%dT%H:%M:%S+01:00").to_dict("records")),
    "other spellings": lambda: with_column(
        ID, "LNCEL name", PLAIN[ID].str.lower().str.replace("_", "-")
    ),
    "Chinese": lambda: PLAIN.set_axis(
        ["小区名称", "起始时间", "下行流量(GB)", "下行PRB利用率(%)"], axis=1
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_busy_hour(read, form):
    measured = read(FORMS[form]())
    assert measured.hour.hour == 19
    assert measured.whole.mbps == pytest.approx(MBPS, rel=1e-3)
    assert measured.whole.utilisation == pytest.approx(UTILISATION)
    assert measured.earlier.mbps == pytest.approx(0.9 * MBPS, rel=1e-3)
    assert measured.later.utilisation == pytest.approx(1.2 * UTILISATION)
    assert list(measured.cells["id"]) == [CELLS[group] for group in measured.cell_group]


def test_gaps_are_not_zeros(read):
    table = PLAIN.astype({VOLUME: object})
    day = table[TIME].dt.day
    table.loc[(table[ID] == "A_1") & (day == 12), VOLUME] = "NIL"
    table.loc[(table[ID] == "A_2") & (day == 14), VOLUME] = ""
    table.loc[0, VOLUME] = "-1"
    table.loc[table[ID] == "D_3", VOLUME] = 0
    measured = read(table)
    assert measured.whole.mbps[:3] == pytest.approx([1.1 * 2, 0.9 * 3, 4])
    assert "1 value that is negative or no number, first '-1' in row 2" in read.said
    assert "1 cell counted no traffic in the busy hour, and so went unfitted: D_3" in read.said


def test_daily_volumes_get_the_busy_hours_share(read):
    daily = PLAIN.groupby([ID, PLAIN[TIME].dt.date])[VOLUME].sum().reset_index()
    assert read(daily, busy_hour_share=1 / 12.5).whole.mbps == pytest.approx(MBPS)
    assert read(daily).whole.mbps == pytest.approx(MBPS * 12.5 * 0.07)
    with_usage = read(daily.assign(**{USAGE: 20}), busy_hour_share=0.1)
    assert with_usage.whole.mbps == pytest.approx(MBPS * 12.5 / 24)
    assert with_usage.hour.growth == pytest.approx(2.4)


def test_an_hour_may_be_named_or_be_the_only_one(read):
    assert read(PLAIN, busy_hour=3).whole.mbps == pytest.approx(MBPS / 2)
    assert read(PLAIN[PLAIN[TIME].dt.hour == 19]).whole.mbps == pytest.approx(MBPS)
    assert "taken for its busy hour" in read.said


def test_a_date_that_reads_two_ways_keeps_the_days_together(read):
    table = PLAIN.assign(
        **{TIME: (PLAIN[TIME] - pd.Timedelta(days=8)).dt.strftime("%m/%d/%Y %H:%M")}
    )
    assert [str(day) for day in read(table).hour.held_out] == ["2025-03-06"]
    assert "is ambiguous, as it may be 04 March or 03 April" in read.said
    assert [str(day) for day in read(table, date_order="day-first").hour.held_out] == ["2025-06-03"]


BY_SITE = PLAIN.groupby([PLAIN[ID].str[0], TIME]).agg({VOLUME: "sum", USAGE: "mean"}).reset_index()
NUMBER = PLAIN[ID].map(CELLS.index)


@pytest.mark.parametrize(
    ("town", "table"),
    [
        ("masts", with_column(ID, "Site", table=BY_SITE)),
        ("masts", PLAIN),
        ("masts", PLAIN.assign(**{ID: NUMBER + 50, "Site Name": PLAIN[ID].str[0]})),
        ("cells", with_column(ID, "Site", table=BY_SITE)),
        ("cells", with_column(ID, "eNodeB", BY_SITE[ID].map("ABCD".index) + 700, BY_SITE)),
        ("eci", with_column(ID, "eNodeB", BY_SITE[ID].map("ABCD".index) + 700, BY_SITE)),
        ("unaimed", PLAIN),
    ],
)
def test_either_side_may_name_whole_sites(read, town, table):
    measured = read(table, town)
    assert measured.whole.mbps == pytest.approx(MBPS.reshape(4, 3).sum(axis=1))
    assert measured.whole.utilisation == pytest.approx(UTILISATION.reshape(4, 3).mean(axis=1))
    places = measured.cells.groupby(measured.cell_group)[["x_km", "y_km"]]
    assert places.ngroups == 4
    assert ("traffic was summed" in read.said) == (len(table) == len(PLAIN))
    assert (places.first() - places.first().min()).to_numpy().tolist() == [
        [0, 0],
        [1, 0],
        [0, 1],
        [1, 1],
    ]


def test_a_site_and_a_local_number_make_an_eci(read):
    table = with_column(ID, "Local Cell ID", NUMBER % 3).assign(**{"eNodeB ID": 700 + NUMBER // 3})
    measured = read(table, "eci")
    by_id = pd.Series(measured.whole.mbps[measured.cell_group], measured.cells["id"])
    assert list(by_id.sort_index()) == pytest.approx(MBPS)


def test_cells_on_one_side_only_are_named_and_not_lumped_into_sites(read):
    table = PLAIN[PLAIN[ID].str[-1] == "1"].replace("D_1", "Z_9")
    measured = read(table.assign(mast=table[ID].str[0]))
    assert measured.names == ["A_1", "B_1", "C_1"]
    assert (measured.only_in_counters, len(measured.only_in_sheet)) == (["Z_9"], 9)
    assert measured.matched_rows == 3 * 72
    assert "matched no cell of the sheet: Z_9" in read.said


def one_row_with(column, value, table=PLAIN):
    return table.assign(**{column: table[column].mask(table.index == 5, value)})


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (PLAIN.assign(**{ID: "X" + PLAIN[ID]}), {}, "no id matches.*'XA_1'.*'cell' has 'A_1'"),
        (PLAIN, {"town": "nameless"}, "sites.id_column.*sites.id_column=eNodeB ID"),
        (with_column(VOLUME, "DL Volume"), {}, "does not say its unit; give --volume-unit"),
        (with_column(VOLUME, "DL Volume (Mb)"), {}, "'Mb' .* is ambiguous"),
        (PLAIN, {"volume_unit": "litres"}, "'litres' is no unit"),
        (with_column(VOLUME, "Calls"), {}, "no column of downlink volumes among 'Cell Name'"),
        (PLAIN.assign(**{"DL Payload (MB)": 1}), {}, "choose the downlink volume among"),
        (PLAIN.assign(**{VOLUME: "NIL"}), {}, "has no volume above 0"),
        (PLAIN.assign(**{VOLUME: "1,234", USAGE: 5}), {}, "'1,234' is ambiguous"),
        (one_row_with(USAGE, 140), {}, "140 in row 7, which is a utilisation above 100%"),
        (one_row_with(USAGE, 1.4, PLAIN.assign(**{USAGE: 0.5})), {}, "utilisation above 100%"),
        (PLAIN, {"utilisation_unit": "fraction"}, "utilisation above 100%"),
        (PLAIN.assign(**{TIME: "teatime"}), {}, "no date or time that can be read, but 'teatime'"),
        (
            PLAIN.assign(**{TIME: ["01/02/2025", "02/01/2025"] * 432}),
            {},
            "is ambiguous.*--date-order",
        ),
        (PLAIN.assign(**{TIME: ["13/02/2025", "02/13/2025"] * 432}), {}, "is not day-first"),
        (PLAIN.drop(columns=TIME).head(12), {}, "no column of times.*--period-minutes"),
        (PLAIN.assign(**{ID: PLAIN[ID].str[0]}), {"town": "masts"}, "several rows for one time"),
        (PLAIN.head(0), {}, "no rows"),
        ("", {}, "it is empty"),
        (PLAIN, {"busy_hour_share": 8}, "for 8%, give 0.08"),
    ],
)
def test_bad_input_names_its_cause(read, table, options, cause):
    with pytest.raises(hetgame.InputError, match=cause):
        read(table, **options)


@pytest.mark.parametrize(
    ("name", "megabits"),
    [
        ("DL_Traffic_MB", 8),
        ("Volume (kbit)", 0.001),
        ("DataVolumeGiB", 8589.934592),
        ("总吞吐量 (比特)", 1e-6),
        ("eNode B volume, TBytes", 8e6),
    ],
)
def test_units(name, megabits):
    assert volume_unit(name, None).megabits == pytest.approx(megabits)


@pytest.mark.parametrize(
    "text",
    ["2025年3月4日 19:00", "202503041900", "1741114800", "45720.791666", "Mar 4, 2025 7:00 PM"],
)
def test_moments(text):
    assert moment(text, day_first=True) == datetime(2025, 3, 4, 19)


def test_memory_does_not_grow_with_the_rows(towns, tmp_path):
    def peak_bytes(days):
        hours = pd.date_range("2025-01-13", periods=24 * days, freq="h").astype(str)
        rows = (f"A_{cell},{hour},1.5,20\n" for hour in hours for cell in range(60))
        (tmp_path / "kpi.csv").write_text("".join([",".join(NAMES), "\n", *rows]))
        tracemalloc.start()
        read_measured(towns["cells"], str(tmp_path / "kpi.csv"), CounterOptions(), [])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    few = peak_bytes(1)
    more_rows = 3 * 24 * 60
    assert peak_bytes(4) - few < 16 * more_rows  # less than a row's two numbers
