import numpy as np
import pytest

from hetgame import Scenario, Tier


@pytest.fixture
def random_network():
    def build(seed, tiers=3, ordered=False, users=None):
        rng = np.random.default_rng(seed)
        density = np.sort(10 ** rng.uniform(-0.5, 1.5, tiers))
        low, high = rng.uniform(0, 1 / tiers, tiers), rng.uniform(1, 2, tiers) / tiers
        if ordered:
            low, high = np.sort(low), np.sort(high)
        return Scenario(
            user_density_per_km2=users or 10 ** rng.uniform(0, 3.7),
            bandwidth_mhz=100,
            sir_threshold=10 ** rng.uniform(-1, 0.5),
            path_loss_exponent=rng.uniform(2.5, 5),
            tiers=[
                Tier(
                    name=f"t{k}",
                    density_per_km2=density[k],
                    power_dbm=rng.uniform(30, 56),
                    spectrum_min=low[k],
                    spectrum_max=min(high[k], 1),
                )
                for k in rng.permutation(tiers)
            ],
        )

    return build
