"""The detection limits, by the spec's method and by every other that the data allow."""

from __future__ import annotations

from dataclasses import astuple, dataclass, replace

import numpy as np

from valcli.pipeline.curves import Curves
from valcli.pipeline.nulls import listed, reasons_for, stacked
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.day_effects import warn_of_shifting_baseline
from valcli.pipeline.validation.figures.detection import Band, Detection, Estimate, LodByLevels, RunLimits
from valcli.pipeline.validation.lod_lines import Segment, linear_segment, segments_of
from valcli.pipeline.validation.lod_methods import (
    LOD_METHODS,
    Evidence,
    LodMethod,
    LowEnd,
    blank_points,
    chosen_methods,
)
from valcli.pipeline.weighting import WEIGHTS, Levelled, choose_weight
from valcli.stats.apart import Apart
from valcli.stats.arrays import Bools, Floats, Ints, average, only, pick, smallest, some
from valcli.stats.detection import Limits, from_replicates, prediction_sd
from valcli.stats.distributions import t_quantile
from valcli.stats.groups import summary_of
from valcli.text import listing

_BAND_POINTS = 13
_BAND_REACH = 2.0  # times the LOD


@dataclass(frozen=True)
class _ByRun:
    """The limits of each run, as analytes by runs."""

    has_points: Bools
    levels: Ints
    limits: dict[str, Floats]  # for each method that one run can give: decision limits, LODs and LOQs on a last axis

    def means(self) -> dict[str, Floats]:
        return {name: average(np.swapaxes(limits, 1, 2)) for name, limits in self.limits.items()}


def detection_figures(panel: Panel, curves: Curves, found: Floats) -> list[Detection]:
    """From the `lod` samples of an analyte that has any, and else from its calibrators."""
    peaks, settings, factor = panel.peaks, panel.method.detection, panel.method.preparation_factor
    has_own = some(peaks.of_role("lod")) & (settings.method != "mdl")  # the MDL's one level gives no line
    evidence, segments = _evidence(panel, curves, found, has_own)
    methods, line = chosen_methods(evidence), evidence.low_end.line
    estimates = {name: _side_by_side(method.limits(evidence)) for name, method in LOD_METHODS.items()}
    by_run = _by_run(evidence) if settings.scope == "run" else None
    estimates |= by_run.means() if by_run else {}
    limits = Limits(*_of_chosen(estimates, methods).T)
    one_line = np.array([method.data == "segment" and not (by_run and method.of_low_end) for method in methods])
    lod_by_run = np.full(len(panel), np.nan) if by_run else _lods_by_run(evidence, methods, limits.detection)
    _warn(evidence, methods, limits, one_line, lod_by_run)

    figures = stacked(*(limit * factor for limit in (*astuple(limits), _cross_check(evidence))), _confirmation(panel))
    tables = _by_levels(evidence, segments, methods) if one_line.any() else []
    bands = _bands(evidence, only(one_line & [method.has_band for method in methods], limits.detection))
    compared, runs = _estimates(estimates, factor), _runs(panel, by_run, methods)
    lods_by_run = listed(lod_by_run * factor)

    def record(row: int, method: LodMethod, has_line: bool) -> Detection:
        decision, lod, loq, check, sn = figures[row]
        figure = Detection(method.name, None, decision, lod, calculated_loq=loq, cross_check=check, confirmation_sn=sn)
        figure.estimates, figure.runs, figure._band = compared[row], runs[row], bands[row]
        figure._lod_by_run = lods_by_run[row]
        if method.data != "segment":
            figure.data, figure.n = method.data, int(peaks.of_role(method.data)[row].sum())
        elif has_line:
            figure.data, figure.weight = "lod" if has_own[row] else "calibrator", WEIGHTS[evidence.weight[row]]
            if one_line[row]:
                figure.levels_used, figure.n, figure.by_levels = (
                    int(evidence.levels[row]),
                    int(line.n[row]),
                    tables[row],
                )
        figure.reasons = _reasons(figure, method, evidence, row)
        if lod is None and method.name != "hubaux-vos" and (method.data == "lod" or curves.pooled.exists[row]):
            panel.warnings[row].append(f"There is no LOD by the method {method.name}: {figure.reasons['lod']}.")
        return figure

    records = list(map(record, range(len(panel)), methods, line.exists.tolist()))
    evidence.variance_function.complete(records)
    return records


