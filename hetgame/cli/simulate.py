"""`hetgame simulate`."""

from hetgame.cli import options, work
from hetgame.options import DESIGN_OPTIONS, SIMULATION_OPTIONS


@options.taking(DESIGN_OPTIONS, SIMULATION_OPTIONS)
def command(
    given: options.Given,
    scenario: options.ScenarioArgument = "paper",
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
    out: options.OutOption = None,
) -> None:
    """Check a design by Monte Carlo."""
    from hetgame.cli.job import Job, sections

    work.check_folder(out)
    job = Job(scenario, settings, given)
    job.will(simulates=True)
    result = job.simulate(design := job.design())
    job.show(result, sections.simulation_section(result), as_json, out, design.warnings)
