"""`hetgame improve`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

import hetgame
from hetgame.cli import options, output
from hetgame.cli.help_pages import examples
from hetgame.cli.progress import progress_bar
from hetgame.errors import InputError
from hetgame.files import check_writable
from hetgame.options import ASSOCIATION, DROPS, SEED, SHARE, TARGET_MBPS, Option

EXAMPLES = examples(
    (
        "The cheapest changes that bring 95% of users to 2 Mbit/s.",
        "hetgame improve town.toml --target-mbps 2 --share 0.95 --out plan",
    ),
    (
        "The most that 300 buys of your own places, once the demand has grown by 30%.",
        "hetgame improve town.toml --target-mbps 2 --budget 300 --growth 1.3 --candidates new.csv",
    ),
)

_FRESH_DROPS = Option[int | None](
    DROPS.name, int, None, "How many drops measure the plan; by default 4 to 30.", minimum=1
)


def _of_the_plan(meaning: str, metavar: str) -> Any:
    return typer.Option(help=meaning, metavar=metavar, rich_help_panel="Plan")


@options.taking({each.name: each for each in (TARGET_MBPS, SHARE, ASSOCIATION, _FRESH_DROPS, SEED)})
def command(
    given: options.Given,
    scenario: Annotated[
        str, typer.Argument(metavar="SCENARIO", help="A TOML file with real sites and traffic.")
    ],
    settings: options.SetOption = None,
    budget: Annotated[
        float | None, _of_the_plan("The most to spend, in place of --share.", "COST")
    ] = None,
    growth: Annotated[float, _of_the_plan("Multiply the demand by this first.", "X")] = 1.0,
    candidates: Annotated[
        Path | None, _of_the_plan("The places that may be built, and no others.", "FILE")
    ] = None,
    allow: Annotated[
        list[str] | None,
        _of_the_plan("Some of sites,carriers,small-cells,tilts; by default all.", "KINDS"),
    ] = None,
    cost: Annotated[
        list[str] | None,
        _of_the_plan("What one change of a kind costs: sites=150. Repeatable.", "KIND=COST"),
    ] = None,
    as_json: options.JsonOption = False,
    verbose: options.VerboseOption = False,
    out: Annotated[
        Path, options.output("A folder for improved.toml and the report.", metavar="FOLDER")
    ] = Path("improvement"),
    formats: options.FormatOption = None,
) -> None:
    """Find the cheapest changes that reach a goal, or the most that a budget buys."""
    if "target_mbps" not in given:
        raise InputError(
            "--target-mbps: give the rate that users should get, as in --target-mbps 2"
        )
    costs = dict(map(_kind_and_cost, cost or ()))
    from hetgame.cli.job import Job
    from hetgame.report import saving

    job = Job(scenario, settings, given)
    job.check_out("improve", out, formats)
    if candidates is not None:
        for name in saving.file_names("improve", formats or ()):
            check_writable(out / name, "--out", [candidates])
    if job.scenario.sites is not None and job.scenario.traffic is not None:
        job.will(simulates=True, assesses=True, finds_capacity="share" in given)
    with progress_bar("Searching", logged="{share:.0%}") as progress:
        result = hetgame.improve(
            job.scenario,
            budget=budget,
            growth=growth,
            candidates=candidates,
            allow=allow or None,
            costs=costs,
            progress=progress,
            **given,
        )
    result = job.noted(result)
    output.show(result, as_json, verbose)
    output.say_written(hetgame.write_report(result, out, formats or ()))
    words = ["hetgame", "run", str(out / saving.IMPROVED_FILE), "--target-mbps"]
    options.tell(
        f"For a report on the improved network: {shlex.join(words)} {result.target_mbps:g}"
    )


def _kind_and_cost(text: str) -> tuple[str, float]:
    kind, _, cost = text.partition("=")
    try:
        return kind, float(cost)
    except ValueError:
        raise InputError(f"--cost {text}: write KIND=COST, such as sites=150") from None
