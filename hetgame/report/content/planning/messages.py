"""The warnings and notes that a report on real sites has not said better elsewhere."""

from collections.abc import Iterable, Iterator

from hetgame.design.predictions import model_warnings
from hetgame.evaluate import cautions
from hetgame.evaluate.cautions import merged_warnings
from hetgame.evaluate.planning import Assessment
from hetgame.radio.placement import ALL_AT_ONCE, placeholder_notes
from hetgame.report.content.text import listed
from hetgame.results import Note

_OF_THE_GROUND = ("sites.demand_file", "sites.azimuth_column", "sites.margin_km")


def left_to_say(messages: Iterable[str], assessment: Assessment, shows_design: bool) -> list[str]:
    """The `messages` less those that the report has said, or that are on what it leaves out."""
    said: list[str] = [ALL_AT_ONCE]
    for row in assessment.methods:
        scenario = row.design.scenario
        said += [*placeholder_notes(scenario.written), *cautions.on_overloads(row)]
        if not shows_design:
            said += model_warnings(scenario, row.method)
            said += cautions.formula_error(row.design, row.mean_rate_mbps, row.drops)
    return [
        message
        for message in dict.fromkeys(messages)
        if not message.endswith(tuple(said)) and not (isinstance(message, Note) and message.settles)
    ]


def of_the_main_method(assessment: Assessment) -> list[str]:
    """A comparison's warnings, as they would be had it run no other method."""
    every, main = (
        merged_warnings({(row.scenario, row.method): row.warnings for row in rows})
        for rows in (assessment.methods, assessment.headline)
    )
    return [*(message for message in assessment.warnings if message not in every), *main]


def assumed_in_short(assessment: Assessment) -> Iterator[Note]:
    """For a terminal that does not show the table of assumptions: the main ones, in one note."""
    first = assessment.networks[0]
    kinds = {key.rpartition(".")[2] for key in first.placement.assumed_keys}
    placeholders = [each for each in first.assumptions if each.key.rpartition(".")[2] in kinds]
    sentences = []
    if placeholders:
        keys = listed([each.key.removeprefix("tiers.") for each in placeholders])
        sentences.append(f"The result rests on placeholders: {keys}.")
    ground = (each for each in first.assumptions if each.key in _OF_THE_GROUND)
    sentences += [f"{each.what}: {each.value}." for each in ground]
    if sentences:
        yield Note(f"{' '.join(sentences)} The report and --verbose say how to set each.")
