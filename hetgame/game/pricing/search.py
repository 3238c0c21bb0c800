"""A search for the surcharges under which each tier has its target share, from shares alone.

Many users at rest make target − shares the gradient of a convex function of the prices, and the
prices sought are its minimum. So this is BFGS, whose line search needs only the sign of a slope:
a step that overshoots is bracketed and taken back.

Under a high threshold most users have almost no rate anywhere. They all take the cheapest tier, so
shares jump where two prices cross, and otherwise follow the prices' logarithms. When a line meets
such a jump, the search keeps one tier free of charge and goes on in the others' logarithms.

It ends when prices far above any rate do not bring the users over. It also ends when the miss has
not fallen by a fifth in 40 tries and 10 more for each tier, or while it has met four jumps.
"""

import math

import numpy as np

from hetgame.theory import Array

_NEARER = 0.99  # prices are a new best if they leave at most this share of the least miss
_MUCH_NEARER = 0.8  # the same, for them to count as progress
_FRUITLESS_TRIES = 40  # without progress, after which the search ends
_FRUITLESS_TRIES_A_TIER = 10  # on top of those
_FLAT_ENOUGH = 0.7  # a step is taken once the slope along it has shrunk to this share
_FAR_PAST = -3  # a slope, over that at the line's origin, that shows a step to be far too long
_TRIES_A_LINE = (8, 8, 24, 8)  # after 0, 1, … fruitless lines: a steep slope can look like a jump
_WIDE_BRACKET = 4  # a bracket whose ends differ by this factor is halved in logarithms
_LEAST_CUT = 0.25  # of a narrower bracket, that each try takes off
_BEYOND_ANY_RATE = 1e4  # bit/s/Hz: a price that moves even users who hardly heed prices
_LEAST_LOG = -700.0  # of a price: about the least that a float holds
_LOG_SCALE = 4.0  # takes the place of a tier's rate in the first step in logarithms
_TOKEN_PRICE = 1e-3  # of a tier's rate: stands for a price of 0, which has no logarithm


class _Line:
    """The search for how far to go from `origin` in one `direction`.

    The slope along the line is 1 at the origin, 0 at the best length and negative beyond it.
    """

    def __init__(self, origin: Array, direction: Array, excess: Array) -> None:
        self.origin = origin
        self.direction = direction
        self.first_excess = excess
        self._first_slope = max(float(excess @ direction), 1e-300)
        self.length = 1.0
        self.tries = 1
        self.short = (0.0, 1.0)  # the longest length that was too short, and its slope
        self.long = (math.inf, 0.0)  # the shortest that was too long

    @property
    def point(self) -> Array:
        """The point on trial."""
        return self.origin + self.length * self.direction

    @property
    def is_bracketed(self) -> bool:
        """Whether some length has been too long."""
        return self.long[0] < math.inf

    def slope(self, excess: Array) -> float:
        """The slope where the tiers have this excess of users."""
        return float(excess @ self.direction) / self._first_slope

    def note(self, slope: float) -> None:
        """Take the slope at the length on trial."""
        if slope > 0:
            self.short = (self.length, slope)
        else:
            self.long = (self.length, slope)

    def advance(self) -> None:
        """Put the next length on trial."""
        short, short_slope = self.short
        long, long_slope = self.long
        if not self.is_bracketed:
            to_zero_slope = 1 / max(1 - short_slope, 1e-9)
            self.length = short * min(to_zero_slope, 2 ** (self.tries + 1))
        elif short == 0:  # each further overshoot suggests a far smaller scale
            self.length = long / (1 - long_slope) / 2 ** (self.tries - 1)
        elif long > _WIDE_BRACKET * short:
            self.length = math.sqrt(short * long)
        else:
            zero_slope_at = short_slope / (short_slope - long_slope)
            part = min(max(zero_slope_at, _LEAST_CUT), 1 - _LEAST_CUT)
            self.length = short + (long - short) * part
        self.tries += 1


