"""`hetgame capacity`."""

from pathlib import Path
from typing import Annotated

import hetgame
from hetgame.cli import options, output
from hetgame.cli.help_pages import examples
from hetgame.cli.progress import progress_bar
from hetgame.errors import InputError
from hetgame.options import CAPACITY_OPTIONS, SHARE

EXAMPLES = examples(
    (
        "The most demand at which 95% of users get 50 Mbit/s, with a figure.",
        "hetgame capacity urban-traffic --target-mbps 50 --drops 30 --out capacity",
    ),
    (
        "What a proposed network adds to the capacity.",
        "hetgame capacity today.toml proposed.toml --target-mbps 5 --method max-power",
    ),
)


@options.taking(options.beside_the_repeatable(CAPACITY_OPTIONS))
def command(
    given: options.Given,
    scenarios: options.ScenariosArgument = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
    verbose: options.VerboseOption = False,
    out: Annotated[
        Path | None, options.output("A folder for the report and its figure.", metavar="FOLDER")
    ] = None,
    method: Annotated[
        list[str] | None, options.methods("How the operator designs: {}. Repeat it to compare.")
    ] = None,
    association: options.AssociationsOption = None,
    formats: options.FormatOption = None,
) -> None:
    """Find the most demand at which a share of the users gets a target rate."""
    if "target_mbps" not in given:
        raise InputError(
            f"--target-mbps: give the rate that {SHARE.default:.0%} of users should get, as in "
            "--target-mbps 10"
        )
    from hetgame.cli.job import jobs_of
    from hetgame.evaluate.lineup import named_associations
    from hetgame.report.repeat import command_of_several

    if association:
        given["association"] = tuple(named_associations(association))
    jobs = jobs_of(scenarios, settings, given)
    job, *others = jobs.values()
    job.check_out("capacity", out, formats, others)
    usual = [each.options["method"] for each in jobs.values()]
    job.will(others, simulates=True, finds_capacity=True, methods=method or usual)
    loaded = {name: each.scenario for name, each in jobs.items()}
    with progress_bar("Searching") as progress:
        result = hetgame.capacity(loaded, methods=method, progress=progress, **given)
    result = job.noted(result)
    output.show(result, as_json, verbose)
    if out is not None:
        again = command_of_several("capacity", loaded.values(), method or (), given)
        output.say_written(hetgame.write_report(result, out, formats or (), command=again))
