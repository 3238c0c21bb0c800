"""The planner's report: what the users of real sites get, what limits it, and what was assumed."""

from collections.abc import Iterator, Sequence
from functools import partial

from hetgame.design.choices import leaves_a_choice
from hetgame.evaluate.planning import Assessment, NetworkAssessment
from hetgame.report.blocks import (
    Answer,
    Block,
    DataFiles,
    Messages,
    PageOnly,
    Part,
    Picture,
    Report,
    ReportSection,
    Summary,
    Title,
)
from hetgame.report.content import comparison, steering
from hetgame.report.content.design import design_under
from hetgame.report.content.planning import messages, opening, tables
from hetgame.report.repeat import scenarios_of

_ON_SCREEN = 5  # rows of a long table


def assessment_report(assessment: Assessment) -> Report:
    """The planner's report, and after it the methods if they differ and can be chosen."""
    summary: list[Part] = []
    sections = []
    warnings = messages.of_the_main_method(assessment)
    if _shows_the_methods(assessment):
        warnings = list(assessment.warnings)
        sections.append(comparison.comparison_section(assessment))
        for row in assessment.headline:
            sections.append(design_under(f"{row.scenario} ({row.method})", row.design))
        if len(assessment.networks) == 1:
            summary = [comparison.headline(assessment), *comparison.summary(assessment)]
    blocks = planners_blocks(assessment, warnings, summary, sections)
    return Report(
        [*blocks, PageOnly(partial(_pictures, assessment))],
        scenarios_of(assessment.methods),
        lambda: DataFiles(tables.district_files(assessment)),
        copies_scenarios=True,
    )


def planners_blocks(
    assessment: Assessment,
    warnings: Sequence[str],
    design_summary: Sequence[Part] = (),
    design_sections: Sequence[ReportSection] = (),
) -> list[Block]:
    """The answer, the figures, the maps and the details, and then what is shown of any design.

    Of the `warnings`, only those are kept that the blocks have not said better.
    """
    basis = opening.basis(assessment)
    left = messages.left_to_say(warnings, shows_design=bool(design_sections))
    return [
        Title(opening.title(assessment)),
        Answer(opening.paragraphs(assessment)),
        Summary([*_summary(assessment), basis, *design_summary]),
        ReportSection("The figures", [*tables.rates(assessment), basis]),
        *_steering_sections(assessment),
        *tables.effect_sections(assessment),
        PageOnly(partial(_maps, assessment)),
        *(tables.cell_section(each, _under(each, assessment)) for each in assessment.networks),
        *tables.district_sections(assessment),
        tables.assumption_section(assessment),
        *tables.sensitivity_sections(assessment),
        *design_sections,
        Messages(left, in_short=[*left, *messages.assumed_in_short(assessment)]),
    ]


def _shows_the_methods(assessment: Assessment) -> bool:
    has_a_choice = any(leaves_a_choice(each.placement) for each in assessment.networks)
    differ = len(comparison.distinct_rows(assessment.methods)) > len(assessment.networks)
    return differ and (has_a_choice or "methods" in assessment.given)


def _summary(assessment: Assessment) -> Iterator[Part]:
    yield from tables.rates(assessment)
    last = assessment.networks[-1]
    if assessment.associations_of(last.simulation):
        yield from steering.tables(last.steering)
    guess = f" (this {opening.ON_A_GUESS})" if last.users_are_guessed else ""
    if last.cells:
        cells = tables.cell_section(last, _under(last, assessment), _ON_SCREEN)
        yield f"{cells.title}{guess}:"
        yield cells.parts[0]
    if assessment.networks[0].districts:
        yield f"The worst districts{guess}:"
        yield tables.district_table(assessment, _ON_SCREEN)


def _steering_sections(assessment: Assessment) -> Iterator[ReportSection]:
    for network in assessment.networks:
        name = network.scenario if len(assessment.networks) > 1 else ""
        yield from steering.sections(network.steering, name)


def _under(network: NetworkAssessment, assessment: Assessment) -> str:
    return f" under {network.scenario}" if len(assessment.networks) > 1 else ""


def _maps(assessment: Assessment) -> Iterator[Picture]:
    from hetgame.report.maps import fields, panels  # they bring in matplotlib

    maps = fields.FieldMaps([panels.of_network(network) for network in assessment.networks])
    yield from maps.change()
    yield from maps.levels()


def _pictures(assessment: Assessment) -> Iterator[Picture]:
    """The distribution of the rates, and for one scenario what its method changes."""
    from hetgame.report.maps import fields, panels  # they bring in matplotlib
    from hetgame.report.plots.results import plot_rates

    key = "A curve starts at the share of users who have no rate."
    yield Picture("rates", "Distribution of rates", plot_rates(assessment), key)
    rows = comparison.main_rows(assessment)
    if len(rows) > len(assessment.networks):
        yield from fields.FieldMaps(panels.of_first_drop(rows)).change()
