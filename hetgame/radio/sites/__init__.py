"""Real base-station sites: from a file to stations, a covered area and densities."""

from hetgame.radio.sites.layout import SiteLayout, input_files, measured, site_layout
from hetgame.radio.sites.starter import starter_scenario
from hetgame.radio.sites.survey import Survey, survey_sites

__all__ = [
    "SiteLayout",
    "Survey",
    "input_files",
    "measured",
    "site_layout",
    "starter_scenario",
    "survey_sites",
]
