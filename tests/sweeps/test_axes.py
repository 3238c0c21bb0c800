"""Keys that are varied together."""

import pytest

import hetgame
from hetgame import InputError, sweep

PICO, FEMTO = "tiers.pico.power_dbm", "tiers.femto.power_dbm"
VARY = {PICO: [30, 30, 40], "method": ["ssaua", "max-power"], FEMTO: [20, 25, 30]}


def test_keys_move_side_by_side_and_the_others_in_every_combination(tmp_path):
    same = {"out": tmp_path / "t.csv", "workers": 1}
    table = sweep("paper", VARY, together=[PICO, FEMTO], **same)
    assert table[PICO].tolist() == [30, 30, 30, 30, 40, 40]
    assert table[FEMTO].tolist() == [20, 20, 25, 25, 30, 30]
    alone = hetgame.solve(hetgame.load_scenario("paper", {PICO: 30, FEMTO: 25}), "max-power")
    assert table["mean_rate_mbps"][3] == alone.mean_rate_mbps
    assert sweep("paper", VARY, together=[(FEMTO, PICO)], **same).equals(table)


def test_the_same_keys_apart_are_another_sweep(tmp_path):
    vary, out = {PICO: [30, 40], FEMTO: [20, 25]}, tmp_path / "t.csv"
    sweep("paper", vary, together=[PICO, FEMTO], out=out, workers=1)
    with pytest.raises(InputError, match="different sweep"):
        sweep("paper", vary, out=out, workers=1)


def test_a_key_that_follows_another_makes_no_lines_of_its_own():
    vary = VARY | {PICO: [30, 35, 40]}
    figure = hetgame.plot_sweep(sweep("paper", vary, together=[PICO, FEMTO], workers=1))
    assert [line.get_label() for line in figure.axes[0].lines] == ["ssaua", "max-power"]
    assert figure.axes[0].get_xlabel() == "Power of pico (dBm)"
    assert "Power of femto (dBm) changes along" in figure.get_suptitle()


@pytest.mark.parametrize(
    ("together", "cause"),
    [
        ([PICO, "method"], "has 3, method has 2"),
        ([PICO, "tiers.femto.power"], f"did you mean '{FEMTO}'"),
        ([PICO], "two or more"),
        ([[PICO, FEMTO], [PICO, "method"]], "named twice"),
        (PICO, "give a list"),
        ([], "30 is listed twice"),
    ],
)
def test_a_group_that_cannot_work_is_refused(together, cause):
    with pytest.raises(InputError, match=cause):
        sweep("paper", VARY, together=together)
