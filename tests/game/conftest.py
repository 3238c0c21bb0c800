import pytest

import hetgame


@pytest.fixture
def paper():
    """Makes the paper's network at a user density, with any other keys changed."""

    def make(density=100, side=10, **changes):
        changes |= {"user_density_per_km2": density, "area.side_km": side}
        return hetgame.load_scenario("paper", changes)

    return make


@pytest.fixture
def finish():
    """Builds a model and plays it to its end."""

    def run(scenario, **options):
        model = hetgame.HetNetModel(scenario, **options)
        while model.running:
            model.step()
        return model

    return run
