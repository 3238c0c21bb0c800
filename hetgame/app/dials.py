"""The sliders that act while a game runs: where they stand, how far they go, and what they do."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from hetgame.app.pictures import round_up
from hetgame.app.session import Session

_USUAL_BIAS_DB = 30
_USUAL_SPEED_KMH = 120
_DEMAND_REACH = 2  # times the highest demand that the scenario has
_STEPS = 100


@dataclass(frozen=True)
class Dial:
    """A slider from `least` to `top` that stands at `value`, which its `text` gives exactly.

    Its `name` stands over it, and its `label` says in full what `turn` sets.
    """

    name: str
    label: str
    value: float
    top: float
    step: float
    text: str
    turn: Callable[[Session, float], None] = field(compare=False)
    least: float = 0.0


def _of_tier(
    act: Callable[[Session, int, float], None], tier: int, session: Session, value: float
) -> None:
    act(session, tier, value)


def surcharge_dials(session: Session) -> tuple[Dial, ...]:
    """One for each tier, all on one scale."""
    posted = session.model.surcharges
    top = round_up(max(session.price_scale, posted[np.isfinite(posted)].max()))
    return tuple(
        Dial(
            name=name,
            label=f"Surcharge on {name} (Mbit/s)",
            value=min(value, top),
            top=top,
            step=top / _STEPS,
            text="closed" if math.isinf(value) else f"{value:.3g}",
            turn=partial(_of_tier, Session.set_surcharge, tier),
        )
        for tier, (name, value) in enumerate(
            zip(session.scenario.names, posted.tolist(), strict=True)
        )
    )


def bias_dials(session: Session) -> tuple[Dial, ...]:
    """One for each tier, in dB."""
    levels = session.bias_db
    top = max(_USUAL_BIAS_DB, 10 * math.ceil(max(levels) / 10))
    return tuple(
        Dial(
            name=name,
            label=f"Bias to aim at for {name} (dB)",
            value=max(level, 0),
            top=top,
            step=0.5,
            text="unused" if math.isinf(level) else f"{level:.1f}",
            turn=partial(_of_tier, Session.set_bias, tier),
        )
        for tier, (name, level) in enumerate(zip(session.scenario.names, levels, strict=True))
    )


def usage_dials(session: Session) -> tuple[Dial, ...]:
    """One for the demand if there is traffic, and one for the speed if users move."""
    model = session.model
    scenario = session.scenario
    dials = []
    if scenario.traffic is not None and model.world.traffic is not None:
        scheduled = [event.demand_mbps or 0 for event in scenario.events]
        top = round_up(_DEMAND_REACH * max([scenario.traffic.demand_mbps, *scheduled]))
        step = top / _STEPS
        mbps = model.world.traffic.demand_mbps
        label = "Demand (Mbit/s)"
        dials.append(Dial(label, label, mbps, top, step, f"{mbps:.3g}", Session.set_demand, step))
    if scenario.mobility is not None and model.motion is not None:
        kmh = model.motion.settings.speed_kmh
        top = max(_USUAL_SPEED_KMH, math.ceil(kmh), scenario.mobility.speed_kmh)
        label = "Speed (km/h)"
        dials.append(Dial(label, label, kmh, top, 1, f"{kmh:g}", Session.set_speed))
    return tuple(dials)
