"""One analyte through the runs: its results, the verdicts of its runs, and its status."""

from __future__ import annotations

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from valcli.errors import Status
from valcli.pipeline.nulls import listed
from valcli.pipeline.outcome import worst_status
from valcli.pipeline.routine.agreement import judge_replicates
from valcli.pipeline.routine.charts import ChartedQc, control_charts, date_of
from valcli.pipeline.routine.controls import QcRule, accepted
from valcli.pipeline.routine.curve_verdicts import CurveVerdict, doubt_of_the_unit, judge_curve
from valcli.pipeline.routine.flags import limits_of, lod_in_use
from valcli.pipeline.routine.injections import results_of
from valcli.pipeline.routine.measurements import Measured
from valcli.pipeline.routine.release import settle_release
from valcli.pipeline.routine.remarks import add_remarks
from valcli.pipeline.routine.replicates import Samples
from valcli.pipeline.routine.results import (
    FAILED_INJECTION,
    AnalyteRun,
    ChartPoint,
    QcDay,
    QcSummary,
    Result,
    RunVerdict,
)
from valcli.pipeline.routine.run_verdicts import HOLDS, RunContents, finding_sentence, judge_run
from valcli.pipeline.routine.upkeep import Calibrator, changed_response, has_changed
from valcli.pipeline.routine.witness import Disagreement, disagreements
from valcli.pipeline.validation.day_effects import UNCOUNTED_DRIFT, needs_its_own_curve
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import as_given, holds, limit_at
from valcli.rounding import PERCENT, SIGNED_PERCENT, quantity
from valcli.stats.models import model_named
from valcli.study.records import MOST_NAMED, Analyte, Study
from valcli.text import counted, listing


@dataclass(frozen=True)
class Setting:
    """What all analytes of a run share."""

    run: Study
    samples: Samples
    averaged: bool  # only then are the unknowns of one name in different runs known to be one sample
    outside: dict[int, str]  # the injections that the study does not cover, and why


@dataclass(frozen=True)
class Quantified:
    """An analyte's part of the result. `injections` and `scales` have those of each result."""

    analyte: AnalyteRun
    results: list[Result]
    injections: list[int]
    scales: list[float]
    standing: list[bool]  # whether each result was read off the study's curve
    disagreements: list[Disagreement]


def quantify_analyte(setting: Setting, measured: Measured, earlier: list[ChartedQc]) -> Quantified:
    """`earlier` are the QCs of the history, which go to the control charts alone."""
    run, readings, validated = setting.run, measured.readings, measured.validated
    curves = _judged_curves(measured)
    calibrated = np.array([curves[at].span if at in curves else (math.nan,) * 2 for at in range(len(run.runs))])
    limits = limits_of(readings, validated, calibrated, measured.usual_recovery)
    results, flags = results_of(readings, limits, validated, run)
    injections = readings.injection.tolist()

    warnings = [
        *measured.warnings,
        *add_remarks(results, readings, flags, run, validated.method, measured.usual_recovery),
    ]
    differing = disagreements(results, readings, limits)
    sample_of = setting.samples.of_injection[readings.injection]
    sample_of = sample_of if setting.averaged else sample_of * len(run.runs) + readings.run
    warnings += judge_replicates(results, readings, sample_of.tolist(), validated)
    outside = [setting.outside.get(at) for at in injections] if setting.outside else []
    settle_release(results, validated, outside)
    rule = _qc_rule(measured.analyte, run)
    runs = list(_run_by_run(run, measured, results, rule, curves))
    verdicts = list(map(judge_run, runs))

    records = [calibrator.record for calibrator in measured.calibrators]
    on_standing_curve = any(curve.source == "study" for curve in measured.curves.values())
    record = AnalyteRun(
        name=validated.name,
        group=validated.group,
        status="pass",
        reasons=[],
        unit=validated.unit,
        result_unit=validated.result_unit,
        validation=validated.status,
        validation_failed=validated.failed,
        lod=lod_in_use(validated.detection, on_standing_curve),
        loq=validated.detection.loq,
        validated_range=validated.detection.validated_range,
        cc_alpha=validated.decision.cc_alpha if validated.decision else None,
        model=validated.calibration.model if validated.calibration else None,
        weight=validated.calibration.weight if validated.calibration else None,
        curves=list(measured.curves.values()),
        calibrators=records,
        response_changed=has_changed(records),
        qc_rule=rule.sentence,
        qc_recovery=rule.recovery,
        qc_days=list(map(_qc_day, runs, verdicts)),
        runs=verdicts,
        qc_summary=_qc_summary(list(compress(runs, (accepted(each.verdict) == "pass" for each in verdicts)))),
        control_charts=control_charts(_charted(runs), earlier, validated),
    )
    warnings += _of_the_standing_curve(validated) if on_standing_curve else ()
    keeps_standing_curve = on_standing_curve or bool(validated.method.calibration.window)
    record.warnings = [*warnings, *_warnings(record, results, keeps_standing_curve), *_overall_warnings(record, rule)]
    findings = list(_findings(record, results, outside))
    record.status = worst_status(status for status, _ in findings) if findings else "pass"
    record.reasons = [sentence for _, sentence in findings]
    return Quantified(record, results, injections, readings.scale.tolist(), readings.is_standing.tolist(), differing)


