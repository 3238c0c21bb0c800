"""Cells that a column marks as indoor."""

import pytest


def sheet(name, outdoor, indoor, masts=6):
    rows = [f"{k % 20},{k // 20 + k % 2 / 2},{outdoor}" for k in range(masts)]
    return "\n".join([f"x_km,y_km,{name}", *rows, f"0.5,0.2,{indoor}", f"1.5,0.2,{indoor}"])


@pytest.mark.parametrize(
    "columns",
    [("cover", "Outdoor", "Indoor"), ("a", "宏站", "室分"), ("cover", "Outdoor", "DAS", 300)],
)
def test_their_column_is_proposed_for_the_tiers_with_a_warning(survey, layout, columns):
    name = columns[0]
    found = survey(sheet(*columns))
    assert found.proposed == {"tier_column": name}
    for said in (found.warnings[0], layout(sheet(*columns)).notes[0]):
        assert said.startswith("2 rows are indoors") and f"--tier-column {name}" in said
    assert "indoors" not in " ".join(survey(sheet(*columns), tier_column=name).warnings)


def test_a_yes_under_indoor_gets_the_warning(survey):
    assert "--where Indoor=N." in survey(sheet("Indoor", "N", "Y")).warnings[0]


def test_a_column_without_small_cells_is_not_proposed(survey):
    assert not survey(sheet("type", "Macro", "Rooftop")).proposed
