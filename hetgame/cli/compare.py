"""`hetgame compare`."""

from pathlib import Path
from typing import Annotated

import typer

import hetgame
from hetgame.cli import help_pages, options, work
from hetgame.cli.help_pages import examples
from hetgame.errors import InputError
from hetgame.options import DESIGN_OPTIONS, METHOD, SIMULATION_OPTIONS

EXAMPLES = examples(
    ("Two methods beside max power.", "hetgame compare --method ssaua --method fair"),
    (
        "What a proposed plan changes, with maps in the folder comparison.",
        "hetgame compare today.toml proposed.toml --method max-power",
    ),
)

_SHARED = {name: option for name, option in DESIGN_OPTIONS.items() if name != "method"}
_USUAL_FOLDER = Path("comparison")


@options.taking(_SHARED, SIMULATION_OPTIONS)
def command(
    given: options.Given,
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(metavar="SCENARIO...", help="TOML files or built-in names."),
    ] = None,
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
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help=f"Set this method beside max power: {', '.join(METHOD.choices)}. Repeatable.",
            rich_help_panel=help_pages.DESIGN,
        ),
    ] = None,
    formats: options.FormatOption = None,
) -> None:
    """Put methods, or several scenarios, side by side on the same users."""
    from hetgame.cli.job import Job, answers, sections

    names = scenarios or ["paper"]
    if len(set(names)) < len(names):
        raise InputError(f"{max(names, key=names.count)} is listed twice")
    if out is None and len(names) > 1:
        out = _USUAL_FOLDER
    work.check_folder(out, ("report.html", work.RESULT_FILE))
    work.check_formats(formats, out)
    jobs = [Job(name, settings, given) for name in names]
    job, *others = jobs
    # "fixed" joins in if a scenario has any key that it reads.
    usual = ("ssaua", "fixed", *(each.options["method"] for each in jobs))
    job.will(others, simulates=True, methods=("max-power", *(method or usual)))
    loaded = {name: each.scenario for name, each in zip(names, jobs, strict=True)}
    with work.progress_bar("Comparing") as progress:
        result = hetgame.compare(loaded, methods=method, progress=progress, **given)
    answer = answers.comparison_answer(result)
    job.show(result, answer, sections.comparison_section(result), as_json, verbose)
    if out is not None:
        from hetgame.report.comparison import write_comparison  # it brings in matplotlib

        files = [f"scenario{number}.toml" for number in range(1, len(names) + 1)]
        flags = [word for name in method or () for word in ("--method", name)]
        again = work.command_line(["compare", *files, *flags], given)
        texts = {file: each.scenario.to_toml() for file, each in zip(files, jobs, strict=True)}
        write_comparison(job.noted(result), out, again, texts, formats or ())
        options.tell(f"Wrote {out / 'report.html'}, with its figures and data beside it.")
