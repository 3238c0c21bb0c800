"""`hetgame compare`."""

from pathlib import Path
from typing import Annotated

import hetgame
from hetgame.cli import options, work
from hetgame.cli.help_pages import examples
from hetgame.options import SIMULATION_OPTIONS

EXAMPLES = examples(
    ("Two methods beside max power.", "hetgame compare --method ssaua --method fair"),
    (
        "What a proposed plan changes, with maps in the folder comparison.",
        "hetgame compare today.toml proposed.toml",
    ),
)

_USUAL_FOLDER = Path("comparison")


@options.taking(options.BESIDE_METHODS, SIMULATION_OPTIONS)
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
    formats: options.FormatOption = None,
) -> None:
    """Put methods, or several scenarios, side by side on the same users."""
    from hetgame.cli.job import answers, jobs_of, sections

    if out is None and len(scenarios or ()) > 1:
        out = _USUAL_FOLDER
    jobs = jobs_of(scenarios, settings, given)
    job, *others = jobs.values()
    job.check_out("compare", out, formats, others)
    # "fixed" joins in if a scenario has any key that it reads.
    usual = ("ssaua", "fixed", *(each.options["method"] for each in jobs.values()))
    job.will(others, simulates=True, methods=("max-power", *(method or usual)))
    if job.scenario.sites is not None:
        from hetgame.cli import planning

        planning.compare(jobs, method, as_json, verbose, out, formats or [])
    else:
        loaded = {name: each.scenario for name, each in jobs.items()}
        with work.progress_bar("Comparing") as progress:
            result = hetgame.compare(loaded, methods=method, progress=progress, **given)
        answer = answers.comparison_answer(result)
        job.show(result, answer, sections.comparison_section(result), as_json, verbose)
        if out is not None:
            from hetgame.report.content.comparison import (
                write_comparison,  # it brings in matplotlib
            )

            again, texts = work.to_repeat("compare", loaded.values(), method, given)
            write_comparison(job.noted(result), out, again, texts, formats or ())
    if out is not None:
        options.tell(f"Wrote {out / 'report.html'}, with its figures and data beside it.")
