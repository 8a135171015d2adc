"""Warnings for where the days differ so much that a figure holds less often than it claims.

The thresholds are where the simulated studies of docs/error-rates.md begin to fall short.
"""

from __future__ import annotations

from statistics import fmean

import numpy as np

from valcli.pipeline.curves import Curves
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.results import AnalyteResult
from valcli.stats.anova import one_way_anova
from valcli.stats.arrays import Bools, Floats, only
from valcli.stats.groups import Groups
from valcli.stats.precision import Components, share_between_days

ENOUGH_DAYS = 3
ENOUGH_DAYS_AFTER_A_FIT = 6  # a curve or a trueness line through the same results absorbs their days' mean error
_SHIFT_THAT_MATTERS = 0.25  # the SD of the days' intercepts, over the decision limit
_LEAST_SHARE_WITHIN_DAYS = 2 / 3  # of the calibrators' variance

FEW_DAYS = (
    "The results differ more between days than within them, and there are few days, so the 95% uncertainty and "
    "accuracy profile may hold fewer results than they claim."
)
SHIFTING_BASELINE = (
    "The curve's intercept shifts from day to day. The decision limit and the LOD hold for a run with its own "
    "calibrators; on the curve of other days, false detections and misses may be more frequent than stated."
)
UNCOUNTED_DRIFT = (
    "Results are read off the study's curve, but the response differed between the study's days, and their "
    "uncertainty leaves that out. Put calibrators in the run, or validate with calibration.scope: pooled."
)


def warn_of_few_days(panel: Panel, parts: Components, after_a_fit: Bools) -> None:
    """`after_a_fit` marks the analytes whose levels are calibrators, or QCs that their own line corrects."""
    dominated, days = share_between_days(parts) > 0.5, parts.days.max(axis=-1)
    for enough, chosen in ((ENOUGH_DAYS, ~after_a_fit), (ENOUGH_DAYS_AFTER_A_FIT, after_a_fit)):
        panel.warn_analytes(chosen & dominated & (days < enough), f"{FEW_DAYS} Validate on {enough} days or more.")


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
    shares_within_days = [
        (day.cv / level.interday_cv) ** 2
        for level in validated.calibrators
        for day in level.days
        if level.interday_cv and day.cv is not None
    ]
    return bool(shares_within_days) and fmean(shares_within_days) < _LEAST_SHARE_WITHIN_DAYS
