"""Each analyte's injections, with what the stages made of them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from valcli.pipeline.concentrations import Concentrations, is_exported
from valcli.pipeline.curves import Curves
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.calibration import possible_outliers, standardised_residuals
from valcli.pipeline.validation.pooling import set_apart
from valcli.pipeline.validation.results import NO_CURVE, POOLED_CURVE, Points, SingleInjections
from valcli.stats.arrays import Floats, Ints, only
from valcli.stats.groups import bias
from valcli.vocabulary import CONTROL_ROLES, ROLES

_ROLE_NAMES = np.array([*ROLES, ""], object)  # the code -1 is no role


def point_columns(
    panel: Panel, curves: Curves, found: Concentrations, result: Floats, is_share: Floats, single: SingleInjections
) -> list[Points]:
    peaks = panel.injected
    excluded = peaks.exclusion >= 0
    is_repeat = peaks.role != panel.peaks.role
    concentration = only(~excluded, found.found)
    in_run = np.where(np.isnan(curves.parts.own_run) & ~curves.parts.unreached, concentration, curves.parts.own_run)
    if curves.rejected.any():
        in_run = np.where(curves.rejected, curves.read_by_run(panel.peaks.response, peaks.run)[0], in_run)
    bias_in_run = bias(in_run if panel.method.calibration.scope == "daily" else concentration, peaks.weighed)
    concentration = only(~excluded, found.of_injection)
    shift = found.background.shift
    found_bias = bias(
        (concentration + shift) * np.where(peaks.of_role(*CONTROL_ROLES), panel.dilution, 1.0), peaks.weighed
    )
    result = only(~found.are_responses[:, None], result)
    judged, residual, notes = (
        found.judged & ~excluded & ~is_repeat,
        standardised_residuals(curves),
        _notes(panel, curves, found),
    )
    read_off = np.where(np.isnan(concentration), NO_CURVE, _curves_read_off(panel.each_injection, curves))
    in_lots, in_small_run = set_apart(panel)
    roles, files = _ROLE_NAMES[peaks.role], np.array(panel.study.files, object)[peaks.file]

    def record(own: tuple[int, slice]) -> Points:
        return Points(
            injection=peaks.injection[own],
            day=peaks.day[own],
            run=peaks.run[own],
            role=roles[own].tolist(),
            nominal=peaks.nominal[own],
            weighed=peaks.weighed[own],
            is_repeat=is_repeat[own],
            area=peaks.area[own],
            is_area=peaks.is_area[own],
            is_share=is_share[own],
            response=peaks.response[own],
            found=concentration[own],
            curve=read_off[own],
            bias=found_bias[own],
            bias_in_run=bias_in_run[own],
            rejected=curves.rejected[own],
            background=shift[own],
            in_lots=in_lots[own],
            in_small_run=in_small_run[own],
            judged=judged[own],
            result=result[own],
            residual=residual[own],
            rt=peaks.rt[own],
            sn=peaks.sn[own],
            ion_ratios=peaks.ion_ratios[:, *own],
            single=SingleInjections._make([figures[own] for figures in single]),
            file=files[own].tolist(),
            line=peaks.line[own],
            excluded=excluded[own].tolist(),
            note=notes[own].tolist(),
        )

    counts = (peaks.injection >= 0).sum(axis=-1).tolist()  # the rest of each row is padding
    return [record((row, slice(count))) for row, count in enumerate(counts)]


def _curves_read_off(panel: Panel, curves: Curves) -> Ints:
    """A calibrator is read off the pooled curve, and so is any point whose run has no curve."""
    peaks, read_in = panel.peaks, curves.curve_of(panel.peaks.run)
    numbers, last = np.full(peaks.run.shape, POOLED_CURVE), np.full((len(panel), 1), POOLED_CURVE)
    for position, curve in curves.parts.run_curves.items() if panel.method.calibration.scope == "daily" else ():
        last = last + curve.exists[:, None]
        numbers = np.where((read_in == position) & curve.exists[:, None], last, numbers)
    return np.where(is_exported(panel), NO_CURVE, np.where(peaks.of_role("calibrator"), POOLED_CURVE, numbers))


def _notes(panel: Panel, curves: Curves, found: Concentrations) -> NDArray[np.object_]:
    """The first note that applies."""
    peaks = panel.injected
    situations = {
        "no role, or no nominal": peaks.role < 0,
        "internal standard missing": peaks.no_standard & (peaks.detected | panel.spiked),
        "not detected": ~peaks.detected,
        "rejected: past its bias limit": curves.rejected,
        "beyond the curve": found.lost & panel.spiked,
        "repeat injection: the result is with the first": peaks.role != panel.peaks.role,
        "possible outlier": possible_outliers(panel, curves),
    }
    notes = ["", *situations, *(f"excluded: {one.reason}" for one in panel.study.exclusions)]
    code = np.select(list(situations.values()), range(1, len(situations) + 1), 0)
    return np.array(notes, object)[np.where(peaks.exclusion >= 0, len(situations) + 1 + peaks.exclusion, code)]
