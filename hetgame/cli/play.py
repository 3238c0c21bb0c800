"""`hetgame play`."""

import hetgame
from hetgame.cli import options, output
from hetgame.cli.help_pages import examples
from hetgame.cli.progress import progress_bar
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
    from hetgame.cli.job import Job
    from hetgame.report.folder import write_data

    job = Job(scenario, settings, given)
    job.check_out("play", out)
    job.will(plays=True)
    design = job.design()
    with progress_bar("Playing") as progress:
        chosen = job.chosen(GAME_OPTIONS)
        game = hetgame.play(design.scenario, design=design, progress=progress, **chosen)
    result = job.noted(game)
    output.show(result, as_json, verbose)
    if out is not None:
        write_data(result, out, job.scenario)
