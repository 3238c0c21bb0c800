"""What `run` and `compare` do with a network of real sites."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hetgame.cli import work
from hetgame.cli.job import Job
from hetgame.design import Design
from hetgame.design.choices import leaves_a_choice
from hetgame.evaluate.lineup import BASELINE
from hetgame.evaluate.planning import Assessment, assess
from hetgame.options import GAME_OPTIONS
from hetgame.report.content import answers, sections
from hetgame.report.content.planning.messages import of_the_main_method
from hetgame.report.content.planning.page import Brief
from hetgame.report.content.text import Section
from hetgame.report.exports import export_files, export_notes
from hetgame.report.folder import Picture
from hetgame.report.maps.fields import FieldMaps
from hetgame.report.maps.panels import of_first_drop
from hetgame.report.plots.results import plot_rates
from hetgame.report.run import Run, first_drop, run_files, run_pictures
from hetgame.report.saving import RESULT_FILE
from hetgame.results import Result

_BRIEF_GAME = {"pricing": "none", "max_rounds": 30}


def run(
    job: Job, design: Design, as_json: bool, verbose: bool, out: Path, formats: list[str]
) -> None:
    """Assess a design, and show its game too if there is anything to choose.

    A game that is not shown is still played for the JSON. Subscribers are many, so theirs is played
    only if JSON is printed, and then briefly.
    """
    scenario = design.scenario
    shows_game = leaves_a_choice(scenario) or _asks_for_the_game(job)
    game = None
    if shows_game or scenario.traffic is None:
        game = job.play(design)
    elif as_json:
        game = job.play(design, **_BRIEF_GAME)
    methods = [] if design.method == BASELINE else [design]
    assessment = _assess(
        scenario, methods, job.given.keys() & {"drops", "seed", "target_mbps"}, job
    )
    chosen = job.counting_options() | {"drops": assessment.drops}
    if not shows_game:  # since a game's option would ask for it
        chosen = {name: value for name, value in chosen.items() if name not in GAME_OPTIONS}
    again = work.command_line(["run", "scenario.toml"], chosen)
    result = Run.of(job.noted(design), game, assessment, again)
    result = replace(result, network=assessment.networks[0])

    state = first_drop(result)
    pictures = run_pictures(result)
    brief = Brief(assessment, replace(result, game=None).warnings, "drops" in job.given)
    if shows_game:
        short = [answers.run_headline(result), *answers.design_and_game(result)]
        brief = replace(
            brief, messages=result.warnings, design=short, design_sections=result.sections
        )
    elif "method" in job.given and result.baseline:
        short = [answers.run_headline(result)]
        brief = replace(
            brief, design=short, design_sections=[sections.design_section(design, False)]
        )
    is_brief = not shows_game and scenario.traffic is not None  # its warnings stay in the JSON
    _show(job, result, brief.messages if is_brief else result.warnings, brief, as_json, verbose)

    shown = [each for each in pictures if shows_game or each.name == "rates"]
    unshown = [each for each in pictures if not shows_game and each.name != "rates"]
    brief = replace(brief, messages=[*brief.messages, *export_notes(state)])
    files = run_files(result) | export_files(state)
    brief.write(out, again, {"scenario.toml": scenario.written}, files, formats, shown, unshown)


def compare(
    jobs: Mapping[str, Job],
    methods: list[str] | None,
    as_json: bool,
    verbose: bool,
    out: Path | None,
    formats: list[str],
) -> None:
    """Assess some scenarios, and show the methods too where they differ and can be chosen."""
    job = next(iter(jobs.values()))
    loaded = {name: each.scenario for name, each in jobs.items()}
    assessment = job.noted(_assess(loaded, methods, set(job.given), job))
    brief = Brief(assessment, of_the_main_method(assessment), "drops" in job.given)
    can_choose = methods or any(leaves_a_choice(each.placement) for each in assessment.networks)
    if can_choose and len(sections.distinct_rows(assessment.methods)) > len(jobs):
        brief = _with_the_methods(brief)
    _show(job, assessment, assessment.warnings, brief, as_json, verbose)
    if out is None:
        return
    chosen = job.given | {"drops": assessment.drops}
    again, texts = work.to_repeat("compare", loaded.values(), methods, chosen)
    scenarios = dict(zip(texts, loaded.values(), strict=True))
    key = "A curve starts at the share of users who have no rate."
    rates = Picture("rates", "Distribution of rates", plot_rates(assessment), key)
    pictures = [rates]
    rows = sections.main_rows(assessment)
    if len(rows) > len(jobs):
        pictures += FieldMaps(of_first_drop(rows)).change()
    brief.write(out, again, scenarios, {RESULT_FILE: assessment.to_json()}, formats, pictures)


def _asks_for_the_game(job: Job) -> bool:
    scenario = job.scenario
    return bool(job.given.keys() & GAME_OPTIONS or scenario.events or scenario.mobility)


def _assess(
    scenarios: Any, methods: Sequence[str | Design] | None, options: set[str], job: Job
) -> Assessment:
    given = {name: job.given[name] for name in options}
    with work.progress_bar("Simulating") as progress:
        return assess(scenarios, methods=methods, progress=progress, **given)


def _with_the_methods(brief: Brief) -> Brief:
    assessment = brief.assessment
    in_full = [sections.comparison_section(assessment)]
    for row in assessment.headline:
        parts = sections.design_section(row.design, surcharges=False).parts
        in_full.append(Section(f"Design: {row.method}, under {row.scenario}", parts))
    in_short = []
    if len(assessment.networks) == 1:
        answer = answers.comparison_answer(assessment)
        in_short = [answer.headline, *answer.parts]
    return replace(brief, messages=assessment.warnings, design=in_short, design_sections=in_full)


def _show(
    job: Job, result: Result, every: Sequence[str], brief: Brief, as_json: bool, verbose: bool
) -> None:
    """Beside JSON stand `every` warning and note, and beside the answer those that it leaves."""
    warnings = every if as_json else brief.warnings(in_full=verbose)
    unsaid = [warning for warning in warnings if warning not in job.ignored]
    work.show(result, unsaid, brief.sections(), as_json, answer=brief.answer(), verbose=verbose)
