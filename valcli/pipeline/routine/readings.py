"""From a run's responses to its final results (Brevik 2023, 3.4 and 4.3)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from valcli.pipeline.background import background_of
from valcli.pipeline.concentrations import read_off
from valcli.pipeline.panel import Panel
from valcli.pipeline.routine.curves import RunCurves
from valcli.pipeline.routine.identity import ion_ratio_deviations, retention_shifts
from valcli.pipeline.routine.results import FLAG_CODES, Flag
from valcli.pipeline.validation.identity import calibrator_mean
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.validation.trueness import corrected
from valcli.stats.arrays import Bools, Floats, Ints, finite, only, smallest
from valcli.study.records import ABOVE, BELOW, NO_ROOT

# A reader's note of words that stood for a figure, or a flag that only a peak can have: neither shows a clean sample.
WORDS_FOR_A_FIGURE = re.compile(r"(?:^|; )(?:concentration|area|height|response): |(?i:saturat|overload|truncat)")


@dataclass(frozen=True)
class Readings:
    """Columns for the injections of a panel or, after `of_analyte`, for one analyte's unknowns and QCs."""

    injection: Ints
    preparation: Ints
    run: Ints
    is_unknown: Bools
    is_qc: Bools  # of either role, qc or dilution
    checks_dilution: Bools  # of the role dilution
    is_read_off: Bools  # a curve, not the export, gives its concentration
    is_standing: Bools  # that curve is the study's
    level: Floats  # a QC's level's nominal, in the result unit
    nominal: Floats  # its own
    response: Floats
    found: Floats  # in `unit`
    background: Floats  # what was taken off the reading to give `found`
    surrogate_recovery: Floats
    amount: Floats
    dilution: Floats
    scale: Floats  # how much its own amount and its dilution raise the method's limits
    study_dilution: Floats  # of all the study's QCs, so that the validated range has it already
    has_own_amount: Bools
    gain: Floats  # value = found x gain + offset
    offset: Floats
    value: Floats
    no_value: Ints  # the FLAG_CODES of the points that have no value
    lowest: Floats  # the calibrators of its curve, in `unit`
    top: Floats
    is_share: Floats  # the internal standard's area, in % of the calibrators'
    is_dilution: Floats  # its dilution over that of those calibrators
    exported: Floats
    bound: Ints
    note: Ints
    rt_shift: Floats
    rt_minutes: Floats
    ion_ratio: Floats
    no_qualifier: Bools
    injections: Ints  # of one preparation, whose mean it is
    injection_sd: Floats
    file: Ints
    line: Ints

    def of_analyte(self, row: int) -> Readings:
        return self.taken((row, np.flatnonzero(self.is_unknown[row] | self.is_qc[row])))

    def taken(self, chosen: Bools | tuple[int, Ints]) -> Readings:
        return Readings(*(getattr(self, column)[chosen] for column in _COLUMNS))

    def as_result(self, found: Floats | float) -> Floats:
        """The result that each point would have, had this been found in its extract."""
        return found * self.gain + self.offset


_COLUMNS = [column.name for column in fields(Readings)]


