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
