"""A search for the surcharges under which each tier has its target share, from shares alone.

Many users at rest make target − shares the gradient of a convex function of the prices, and the
prices sought are its minimum. So this is BFGS, whose line search needs only the sign of a slope:
a step that overshoots is bracketed and taken back.

Under a high threshold most users have almost no rate anywhere. They all take the cheapest tier, so
shares jump where two prices cross, and otherwise follow the prices' logarithms. When a line meets
such a jump, the search keeps one tier free of charge and goes on in the others' logarithms.
"""

import math

import numpy as np

from hetgame.theory import Array

_FLAT_ENOUGH = 0.7  # a step is taken once the slope along it has shrunk to this share
_TRIES_A_LINE = (8, 8, 24, 8)  # after 0, 1, … fruitless lines: a steep slope can look like a jump
_FRUITLESS_TRIES = 40  # and ten more for each tier
_BEYOND_ANY_RATE = 1e4  # bit/s/Hz: a price that moves even users who hardly heed prices
_LEAST_LOG = -700.0


class PriceSearch:
    """Post `prices`, let the users come to rest, give their shares to `tell`, and repeat.

    `rates` are typical rates by tier, which size the first step. Once the search has `ended`, as
    "unmoved" or "stalled", `prices` are the `best` that it met.
    """

    def __init__(self, target: Array, rates: Array, bandwidth_mhz: float) -> None:
        self._open, self._ceiling = target > 0, _BEYOND_ANY_RATE * bandwidth_mhz
        self._target, known = target[self._open], rates[self._open]
        usual = known[known > 0].mean() if (known > 0).any() else bandwidth_mhz
        self._rates = np.where(known > 0, known, usual)
        self.prices = self.best = np.where(self._open, 0.0, np.inf)
        self.tries, self.ended = 0, ""
        self.fruitless = 0
        """The tries since the miss last fell by a fifth."""
        self._failed_lines = 0
        self._least_miss = self._milestone = math.inf
        self._free: int | None = None  # the tier without a price, while `_point` holds logarithms
        self._point, self._on_a_line = np.zeros(len(known)), False

    def tell(self, shares: Array) -> None:
        """Take the shares at which users rest under `prices`, and choose the next prices."""
        self.tries, self.fruitless = self.tries + 1, self.fruitless + 1
        excess = self._excess_of(shares)
        if (miss := float(np.abs(excess).max())) < 0.99 * self._least_miss:
            self._least_miss, self.best = miss, self.prices
        if miss < 0.8 * self._milestone:
            self._milestone, self.fruitless, self._failed_lines = miss, 0, 0
        if not miss or self.fruitless > _FRUITLESS_TRIES + 10 * len(excess):
            self._end("stalled")
        elif self._on_a_line:
            self._follow_line(excess)
        else:
            self._start_afresh(excess)
            self._start_line(excess)

    def overshoots(self, recent: list[Array]) -> bool:
        """Whether users' `recent` shares are well past the target, and still going."""
        if not self._on_a_line:
            return False
        left = [self._excess_of(shares) @ self._direction / self._slope for shares in recent]
        return bool(left[-1] < -3 and (np.diff(left) < 0).all())

    def _excess_of(self, shares: Array) -> Array:
        excess = shares[self._open] - self._target
        return excess - excess.sum() * self._target  # users on a closed tier heed no price

    def _end(self, why: str) -> None:
        self.prices, self.ended = self.best, why

    def _post(self, point: Array) -> None:
        self._point, self.prices = point, np.full(len(self._open), np.inf)
        if self._free is None:
            self.prices[self._open] = point - point.min()
        else:
            self._point = np.clip(point, _LEAST_LOG, math.log(self._ceiling))
            self.prices[self._open] = np.exp(self._point) * (np.arange(len(point)) != self._free)

    def _start_afresh(self, excess: Array) -> None:
        """Guess that half a tier's rate, or a factor of e², drives off as many users as it has."""
        scale = self._rates if self._free is None else 4.0 * (np.arange(len(excess)) != self._free)
        self._inverse = np.diag(scale / (2 * self._target + excess))

    def _start_line(self, excess: Array) -> None:
        self._origin, self._excess, self._on_a_line = self._point, excess, True
        self._direction = self._inverse @ excess
        self._slope = max(float(excess @ self._direction), 1e-300)
        self._short, self._long, self._tried = (0.0, 1.0), (math.inf, 0.0), 0
        self._try(1.0)

    def _try(self, length: float) -> None:
        self._length, self._tried = length, self._tried + 1
        self._post(self._origin + length * self._direction)

    def _follow_line(self, excess: Array) -> None:
        left = float(excess @ self._direction) / self._slope  # 1 at the origin, 0 at the best
        if abs(left) <= _FLAT_ENOUGH:
            self._learn(excess)
            self._start_line(excess)
            return
        if left > 0:
            self._short = (self._length, left)
        else:
            self._long = (self._length, left)
        (short, above), (long, below) = self._short, self._long
        if long == math.inf:
            reach = self._ceiling if self._free is None else -_LEAST_LOG
            if short * np.ptp(self._direction) <= reach:
                self._try(short * min(1 / max(1 - left, 1e-9), 2 ** (self._tried + 1)))
            elif self._free is None:
                self._end("unmoved")
            else:
                self._change_scale()
        elif self._tried >= _TRIES_A_LINE[self._failed_lines]:
            self._change_scale()
        elif short == 0:  # each further overshoot suggests a far smaller scale
            self._try(long / (1 - below) / 2 ** (self._tried - 1))
        elif long > 4 * short:
            self._try(math.sqrt(short * long))
        else:
            self._try(short + (long - short) * min(max(above / (above - below), 0.25), 0.75))

    def _learn(self, excess: Array) -> None:
        """Update the estimate of how much price it takes to move a share of the users."""
        step, moved = self._length * self._direction, self._excess - excess
        keep = np.eye(len(step)) - np.outer(step, moved) / (step @ moved)
        self._inverse = keep @ self._inverse @ keep.T + np.outer(step, step) / (step @ moved)
        if not excess @ self._inverse @ excess > 0:
            self._start_afresh(excess)

    def _change_scale(self) -> None:
        """Go back to the best prices, and on from there in logarithms, or no longer in them."""
        best, self._on_a_line = self.best[self._open], False
        self._failed_lines += 1
        if self._failed_lines == len(_TRIES_A_LINE):
            self._end("stalled")
        elif self._free is None:
            self._free = int(np.argmax(self._target * (best == 0)))
            self._post(np.log(np.where(best > 0, best, 1e-3 * self._rates)))
        else:
            self._free = None
            self._post(best)
