"""Accuracy and precision of the calibrators, level by level (Talanta 2.3.3-2.3.4)."""

from __future__ import annotations

import numpy as np

from valcli.pipeline.curves import Curves
from valcli.pipeline.nulls import listed, reasons_for, stacked
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.figures.calibration import CalibratorDay, CalibratorLevel, PublishedCv
from valcli.stats.arrays import only, some
from valcli.stats.groups import bias, distinct


def calibrator_figures(panel: Panel, curves: Curves) -> list[list[CalibratorLevel]]:
    """Every level that was injected, those with no peak too. A zero level has no relative figures."""
    peaks, parts = panel.peaks, curves.parts
    chosen = peaks.of_role("calibrator") & (peaks.nominal > 0)
    levels, nominals = distinct(only(chosen, peaks.nominal))
    cells = levels.crossed(panel.runs)
    measured = ~np.isnan(curves.data.y)
    found = curves.pooled.back_calculate(curves.data.y) * panel.to_level
    judged = ~peaks.no_standard
    unreached = measured & np.isnan(found) & curves.pooled.exists[:, None]
    lost = judged & (~peaks.detected | unreached)
    panel.warn(
        chosen & parts.unreached & ~unreached,
        "The curves through a part of the calibrators do not all reach the response of {}, "
        "so the intra- and inter-day figures go without them.",
    )

    other_sequences, other_days = parts.other_sequences * panel.to_level, parts.other_days * panel.to_level
    overall, run_counts = levels.summary(found), cells.count(measured)
    in_runs, formulas = cells.summary(parts.own_run * panel.to_level), panel.formulas
    published_cv = listed(formulas.beside.intraday_cv(in_runs)) if formulas.beside else None
    on_days = levels.crossed(panel.days)
    replicated, on_several_days = some(cells.count(judged) > 1), (on_days.count(judged) > 0).sum(axis=-1) > 1
    counts = np.stack([levels.count(measured), levels.count(lost), levels.count(judged)], axis=-1).tolist()
    figures = stacked(
        nominals,
        bias(overall.mean, nominals),
        bias(levels.mean(other_sequences), nominals),
        bias(levels.mean(other_days), nominals),
        formulas.intraday_cv(in_runs),
        only((on_days.count(measured) > 0).sum(axis=-1) > 1, overall.cv),
    )
    by_run = stacked(
        bias(cells.mean(other_sequences), nominals[..., None]),
        bias(cells.mean(other_days), nominals[..., None]),
        in_runs.cv,
    )
    n_by_run, has_curve = run_counts.tolist(), curves.pooled.exists.tolist()

    def level_record(row: int, level: int) -> CalibratorLevel:
        nominal, backcalc, intraday, interday, intraday_cv, interday_cv = figures[row][level]
        n, lost, injected = counts[row][level]
        of_runs = zip(panel.study.runs, n_by_run[row][level], by_run[row][level], strict=True)
        runs = [
            CalibratorDay(run.day, count, intra, inter, cv, run.run, run.instrument)
            for run, count, (intra, inter, cv) in of_runs
            if count
        ]
        record = CalibratorLevel(
            nominal, n, lost, injected, backcalc, intraday, interday, intraday_cv, interday_cv, runs, {}
        )
        if published_cv and intraday_cv is not None:
            record.published = PublishedCv(published_cv[row][level])
        if None in figures[row][level]:
            record.reasons = _reasons(record, has_curve[row])
            record._beyond_design = [
                *(() if replicated[row, level] else ("intraday_bias", "intraday_cv")),
                *(() if on_several_days[row, level] else ("interday_bias", "interday_cv")),
            ]
        return record

    return [
        [level_record(row, at) for at, level in enumerate(levels) if level[0]] for row, levels in enumerate(figures)
    ]


def _reasons(level: CalibratorLevel, has_curve: bool) -> dict[str, str]:
    throughout = ""
    if not level.n:
        throughout = "no calibrator of this level has a response"
    elif not has_curve:
        throughout = "there is no calibration curve"
    elif level.backcalc_bias is None:
        throughout = "the curve never reaches this level's responses"
    one_day = "this level was run on one day only" if len({run.day for run in level.days}) < 2 else ""
    return reasons_for(
        level,
        backcalc_bias=throughout,
        intraday_bias=throughout or "no run has other sequences that give a curve for it",
        interday_bias=throughout or one_day or "the other days give no curve for it",
        intraday_cv=throughout or "no run has two results on a curve of its own",
        interday_cv=throughout or one_day or "fewer than two results have a concentration",
    )
