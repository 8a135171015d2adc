"""The two sets of formulas that the key `statistics` chooses between. A stage calls the set that it is given."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from valcli.bundles import bundle
from valcli.stats import runs
from valcli.stats.arrays import Bools, Floats, only
from valcli.stats.equivalence import ON_LOGARITHMS, ON_RESPONSES, MixFormulas
from valcli.stats.future_results import Prediction, as_at_the_nearest_level, between_levels
from valcli.stats.groups import Summary
from valcli.stats.precision import Components, tolerance_half_width
from valcli.stats.regression import Fit
from valcli.stats.uncertainty import Budget, corrected_budget, uncorrected_budget
from valcli.vocabulary import Statistics

ENOUGH_RUNS = 3  # for the published budget to hold, and for a variance function


@bundle
class LevelEvidence:
    """What a study shows of each level."""

    nominals: Floats
    raw: Components  # by day, before the trueness correction
    final: Components  # by day
    by_run: Components  # of the final results
    on_standing_curve: Components  # by run, of the final results as the curve of all runs gives them
    trueness: Fit
    corrected: Bools  # for each analyte
    independent: Bools  # for each analyte: its results are uncorrected QCs on their own runs' curves


@bundle
class LevelBudget:
    """A budget. At a level where it is a prediction interval, `prediction` gives it for any other mean of results."""

    budget: Budget
    prediction: Prediction | None = None  # NaN at the other levels


@bundle
class Formulas:
    """All that differs between the published statistics and those by run."""

    curvature: Callable[[runs.RunPoints, float], runs.Curvature]
    trueness_tests: Callable[[runs.RunPoints, Fit], runs.IdentityTests]
    intraday_cv: Callable[[Summary], Floats]
    profile_half_width: Callable[[LevelEvidence, float], Floats]
    budget: Callable[[LevelEvidence, int, int], LevelBudget]  # for so many replicates on each of so many days
    standing_budget: Callable[[LevelEvidence, int, int], LevelBudget | None]
    between_levels: Callable[[Floats, Floats, Floats, Floats], Floats]
    lod_method: str  # of `detection.method: auto`, where the study allows it
    mixes: MixFormulas
    days_after_a_fit: int  # the fewest on which the intervals hold if a fit has absorbed the days' mean error
    counts_runs_as_days: bool
    beside: Formulas | None  # whose figures a result shows beside its own


def _published_budget(levels: LevelEvidence, replicates: int, days: int) -> LevelBudget:
    budget = Budget.of(uncorrected_budget(levels.raw, levels.nominals, replicates, days))
    if levels.corrected.any():
        corrected = Budget.of(corrected_budget(levels.raw, levels.trueness, replicates, days))
        budget = corrected.where(levels.corrected[:, None], budget)
    return LevelBudget(budget)


def _budget_by_run(levels: LevelEvidence, replicates: int, days: int) -> LevelBudget:
    """Independent QCs with replicates in three runs keep the published budget, which holds there and is narrower."""
    parts, prediction = levels.by_run, Prediction.of(levels.by_run, levels.nominals)
    holds = levels.independent[:, None] & (parts.days >= ENOUGH_RUNS) & (parts.n > parts.days)
    published = Budget.of(uncorrected_budget(parts, levels.nominals, replicates, days, parts.day_share))
    budget = published.where(holds, prediction.budget(replicates * days, days))
    return LevelBudget(budget, Prediction(*only(~holds, np.array(prediction))))


def _standing_budget(levels: LevelEvidence, replicates: int, days: int) -> LevelBudget:
    prediction = Prediction.of(levels.on_standing_curve, levels.nominals)
    return LevelBudget(prediction.budget(replicates * days, days), prediction)


PUBLISHED = Formulas(
    curvature=runs.mandels_curvature,
    trueness_tests=runs.line_against_identity,
    intraday_cv=runs.largest_cv,
    profile_half_width=lambda levels, beta: tolerance_half_width(levels.final, beta),
    budget=_published_budget,
    standing_budget=lambda levels, replicates, days: None,
    between_levels=as_at_the_nearest_level,
    lod_method="hubaux-vos",
    mixes=ON_RESPONSES,
    days_after_a_fit=6,
    counts_runs_as_days=False,
    beside=None,
)
BY_RUN = Formulas(
    curvature=runs.curvature_by_run,
    trueness_tests=runs.lines_against_identity,
    intraday_cv=runs.pooled_cv,
    profile_half_width=lambda levels, beta: Prediction.of(levels.by_run, levels.nominals).half_width(beta),
    budget=_budget_by_run,
    standing_budget=_standing_budget,
    between_levels=between_levels,
    lod_method="variance-function",
    mixes=ON_LOGARITHMS,
    days_after_a_fit=ENOUGH_RUNS,
    counts_runs_as_days=True,
    beside=PUBLISHED,
)
FORMULAS: dict[Statistics, Formulas] = {"published": PUBLISHED, "by-run": BY_RUN}
