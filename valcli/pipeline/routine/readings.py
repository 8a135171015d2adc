"""From a run's responses to its final results before dilution (Brevik 2023, 3.4 and 4.3)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from valcli.pipeline.concentrations import read_off
from valcli.pipeline.panel import Panel
from valcli.pipeline.routine.curves import RunCurves
from valcli.pipeline.routine.identity import ion_ratio_deviations, retention_shifts
from valcli.pipeline.routine.results import FLAG_CODES, Flag
from valcli.pipeline.validation.figures.detection import Detection
from valcli.pipeline.validation.identity import IS_AREA_RANGE, internal_standard_share
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.validation.trueness import corrected
from valcli.rounding import NOISE
from valcli.stats.arrays import Bools, Floats, Ints, finite, only


@dataclass(frozen=True)
class Readings:
    """Columns for the injections of a panel or, after `of_analyte`, for one analyte's unknowns and QCs."""

    injection: Ints
    day: Ints
    is_unknown: Bools
    is_qc: Bools
    is_read_off: Bools  # a curve, not the export, gives its concentration
    nominal: Floats  # in the result unit
    response: Floats
    found: Floats
    surrogate_recovery: Floats
    amount: Floats
    dilution: Floats
    final: Floats  # before dilution
    no_value: Ints  # the FLAG_CODES of the points that have no `final`
    extrapolated: Bools  # outside the calibrators of its curve
    odd_standard: Bools  # the internal standard's area is far from the calibrators'
    rt_shift: Floats
    rt_minutes: Floats
    ion_ratio: Floats
    no_qualifier: Bools
    file: Ints
    line: Ints

    def of_analyte(self, row: int) -> Readings:
        chosen = self.is_unknown[row] | self.is_qc[row]
        return Readings(*(getattr(self, column.name)[row, chosen] for column in fields(self)))


def read_panel(
    curves: RunCurves, in_study: Panel, surrogate_factor: Floats, validated: Sequence[AnalyteResult]
) -> Readings:
    """Only an unknown uses its own amount and its dilution."""
    panel, peaks, preparation = curves.panel, curves.panel.peaks, curves.panel.method.preparation
    injections = panel.study.injections
    is_unknown = peaks.of_role("sample")
    lacks_nominal = (peaks.role < 0) & np.array([one.role == "qc" for one in injections])[peaks.injection]
    is_qc = peaks.of_role("qc") | (lacks_nominal & (peaks.injection >= 0))
    stated = np.array([(one.amount, one.dilution) for one in injections], float)[peaks.injection]
    own_amount, own_dilution = only(is_unknown, np.moveaxis(stated, -1, 0))
    amount = np.full(own_amount.shape, np.nan)
    if preparation:
        amount = np.where(np.isnan(own_amount), preparation.amount, own_amount)

    found, fell_back = read_off(panel, curves.used)
    exported = ~np.isnan(peaks.concentration) | panel.method.use_exported_concentrations
    in_sample = found * surrogate_factor * (preparation.volume / amount if preparation else 1.0)
    final = finite(corrected(in_sample, *_corrections(validated)))
    reported = is_unknown | is_qc
    panel.warn(
        reported & fell_back & curves.own.pooled.exists[:, None],
        "Read off the curve of the whole run, since their own day has none: {}.",
    )
    _warn_of_blanks(panel, found, validated)

    lowest, top = curves.at_points(lambda curve: curve.lowest), curves.at_points(lambda curve: curve.top)
    share = internal_standard_share(panel)
    has_surrogate = np.array([one.surrogate is not None for one in panel.analytes])[:, None]
    rt_shift, rt_minutes = retention_shifts(panel, in_study)
    ion_ratio, no_qualifier = ion_ratio_deviations(panel, in_study)
    return Readings(
        injection=peaks.injection,
        day=peaks.day,
        is_unknown=is_unknown,
        is_qc=is_qc,
        is_read_off=reported & ~exported & ~np.isnan(peaks.response),
        nominal=only(is_qc, peaks.nominal * panel.method.preparation_factor),
        response=peaks.response,
        found=found,
        surrogate_recovery=only(has_surrogate, 100 / surrogate_factor),
        amount=amount,
        dilution=np.nan_to_num(own_dilution, nan=1.0),
        final=final,
        no_value=_why_no_value(curves, final, surrogate_factor, exported),
        extrapolated=~exported & (under(found, lowest) | under(top, found)),
        odd_standard=(share > 0) & ((share < IS_AREA_RANGE[0]) | (share > IS_AREA_RANGE[1])),
        rt_shift=rt_shift,
        rt_minutes=rt_minutes,
        ion_ratio=ion_ratio,
        no_qualifier=no_qualifier,
        file=peaks.file,
        line=peaks.line,
    )


def _corrections(validated: Sequence[AnalyteResult]) -> tuple[Floats, Floats]:
    """The intercepts and the slopes of the bias correction, as columns."""
    lines = [one.trueness if one.trueness and one.trueness.corrected else None for one in validated]
    pairs = np.array([(line.intercept, line.slope) if line else (0.0, 1.0) for line in lines])
    return pairs[:, :1], pairs[:, 1:]


def _why_no_value(curves: RunCurves, final: Floats, surrogate_factor: Floats, exported: Bools) -> Ints:
    """A lost standard comes before `not_detected`: such an injection cannot show that a sample is clean."""
    peaks = curves.panel.peaks
    read = ~exported & ~np.isnan(peaks.response)
    situations: dict[Flag | None, Bools] = {
        None: ~np.isnan(final),
        "no_internal_standard": peaks.no_standard,
        "no_surrogate": np.isnan(surrogate_factor),
        "not_detected": ~peaks.detected,
        "above_range": read & (curves.at_points(lambda curve: curve.has_crest.astype(float)) > 0),
        "below_lod": read & (curves.at_points(lambda curve: curve.has_trough.astype(float)) > 0),
    }
    return _first_flag(situations, "not_quantified")


def flags_of(final: Floats, no_value: Ints, detection: Detection) -> Ints:
    """The FLAG_CODES of final results before dilution. A result on a limit is inside it."""
    loq, top = detection.validated_range or (np.nan, np.nan)
    situations: dict[Flag | None, Bools] = {
        "above_range": under(top, final),
        "below_lod": under(final, np.nan if detection.lod is None else detection.lod),
        "unvalidated": np.full(final.shape, detection.validated_range is None),
        "below_loq": under(final, loq),
    }
    return np.where(no_value > 0, no_value, _first_flag(situations, None))


def _first_flag(situations: dict[Flag | None, Bools], otherwise: Flag | None) -> Ints:
    return np.select(list(situations.values()), [FLAG_CODES[flag] for flag in situations], FLAG_CODES[otherwise])


def is_flagged(codes: Ints, *flags: Flag | None) -> Bools:
    """Which of these FLAG_CODES are one of the flags."""
    return np.array([flag in flags for flag in FLAG_CODES])[codes]


def under(value: Floats | float, limit: Floats | float) -> Bools:
    """Whether a value is under a limit by more than floating-point noise."""
    return np.asarray(value < limit - NOISE * np.abs(limit))


def _warn_of_blanks(panel: Panel, found: Floats, validated: Sequence[AnalyteResult]) -> None:
    loq = np.array([one.detection.loq for one in validated], float)[:, None]
    lod = np.array([one.detection.lod for one in validated], float)[:, None]
    blanks = panel.peaks.of_role("blank", "carryover") & panel.peaks.detected
    over = found * panel.method.preparation_factor > np.fmin(lod, loq)
    panel.warn(blanks & over, "These blanks read over the LOD or the LOQ: {}.")
