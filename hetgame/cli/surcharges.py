"""The surcharges that `solve` shows where the formulas behind SPS do not hold."""

from dataclasses import dataclass, field, replace

from hetgame.design import Design
from hetgame.errors import InputError
from hetgame.game import PriceFit, fit_surcharges
from hetgame.report.blocks import Report
from hetgame.report.content.design import design_report
from hetgame.report.content.game import fit_sentence

_MOST_USERS = 300_000  # in a drop; fitting plays at least eight drops, half of them many times


@dataclass(frozen=True)
class FittedDesign(Design):
    """A design with its `fit`. On the paper's radio, `tiers` keep the surcharges of SPS."""

    fit: PriceFit | None = field(default=None, kw_only=True)


def with_fitted_surcharges(design: Design, seed: int) -> tuple[Design, Report]:
    """The design to store, and what to show of it: without surcharges if none can be fitted."""
    try:
        if design.scenario.mean_users > _MOST_USERS:
            raise InputError(f"solve fits them for at most {_MOST_USERS:,} users; try hetgame play")
        fit = fit_surcharges(design, seed=seed)
    except InputError as error:
        remark = f"No surcharges were fitted: {error}."
        return design, design_report(design, surcharges=False, remarks=[remark])
    pairs = zip(design.tiers, fit.tiers, strict=True)
    tiers = tuple(replace(tier, surcharge=own.surcharge) for tier, own in pairs)
    shown = replace(design, tiers=tiers, warnings=(*design.rate_warnings, *fit.warnings))
    report = design_report(shown, remarks=[fit_sentence(fit)])
    if design.scenario.follows_papers_formulas:
        shown = replace(shown, tiers=design.tiers)
    return FittedDesign(**vars(shown), fit=fit), report
