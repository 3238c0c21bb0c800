"""A surveyed site file, in words."""

from hetgame.report.blocks import Messages, Report
from hetgame.report.survey import survey_section
from hetgame.sites import Survey


def survey_report(survey: Survey) -> Report:
    """What was found, and the warnings."""
    return Report([survey_section(survey), Messages(survey.warnings)])
