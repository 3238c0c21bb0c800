"""What the users of a game under traffic would get otherwise, to judge its prices by."""

from dataclasses import dataclass
from functools import cached_property

from hetgame.game.base_game import Game
from hetgame.game.dynamics import Sequential
from hetgame.game.pricing import AirtimePricing, NoPricing, Pricing
from hetgame.game.traffic import TrafficGame
from hetgame.game.verdict.logbook import Chance, Logbook
from hetgame.game.verdict.rematch import Ending, Rematch
from hetgame.radio import Load
from hetgame.theory import Array


@dataclass(frozen=True, eq=False)
class Rematches:
    """Where a logged game would be, had the operator taken another policy in place of its own.

    A rematch plays the game's rounds. If the game has converged with `spare_rounds` left, the
    rematch may use those to come to rest, with the `chance` that the game has now.
    """

    logbook: Logbook
    tolerance: float
    users_best_respond: bool
    rounds_since_change: int
    spare_rounds: int
    chance: Chance

    @property
    def have_the_games_rule(self) -> bool:
        """False for a rule of a user's own, in whose place users take turns at best responses."""
        return self.users_best_respond and self.logbook.rule is not None

    @cached_property
    def unpriced(self) -> Ending:
        """Without prices. The best association found takes its rounds into account."""
        return self._ending_under(NoPricing, counts_as_found=True)

    @cached_property
    def under_airtime_prices(self) -> Ending:
        """Under `AirtimePricing`."""
        return self._ending_under(AirtimePricing, counts_as_found=False)

    def _ending_under(self, policy: type[Pricing], counts_as_found: bool) -> Ending:
        rematch = self.logbook.rematches.get(policy)
        if rematch is None or rematch.is_ahead:
            rule = self.logbook.rule if self.have_the_games_rule else None
            rematch = Rematch(self.logbook, rule or Sequential(), policy(), counts_as_found)
            self.logbook.rematches[policy] = rematch
        rematch.catch_up()
        rounds = min(self.spare_rounds, rematch.allowance - self.rounds_since_change)
        rematch.play_on(rounds, self.chance.copy(), self.tolerance)
        return rematch.ending(self.tolerance)


@dataclass(frozen=True, eq=False)
class Baselines:
    """The load under the design's bias, and the ending of the same game without prices.

    A game without prices has no `unpriced`, and one whose users move has no `rematches` either.
    """

    obedient: Load
    rematches: Rematches | None
    unpriced: Ending | None


def baselines_of(
    game: Game, bias: Array, surcharges: Array, rematches: Rematches | None
) -> Baselines | None:
    """None without traffic. The game's best association found takes both into account."""
    if not isinstance(game, TrafficGame):
        return None
    has_prices = surcharges.any() or game.airtime_prices.any()
    unpriced = rematches.unpriced if rematches and has_prices else None
    return Baselines(game.load_under(bias), rematches, unpriced)
