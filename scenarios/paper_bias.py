"""Bias against user density, by SSAUA and at the optimum."""

from common import Study, tiers_against_density

from hetgame.report.style import log_ticks


def study(quick: bool) -> Study:
    figure, data = tiers_against_density("bias", "Bias (linear, sums to 1)", quick)
    figure.axes[0].set_yscale("log")
    log_ticks(figure.axes[0].yaxis)
    return figure, data
