"""The surcharges that `solve` shows where the formulas behind SPS do not hold."""

from dataclasses import dataclass, field, replace

from hetgame.design import Design
from hetgame.errors import InputError
from hetgame.game import PriceFit, fit_surcharges
from hetgame.report.content.answers import Answer, design_answer
from hetgame.report.content.game import fit_sentence
from hetgame.report.content.sections import design_section
from hetgame.report.content.text import Section

_MOST_USERS = 300_000  # in a drop; fitting plays at least eight drops, half of them many times


@dataclass(frozen=True)
class FittedDesign(Design):
    """A design with its `fit`. On the paper's radio, `tiers` keep the surcharges of SPS."""

    fit: PriceFit | None = field(default=None, kw_only=True)


def with_fitted_surcharges(design: Design, seed: int) -> tuple[Design, Answer, Section]:
    """The design to store, and what to show of it: without surcharges if none can be fitted."""
    try:
        if design.scenario.mean_users > _MOST_USERS:
            raise InputError(f"solve fits them for at most {_MOST_USERS:,} users; try hetgame play")
        fit = fit_surcharges(design, seed=seed)
    except InputError as error:
        return design, *_shown(design, f"No surcharges were fitted: {error}.", surcharges=False)
    pairs = zip(design.tiers, fit.tiers, strict=True)
    tiers = tuple(replace(tier, surcharge=own.surcharge) for tier, own in pairs)
    shown = replace(design, tiers=tiers, warnings=(*design.rate_warnings, *fit.warnings))
    answer, section = _shown(shown, fit_sentence(fit), surcharges=True)
    if design.scenario.follows_papers_formulas:
        shown = replace(shown, tiers=design.tiers)
    return FittedDesign(**vars(shown), fit=fit), answer, section


def _shown(design: Design, remark: str, surcharges: bool) -> tuple[Answer, Section]:
    answer = design_answer(design, surcharges)
    section = design_section(design, surcharges)
    answer.parts.append(remark)
    section.parts.append(remark)
    return answer, section
