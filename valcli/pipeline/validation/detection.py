"""The detection limit on the linear segment (Talanta 2.3.2; Brevik 2023, eq. 53-55)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce

import numpy as np

from valcli.pipeline.curves import Curves
from valcli.pipeline.nulls import listed, reasons_for, stacked
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.day_effects import warn_of_shifting_baseline
from valcli.pipeline.validation.figures.detection import Band, Detection, LodByLevels
from valcli.pipeline.weighting import NO_VARIANCES, WEIGHTS, Levelled, choose_weight
from valcli.stats.arrays import Bools, Floats, Ints, only, pick, smallest, some
from valcli.stats.detection import Limits, approximate, fit_for_limits, from_replicates, hubaux_vos, prediction_sd
from valcli.stats.distributions import t_quantile
from valcli.stats.groups import Groups, Summary
from valcli.stats.regression import Fit, quadratic_term

LEAST_LEVELS = 3  # the linear segment is never cut shorter
_BAND_POINTS = 13
_BAND_REACH = 2.0  # times the LOD


@dataclass(frozen=True)
class _Segment:
    """The line through the lowest `levels` levels."""

    levels: int
    line: Fit
    limits: Limits
    p_quadratic: Floats


def detection_figures(panel: Panel, curves: Curves) -> list[Detection]:
    """From the `lod` samples of an analyte that has any, and else from its calibrators."""
    peaks, settings, factor = panel.peaks, panel.method.detection, panel.method.preparation_factor
    has_own = some(peaks.of_role("lod"))
    data, weight = _data_and_weight(panel, curves, has_own)
    blanks = _blank_responses(panel)
    segments = _segments(panel, data, data.weights(weight), blanks)
    used = _levels_used(panel, data.count, segments)
    line = reduce(lambda chosen, other: other.line.where(used == other.levels, chosen), segments, segments[0].line)
    limits = _limits(panel, line, blanks)
    lowest = smallest(only(data.nominals > 0, data.nominals))
    at_lowest = np.argmax(data.nominals > 0, axis=-1)[:, None]
    variance, n = pick(data.summary.variance, at_lowest)[:, 0], np.take_along_axis(data.summary.n, at_lowest, -1)[:, 0]
    cross_check = from_replicates(line, variance, n, settings.alpha, settings.beta).detection
    _warn(panel, line, limits, lowest, has_own)
    warn_of_shifting_baseline(panel, curves, limits.decision)

    figures = stacked(limits.decision * factor, limits.detection * factor, cross_check * factor, _confirmation(panel))
    tables, bands = _by_levels(segments, data.count, factor), _bands(panel, line, limits)

    def record(row: int, exists: bool) -> Detection:
        decision, lod, check, sn = figures[row]
        one = Detection(settings.method, None, decision, lod, cross_check=check, confirmation_sn=sn, _band=bands[row])
        if exists:
            one.levels_used, one.n, one.by_levels = int(used[row]), int(line.n[row]), tables[row]
            one.data, one.weight = "lod" if has_own[row] else "calibrator", WEIGHTS[weight[row]]
        why = "" if lod is not None else _why_no_lod(panel, line, int(data.count[row]), blanks, row)
        one.reasons = reasons_for(
            one,
            decision_limit=why,
            lod=why,
            cross_check="it needs a rising line, and replicates that differ at the lowest level",
            confirmation_sn="there are no lod_check samples with a signal-to-noise ratio",
        )
        return one

    return [record(row, exists) for row, exists in enumerate(line.exists.tolist())]


def _data_and_weight(panel: Panel, curves: Curves, has_own: Bools) -> tuple[Levelled, Ints]:
    if not has_own.any():
        return curves.data, curves.weighting.choice
    peaks, method = panel.peaks, panel.method
    chosen = np.where(has_own[:, None], peaks.of_role("lod"), peaks.of_role("calibrator"))
    data = Levelled.of_responses(chosen, peaks)
    own = choose_weight(data, method.detection.weight or "auto", method.calibration.alpha, peaks.run)
    return data, np.where(has_own, own.choice, curves.weighting.choice)


def _blank_responses(panel: Panel) -> Summary:
    peaks = panel.peaks
    blank = peaks.of_role("blank") | (peaks.of_role("calibrator", "lod") & (peaks.nominal == 0))
    summary = Groups(np.where(blank, 0, -1), (1,)).summary(peaks.response)
    if panel.method.detection.method == "blanks":
        panel.warn(blank & np.isnan(peaks.response), "These blanks have no response, so the LOD goes without them: {}.")
    return Summary(summary.n[:, 0], summary.mean[:, 0], summary.variance[:, 0])


def _limits(panel: Panel, line: Fit, blanks: Summary) -> Limits:
    settings = panel.method.detection
    if settings.method == "blanks":
        return from_replicates(line, blanks.variance, blanks.n, settings.alpha, settings.beta)
    return (hubaux_vos if settings.method == "hubaux-vos" else approximate)(line, settings.alpha, settings.beta)


def _segments(panel: Panel, data: Levelled, w: Floats, blanks: Summary) -> list[_Segment]:
    """From all levels down to two."""
    segments = []
    for levels in range(max(data.levels.size, 2), 1, -1):
        line, parabola = fit_for_limits(data.x, only(data.levels.index < levels, data.y), w)
        segments.append(_Segment(levels, line, _limits(panel, line, blanks), quadratic_term(line, parabola).p))
    return segments


def _levels_used(panel: Panel, count: Ints, segments: list[_Segment]) -> Ints:
    """While the quadratic term is significant, drop the top level."""
    used = count
    for segment in segments:
        if panel.method.detection.linear_segment and segment.levels > LEAST_LEVELS:
            used = used - ((used == segment.levels) & (segment.p_quadratic < panel.method.calibration.alpha))
    return used


def _by_levels(segments: list[_Segment], count: Ints, factor: float) -> list[list[LodByLevels]]:
    tables: list[list[LodByLevels]] = [[] for _ in count]
    for one in segments[:-1]:
        figures = stacked(
            one.line.top * factor, one.limits.decision * factor, one.limits.detection * factor, one.p_quadratic
        )
        for row in np.flatnonzero(count >= one.levels).tolist():
            tables[row].append(LodByLevels(one.levels, *figures[row]))
    return tables


def _bands(panel: Panel, line: Fit, limits: Limits) -> list[Band | None]:
    settings = panel.method.detection
    if settings.method == "blanks":
        return [None] * len(panel)
    x = limits.detection[:, None] * np.linspace(0, _BAND_REACH, _BAND_POINTS)
    centre, sd = line.predict(x), prediction_sd(line, x)
    upper = centre + t_quantile(1 - settings.alpha, line.df)[:, None] * sd
    lower = centre - t_quantile(1 - settings.beta, line.df)[:, None] * sd
    rows = zip(*(listed(values) for values in (x * panel.method.preparation_factor, centre, lower, upper)), strict=True)
    return [None if at[0] is None else Band(at, middle, below, above, above[0]) for at, middle, below, above in rows]


def _confirmation(panel: Panel) -> Floats:
    """The lowest S/N of the lod_check samples; 0 for one with no peak."""
    peaks = panel.peaks
    return smallest(only(peaks.of_role("lod_check"), np.where(np.isnan(peaks.sn) & ~peaks.detected, 0.0, peaks.sn)))


def _why_no_lod(panel: Panel, line: Fit, levels: int, blanks: Summary, row: int) -> str:
    if not line.exists[row]:
        return NO_VARIANCES if levels > 1 else "it needs responses at two levels or more"
    if not line.slope[row] > 0:
        return "the line through the lowest levels does not rise"
    if panel.method.detection.method == "blanks":
        return "the blanks' responses do not differ" if blanks.n[row] > 1 else "it needs two blanks with a response"
    if not line.ss_residual[row] > 0:
        return "the points lie exactly on the line, so there is no scatter to measure"
    return "the slope is so uncertain that no concentration is reliably detected"


def _warn(panel: Panel, line: Fit, limits: Limits, lowest: Floats, has_own: Bools) -> None:
    panel.warn_analytes(
        limits.detection > lowest, "The LOD lies above the lowest level, so that level is not reliably detected."
    )
    panel.warn_analytes(
        line.predict(np.minimum(limits.detection, lowest)[:, None])[:, 0] < 0,
        "The line gives a negative response at the LOD or at the lowest level, so the LOD is not to be trusted. "
        "Confirm it with lod_check samples.",
    )
    if panel.method.detection.weight:
        panel.warn_analytes(
            ~has_own & line.exists,
            "detection.weight is for lod samples, and there are none: the LOD uses the calibration's weight.",
        )
