"""Warnings for where the days differ so much that a figure holds less often than it claims.

The thresholds are where the simulated studies of docs/error-rates.md begin to fall short.
"""

from __future__ import annotations

import math
from statistics import fmean

import numpy as np

from valcli.pipeline.curves import Curves
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.figures.calibration import CalibratorLevel
from valcli.pipeline.validation.results import AnalyteResult
from valcli.stats.anova import one_way_anova
from valcli.stats.arrays import Bools, Floats, largest, only, smallest, some
from valcli.stats.groups import Groups
from valcli.stats.precision import Components, share_between_days
from valcli.stats.runs import curvature_by_run

ENOUGH_DAYS = 3
_CLEAR_BEND = 0.1  # times alpha: a straight curve must seldom get the warning
_SHIFT_THAT_MATTERS = 0.25  # the SD of the days' intercepts, over the decision limit
_LEAST_SHARE_WITHIN_DAYS = 2 / 3  # of the calibrators' variance
_UNLIKE_INSTRUMENTS = 1.2  # the ratio of their sensitivities

FEW_DAYS = (
    "The results differ more between days than within them, and there are few days, so the 95% uncertainty and "
    "accuracy profile may hold fewer results than they claim."
)
SHIFTING_BASELINE = (
    "The curve's intercept shifts from day to day. The decision limit and the LOD hold for a run with its own "
    "calibrators; on the curve of other days, false detections and misses may be more frequent than stated. "
    "The method variance-function gives limits for both: with three runs, it is the default of statistics: by-run."
)
UNCOUNTED_DRIFT = (
    "Results are read off the study's curve, but the response differed between the study's days, and their "
    "uncertainty leaves that out. Put calibrators in the run, or set statistics: by-run."
)
HIDDEN_BEND = (
    "Each run's calibrators bend, but the differences between runs hide that from Mandel's test, so the curve is a "
    "straight line. Set statistics: by-run, which tests within runs, or calibration.model: quadratic."
)
RUNS_OF_A_DAY = (
    "The runs of one day are more alike than those of different days, yet the statistics by run count every run as "
    "independent. The uncertainty and the accuracy profile may hold fewer results than they claim: compare them with "
    "the published ones, and spread the runs over more days."
)
UNLIKE_INSTRUMENTS = (
    "The instruments' responses differ by over 20%, which the curve of all runs and the calibrators' inter-day figures "
    "count as scatter. To validate each by itself, add instrument to split_by."
)
ONE_DAY = "All runs lie on one day, so the uncertainty and the accuracy profile leave out what differs between days."


def warn_of_few_days(panel: Panel, parts: Components, after_a_fit: Bools, has_intervals: Bools) -> None:
    """`after_a_fit` marks the analytes whose levels are calibrators, or QCs that their own line corrects."""
    dominated, days = share_between_days(parts) > 0.5, parts.days.max(axis=-1)
    too_few = dominated & (days < ENOUGH_DAYS)
    # A curve or a trueness line through the same results absorbs their days' mean error.
    enough = panel.formulas.days_after_a_fit
    absorbed = after_a_fit & dominated & (days < enough) & (enough > ENOUGH_DAYS)
    panel.warn_analytes(too_few & ~absorbed, f"{FEW_DAYS} Validate on {ENOUGH_DAYS} days or more.")
    panel.warn_analytes(
        absorbed,
        f"{FEW_DAYS} Validate on {enough} days or more, or on {ENOUGH_DAYS} or more with statistics: by-run.",
    )
    panel.warn_analytes(has_intervals & (days < 2), ONE_DAY)
    shares_days = some(parts.runs > parts.days) & dominated & ~too_few
    panel.warn_analytes(shares_days & panel.formulas.counts_runs_as_days, RUNS_OF_A_DAY)


def warn_of_a_hidden_bend(panel: Panel, curves: Curves) -> None:
    """Where Mandel's test has chosen a line, and the test by run clearly finds a bend."""
    settings = panel.method.calibration
    straight = (curves.curvature.test == 0) & (curves.curvature.p >= settings.alpha)
    if settings.model == "auto" and settings.scope == "daily" and len(curves.parts.run_curves) > 1 and straight.any():
        by_run = curvature_by_run(curves.points, settings.alpha)
        panel.warn_analytes(straight & (by_run.p < _CLEAR_BEND * settings.alpha), HIDDEN_BEND)


def warn_of_unlike_instruments(panel: Panel, curves: Curves) -> None:
    """The curve of all runs, and with it the calibrators' inter-day figures, pool instruments that are not split."""
    if len({run.instrument for run in panel.study.runs} - {None}) < 2:
        return
    instruments, _ = panel.grouped(curves.data.x > 0, lambda injection: injection.instrument)
    reading = instruments.median(curves.pooled.back_calculate(curves.data.y) / curves.data.x)
    panel.warn_analytes(largest(reading) > _UNLIKE_INSTRUMENTS * smallest(reading), UNLIKE_INSTRUMENTS)


def warn_of_shifting_baseline(panel: Panel, curves: Curves, decision_limit: Floats) -> None:
    """The limits count every point as independent, which a day's common baseline is not."""
    if len(curves.parts.run_curves) < 2:
        return
    data, zero = curves.data, np.zeros((len(panel), 1))
    intercepts = np.hstack([curve.predict(zero) for curve in curves.parts.run_curves.values()])
    spread = np.sqrt(Groups(np.zeros(intercepts.shape, np.intp), (1,)).summary(intercepts).variance[:, 0])
    matters = spread > _SHIFT_THAT_MATTERS * decision_limit * np.abs(curves.pooled.slope_at(zero)[:, 0])
    # The intercepts' own standard errors trust the weight; the lowest levels' residuals do not have to.
    near_blank = only(data.levels.index < 2, data.y - curves.pooled.predict(data.x))
    is_real = one_way_anova(panel.runs.summary(near_blank)).p < panel.method.calibration.alpha
    panel.warn_analytes(matters & is_real, SHIFTING_BASELINE)


def needs_its_own_curve(validated: AnalyteResult) -> bool:
    """Whether each day's curve took a drift out of the study's QCs that a result on the standing curve would keep."""
    if validated.levels_from != "qc" or validated.method.calibration.scope != "daily":
        return False
    if any(level.standing for level in validated.levels):
        return False
    shares_within_days = [
        (day.cv / level.interday_cv) ** 2
        for level in validated.calibrators
        for day in level.days
        if level.interday_cv and day.cv is not None
    ]
    return bool(shares_within_days) and fmean(shares_within_days) < _LEAST_SHARE_WITHIN_DAYS


def advice_on_the_worst_run(level: CalibratorLevel, limit: float) -> str:
    """For a failed intra-day CV: the largest of several CVs is often past a limit that their pooled one meets."""
    runs = [(run.n - 1, run.cv) for run in level.days if run.cv is not None]
    if level.published or len(runs) < 2:
        return ""
    pooled = math.sqrt(sum(df * cv**2 for df, cv in runs) / sum(df for df, _ in runs))
    return " That is the worst run's; the runs' pooled CV, which statistics: by-run judges, is within it." * (
        pooled <= limit
    )
