"""The blocks of a plan's report, and the command that gives it again."""

import shlex
from collections.abc import Iterator
from functools import partial

from hetgame.improvement import Improvement
from hetgame.improvement.kinds import USUAL_COSTS
from hetgame.report.blocks import (
    Answer,
    Block,
    Messages,
    PageOnly,
    Picture,
    Report,
    ReportSection,
    Summary,
    Title,
)
from hetgame.report.content import steering
from hetgame.report.content.improvement import opening, tables
from hetgame.report.repeat import ONE_SCENARIO
from hetgame.report.saving import IMPROVED_FILE
from hetgame.results import code_of

_ON_SCREEN = 10  # changes


def improvement_report(plan: Improvement) -> Report:
    """The answer, what steering gives, the ranked changes, and what the plan rests on."""
    figures = tables.before_and_after(plan)
    summary = [*tables.changes(plan, _ON_SCREEN), figures[-1]] if plan.changes else figures
    blocks: list[Block] = [
        Title(f"What to do in {plan.name}"),
        Answer(opening.paragraphs(plan)),
        Summary(summary),
        ReportSection("What users get", figures),
        *steering.sections(plan.steering),
    ]
    if plan.changes:
        blocks += [
            ReportSection("The changes, in order", tables.changes(plan)),
            PageOnly(partial(_pictures, plan)),
            ReportSection("At other demands", tables.other_demands(plan)),
            ReportSection("What was weighed", tables.options(plan)),
        ]
    blocks += [
        ReportSection("What was assumed", [tables.assumptions(plan)]),
        Messages([each for each in plan.warnings if code_of(each) != "overload"]),
    ]
    return Report(
        blocks,
        {ONE_SCENARIO: plan.original},
        partial(tables.data_files, plan),
        _command(plan),
        copies_scenarios=True,
        inputs=[plan.candidates] if plan.candidates else [],
        made={IMPROVED_FILE: plan.scenario},
    )


def _pictures(plan: Improvement) -> Iterator[Picture]:
    from hetgame.report.plots.plans import plot_changes, plot_gains  # they bring in matplotlib

    on_the_map = (
        f"The shade is the density of the users who get less than {plan.target_mbps:g} Mbit/s "
        "without the plan. A number is a change's rank, and an arrow points the way that a "
        "retilted cell faces."
    )
    yield Picture("changes", "Where the changes are", plot_changes(plan), on_the_map)
    on_the_curve = "Each mark is the plan up to that change. The band is the 95% interval."
    yield Picture("gains", "The gain against the cost", plot_gains(plan), on_the_curve)


def _command(plan: Improvement) -> str:
    flags: dict[str, object] = {"--target-mbps": plan.target_mbps}
    flags |= {"--share": plan.share, "--budget": plan.budget, "--candidates": plan.candidates}
    if plan.growth != 1:
        flags["--growth"] = plan.growth
    if len(plan.costs) < len(USUAL_COSTS):
        flags["--allow"] = ",".join(plan.costs)
    flags |= {"--association": plan.before.association, "--drops": plan.drops, "--seed": plan.seed}
    words = ["hetgame", "improve", ONE_SCENARIO]
    for flag, value in flags.items():
        if value is not None:
            words += [flag, str(value)]
    for kind, cost in plan.costs.items():
        if cost != USUAL_COSTS[kind]:
            words += ["--cost", f"{kind}={cost}"]
    return shlex.join(words)
