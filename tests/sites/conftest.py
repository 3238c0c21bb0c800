from pathlib import Path

import pytest

from hetgame import Sites, load_scenario, survey_sites
from hetgame.sites import site_layout


@pytest.fixture
def write(tmp_path):
    def to_file(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return to_file


@pytest.fixture
def survey(write):
    """The survey of a file with this content, and with no suffix to go by."""
    return lambda content, breaks=(), **keys: survey_sites(
        Sites(file=write("sites", content), **keys), breaks
    )


@pytest.fixture
def layout(write):
    """The layout of a site file with this content, by default as one tier named "all"."""

    def read(content, tiers=({"name": "all"},), **keys):
        tiers = [{"layout": "sites", "power_dbm": 46, **tier} for tier in tiers]
        sites = {"file": write("sites.csv", content), **keys}
        return site_layout(load_scenario("paper", {"tiers": tiers, "sites": sites}))

    return read


@pytest.fixture
def case():
    """The content of a small made-up file that a real program wrote."""
    return lambda name: (Path(__file__).parent / "cases" / name).read_bytes()


@pytest.fixture
def three_masts():
    """A table of three masts, each with the same rows of these further columns."""

    def table(names, *rows):
        lines = [f"{at};{row}" for at in ("A;0;0", "B;0;1", "C;1;0") for row in rows]
        return "\n".join([f"site;x_km;y_km;{names}", *lines])

    return table