def read_panel(
    curves: RunCurves, in_study: Panel, surrogate_factor: Floats, validated: Sequence[AnalyteResult]
) -> tuple[Readings, Floats]:
    """Each injection by itself, and what was found in every point. Only an unknown uses its own amount."""
    panel = curves.panel.each_injection
    peaks, method, injections = panel.peaks, panel.method, panel.study.injections
    is_unknown = peaks.of_role("sample")
    typed_qc = np.array([injection.role == "qc" for injection in injections])[peaks.injection]
    is_qc = peaks.of_role("qc", "dilution") | ((peaks.role < 0) & typed_qc & (peaks.injection >= 0))
    is_qc &= peaks.exclusion < 0
    amount = own_amount = np.full(peaks.rt.shape, np.nan)
    usual_share = np.ones(peaks.rt.shape)
    study_dilution = np.nan_to_num(smallest(only(in_study.peaks.of_role("qc"), in_study.dilution)), nan=1)[:, None]
    if preparation := method.preparation:
        own_amount = only(is_unknown, np.array([injection.amount for injection in injections], float)[peaks.injection])
        amount = np.where(np.isnan(own_amount), preparation.amount, own_amount)
        usual_share = preparation.amount / amount

    reading, fell_back = read_off(panel, curves.used)
    shift = background_of(panel, curves.used, reading).shift
    found = reading + shift
    from_export = ~np.isnan(peaks.concentration) | method.use_exported_concentrations
    to_sample = preparation.volume / amount if preparation else 1.0
    intercept, slope = _corrections(validated)
    value = finite(corrected(found * surrogate_factor * to_sample, intercept, slope)) * panel.dilution
    value = only(~(from_export & np.isin(peaks.bound, (BELOW, ABOVE))), value)  # such a figure is the limit
    reported = is_unknown | is_qc
    panel.warn(
        reported & fell_back & curves.own.pooled.exists[:, None],
        "Read off the curve of all calibrators, since their own run has none: {}.",
    )

    is_read_off = reported & ~from_export & ~np.isnan(peaks.response)
    has_surrogate = np.array([analyte.surrogate is not None for analyte in panel.analytes])[:, None]
    rt_shift, rt_minutes = retention_shifts(panel, in_study)
    ion_ratio, no_qualifier = ion_ratio_deviations(panel, in_study)
    is_share, is_dilution = _internal_standards(panel, reported)
    lowest, top = curves.at_points(lambda curve: curve.lowest), curves.at_points(lambda curve: curve.top)
    has_range = ~from_export & (top > lowest)  # the one level of a single-point calibration is no range
    readings = Readings(
        injection=peaks.injection,
        preparation=peaks.preparation,
        run=peaks.run,
        is_unknown=is_unknown,
        is_qc=is_qc,
        checks_dilution=peaks.of_role("dilution"),
        is_read_off=is_read_off,
        is_standing=~from_export & ~curves.own.pooled.exists[:, None],
        level=only(is_qc, peaks.nominal * method.preparation_factor),
        nominal=only(is_qc, peaks.weighed * method.preparation_factor),
        response=peaks.response,
        found=found,
        background=-np.nan_to_num(shift),
        surrogate_recovery=only(has_surrogate, 100 / surrogate_factor),
        amount=amount,
        dilution=panel.dilution,
        scale=panel.dilution / study_dilution * usual_share,
        study_dilution=np.broadcast_to(study_dilution, value.shape),
        has_own_amount=~np.isnan(own_amount),
        gain=surrogate_factor * to_sample / slope * panel.dilution,
        offset=-intercept / slope * panel.dilution,
        value=value,
        no_value=_why_no_value(curves, value, surrogate_factor, from_export),
        lowest=only(has_range, lowest),
        top=only(has_range, top),
        is_share=is_share,
        is_dilution=is_dilution,
        exported=peaks.exported,
        bound=peaks.bound,
        note=peaks.note,
        rt_shift=rt_shift,
        rt_minutes=rt_minutes,
        ion_ratio=ion_ratio,
        no_qualifier=no_qualifier,
        injections=np.ones_like(peaks.run),
        injection_sd=np.full(value.shape, np.nan),
        file=peaks.file,
        line=peaks.line,
    )
    return readings, reading


def _corrections(validated: Sequence[AnalyteResult]) -> tuple[Floats, Floats]:
    """The intercepts and the slopes of the bias correction, as columns."""
    lines = [result.trueness if result.trueness and result.trueness.corrected else None for result in validated]
    pairs = np.array([(line.intercept, line.slope) if line else (0.0, 1.0) for line in lines])
    return pairs[:, :1], pairs[:, 1:]


def _internal_standards(panel: Panel, reported: Bools) -> tuple[Floats, Floats]:
    """Each point's area of internal standard in % of the calibrators', and its dilution as a multiple of theirs.

    With no calibrators, the undiluted QCs and unknowns of its run stand in for them. A sample that was given more
    of the standard is expected to show more.
    """
    peaks = panel.peaks
    area = only(peaks.is_area > 0, peaks.is_area)
    states_amount = np.array([analyte.is_amount is not None for analyte in panel.analytes])[:, None]
    at_usual_amount = only(states_amount & (peaks.area > 0) & (area > 0), finite(peaks.area / peaks.response))
    area = np.where(np.isnan(at_usual_amount), area, at_usual_amount)
    usual, dilution = calibrator_mean(panel, area), calibrator_mean(panel, panel.dilution)
    if np.isnan(usual[reported & (area > 0)]).any():
        undiluted = panel.runs.spread(panel.runs.median(only(reported & (panel.dilution == 1), area)))
        usual, dilution = np.where(np.isnan(usual), undiluted, usual), np.where(np.isnan(usual), 1.0, dilution)
    return finite(100 * area / usual), panel.dilution / dilution


def _why_no_value(curves: RunCurves, value: Floats, surrogate_factor: Floats, from_export: Bools) -> Ints:
    """A lost standard comes before `not_detected`: such an injection cannot show that a sample is clean."""
    peaks = curves.panel.injected
    read = ~from_export & ~np.isnan(peaks.response)
    crest, trough = (
        curves.at_points(lambda curve: curve.has_crest.astype(float)) > 0,
        curves.at_points(lambda curve: curve.has_trough.astype(float)) > 0,
    )
    has_words = np.array([bool(WORDS_FOR_A_FIGURE.search(note)) for note in curves.panel.study.peak_notes])[peaks.note]
    situations: dict[Flag | None, Bools] = {
        None: ~np.isnan(value),
        "no_internal_standard": peaks.no_standard,
        "no_surrogate": np.isnan(surrogate_factor),
        "above_range": (peaks.bound == ABOVE) | (read & crest),
        "below_lod": read & trough,
        "below_loq": peaks.bound == BELOW,
        "not_detected": ~peaks.detected & (peaks.bound != NO_ROOT) & ~has_words,
    }
    return first_flag(situations, "not_quantified")


def first_flag(situations: dict[Flag | None, Bools], otherwise: Flag | None) -> Ints:
    """For each point, the FLAG_CODES of the first situation that holds."""
    return np.select(list(situations.values()), [FLAG_CODES[flag] for flag in situations], FLAG_CODES[otherwise])
