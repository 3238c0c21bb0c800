"""What the three pictures show, and that painting only their marks loses nothing."""

import io
from base64 import b64decode

import numpy as np
import pytest
from matplotlib.image import imread

import hetgame
from hetgame.app.pictures import Convergence, Gallery, Look, Map
from hetgame.app.sample import Sample


def pixels(address):
    return imread(io.BytesIO(b64decode(address.partition(",")[2])))


@pytest.mark.parametrize("game, look", [("average", Look()), ("local", Look(True, True))])
def test_pictures_change_and_equal_ones_painted_afresh(game, look, start):
    session = start(game=game)
    session.look = look
    session.refresh()
    first = session.pictures
    for rounds in (1, 1, 10):  # past the round at which the axis grows
        for _ in range(rounds):
            session.step()
        session.refresh()
    fresh = Gallery().draw(session.model, session.result.history, look)
    for name, address in session.pictures.items():
        assert address != first[name]
        assert np.array_equal(pixels(address), pixels(fresh[name])), name


def test_each_user_has_the_colour_of_its_own_rate_on_the_whole_area(small):
    model = hetgame.HetNetModel(small.changed({"area.side_km": 5}), game="local")
    model.step()
    (sample := Sample(model)).follow(model.biases())
    (picture := Map(sample, Look(whole=True, by_rate=True))).show(model.biases())
    ax, users = picture.axes[0], model.snapshot().users
    assert ax.get_xlim() == (0, 5)
    assert np.array_equal(ax.collections[0].get_offsets(), users[["x_km", "y_km"]])
    green = ax.collections[0].get_facecolor()[np.argsort(users["rate_mbps"].to_numpy()), 1]
    assert (np.diff(green) >= 0).all() and np.ptp(green) > 0.4  # viridis's green only rises


def test_targets_reach_across_from_round_0_and_events_are_marked(small):
    model, picture = hetgame.HetNetModel(small), Convergence()
    picture.show(model, model.history(), [1])
    bands = [line for line in picture.axes[0].lines if line.get_lw() == 5 and len(line.get_xdata())]
    for band, target in zip(bands, model.design.association_share, strict=True):
        assert np.ptp(band.get_xdata()) == 10 and set(band.get_ydata()) == {target}
    assert all(list(ax.lines[-1].get_xdata()) == [0.5, 0.5] for ax in picture.axes)


def test_a_long_cycle_shows_its_latest_rounds(small):
    model, picture = hetgame.HetNetModel(small, agents=30, dynamics="simultaneous"), Convergence()
    for _ in range(150):
        model.step()
    picture.show(model, model.history(), [])
    first, last = picture.axes[0].get_xlim()
    assert first < 140 < 150 < last < first + 50


def test_a_legend_of_many_long_names_covers_no_plot_and_is_not_cut_off(small):
    tiers = [
        {"name": f"$a rather long name {k}$", "density_per_km2": 1 + k, "power_dbm": 40}
        for k in range(5)
    ]
    model, picture = hetgame.HetNetModel(small.changed({"tiers": tiers})), Convergence()
    picture.show(model, model.history(), [])
    picture.address()
    legend = picture.axes[0].get_legend().get_window_extent()
    assert picture.axes[0].bbox.y1 <= legend.y0 and legend.y1 <= picture.figure.bbox.y1
