"""What a run of this scenario does where its options say nothing."""

from typing import Literal

from hetgame.scenario.base import Section


class Defaults(Section):
    """The `[defaults]` table. The `objective` serves the method "tuned" only."""

    method: Literal["ssaua", "exact", "fair", "max-power", "fixed", "tuned"] | None = None
    objective: Literal["mean", "fair"] | None = None
    game: Literal["average", "local"] | None = None
    pricing: Literal["sps", "none", "adaptive"] | None = None
