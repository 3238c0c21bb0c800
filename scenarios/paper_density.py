"""Mean rate against user density, simulated with the paper's protocol."""

from common import PAPER_PROTOCOL, Study, density_axis, draw_rates, measure_rates, panels, paper
from pandas import DataFrame


def study(quick: bool) -> Study:
    data = DataFrame(
        measure_rates(paper(users, PAPER_PROTOCOL), method, drops=3 if quick else 100)
        for users in ((50, 300) if quick else (10, 20, 50, 100, 200, 250, 350, 500))
        for method in ("ssaua", "max-power")
    )
    figure, (whole, dense) = panels(2)
    for ax, rows in ((whole, data), (dense, data[data.user_density_per_km2 >= 200])):
        draw_rates(ax, rows, "user_density_per_km2")
        density_axis(ax)
    whole.legend(fontsize="small")
    whole.set_title("All densities")
    dense.set(xscale="linear", title="Around and above the threshold")
    return figure, data
