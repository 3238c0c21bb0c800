"""`hetgame play`."""

from hetgame.cli import options, work
from hetgame.options import DESIGN_OPTIONS, GAME_OPTIONS


@options.taking(DESIGN_OPTIONS, GAME_OPTIONS)
def command(
    given: options.Given,
    scenario: options.ScenarioArgument = "paper",
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
    out: options.OutOption = None,
) -> None:
    """Let selfish users choose their bias, and say where they settle."""
    from hetgame.cli.job import Job, sections

    work.check_folder(out)
    job = Job(scenario, settings, given)
    job.will(plays=True)
    result = job.play(job.design())
    job.show(result, sections.game_section(result), as_json, out)
