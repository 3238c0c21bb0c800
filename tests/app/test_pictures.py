"""What the three pictures show, and that painting only their marks loses nothing."""

import io
from base64 import b64decode

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

import hetgame
from hetgame.app.pictures import ConvergenceCanvas, Gallery, Look, MapCanvas, round_up
from hetgame.app.sample import ShownDrop


def pixels(address):
    return imread(io.BytesIO(b64decode(address.partition(",")[2])))


def drawn_map(model, look):
    sample = ShownDrop(model)
    picture = MapCanvas(sample, look)
    picture.show(sample)
    return picture


def drawn_plots(model, marks=()):
    picture = ConvergenceCanvas(model, model.history(), Look())
    picture.show(model, model.history(), marks)
    return picture


@pytest.mark.parametrize(
    "scenario, settings, look",
    [
        ("small", {}, Look()),
        ("small", {"game": "local"}, Look(True, True)),
        ("busy", {"mobility.speed_kmh": 30}, Look(width_in=4)),
    ],
)
def test_pictures_change_and_equal_ones_painted_afresh(scenario, settings, look, start, request):
    session = start(request.getfixturevalue(scenario), **settings)
    session.look = look
    session.refresh()
    first = session.pictures
    for rounds in (1, 1, 10):  # past the round at which the axis grows
        for _ in range(rounds):
            session.step()
        session.refresh()
    model = session.model
    fresh = Gallery().draw(model, session.result.history, ShownDrop(model), look)
    assert all(address != first[name] for name, address in session.pictures.items())
    if model.motion:  # its scale is that of the first round's rates
        del fresh["Rate distribution"]
    for name in fresh:
        address = session.pictures[name]
        assert np.array_equal(pixels(address), pixels(fresh[name])), name


def test_each_user_has_the_colour_of_its_own_rate_on_the_whole_area(small):
    model = hetgame.HetNetModel(small.changed({"area.side_km": 5}), game="local")
    model.step()
    picture = drawn_map(model, Look(whole=True, by_rate=True))
    ax, users = picture.axes[0], model.snapshot().users
    assert ax.get_xlim() == (0, 5)
    assert np.array_equal(ax.collections[0].get_offsets(), users[["x_km", "y_km"]])
    green = ax.collections[0].get_facecolor()[np.argsort(users["rate_mbps"].to_numpy()), 1]
    assert (np.diff(green) >= 0).all() and np.ptp(green) > 0.4  # viridis's green only rises


def test_each_cell_is_shaded_by_its_own_utilisation_and_is_red_if_overloaded(busy):
    model = hetgame.HetNetModel(busy)
    model.set_demand(1)
    picture = drawn_map(model, Look(whole=True))
    picture.address()
    model.set_demand(busy.traffic.demand_mbps)
    picture.show(ShownDrop(model))
    image = picture.cells.image.get_array()
    side = np.linspace(0, 1, len(image))
    rows, columns = np.random.default_rng(1).integers(len(side), size=(2, 300))
    points = np.column_stack([side[columns], side[rows]])
    tier, cell = hetgame.radio.serving_cells(model.world, model.drop, model.design.bias, points)
    by_tier = dict(list(model.snapshot().stations.groupby("tier")))
    names = model.world.names
    cells = pd.DataFrame(by_tier[names[k]].iloc[index] for k, index in zip(tier, cell, strict=True))
    red, green, blue = np.asarray(image, int)[rows, columns].T
    inside = (red != 127) | (green != 127)  # not on a border
    overloaded = cells["overloaded"].to_numpy()
    assert overloaded.any() and np.array_equal((red > 2 * blue)[inside], overloaded[inside])
    shaded = inside & ~overloaded
    by_utilisation = green[shaded][np.argsort(cells["utilisation"].to_numpy()[shaded])]
    assert (np.diff(by_utilisation) <= 0).all() and np.ptp(by_utilisation) > 100

    painted = 255 * pixels(picture.address())[::-1]
    x, y = picture.axes[0].transData.transform(points).astype(int).T
    assert np.mean(np.abs(painted[y, x, 1] - green) < 1) > 0.7  # the rest lie under users or lines


def test_users_move_on_the_map_and_those_who_changed_cell_have_a_ring(moving):
    model = hetgame.HetNetModel(moving)
    picture = drawn_map(model, Look(whole=True))
    model.step()
    before = model.snapshot().users
    model.step()
    picture.show(ShownDrop(model))
    now = model.snapshot()
    places = now.users[["x_km", "y_km"]].to_numpy()
    changed = (now.users["station"] != before["station"]).to_numpy()
    assert np.array_equal(picture.cells.dots.get_offsets(), places)
    assert changed.any() and np.array_equal(picture.rings.get_offsets(), places[changed])
    sites = now.stations[["x_km", "y_km"]].to_numpy()[now.users["station"][changed]]
    assert np.array(picture.spokes.get_segments())[:, 1] % 1.5 == pytest.approx(sites)


def test_targets_reach_across_from_round_0_and_events_are_marked(small):
    model = hetgame.HetNetModel(small)
    picture = drawn_plots(model, [1])
    bands = [line for line in picture.axes[0].lines if line.get_lw() == 5 and len(line.get_xdata())]
    for band, target in zip(bands, model.design.association_share, strict=True):
        assert np.ptp(band.get_xdata()) == 10 and set(band.get_ydata()) == {target}
    assert all(list(ax.lines[-1].get_xdata()) == [0.5, 0.5] for ax in picture.axes)


def test_a_long_cycle_shows_its_latest_rounds(small):
    model = hetgame.HetNetModel(small, agents=30, dynamics="simultaneous")
    for _ in range(150):
        model.step()
    first, last = drawn_plots(model).axes[0].get_xlim()
    assert first < 140 < 150 < last < first + 50


def test_a_legend_of_many_long_names_covers_no_plot_and_is_not_cut_off(small):
    tiers = [
        {"name": f"$a rather long name {k}$", "density_per_km2": 1 + k, "power_dbm": 40}
        for k in range(5)
    ]
    picture = drawn_plots(hetgame.HetNetModel(small.changed({"tiers": tiers})))
    picture.address()
    legend = picture.axes[0].get_legend().get_window_extent()
    assert picture.axes[0].bbox.y1 <= legend.y0 and legend.y1 <= picture.figure.bbox.y1


def test_sizes_and_axes_go_in_round_steps():
    assert Look().fitted(366, pixel_ratio=2) == Look(width_in=4.0, dpi=200)
    assert (round_up(0.31), round_up(0)) == (0.5, 1.0)
