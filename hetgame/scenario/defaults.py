"""What a run of this scenario does where its options say nothing."""

from pydantic import ValidationInfo, field_validator

from hetgame.errors import suggestion
from hetgame.options import OPTIONS
from hetgame.scenario.base import Section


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
        choices = OPTIONS[str(info.field_name)].choices
        if name is not None and name not in choices:
            raise ValueError(f"{name!r} is not known; {suggestion(name, choices)}")
        return name
