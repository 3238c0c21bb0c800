"""A survey that uses every column that it would propose."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from hetgame.errors import InputError
from hetgame.scenario.sites import COLUMN_OF, Sites, names_in
from hetgame.sites.columns.column import KEYS
from hetgame.sites.columns.proposals import Proposals, proposed_options

if TYPE_CHECKING:
    from hetgame.sites.starter.survey import Survey


def with_proposed_columns(
    survey_of: Callable[[Sites], "Survey"], given: Sites, waiting: Mapping[str, Any]
) -> "Survey":
    """The survey with those columns as well. One that cannot be read is left out, with a warning.

    The keys that are `waiting`, such as a unit, were given for a column that is yet to be found.
    """
    survey = survey_of(given)
    proposed = _free(survey.proposed, given)

    def using(columns: Proposals) -> "Survey":
        keys = {key: getattr(given, key) for key in given.model_fields_set} | columns
        keys |= {key: value for key, value in waiting.items() if COLUMN_OF[key] in keys}
        return replace(survey_of(Sites(**keys)), adopted=columns)

    warnings = []
    try:
        survey = using(proposed) if proposed else survey
    except InputError:
        for key, names in proposed.items():
            try:
                survey = using(survey.adopted | {key: names})
            except InputError as error:
                cause = str(error).removeprefix(f"{given.file}: ").rstrip(".")
                warnings.append(f"{proposed_options({key: names})} is not used: {cause}.")
    for key in waiting:
        if getattr(survey.source, key) is None:
            cause = f"{key} needs {COLUMN_OF[key]}, and no column was found that serves."
            raise InputError(" ".join([cause, *warnings]))
    return replace(survey, warnings=[*warnings, *survey.warnings], proposed={})


def _free(proposed: Proposals, given: Sites) -> Proposals:
    """The proposals, less those of a column that was named for something else."""
    named = {name for key in KEYS for name in names_in(getattr(given, f"{key}_column"))}
    return {
        key: names
        for key, names in proposed.items()
        if named.isdisjoint([names] if isinstance(names, str) else names)
    }
