"""Real base-station sites: from a file to stations, a covered area and densities."""

from hetgame.sites.ground.districts import Districts
from hetgame.sites.network.assumptions import Assumption
from hetgame.sites.network.layout import SiteLayout
from hetgame.sites.network.loading import input_files, site_layout
from hetgame.sites.starter.scenario import starter_scenario
from hetgame.sites.starter.survey import Survey, survey_sites

__all__ = [
    "Assumption",
    "Districts",
    "SiteLayout",
    "Survey",
    "input_files",
    "site_layout",
    "starter_scenario",
    "survey_sites",
]
