"""The accuracy profile and the uncertainty of each level, by the formulas in force."""

from __future__ import annotations

from typing import TypeVar

import numpy as np

from valcli.bundles import bundle
from valcli.pipeline.nulls import stacked
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.figures.levels import BudgetTerm, ProfileInterval, PublishedIntervals, Uncertainty
from valcli.stats.arrays import Floats, quiet
from valcli.stats.formulas import Formulas, LevelBudget, LevelEvidence
from valcli.stats.groups import bias, percent_of

_Record = TypeVar("_Record")
_ByLevel = list[list[_Record | None]]  # for each analyte and level


@bundle
class Intervals:
    """Those of a panel."""

    profiles: _ByLevel[ProfileInterval]
    uncertainties: _ByLevel[Uncertainty]
    standing: _ByLevel[Uncertainty]
    published: _ByLevel[PublishedIntervals]


@quiet
def intervals_of(panel: Panel, levels: LevelEvidence) -> Intervals:
    formulas, mean = panel.formulas, levels.final.mean
    result = panel.method.uncertainty.replicates, panel.method.uncertainty.days
    standing = formulas.standing_budget(levels, *result)
    return Intervals(
        _profiles(panel, formulas, levels),
        _uncertainties(formulas.budget(levels, *result), mean),
        _uncertainties(standing, levels.on_standing_curve.mean) if standing else _nothing(mean),
        _published(panel, formulas.beside, levels) if formulas.beside else _nothing(mean),
    )


def _nothing(like: Floats) -> _ByLevel[_Record]:
    row: list[_Record | None] = [None] * like.shape[1]
    return [row] * len(like)


def _profiles(panel: Panel, formulas: Formulas, levels: LevelEvidence) -> _ByLevel[ProfileInterval]:
    mean, half_width = levels.final.mean, formulas.profile_half_width(levels, panel.method.profile.beta)
    ends = stacked(bias(mean - half_width, levels.nominals), bias(mean + half_width, levels.nominals))
    return [[None if lower is None else ProfileInterval(lower, upper) for lower, upper in row] for row in ends]


def _published(panel: Panel, formulas: Formulas, levels: LevelEvidence) -> _ByLevel[PublishedIntervals]:
    result = panel.method.uncertainty
    combined = formulas.budget(levels, result.replicates, result.days).budget.combined
    expanded = stacked(percent_of(combined.k * combined.standard, levels.final.mean))
    return [
        [PublishedIntervals(profile, percent) for profile, (percent,) in zip(*rows, strict=True)]
        for rows in zip(_profiles(panel, formulas, levels), expanded, strict=True)
    ]


def _uncertainties(of_levels: LevelBudget, mean: Floats) -> _ByLevel[Uncertainty]:
    combined = of_levels.budget.combined
    standard = percent_of(combined.standard, mean)
    totals = stacked(mean, standard, combined.df, combined.k, combined.k * standard, 2 * standard)
    shares = {
        source: stacked(percent_of(np.sqrt(term.variance), mean), term.df, 100 * term.variance / combined.standard**2)
        for source, term in of_levels.budget.terms.items()
    }
    predictions = stacked(*of_levels.prediction) if of_levels.prediction else None

    def record(row: int, level: int) -> Uncertainty | None:
        level_mean, u, df, k, expanded, at_k2 = totals[row][level]
        if expanded is None:
            return None
        budget = [BudgetTerm(source, *figures[row][level]) for source, figures in shares.items()]
        budget = [term for term in budget if term.df != 0]
        if predictions and predictions[row][level][0] is not None:
            return Uncertainty(u, df, k, expanded, at_k2, budget, level_mean, "prediction", predictions[row][level])
        return Uncertainty(u, df, k, expanded, at_k2, budget, level_mean)

    return [[record(row, level) for level in range(mean.shape[1])] for row in range(len(mean))]
