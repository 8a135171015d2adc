"""One analyte through a run: its results, the verdicts of its QCs, and its status."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from valcli.errors import Status
from valcli.pipeline.outcome import worst_status
from valcli.pipeline.routine.charts import control_charts
from valcli.pipeline.routine.controls import QcRule, judge_controls
from valcli.pipeline.routine.injections import remarks, results_of
from valcli.pipeline.routine.readings import Readings
from valcli.pipeline.routine.results import (
    FAILED_INJECTION,
    OUT_OF_CONTROL,
    AnalyteRun,
    CurveUsed,
    NewCalibrator,
    Result,
)
from valcli.pipeline.routine.upkeep import has_changed
from valcli.pipeline.validation.day_effects import UNCOUNTED_DRIFT, needs_its_own_curve
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import as_given
from valcli.study.records import MOST_NAMED, Analyte, Study, named_injections
from valcli.text import counted, listing
from valcli.vocabulary import Verdict

_DAY_NOTES: dict[Verdict, str] = {
    "fail": "The QCs of day {} failed.",
    "incomplete": "The QCs of day {} could not all be judged.",
}


@dataclass(frozen=True)
class Quantified:
    """An analyte's part of the result. `injections` has the position of each result's injection."""

    analyte: AnalyteRun
    results: list[Result]
    injections: list[int]


def quantify_analyte(
    run: Study,
    analyte: Analyte,
    validated: AnalyteResult,
    readings: Readings,
    curves: list[CurveUsed],
    calibrators: list[NewCalibrator],
    warnings: list[str],
) -> Quantified:
    """`warnings` are those that the analyte has gathered so far."""
    results, flags = results_of(readings, validated, run)
    own_limits = (analyte.spec.entry.acceptance.routine, run.spec.model.acceptance.routine)
    latest = next((own for own in own_limits if own.bias is not None or own.recovery), None)
    rule = QcRule.of(analyte.method.acceptance, prefers_bias=latest is not None and not latest.recovery)
    record = AnalyteRun(
        name=validated.name,
        status="pass",
        reasons=[],
        unit=validated.unit,
        result_unit=validated.result_unit,
        validation=validated.status,
        validation_failed=validated.failed,
        lod=validated.detection.lod,
        loq=validated.detection.loq,
        validated_range=validated.detection.validated_range,
        model=validated.calibration.model if validated.calibration else None,
        weight=validated.calibration.weight if validated.calibration else None,
        curves=curves,
        calibrators=calibrators,
        response_changed=has_changed(calibrators),
        qc_rule=rule.sentence,
        qc_recovery=rule.recovery,
        qc_days=judge_controls(results, rule),
        control_charts=control_charts(results, validated),
    )
    _add_notes(record, results)
    for chosen, remark in remarks(readings, flags):
        if chosen.any():
            warnings.append(f"{remark}: {named_injections(run.injections, readings.injection[chosen].tolist())}.")
    if any(curve.source == "study" for curve in curves) and needs_its_own_curve(validated):
        warnings.append(UNCOUNTED_DRIFT)
    record.warnings = [*warnings, *_warnings(record, results)]
    findings = list(_findings(record, results))
    record.status = worst_status(status for status, _ in findings) if findings else "pass"
    record.reasons = [sentence for _, sentence in findings]
    return Quantified(record, results, readings.injection.tolist())


def _failed_validation(record: AnalyteRun) -> str:
    return f"The analyte failed validation ({listing(record.validation_failed, 3)})."


def _add_notes(record: AnalyteRun, results: list[Result]) -> None:
    of_days = {day.day: _DAY_NOTES[day.verdict].format(day.day) for day in record.qc_days if day.verdict in _DAY_NOTES}
    of_analyte = [_failed_validation(record)] if record.validation == "fail" else []
    for result in results if of_days or of_analyte else ():
        result.notes[:0] = [of_days[result.day], *of_analyte] if result.day in of_days else of_analyte


def _warnings(record: AnalyteRun, results: list[Result]) -> Iterator[str]:
    if record.validation == "fail":
        yield _failed_validation(record)
    if any(result.value is not None and result.expanded is None for result in results):
        yield "Results have no uncertainty: that needs a study whose levels were measured on two days or more."
    yield from (f"Day {day.day}: {day.message}" for day in record.qc_days if day.verdict == "warn")
    if record.response_changed:
        outside = sum(one.inside is False for one in record.calibrators)
        yield (
            f"The response has changed since the study: {outside} of {counted(len(record.calibrators), 'calibrator')} "
            "outside the 95% prediction interval of its curve. Review the steps of the analysis, and recalibrate."
        )
    for chart in record.control_charts:
        if out := [point for point in chart.points if point.signal in OUT_OF_CONTROL]:
            names = listing([f"{point.sample} (day {point.day})" for point in out], MOST_NAMED)
            yield f"The control chart at {as_given(chart.nominal, record.result_unit)} is out of control at {names}."


def _findings(record: AnalyteRun, results: list[Result]) -> Iterator[tuple[Status, str]]:
    """What keeps an analyte from passing. A failed validation does not: its range may still hold the results."""
    yield from (("fail", f"Day {day.day}: {day.message}") for day in record.qc_days if day.verdict == "fail")
    if doubtful := [result.sample for result in results if result.identity == "fail"]:
        yield "fail", f"The retention time or an ion ratio is out of limits in {listing(doubtful)}."
    if falling := [str(curve.day) for curve in record.curves if not curve.rises]:
        yield "fail", f"The curve does not rise over its whole range on day {listing(falling)}."
    for day in (day for day in record.qc_days if day.verdict == "incomplete"):
        yield "incomplete", f"Day {day.day}: {day.message}"
    if unchecked := [str(day.day) for day in record.qc_days if day.verdict == "not_run"]:
        yield "incomplete", f"No QC vouches for the results of day {listing(unchecked)}."
    if lost := [result.sample for result in results if result.flag in FAILED_INJECTION and result.role == "sample"]:
        yield "incomplete", f"There is no result for {counted(len(lost), 'unknown')}: {listing(lost)}."
    if record.validated_range is None:
        yield "incomplete", "The study gives it no validated range."
    if not results:
        yield "incomplete", "The run has no unknowns and no QCs."
