"""`hetgame compare`."""

from pathlib import Path
from typing import Annotated

import typer

import hetgame
from hetgame.cli import options, work
from hetgame.errors import InputError
from hetgame.options import DESIGN_OPTIONS, SIMULATION_OPTIONS

_SHARED = {name: option for name, option in DESIGN_OPTIONS.items() if name != "method"}
_USUAL_FOLDER = Path("comparison")


@options.taking(_SHARED, SIMULATION_OPTIONS)
def command(
    given: options.Given,
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SCENARIO]...", help="TOML files or built-in names."),
    ] = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
    out: Annotated[
        Path | None,
        typer.Option(help=f"A folder for the report; for several scenarios, '{_USUAL_FOLDER}'."),
    ] = None,
    method: Annotated[
        list[str] | None, typer.Option(help="Set this method beside max power. Repeatable.")
    ] = None,
    formats: options.FormatOption = None,
) -> None:
    """Put methods, or several scenarios, side by side on the same users."""
    from hetgame.cli.job import Job, sections

    names = scenarios or ["paper"]
    if len(set(names)) < len(names):
        raise InputError(f"{max(names, key=names.count)} is listed twice")
    out = out or (_USUAL_FOLDER if len(names) > 1 else None)
    work.check_folder(out, ("report.html", work.RESULT_FILE))
    work.check_formats(formats, out)
    job, *others = jobs = [Job(name, settings, given) for name in names]
    # "fixed" joins in if a scenario has any key that it reads.
    usual = ("ssaua", "fixed", *(each.options["method"] for each in jobs))
    job.will(others, simulates=True, methods=("max-power", *(method or usual)))
    loaded = {name: each.scenario for name, each in zip(names, jobs, strict=True)}
    with work.progress_bar("Comparing") as progress:
        result = hetgame.compare(loaded, methods=method, progress=progress, **given)
    job.show(result, sections.comparison_section(result), as_json)
    if out is not None:
        from hetgame.report.comparison import write_comparison  # it brings in matplotlib

        files = [f"scenario{number}.toml" for number in range(1, len(names) + 1)]
        flags = [word for name in method or () for word in ("--method", name)]
        again = work.command_line(["compare", *files, *flags], given)
        texts = {file: each.scenario.to_toml() for file, each in zip(files, jobs, strict=True)}
        write_comparison(job.noted(result), out, again, texts, formats or ())
        options.tell(f"Wrote {out / 'report.html'}, with its figures and data beside it.")