class PriceSearch:
    """Post `prices`, let the users come to rest, give their shares to `tell`, and repeat.

    `rates` are typical rates by tier, which size the first step. A tier whose target is 0 is
    closed. Once the search has `ended`, `prices` are the `best` that it met. It ends with
    "no choice" if one tier is open, "balanced" if the open tiers divide their users as they should,
    "unmoved" if no price moves enough users, and otherwise "stalled".

    Here each Mbit/s by which the first tier is dearer drives a tenth of the users off it:

    >>> search = PriceSearch(np.array([0.3, 0.7]), rates=np.ones(2), bandwidth_mhz=20)
    >>> for _ in range(5):
    ...     first = 0.5 - 0.1 * (search.prices[0] - search.prices[1])
    ...     search.tell(np.array([first, 1 - first]))
    >>> search.best.round(3)
    array([2., 0.])
    """

    def __init__(self, target: Array, rates: Array, bandwidth_mhz: float) -> None:
        self._open = target > 0
        self._target = target[self._open]
        self._ceiling = _BEYOND_ANY_RATE * bandwidth_mhz
        rates = rates[self._open]
        known = rates > 0
        usual_rate = rates[known].mean() if known.any() else bandwidth_mhz
        self._rates = np.where(known, rates, usual_rate)

        self.prices = np.where(self._open, 0.0, np.inf)
        self.best = self.prices
        self.ended = "no choice" if len(self._target) == 1 else ""
        self.tries = 0
        self.fruitless = 0
        """The tries since the miss last fell by a fifth."""
        self._failed_lines = 0
        self._least_miss = math.inf
        self._milestone = math.inf
        self._free: int | None = None  # the tier without a price, while `_point` holds logarithms
        self._point = np.zeros(len(self._target))
        self._line: _Line | None = None

    def tell(self, shares: Array) -> None:
        """Take the shares at which users rest under `prices`, and choose the next prices."""
        excess = self._excess_of(shares)
        miss = float(np.abs(excess).max())
        self._keep_score(miss)
        if miss == 0:
            self._end("balanced")
        elif self.fruitless > _FRUITLESS_TRIES + _FRUITLESS_TRIES_A_TIER * len(excess):
            self._end("stalled")
        elif self._line is not None:
            self._follow(self._line, excess)
        else:
            self._guess_curvature(excess)
            self._start_line(excess)

    def overshoots(self, recent: list[Array]) -> bool:
        """Whether users' `recent` shares are well past the target, and still going."""
        if self._line is None:
            return False
        slopes = [self._line.slope(self._excess_of(shares)) for shares in recent]
        return bool(slopes[-1] < _FAR_PAST and (np.diff(slopes) < 0).all())

    def _excess_of(self, shares: Array) -> Array:
        excess = shares[self._open] - self._target
        return excess - excess.sum() * self._target  # users on a closed tier heed no price

    def _keep_score(self, miss: float) -> None:
        self.tries += 1
        self.fruitless += 1
        if miss < _NEARER * self._least_miss:
            self._least_miss = miss
            self.best = self.prices
        if miss < _MUCH_NEARER * self._milestone:
            self._milestone = miss
            self.fruitless = 0
            self._failed_lines = 0

    def _end(self, why: str) -> None:
        self.prices = self.best
        self.ended = why

    def _post(self, point: Array) -> None:
        if self._free is None:
            prices = point - point.min()
        else:
            point = np.clip(point, _LEAST_LOG, math.log(self._ceiling))
            prices = np.exp(point)
            prices[self._free] = 0
        self._point = point
        self.prices = np.full(len(self._open), np.inf)
        self.prices[self._open] = prices

    def _guess_curvature(self, excess: Array) -> None:
        """Guess that half a tier's rate, or a factor of e², drives off as many users as it has."""
        if self._free is None:
            scale = self._rates
        else:
            scale = np.full(len(excess), _LOG_SCALE)
            scale[self._free] = 0
        self._inverse_hessian = np.diag(scale / (2 * self._target + excess))

    def _learn_curvature(self, line: _Line, excess: Array) -> None:
        """BFGS's update of how much price it takes to move a share of the users."""
        step = line.length * line.direction
        moved = line.first_excess - excess
        keep = np.eye(len(step)) - np.outer(step, moved) / (step @ moved)
        kept = keep @ self._inverse_hessian @ keep.T
        self._inverse_hessian = kept + np.outer(step, step) / (step @ moved)
        if not excess @ self._inverse_hessian @ excess > 0:
            self._guess_curvature(excess)

    def _start_line(self, excess: Array) -> None:
        self._line = _Line(self._point, self._inverse_hessian @ excess, excess)
        self._post(self._line.point)

    def _follow(self, line: _Line, excess: Array) -> None:
        slope = line.slope(excess)
        if abs(slope) <= _FLAT_ENOUGH:
            self._learn_curvature(line, excess)
            self._start_line(excess)
            return
        line.note(slope)
        if line.is_bracketed:
            exhausted = line.tries >= _TRIES_A_LINE[self._failed_lines]
        else:
            reach = self._ceiling if self._free is None else -_LEAST_LOG
            exhausted = not line.length * np.ptp(line.direction) <= reach
        if not exhausted:
            line.advance()
            self._post(line.point)
        elif self._free is None and not line.is_bracketed:
            self._end("unmoved")
        else:
            self._change_scale()

    def _change_scale(self) -> None:
        """Go back to the best prices, and on from there in logarithms, or no longer in them."""
        best = self.best[self._open]
        self._line = None
        self._failed_lines += 1
        if self._failed_lines == len(_TRIES_A_LINE):
            self._end("stalled")
        elif self._free is None:
            self._free = int(np.where(best == 0, self._target, 0).argmax())
            self._post(np.log(np.where(best > 0, best, _TOKEN_PRICE * self._rates)))
        else:
            self._free = None
            self._post(best)
