"""Real base-station sites: from a file to stations, a covered area and densities."""

from hetgame.sites.assumptions import Assumption
from hetgame.sites.districts import Districts
from hetgame.sites.layout import SiteLayout, input_files, site_layout
from hetgame.sites.starter import starter_scenario
from hetgame.sites.survey import Survey, survey_sites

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
