"""Each kind of result, and the function that makes its report."""

from importlib import import_module

from hetgame.report.blocks import Report

# By name, since importing every kind of result would load Mesa just to show a design.
_REPORTS = {
    "Assessment": "planning.assessment:assessment_report",
    "Calibration": "calibration:calibration_report",
    "Capacity": "capacity:capacity_report",
    "Comparison": "comparison:comparison_report",
    "Design": "design:design_report",
    "GameResult": "game:game_report",
    "Improvement": "improvement.plan:improvement_report",
    "RunResult": "run:run_report",
    "Scenario": "scenario:scenario_report",
    "Simulation": "simulation:simulation_report",
    "Survey": "survey:survey_report",
}


def report_of(result: object) -> Report | None:
    """The report of a result or a scenario. A part of one, or anything else, has none."""
    for kind in type(result).__mro__:
        if kind.__name__ in _REPORTS and kind.__module__.startswith("hetgame."):
            module, _, function = _REPORTS[kind.__name__].partition(":")
            return getattr(import_module(f"hetgame.report.content.{module}"), function)(result)
    return None