def _judged_curves(measured: Measured) -> dict[int, CurveVerdict]:
    """The verdict on the curve of each run that has results. The curves' records get it too."""
    of_all_runs, limits = measured.calibrators, measured.analyte.method.acceptance
    fitted = model_named(model.model).least_levels if (model := measured.validated.calibration) else 0
    calibrators: dict[int, list[Calibrator]] = defaultdict(list)
    for calibrator in of_all_runs:
        calibrators[calibrator.run].append(calibrator)
    verdicts = {
        run: judge_curve(measured.curves.get(run), calibrators[run], of_all_runs, limits, fitted)
        for run in dict.fromkeys(measured.readings.run.tolist())
    }
    for run, curve in measured.curves.items():
        finding = verdicts[run].finding if run in verdicts else None
        behind_it = of_all_runs if curve.source == "run" else calibrators[run]
        curve.verdict = finding.verdict if finding else "not_run"
        curve.rejected = [each.record.sample for each in behind_it if each.record.left_out == "rejected"]
    return verdicts


def _run_by_run(
    run: Study, measured: Measured, results: list[Result], rule: QcRule, curves: dict[int, CurveVerdict]
) -> Iterator[RunContents]:
    levels, points = listed(measured.readings.level), defaultdict(list)
    for point, position in enumerate(measured.readings.run.tolist()):
        points[position].append(point)
    for position, in_run in points.items():
        own = [results[point] for point in in_run]
        yield RunContents(
            place=run.runs[position],
            results=own,
            levels=[levels[point] for point in in_run],
            rule=rule,
            curve=curves[position],
            unit=doubt_of_the_unit(measured.curves.get(position), own, measured.validated),
            lacks=measured.lacking_blanks.get(position, []),
        )


def _qc_rule(analyte: Analyte, run: Study) -> QcRule:
    """A limit for the bias that the spec sets overrules one for the recovery that it inherits."""
    own_limits = (analyte.spec.entry.acceptance.routine, run.spec.model.acceptance.routine)
    latest = next((own for own in own_limits if own.bias is not None or own.recovery), None)
    return QcRule.of(analyte.method, prefers_bias=latest is not None and not latest.recovery)


def _qc_day(run: RunContents, verdict: RunVerdict) -> QcDay:
    finding, passed = verdict.findings[0], sum(qc.result.qc == "pass" for qc in run.qcs)
    return QcDay(verdict.day, len(run.qcs), passed, finding.verdict, finding.message, verdict.run, verdict.instrument)


def _charted(runs: Sequence[RunContents]) -> list[ChartedQc]:
    return [
        ChartedQc(
            ChartPoint(qc.sample, qc.day, qc.value, None, None, [], date_of(qc.acquired, qc.day), qc.run, qc.file),
            *(level, qc.nominal, qc.dilution, run.place),
        )
        for run in runs
        for qc, level in run.all_qcs
        if qc.role == "qc" and qc.nominal and qc.value is not None
    ]


