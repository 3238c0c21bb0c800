"""`hetgame play`."""

from hetgame.cli import options
from hetgame.cli.help_pages import examples
from hetgame.options import DESIGN_OPTIONS, GAME_OPTIONS

EXAMPLES = examples(
    ("Where do selfish users go without prices?", "hetgame play --pricing none"),
    (
        "Users with positions, under prices fitted beforehand.",
        "hetgame play --game local --pricing fitted --set area.side_km=4",
    ),
)


@options.taking(DESIGN_OPTIONS, GAME_OPTIONS)
def command(
    given: options.Given,
    scenario: options.ScenarioArgument = "paper",
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
    verbose: options.VerboseOption = False,
    out: options.OutOption = None,
) -> None:
    """Let selfish users choose their bias, and say where they settle."""
    from hetgame.cli.job import Job, answers, sections

    job = Job(scenario, settings, given)
    job.check_out("play", out)
    job.will(plays=True)
    result = job.play(job.design())
    answer = answers.game_answer(result)
    job.show(result, answer, sections.game_section(result), as_json, verbose, out)