def _evidence(panel: Panel, curves: Curves, found: Floats, has_own: Bools) -> tuple[Evidence, list[Segment]]:
    peaks, method = panel.peaks, panel.method
    data, weight = curves.data, curves.weighting.by_rule
    if has_own.any():
        data = Levelled.of_responses(
            np.where(has_own[:, None], peaks.of_role("lod"), peaks.of_role("calibrator")), peaks
        )
        own = choose_weight(data, method.detection.weight or "auto", method.calibration.alpha, peaks.run)
        weight = np.where(has_own, own.choice, weight)
    w = data.weights(weight)
    w = np.where(((weight == curves.weighting.choice) & ~has_own)[:, None], curves.weighting.w, w)
    segments = segments_of(data, w)
    levels, line = linear_segment(segments, data.count, method)
    blanks = summary_of(only(blank_points(panel), peaks.response))
    slope = curves.pooled.slope_at(curves.pooled.lowest[:, None])[:, 0]
    low_end = LowEnd(method.detection, line, blanks, slope)
    return Evidence(panel, curves, found, data, weight, w, levels, low_end), segments


def _side_by_side(limits: Limits) -> Floats:
    return np.stack([limits.decision, limits.detection, limits.quantification], axis=-1)


def _of_chosen(by_method: dict[str, Floats], methods: list[LodMethod]) -> Floats:
    """Each analyte's row of its own method's figures. NaN for a method that has none."""
    names = np.array([method.name for method in methods])
    chosen = np.full(next(iter(by_method.values())).shape, np.nan)
    for name, figures in by_method.items():
        chosen[names == name] = figures[names == name]
    return chosen


def _by_run(evidence: Evidence) -> _ByRun:
    """Each run has its own linear segment and its own blanks, and keeps the weight of the whole."""
    panel, data = evidence.panel, evidence.data
    apart = Apart.of(panel.runs, ~np.isnan(data.y))
    x, y, nominal, w = map(apart.rows, (data.x, data.y, panel.peaks.nominal, evidence.w))
    in_runs = Levelled.of(~np.isnan(y), x, y, nominal)
    levels, line = linear_segment(segments_of(in_runs, w), in_runs.count, panel.method)
    blanks = summary_of(Apart.of(panel.runs, blank_points(panel)).rows(panel.peaks.response))
    low_end = LowEnd(panel.method.detection, line, blanks, apart.repeated(evidence.low_end.curve_slope))
    limits = {
        name: apart.by_analyte(_side_by_side(method.of_low_end(low_end)))
        for name, method in LOD_METHODS.items()
        if method.of_low_end
    }
    return _ByRun(apart.by_analyte(in_runs.count > 0), apart.by_analyte(levels), limits)


def _runs(panel: Panel, by_run: _ByRun | None, methods: list[LodMethod]) -> list[list[RunLimits]]:
    records: list[list[RunLimits]] = [[] for _ in methods]
    if by_run is None:
        return records
    figures = listed(_of_chosen(by_run.limits, methods) * panel.method.preparation_factor)
    for row, method in enumerate(methods):
        if not method.of_low_end:
            panel.warnings[row].append(
                f"The LOD by {method.name} takes all runs together, whatever detection.scope is."
            )
            continue
        in_runs = zip(panel.study.runs, by_run.has_points[row], by_run.levels[row].tolist(), figures[row], strict=True)
        own = [(run, levels, limits) for run, has_points, levels, limits in in_runs if has_points or limits[1]]
        records[row] = [RunLimits(run.day, run.run, run.instrument, levels, *limits) for run, levels, limits in own]
        if 0 < len(lacking := [run.name for run, _, limits in own if limits[1] is None]) < len(own):
            panel.warnings[row].append(f"There is no LOD for {listing(lacking)}, so the mean is of the other runs.")
    return records


def _lods_by_run(evidence: Evidence, methods: list[LodMethod], lod: Floats) -> Floats:
    """What `scope: run` would give, for the advice on an LOD that may lie above its LOQ."""
    panel = evidence.panel
    spiked = only(panel.peaks.of_role("calibrator", "qc") & panel.spiked, panel.peaks.nominal)
    is_high = (lod > smallest(spiked)) & (len(panel.study.runs) > 1)
    by_run = _of_chosen(_by_run(evidence).means(), methods)[:, 1] if is_high.any() else lod
    return only(is_high, by_run)


def _estimates(by_method: dict[str, Floats], factor: float) -> list[list[Estimate]]:
    rows = zip(*(listed(limits[:, 1:] * factor) for limits in by_method.values()), strict=True)
    return [
        [Estimate(name, lod, loq) for name, (lod, loq) in zip(by_method, row, strict=True) if lod is not None]
        for row in rows
    ]


