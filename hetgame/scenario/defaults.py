"""What a run of this scenario does where its options say nothing."""

from pydantic import ValidationInfo, field_validator

from hetgame.options import OPTIONS
from hetgame.scenario.base import Section, one_of


class Defaults(Section):
    """The `[defaults]` table. The `objective` serves the method "tuned" only.

    >>> hetgame.solve(hetgame.load_scenario("paper", {"defaults.method": "fair"})).method
    'fair'
    """

    method: str | None = None
    objective: str | None = None
    game: str | None = None
    pricing: str | None = None

    @field_validator("*")
    @classmethod
    def _a_choice(cls, name: str | None, info: ValidationInfo) -> str | None:
        return None if name is None else one_of(name, OPTIONS[str(info.field_name)].choices)
