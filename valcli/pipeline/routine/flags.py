"""The limits of each sample, and its flag. Limits belong to the extract, so they scale with whatever scales it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from valcli.pipeline.nulls import Figure
from valcli.pipeline.routine.readings import Readings, first_flag
from valcli.pipeline.routine.results import FLAG_CODES, Flag
from valcli.pipeline.validation.figures.detection import Detection
from valcli.pipeline.validation.results import AnalyteResult
from valcli.rounding import NOISE
from valcli.stats.arrays import Bools, Floats, Ints, only


@dataclass(frozen=True)
class Limits:
    """The limits of some results, in the result unit. NaN is none."""

    lod: Floats
    loq: Floats
    uloq: Floats


def limits_of(readings: Readings, validated: AnalyteResult, calibrated: Floats, usual_recovery: float) -> Limits:
    """The stricter of the study's limits at each sample's amount and dilution, and of those of its curve.

    `calibrated` holds, for each run, the lowest and the top calibrator that its range is confined to, or NaN.
    `usual_recovery` is the surrogate's in the study, in %.
    """
    detection, factor = validated.detection, validated.method.preparation_factor
    loq, top = detection.validated_range or (np.nan, np.nan)
    lods = np.array([lod_in_use(detection, False), lod_in_use(detection, True)], float)
    lod = lods[readings.is_standing.astype(np.intp)] * readings.study_dilution
    # An LOD above the LOQ gives way, since the QCs have shown more: to the LOQ, and to what those QCs read.
    in_extract = np.where(lod > loq, _reading_at(loq, validated, usual_recovery), lod)
    in_extract = in_extract / (factor * readings.study_dilution)
    lod = np.fmax(np.where(lod > loq, loq, lod) * readings.scale, readings.as_result(in_extract))
    lowest, highest = calibrated[readings.run].T
    highest = np.fmin(readings.top, highest) - readings.background
    raised = np.fmax(lod, readings.as_result(lowest - np.maximum(readings.background, 0)))
    return Limits(
        lod=lod,
        loq=only(loq > 0, np.fmax(loq * readings.scale, raised)),
        uloq=np.fmin(top * readings.scale, readings.as_result(highest)),
    )


def lod_in_use(detection: Detection, on_standing_curve: bool) -> Figure:
    """The study's LOD, or that of its standing curve. Where drift leaves the latter none, the LOQ serves."""
    if not on_standing_curve or detection.standing is None:
        return detection.lod
    return detection.loq if detection.standing.lod is None else detection.standing.lod


def _reading_at(loq: float, validated: AnalyteResult, usual_recovery: float) -> float:
    """What a QC at the LOQ reads before the corrections for its surrogate and for the bias; at most the LOQ."""
    line = validated.trueness
    uncorrected = line.intercept + line.slope * loq if line and line.corrected else loq
    return min(loq, uncorrected * usual_recovery / 100)


def flags_of(value: Floats, no_value: Ints, limits: Limits) -> Ints:
    """The FLAG_CODES of results. One on a limit is inside it."""
    situations: dict[Flag | None, Bools] = {
        "below_lod": under(value, limits.lod),
        "above_range": under(limits.uloq, value),
        "unvalidated": np.isnan(limits.loq),
        "below_loq": under(value, limits.loq),
    }
    return np.where(no_value > 0, no_value, first_flag(situations, None))


def is_flagged(codes: Ints, *flags: Flag | None) -> Bools:
    """Which of these FLAG_CODES are one of the flags."""
    return np.array([flag in flags for flag in FLAG_CODES])[codes]


def under(value: Floats | float, limit: Floats | float) -> Bools:
    """Whether a value is under a limit by more than floating-point noise."""
    return np.asarray(value < limit - NOISE * np.abs(limit))
