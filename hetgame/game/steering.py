"""The ways to change a game by hand, between its rounds."""

from abc import abstractmethod

from numpy.typing import ArrayLike

from hetgame import options
from hetgame.design import Design, place_for
from hetgame.design.methods import design_on
from hetgame.errors import require_choice
from hetgame.game.agents import OperatorAgent
from hetgame.game.events import AppliedEvent, Intervention, Timeline
from hetgame.game.pricing import Pricing, checked_surcharges, pricing_policy
from hetgame.radio import Placement
from hetgame.scenario import Event

BY_HAND = "yours"
"""The method of a design in which an event has set some tier's bias."""


class Steering:
    """The model's controls. Each comes down to an event, or to a new design or pricing policy."""

    world: Placement
    operator: OperatorAgent
    timeline: Timeline
    round: int
    game_seed: int
    _own_design: Design | None = None  # the one before any bias was set by hand

    @abstractmethod
    def apply_event(self, event: Event) -> None:
        """Let an event happen now, and record it in `changes`."""

    @abstractmethod
    def _work_to(self, design: Design, pricing: Pricing) -> None:
        """Have the operator start afresh with this design and this policy."""

    def set_pricing(self, pricing: str | Pricing | ArrayLike) -> None:
        """Switch the pricing policy, from its opening prices.

        >>> model = hetgame.HetNetModel("paper", agents=50)
        >>> model.set_pricing("none")
        >>> model.surcharges
        array([0., 0., 0.])
        """
        self._work_to(self.operator.design, pricing_policy(pricing))

    def post_surcharges(self, surcharges: ArrayLike) -> None:
        """Post these surcharges, in Mbit/s, from the next round on; record that in `changes`.

        >>> model = hetgame.HetNetModel("paper", agents=50)
        >>> model.post_surcharges([0, 0.5, 2])
        >>> model.changes[0].event.description
        'the surcharges become macro 0, pico 0.5, femto 2 Mbit/s'
        """
        values = checked_surcharges(surcharges, len(self.world.tiers))
        self.set_pricing(values)
        self.timeline.record(Intervention.of_surcharges(self.round + 1, self.world.names, values))

    def set_design(self, design: Design) -> None:
        """Work to another design from the next round on, and record that in `changes`.

        Its spectrum acts at once. Its bias sets the targets, for which the pricing starts afresh.

        >>> model = hetgame.HetNetModel("paper", agents=50)
        >>> model.set_design(hetgame.solve("paper", "fair"))
        >>> model.design.method
        'fair'
        """
        self._take_design(design)
        self.timeline.record(Intervention.of_design(self.round + 1, self.operator.design))

    def _take_design(self, design: Design) -> None:
        if place_for(design, self.world) != design.scenario:
            design = design_on(self.world, None, design, self.game_seed)
        self._work_to(design, self.operator.pricing)

    def _steer(self, event: Event) -> None:
        """Have the operator do what an event says."""
        design = self.operator.design
        if event.pricing is not None:
            self.set_pricing(event.pricing)
        elif event.restore_design:
            if self._own_design is not None and design.method == BY_HAND:
                self._take_design(self._own_design)
        elif event.bias_db is not None:
            changed = design.changed(bias_db={str(event.tier): event.bias_db}, name=BY_HAND)
            self._take_design(changed)
            if design.method != BY_HAND:
                self._own_design = design
        else:
            names = self.world.names
            posted = self.operator.surcharges.copy()
            posted[names.index(require_choice("tier", str(event.tier), names))] = event.surcharge
            self.set_pricing(posted)

    def set_user_density(self, per_km2: float, redesign_delay: int | None = None) -> None:
        """Change the user density before the next round.

        >>> model = hetgame.HetNetModel("paper", agents=50)
        >>> model.set_user_density(500)
        >>> model.step()
        >>> model.design.regime
        'dense'
        """
        self.apply_event(
            Event(round=self.round + 1, user_density_per_km2=per_km2, redesign_delay=redesign_delay)
        )

    def set_demand(self, mbps: float, redesign_delay: int | None = None) -> None:
        """Change `traffic.demand_mbps` before the next round. A group with its own demand keeps it.

        >>> town = hetgame.load_scenario("urban-traffic", {"area.side_km": 1})
        >>> model = hetgame.HetNetModel(town, method="max-power")
        >>> model.set_demand(6)
        >>> model.world.traffic.demand_mbps
        6.0
        """
        self.apply_event(
            Event(round=self.round + 1, demand_mbps=mbps, redesign_delay=redesign_delay)
        )

    def set_speed(self, kmh: float) -> None:
        """Change `mobility.speed_kmh` before the next round. A group with its own speed keeps it.

        >>> town = hetgame.load_scenario("paper", {"area.side_km": 1, "mobility.speed_kmh": 3})
        >>> model = hetgame.HetNetModel(town)
        >>> model.set_speed(50)
        >>> model.motion.settings.speed_kmh
        50.0
        """
        self.apply_event(Event(round=self.round + 1, speed_kmh=kmh))

    def fail_stations(self, tier: str, share: float, redesign_delay: int | None = None) -> None:
        """Remove a share of a tier's stations before the next round.

        >>> model = hetgame.HetNetModel("paper", agents=50)
        >>> model.fail_stations("pico", 0.2)
        >>> model.world.densities_per_km2
        array([ 1.,  4., 10.])
        """
        event = Event(
            round=self.round + 1, tier=tier, failed_share=share, redesign_delay=redesign_delay
        )
        self.apply_event(event)

    @property
    def changes(self) -> list[AppliedEvent]:
        """The events that have happened."""
        return self.timeline.changes

    @property
    def pending_events(self) -> list[Event]:
        """The events still to come, in order."""
        return self.timeline.pending

    @property
    def redesign_delay(self) -> int:
        """The rounds from an event to the new design, unless the event gives its own."""
        return self.timeline.redesign_delay

    @redesign_delay.setter
    def redesign_delay(self, rounds: int) -> None:
        self.timeline.redesign_delay = options.REDESIGN_DELAY.check(rounds)
