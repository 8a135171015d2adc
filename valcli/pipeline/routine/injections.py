"""One analyte's result in each injection of an unknown or a QC, with what its reader must know of it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from valcli.pipeline.nulls import stacked
from valcli.pipeline.routine.identity import identity_faults
from valcli.pipeline.routine.readings import Readings, flags_of, is_flagged
from valcli.pipeline.routine.results import FLAGS, Flag, Result
from valcli.pipeline.routine.uncertainty import uncertainties_of
from valcli.pipeline.routine.wording import reported
from valcli.pipeline.validation.identity import IS_AREA_RANGE
from valcli.pipeline.validation.results import AnalyteResult
from valcli.rounding import ROUGH, quantity
from valcli.stats.arrays import Bools, Ints, only
from valcli.study.records import Study

WHY_NO_RESULT: dict[Flag, str] = {
    "no_internal_standard": "The internal standard is missing",
    "no_surrogate": "The surrogate was not found",
    "not_quantified": "No rising curve and no exported concentration is there to quantify the peak",
}
ODD_STANDARD = f"The internal standard's area is outside {IS_AREA_RANGE[0]}-{IS_AREA_RANGE[1]}% of the calibrators'"
EXTRAPOLATED = "The result lies outside the calibrators of its curve"


def results_of(readings: Readings, validated: AnalyteResult, run: Study) -> tuple[list[Result], Ints]:
    """The results, which wait for the verdicts of their QCs, and their FLAG_CODES."""
    flags, single = flags_of(readings.final, readings.no_value, validated.detection), np.ones(len(readings.final))
    parts = uncertainties_of(validated, readings.final, single, single)
    value, standard = readings.final * readings.dilution, parts.standard * readings.dilution
    figures = stacked(value, standard, parts.k * standard, parts.df, parts.k, parts.level)
    trail = stacked(
        *(readings.nominal, 100 * value / readings.nominal, readings.response, readings.found),
        *(readings.surrogate_recovery, readings.amount, readings.dilution),
        *(readings.rt_shift, readings.rt_minutes, readings.ion_ratio),
    )
    places = np.stack([readings.injection, readings.is_qc, flags, readings.file, readings.line], axis=-1).tolist()
    name, unit, status = validated.name, validated.result_unit, validated.status

    results = []
    for numbers, steps, (at, is_qc, code, file, line) in zip(figures, trail, places, strict=True):
        (c, u, expanded, df, k, level), one, flag = numbers, run.injections[at], FLAGS[code]
        results.append(
            Result(  # by position: a run may have a million of them, and so many keywords are slow
                *(one.sample, name, c, u, expanded, df, k, flag, reported(c, expanded, flag, unit), unit, level),
                *(None, "not_run", None, status, []),
                *(one.day, "qc" if is_qc else "sample", one.injection, run.files[file], line),
                *steps,
            )
        )
    _judge_identity(results, readings, flags, validated)
    for chosen, note in remarks(readings, flags):
        for point in np.flatnonzero(chosen).tolist():
            results[point].notes.append(f"{note}.")
    _note_raised_limits(results, readings, flags, validated)
    return results, flags


def remarks(readings: Readings, flags: Ints) -> Iterator[tuple[Bools, str]]:
    """Points that deserve a second look, and why."""
    for flag, why in WHY_NO_RESULT.items():
        yield is_flagged(flags, flag), why
    yield readings.odd_standard, ODD_STANDARD
    yield readings.extrapolated & is_flagged(flags, None) & readings.is_unknown, EXTRAPOLATED


def _judge_identity(results: list[Result], readings: Readings, flags: Ints, validated: AnalyteResult) -> None:
    """A peak under the LOD is not claimed to be the analyte, so it is not judged."""
    claimed = is_flagged(flags, None, "above_range", "unvalidated", "below_loq")
    deviations = (only(claimed, values) for values in (readings.rt_shift, readings.rt_minutes, readings.ion_ratio))
    rt_shift, rt_minutes, ion_ratio = deviations
    limits = validated.method.acceptance
    judged, faults = identity_faults(limits, rt_shift, rt_minutes, ion_ratio, readings.no_qualifier & claimed)
    for point in np.flatnonzero(judged).tolist():
        results[point].identity = "pass"
    for point, sentence in faults:
        results[point].identity = "fail"
        results[point].notes.append(sentence)


def _note_raised_limits(results: list[Result], readings: Readings, flags: Ints, validated: AnalyteResult) -> None:
    """`< LOQ` in a diluted sample stands for more than the method's LOQ."""
    detection = validated.detection
    lowest = ("LOQ", detection.loq) if detection.lod is None else ("LOD", detection.lod)
    limits = {"below_loq": ("LOQ", detection.loq), "below_lod": lowest, "not_detected": lowest}
    for point in np.flatnonzero((readings.dilution != 1) & (flags > 0)).tolist():
        result = results[point]
        name, limit = limits.get(result.flag or "", ("", None))
        if limit is not None:
            result.notes.append(
                f"At its dilution the {name} is {quantity(limit * result.dilution, result.unit, ROUGH)}."
            )
