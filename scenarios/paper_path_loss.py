"""Mean rate against the path-loss exponent, in a sparse and in a dense network.

It simulates the endless plane: at low exponents a cropped window misses much of the interference.
"""

from common import Study, draw_rates, measure_rates, panels, paper
from pandas import DataFrame


def study(quick: bool) -> Study:
    data = DataFrame(
        measure_rates(paper(users, {"path_loss_exponent": exponent}), method, 2 if quick else 20)
        for users in (100, 500)
        for exponent in ((3,) if quick else (3, 3.5, 4, 4.5, 5))
        for method in ("ssaua", "max-power")
    )
    figure, axes = panels(2)
    for ax, (users, rows) in zip(axes, data.groupby("user_density_per_km2"), strict=True):
        draw_rates(ax, rows, "path_loss_exponent")
        ax.set(xlabel="Path-loss exponent", title=f"{users:g} users/km²")
    figure.legend(*axes[1].get_legend_handles_labels(), loc="outside right", fontsize="small")
    return figure, data
