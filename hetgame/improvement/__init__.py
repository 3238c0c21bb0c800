"""`improve`: the changes to a real network that reach a goal, or that a budget buys.

`candidates/` says what could be built, and `remedies` makes that and the retilts ready to be tried.
`drafts` scores a plan on a few kept drops, `search` chooses one, and `judging` measures it.
"""

from hetgame.improvement.result import GainAtDemand, Improvement, PlannedChange, SteeringSaving
from hetgame.improvement.run import improve

__all__ = ["GainAtDemand", "Improvement", "PlannedChange", "SteeringSaving", "improve"]
