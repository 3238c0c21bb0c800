"""The warnings and notes that a report on real sites has not said better elsewhere."""

from collections.abc import Iterable, Iterator

from hetgame.evaluate.cautions import merged_warnings
from hetgame.evaluate.planning import Assessment
from hetgame.report.content.text import listed
from hetgame.results import Message, Note, code_of

_SAID_BETTER = ("all-at-once", "placeholders", "overload")  # by the opening and the assumptions
_OF_THE_DESIGN = ("formulas", "sps-doubt")
_OF_THE_GROUND = (
    "sites.user_spread",
    "sites.demand_file",
    "sites.azimuth_column",
    "sites.margin_km",
)


def left_to_say(messages: Iterable[str], shows_design: bool) -> list[str]:
    """The `messages` less those that the report has said, or that are on what it leaves out."""
    needless = _SAID_BETTER if shows_design else (*_SAID_BETTER, *_OF_THE_DESIGN)
    return [each for each in messages if code_of(each) not in needless and not _is_a_guess(each)]


def _is_a_guess(message: str) -> bool:
    """Whether a note is on how a file was read, which the table of assumptions has too."""
    return isinstance(message, Note) and bool(message.settles)


def of_the_main_method(assessment: Assessment) -> list[str]:
    """A comparison's warnings, as they would be had it run no other method."""
    of_no_row = [each for each in assessment.warnings if not _has_rows(each)]
    main = {(row.scenario, row.method): row.warnings for row in assessment.headline}
    return [*of_no_row, *merged_warnings(main)]


def _has_rows(message: str) -> bool:
    return isinstance(message, Message) and bool(message.rows)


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