def _cross_check(evidence: Evidence) -> Floats:
    """The `blanks` formula on the replicates of the lowest level."""
    summary, low = evidence.data.summary, evidence.low_end
    lowest = np.argmax(evidence.data.nominals > 0, axis=-1)[:, None]
    variance, n = pick(summary.variance, lowest)[:, 0], np.take_along_axis(summary.n, lowest, -1)[:, 0]
    return from_replicates(low.line.slope, variance, n, low.settings.alpha, low.settings.beta).detection


def _by_levels(evidence: Evidence, segments: list[Segment], methods: list[LodMethod]) -> list[list[LodByLevels]]:
    tables: list[list[LodByLevels]] = [[] for _ in methods]
    factor, in_use = evidence.panel.method.preparation_factor, {m.name: m for m in methods if m.data == "segment"}
    for segment in segments[:-1]:
        low_end = replace(evidence.low_end, line=segment.line)
        cut = replace(evidence, levels=np.full(len(methods), segment.levels), low_end=low_end)
        limits = _of_chosen({name: _side_by_side(method.limits(cut)) for name, method in in_use.items()}, methods)
        figures = stacked(segment.line.top * factor, *limits.T[:2] * factor, segment.p_quadratic)
        for row in np.flatnonzero(evidence.data.count >= segment.levels).tolist():
            tables[row].append(LodByLevels(segment.levels, *figures[row]))
    return tables


def _bands(evidence: Evidence, lod: Floats) -> list[Band | None]:
    line, settings = evidence.low_end.line, evidence.low_end.settings
    x = lod[:, None] * np.linspace(0, _BAND_REACH, _BAND_POINTS)
    centre, sd = line.predict(x), prediction_sd(line, x)
    upper = centre + t_quantile(1 - settings.alpha, line.df)[:, None] * sd
    lower = centre - t_quantile(1 - settings.beta, line.df)[:, None] * sd
    columns = (x * evidence.panel.method.preparation_factor, centre, lower, upper)
    rows = zip(*map(listed, columns), strict=True)
    return [None if at[0] is None else Band(at, middle, below, above, above[0]) for at, middle, below, above in rows]


def _confirmation(panel: Panel) -> Floats:
    """The lowest S/N of the lod_check samples; 0 for one with no peak."""
    peaks = panel.peaks
    return smallest(only(peaks.of_role("lod_check"), np.where(np.isnan(peaks.sn) & ~peaks.detected, 0.0, peaks.sn)))


def _reasons(figure: Detection, method: LodMethod, evidence: Evidence, row: int) -> dict[str, str]:
    why = ""
    if figure.lod is None:
        why = "no run gives one by itself" if len(figure.runs) > 1 else method.why_none(evidence, row)
    undefined = f"the method {method.name} defines none"
    too_uncertain = "the slope is so uncertain that no result is within a third of its value"
    return reasons_for(
        figure,
        decision_limit=why or undefined,
        lod=why,
        calculated_loq=why or (too_uncertain if method.has_band else undefined),
        cross_check="it needs a rising line, and replicates that differ at the lowest level",
        confirmation_sn="there are no lod_check samples with a signal-to-noise ratio",
    )


def _warn(evidence: Evidence, methods: list[LodMethod], limits: Limits, one_line: Bools, by_run: Floats) -> None:
    panel, line, nominals = evidence.panel, evidence.low_end.line, evidence.data.nominals
    for method in {method.name: method for method in methods}.values():
        if method.warn:
            method.warn(evidence, np.array([other is method for other in methods]))
    lowest = smallest(only(nominals > 0, nominals))
    spiked = smallest(only(panel.peaks.of_role("lod") & panel.spiked, panel.peaks.nominal))
    is_high = limits.detection > np.where([method.data == "lod" for method in methods], np.fmin(lowest, spiked), lowest)
    between_runs = by_run <= limits.detection / 2
    panel.warn_analytes(
        is_high & ~between_runs, "The LOD lies above the lowest level, so that level is not reliably detected."
    )
    panel.warn_analytes(
        is_high & between_runs,
        "The LOD lies above the lowest level, and is at least twice that of the runs by themselves. "
        "If each run has its own calibrators, set detection.scope: run.",
    )
    panel.warn_analytes(
        one_line & (line.predict(np.minimum(limits.detection, lowest)[:, None])[:, 0] < 0),
        "The line gives a negative response at the LOD or at the lowest level, so the LOD is not to be trusted. "
        "Confirm it with lod_check samples.",
    )
    if panel.method.detection.weight:
        panel.warn_analytes(
            ~some(panel.peaks.of_role("lod")) & line.exists,
            "detection.weight is for lod samples, and there are none: the LOD uses the calibration's weight.",
        )
    warn_of_shifting_baseline(panel, evidence.curves, only(one_line, limits.decision))
