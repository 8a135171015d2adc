"""One analyte's result in each unknown and each QC."""

from __future__ import annotations

from typing import Any

import numpy as np

from valcli.pipeline.nulls import stacked
from valcli.pipeline.routine.flags import Limits, flags_of, is_flagged
from valcli.pipeline.routine.identity import identity_faults
from valcli.pipeline.routine.readings import Readings
from valcli.pipeline.routine.results import FLAG_CODES, FLAGS, Result
from valcli.pipeline.routine.uncertainty import uncertainties_of
from valcli.pipeline.routine.wording import reported
from valcli.pipeline.validation.results import AnalyteResult
from valcli.rounding import ROUGH, quantity
from valcli.stats.arrays import Ints, only
from valcli.stats.groups import percent_of
from valcli.study.records import ABOVE, Study

_ROLES = ("sample", "qc", "dilution")


def results_of(readings: Readings, limits: Limits, validated: AnalyteResult, run: Study) -> tuple[list[Result], Ints]:
    """The results, which wait for the verdicts of their runs, and their FLAG_CODES."""
    value, single = readings.value, np.ones(len(readings.value))
    flags = flags_of(value, readings.no_value, limits)
    flags[(readings.bound == ABOVE) & (readings.no_value == 0)] = FLAG_CODES["above_range"]
    parts = uncertainties_of(validated, value / readings.scale, single, single, readings.is_standing)
    standard = parts.standard * readings.scale
    figures = stacked(value, standard, parts.k * standard, parts.df, parts.k, parts.level)
    trail = stacked(
        *(readings.nominal, 100 * value / readings.nominal, readings.response, readings.found),
        *(readings.surrogate_recovery, readings.amount, readings.dilution),
        *(readings.rt_shift, readings.rt_minutes, readings.ion_ratio),
    )
    # An export that says "< 5" has a limit of its own, which may not be the study's.
    names_no_limit = (readings.note == 0) & np.isnan(readings.exported)
    loqs = only((readings.no_value != FLAG_CODES["below_loq"]) | names_no_limit, limits.loq)
    background, injection_cv = only(readings.background, readings.background), percent_of(readings.injection_sd, value)
    more = stacked(limits.lod, loqs, limits.uloq, readings.exported, background, injection_cv)
    roles = readings.is_qc.astype(np.intp) + readings.checks_dilution
    whole_numbers = (readings.injection, readings.run, roles, flags, readings.injections, readings.file, readings.line)
    name, group, unit, status = validated.name, validated.group, validated.result_unit, validated.status

    results = []
    for numbers, steps, (lod, loq, uloq, exported, taken_off, cv), (at, in_run, role, code, count, file, line) in zip(
        figures, trail, more, np.stack(whole_numbers, axis=-1).tolist(), strict=True
    ):
        (c, u, expanded, df, k, level), injection, place = numbers, run.injections[at], run.runs[in_run]
        flag = FLAGS[code]
        text = reported(c, expanded, None if role and c is not None else flag, unit, loq)  # a QC shows its value
        fields: tuple[Any, ...] = (  # by position: a run may have a million results, and so many keywords are slow
            *(injection.sample, name, c, u, expanded, df, k, flag, text, unit, level),
            *(None, "not_run", None, status, []),
            *(injection.day, _ROLES[role], injection.injection, run.files[file], line),
            *steps,
            *(place.run, place.instrument, injection.acquired, exported, taken_off, count, cv),
        )
        results.append(Result(*fields, group=group, lod=lod, loq=loq, uloq=uloq))
    _judge_identity(results, readings, flags, validated)
    _note_other_limits(results, readings, flags)
    return results, flags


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


def _note_other_limits(results: list[Result], readings: Readings, flags: Ints) -> None:
    """`< LOD` in a diluted or a small sample stands for more than the method's LOD."""
    undetected = readings.is_unknown & is_flagged(flags, "below_lod", "not_detected")
    for point in np.flatnonzero(undetected & (readings.scale != 1)).tolist():
        result = results[point]
        name, limit = ("LOQ", result.loq) if result.lod is None else ("LOD", result.lod)
        if limit is not None:
            why = "At its dilution" if readings.scale[point] == result.dilution else "For its amount"
            result.notes.append(f"{why} the {name} is {quantity(limit, result.unit, ROUGH)}.")