def _qc_summary(runs: Sequence[RunContents]) -> list[QcSummary]:
    """The bias and the CV at each level over these accepted runs, failed QCs included."""
    if len(runs) < 2:
        return []
    by_level: dict[float, list[Result]] = defaultdict(list)
    for qc in (qc for run in runs for qc in run.qcs if qc.result.recovery is not None):
        by_level[qc.level].append(qc.result)
    unknowns = [each.value for run in runs for each in run.unknowns if each.value is not None and not each.flag]
    summary = []
    for level, qcs in sorted(by_level.items()):
        recoveries = [qc.recovery or 0.0 for qc in qcs]
        mean = statistics.fmean(recoveries)
        cv = 100 * float(np.std(recoveries, ddof=1)) / abs(mean) if len(qcs) > 1 and mean else None
        among = bool(unknowns) and min(unknowns) <= level <= max(unknowns)
        summary.append(QcSummary(level, len(qcs), len({qc.place for qc in qcs}), mean - 100, cv, among))
    return summary


def _of_the_standing_curve(validated: AnalyteResult) -> Iterator[str]:
    if needs_its_own_curve(validated):
        yield UNCOUNTED_DRIFT
    if (limits := validated.detection.standing) and limits.lod is None:
        yield "The study's curve drifts too much to give an LOD, so the LOQ serves. Add calibrators to the run."


def _overall_warnings(record: AnalyteRun, rule: QcRule) -> Iterator[str]:
    for level in record.qc_summary:
        recovery, most_cv = rule.recovery_at(level.nominal), limit_at(rule.method, "cv", level.nominal)
        past = []
        if recovery and not holds(100 + level.bias, "between", recovery):
            past.append(f"a bias of {quantity(level.bias, '%', SIGNED_PERCENT)}")
        if level.cv is not None and most_cv is not None and not holds(level.cv, "at_most", most_cv):
            past.append(f"a CV of {quantity(level.cv, '%', PERCENT)}")
        if past:
            yield (
                f"Over the accepted runs, the QCs at {as_given(level.nominal, record.result_unit)} have "
                f"{' and '.join(past)}, which is past the limit. Look for the cause."
            )


def _warnings(record: AnalyteRun, results: list[Result], keeps_standing_curve: bool) -> Iterator[str]:
    if record.validation == "fail":
        yield f"The analyte failed validation ({listing(record.validation_failed, 3)})."
    if any(result.value is not None and result.expanded is None for result in results):
        yield "Results have no uncertainty: that needs a study whose levels were measured on two days or more."
    for run in record.runs:
        for finding in run.findings:
            if finding.verdict == "warn" or (finding.rule == "curve" and finding.verdict == "fail"):
                yield finding_sentence(run, finding)
    yield from changed_response(record, keeps_standing_curve)
    points = (point for chart in record.control_charts for point in chart.points)
    if out := [point for point in points if point.out_of_control and not point.earlier]:
        several_days = len({run.day for run in record.runs}) > 1
        names = [f"{point.sample} (day {point.day})" if several_days else point.sample for point in out]
        rules = ", ".join(dict.fromkeys(rule for point in out for rule in point.broken_rules))
        yield f"The control charts are out of control at {listing(list(dict.fromkeys(names)), MOST_NAMED)}: {rules}."


def _findings(record: AnalyteRun, results: list[Result], outside: list[str | None]) -> Iterator[tuple[Status, str]]:
    """What keeps an analyte from passing. A failed validation does not: its range may still hold the results."""
    holding = [(run, each) for run in record.runs for each in run.findings if (each.rule, each.verdict) in HOLDS]
    yield from (("fail", finding_sentence(run, finding)) for run, finding in holding if finding.verdict == "fail")
    if doubtful := [result.sample for result in results if result.identity == "fail"]:
        yield "fail", f"The retention time or an ion ratio is out of limits in {listing(doubtful)}."
    for run, finding in holding:
        if finding.verdict == "incomplete":
            yield "incomplete", finding_sentence(run, finding)
    if unchecked := [run.place.name for run, finding in holding if finding.verdict == "not_run"]:
        yield "incomplete", f"No QC vouches for the results of {listing(unchecked)}."
    if lost := [result.sample for result in results if result.flag in FAILED_INJECTION and result.role == "sample"]:
        yield "incomplete", f"There is no result for {counted(len(lost), 'unknown')}: {listing(lost)}."
    for why in filter(None, dict.fromkeys(outside)):
        yield "incomplete", f"{why}."
    if record.validated_range is None:
        yield "incomplete", "The study gives it no validated range."
    if not results:
        yield "incomplete", "The run has no unknowns and no QCs."
