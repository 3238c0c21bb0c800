"""The table of known names, and how a name is taken apart."""

import pytest

from hetgame import InputError
from hetgame.sites.columns import names


def test_the_table_speaks_only_of_ideas_that_have_words():
    patterns = [pattern for purpose in names.PURPOSES.values() for pattern in purpose.names]
    patterns += [pattern for columns, _ in names.POSITIONS for pattern in columns]
    used = {idea for each in patterns for idea in (*each.has, *each.lacks, *(each.only or ()))}
    assert used <= names.IDEAS


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("Antennaht", "antenna ht"),
        ("MAXPWRDBM", "max pwr dbm"),
        ("DLBandWidth", "dl bandwidth"),
        ("Half-power angle", "halfpower angle"),
        ("etilt2", "e tilt 2"),
        ("late", "late"),
        ("county", "county"),
        ("机械下倾角", "机械 下倾角"),
    ],
)
def test_the_words_of_a_name(name, words):
    assert [word.text for word in names.words_in(name)] == words.split()


def test_a_term_has_the_ideas_of_the_stem_that_it_starts_with():
    assert names.ideas_in("density") == {"weight", "density"}
    assert names.ideas_in("halfpower") == {"beamwidth"}


@pytest.mark.parametrize(
    "header", ["Cell X,Cell Y", "BTS_X (m),BTS_Y (m)", "xcoord,ycoord", "站点X,站点Y"]
)
def test_coordinates_are_known_after_what_they_place(survey, header):
    rows = "700101,500000,4428000\n700102,500600,4428000\n700201,500300,4428520"
    found = survey(f"Cell Index,{header}\n{rows}")
    assert found.coordinate_columns == header.split(",") and found.width_km == pytest.approx(0.6)


def test_columns_with_the_letters_of_the_axes_are_proposed_first(survey):
    rows = "700101,500000,4428000\n700102,500600,4428000\n700201,500300,4428520"
    with pytest.raises(InputError, match="--x-column 'Zender X' --y-column 'Zender Y'"):
        survey(f"Zender,Zender X,Zender Y\n{rows}")
