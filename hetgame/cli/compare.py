"""`hetgame compare`."""

from pathlib import Path
from typing import Annotated

import hetgame
from hetgame.cli import options, output
from hetgame.cli.help_pages import examples
from hetgame.cli.progress import progress_bar
from hetgame.options import SIMULATION_OPTIONS

EXAMPLES = examples(
    ("Two methods beside max power.", "hetgame compare --method ssaua --method fair"),
    (
        "What steering the users would give.",
        "hetgame compare urban-traffic --drops 20 \\\n"
        "  --association bias --association selfish --association priced",
    ),
    (
        "What a proposed network changes, with maps in the folder comparison.",
        "hetgame compare today.toml proposed.toml",
    ),
)

_USUAL_FOLDER = Path("comparison")


@options.taking(options.beside_the_repeatable(SIMULATION_OPTIONS))
def command(
    given: options.Given,
    scenarios: options.ScenariosArgument = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
    verbose: options.VerboseOption = False,
    out: Annotated[
        Path | None,
        options.output(
            f"A folder for the report; for several scenarios, '{_USUAL_FOLDER}'.", metavar="FOLDER"
        ),
    ] = None,
    method: Annotated[
        list[str] | None, options.methods("Set this method beside max power: {}. Repeatable.")
    ] = None,
    association: options.AssociationsOption = None,
    formats: options.FormatOption = None,
) -> None:
    """Put methods, associations or scenarios side by side on the same users."""
    from hetgame.cli.job import jobs_of
    from hetgame.evaluate.lineup import named_associations
    from hetgame.report.repeat import command_of_several

    if out is None and len(scenarios or ()) > 1:
        out = _USUAL_FOLDER
    if association:
        given["association"] = tuple(named_associations(association))
    jobs = jobs_of(scenarios, settings, given)
    job, *others = jobs.values()
    job.check_out("compare", out, formats, others)
    # "fixed" joins in if a scenario has any key that it reads.
    own = [each.options["method"] for each in jobs.values()]
    methods = ["max-power", *(method or ("ssaua", "fixed", *own))]
    if len(given.get("association", ())) > 1:
        methods = method or own
    job.will(others, simulates=True, assesses=True, methods=methods)
    loaded = {name: each.scenario for name, each in jobs.items()}
    compare = hetgame.compare if job.scenario.sites is None else hetgame.assess
    with progress_bar("Comparing") as progress:
        result = job.noted(compare(loaded, methods=method, progress=progress, **given))
    output.show(result, as_json, verbose)
    if out is not None:
        chosen = given | {"drops": result.drops}
        again = command_of_several("compare", loaded.values(), method or (), chosen)
        output.say_written(hetgame.write_report(result, out, formats or (), command=again))
