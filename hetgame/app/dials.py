"""Where the operator's sliders stand, and how far they go."""

import math
from dataclasses import dataclass

import numpy as np

from hetgame.app.pictures import round_up
from hetgame.app.session import Session

_USUAL_BIAS_DB = 30


@dataclass(frozen=True)
class Dial:
    """A slider from 0 to `top` that stands at `value`, which its `text` gives exactly."""

    value: float
    top: float
    step: float
    text: str


def surcharge_dials(session: Session) -> tuple[Dial, ...]:
    """One for each tier, all on one scale."""
    posted = session.model.surcharges
    top = round_up(max(session.price_scale, posted[np.isfinite(posted)].max()))
    return tuple(
        Dial(min(value, top), top, top / 200, "closed" if math.isinf(value) else f"{value:.3g}")
        for value in posted.tolist()
    )


def bias_dials(session: Session) -> tuple[Dial, ...]:
    """One for each tier, in dB."""
    levels = session.bias_db
    top = max(_USUAL_BIAS_DB, 10 * math.ceil(max(levels) / 10))
    return tuple(
        Dial(max(level, 0), top, 0.5, "unused" if math.isinf(level) else f"{level:.1f}")
        for level in levels
    )
