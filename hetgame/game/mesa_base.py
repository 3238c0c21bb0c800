"""A `mesa.Model` that behaves alike on Mesa 3.3 and 3.5."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

import mesa
import numpy as np

from hetgame.options import SEED
from hetgame.stored import StoredModel

Randomness = int | np.random.Generator | np.random.BitGenerator | np.random.SeedSequence | None
"""A seed; a NumPy generator to draw one from; or None, for a fresh one."""
_SEEDS = 2**53  # the whole numbers that every reader of JSON keeps exact


@contextmanager
def garbage_collector_paused() -> Iterator[None]:
    """For making many agents, which Python would search for garbage again and again."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


class SeededModel(StoredModel, mesa.Model):
    """All its randomness follows from the whole number `game_seed`, and it can be freed."""

    # On Reset, Mesa 3.5's SolaraViz replaces the argument `scenario` with an object of Mesa's own,
    # unless the model's attribute of that name is empty.
    scenario = None

    def __init__(self, rng: Randomness) -> None:
        generators = (np.random.Generator, np.random.BitGenerator, np.random.SeedSequence)
        if rng is None or isinstance(rng, generators):
            rng = int(np.random.default_rng(rng).integers(_SEEDS))
        self.game_seed: int = SEED.check(rng)
        super().__init__(rng=self.game_seed)
        self.scenario = None
        self._agents_made = 0

    def register_agent(self, agent: mesa.Agent) -> None:
        """Add an agent, under an id that is unique in this model and in its copies."""
        # Mesa 3.3 counts in one table for all models, which keeps them alive and is not copied.
        if hasattr(mesa.Agent, "_ids"):
            mesa.Agent._ids.pop(self, None)
            self._agents_made += 1
            agent.unique_id = self._agents_made
        super().register_agent(agent)
