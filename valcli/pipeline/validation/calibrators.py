"""Accuracy and precision of the calibrators, level by level (Talanta 2.3.3-2.3.4)."""

from __future__ import annotations

import numpy as np

from valcli.pipeline.curves import Curves
from valcli.pipeline.nulls import reasons_for, stacked
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.figures.calibration import CalibratorDay, CalibratorLevel
from valcli.stats.arrays import largest, only
from valcli.stats.groups import bias, distinct


def calibrator_figures(panel: Panel, curves: Curves) -> list[list[CalibratorLevel]]:
    """Every level that was injected, those with no peak too. A zero level has no relative figures."""
    peaks, parts = panel.peaks, curves.parts
    chosen = peaks.of_role("calibrator") & (peaks.nominal > 0)
    levels, nominals = distinct(only(chosen, peaks.nominal))
    cells = levels.crossed(panel.days)
    measured = ~np.isnan(curves.data.y)
    found = curves.pooled.back_calculate(curves.data.y)
    judged = ~peaks.no_standard
    unreached = measured & np.isnan(found) & curves.pooled.exists[:, None]
    lost = judged & (~peaks.detected | unreached)
    panel.warn(
        chosen & parts.unreached & ~unreached,
        "The curves through a part of the calibrators do not all reach the response of {}, "
        "so the intra- and inter-day figures go without them.",
    )

    overall, day_counts = levels.summary(found), cells.count(measured)
    day_cv = cells.summary(parts.own_run).cv
    counts = np.stack([levels.count(measured), levels.count(lost), levels.count(judged)], axis=-1).tolist()
    figures = stacked(
        nominals,
        bias(overall.mean, nominals),
        bias(levels.mean(parts.other_sequences), nominals),
        bias(levels.mean(parts.other_days), nominals),
        largest(day_cv),
        only((day_counts > 0).sum(axis=-1) > 1, overall.cv),
    )
    by_day = stacked(
        bias(cells.mean(parts.other_sequences), nominals[..., None]),
        bias(cells.mean(parts.other_days), nominals[..., None]),
        day_cv,
    )
    n_by_day, has_curve = day_counts.tolist(), curves.pooled.exists.tolist()

    def record(row: int, level: int) -> CalibratorLevel:
        nominal, backcalc, intraday, interday, intraday_cv, interday_cv = figures[row][level]
        n, lost, injected = counts[row][level]
        own = zip(panel.study.days, n_by_day[row][level], by_day[row][level], strict=True)
        days = [CalibratorDay(day, count, *values) for day, count, values in own if count]
        one = CalibratorLevel(
            nominal, n, lost, injected, backcalc, intraday, interday, intraday_cv, interday_cv, days, {}
        )
        if None in figures[row][level]:
            one.reasons = _reasons(one, has_curve[row])
        return one

    return [[record(row, level) for level, own in enumerate(rows) if own[0]] for row, rows in enumerate(figures)]


def _reasons(level: CalibratorLevel, has_curve: bool) -> dict[str, str]:
    throughout = ""
    if not level.n:
        throughout = "no calibrator of this level has a response"
    elif not has_curve:
        throughout = "there is no calibration curve"
    elif level.backcalc_bias is None:
        throughout = "the curve never reaches this level's responses"
    one_day = "this level was run on one day only" if len(level.days) < 2 else ""
    return reasons_for(
        level,
        backcalc_bias=throughout,
        intraday_bias=throughout or "no day has other sequences that give a curve for it",
        interday_bias=throughout or one_day or "the other days give no curve for it",
        intraday_cv=throughout or "no day has two results on a curve of its own",
        interday_cv=throughout or one_day or "fewer than two results have a concentration",
    )
