"""The checks of single points: each calibrator on its run's curve, and the QCs that accept a small run."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from valcli.pipeline.validation.check_kinds import Advice, CheckKind
from valcli.pipeline.validation.figures.calibration import CalibratorLevel
from valcli.pipeline.validation.figures.runs import CountedPoint, RunCount, WorstCalibrator
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.validation.run_counts import calibrated_ends
from valcli.pipeline.verdicts import Check, as_given, compare, limit_at, not_run
from valcli.rounding import SIGNED_PERCENT, quantity
from valcli.spec.acceptance import CheckId
from valcli.study.records import Study
from valcli.text import counted, listing

_ID: CheckId = "calibration.backcalc"
_REJECTED = "The run is rejected: repeat it, and exclude it whole with the reason."


def each_calibrator(result: AnalyteResult) -> Iterator[Check]:
    """A run may lose a share of its calibrators. A level fails if one of its calibrators costs a run."""
    limits, ends = result.method.acceptance, calibrated_ends(result.run_counts)
    runs = [(count, list(_of_run(result, count, ends))) for count in result.run_counts if count.calibrators]
    failed = [count for count, checks in runs if any(check.verdict == "fail" for check in checks)]
    worst = {record.nominal: record for record in result.worst_calibrators}
    for level in result.calibrators:
        yield _of_level(result, level, worst.get(level.nominal), ends, failed)
    has_run_rule = limits.calibrator_share < 1 or limits.calibrator_levels
    yield from (check for _, checks in runs for check in checks if has_run_rule or check.part == "ends")


def _of_level(
    result: AnalyteResult,
    level: CalibratorLevel,
    worst: WorstCalibrator | None,
    ends: list[float],
    failed_runs: list[RunCount],
) -> Check:
    def read_in(counts: list[RunCount]) -> list[CountedPoint]:
        points = (point for count in counts for point in count.calibrator_points)
        return [point for point in points if point.nominal == nominal and not point.is_excluded]

    nominal, where = level.nominal * result.method.preparation_factor, as_given(level.nominal, result.unit)
    limit = limit_at(result.method, "bias", nominal, nominal in ends[:1]) or 0.0
    if worst:
        subject = f"The bias of the worst calibrator at {where}, on {worst.run_name},"
        check = compare(_ID, subject, worst.bias, "within", limit, nominal=nominal, source=(worst, "bias"), level=level)
    else:
        reason = level.reasons.get("backcalc_bias", "no calibrator of this level has a concentration")
        check = replace(not_run(_ID, f"The bias at {where}", reason, nominal), _level=level)
    points = read_in(result.run_counts)
    if failing := sum(not point.passes for point in points):
        costs_a_run = any(not point.passes for point in read_in(failed_runs))
        ending = "." if costs_a_run else "; enough others pass in each run."
        if check.verdict == "fail":
            check.message += f" {failing} of {len(points)} {'do' if failing > 1 else 'does'} not pass{ending}"
        else:
            lack = ("are rejected, or have" if failing > 1 else "is rejected, or has") + " no peak or no concentration"
            check = Check(
                _ID,
                nominal,
                None,
                None,
                "fail",
                f"At {where}, {failing} of {len(points)} calibrators {lack}{ending}",
                _level=level,
            )
        check.verdict = "fail" if costs_a_run else "warn"
    return check


def _of_run(result: AnalyteResult, count: RunCount, ends: list[float]) -> Iterator[Check]:
    limits, points = result.method.acceptance, count.calibrator_points
    subject = (
        f"The share of calibrators that pass on {count.run_name}, {count.calibrators_passing} of {count.calibrators},"
    )
    share, source = 100 * limits.calibrator_share, (count, "calibrator_share")
    check = compare(_ID, subject, count.calibrator_share or 0, "at_least", share, source=source)
    levels, made = count.levels_passing or 0, len({point.nominal for point in points})
    needed = min(limits.calibrator_levels or 0, made)  # too small a design is the design check's matter
    if check.verdict == "pass" and levels < needed:
        message = (
            f"On {count.run_name} the calibrators pass at {counted(levels, 'level')}, under the least of {needed}."
        )
        check = Check(_ID, None, levels, needed, "fail", message, "at_least", _source=(count, "levels_passing"))
    if check.verdict == "fail" and any(point.is_excluded for point in points):
        check.message += " An excluded calibrator counts as one that does not pass."
    yield check.as_part("runs")

    if count.ends_passing is not None:
        kept = {point.nominal for point in points if point.passes}
        message = f"On {count.run_name} a calibrator passes at both ends of the range."
        if lost := [as_given(end, result.result_unit) for end in ends if end not in kept]:
            message = f"On {count.run_name} no calibrator passes at {listing(lost)}, an end of the range. {_REJECTED}"
            message += " To give up that level in all runs, set range."
        check = Check(_ID, None, count.ends_passing, len(ends), "fail" if lost else "pass", message, "at_least", "ends")
        yield replace(check, _source=(count, "ends_passing")).as_part("ends")


def _small_runs(result: AnalyteResult, study: Study) -> Iterator[Check]:
    rule = result.method.acceptance.routine
    for count in (count for count in result.run_counts if count.qcs):
        failing = [
            f"{qc.sample} ({'no result' if qc.bias is None else quantity(qc.bias, '%', SIGNED_PERCENT)})"
            for qc in count.qc_points
            if not qc.passes
        ]
        subject = f"The share of QCs that pass on {count.run_name}, {count.qcs_passing} of {count.qcs},"
        check = _share(subject, count, "qc_share", rule.share)
        if check.verdict == "pass" and rule.level_share:
            subject = f"The share of QCs that pass at the weakest level on {count.run_name}"
            by_level = _share(subject, count, "weakest_qc_share", rule.level_share)
            check = by_level if by_level.verdict == "fail" else check
        check.message += " The run has too few QCs to count in accuracy and precision."
        if failing:
            check.message += f" Outside the limit: {listing(failing, 4)}."
            check.verdict = "warn" if check.verdict == "pass" else check.verdict
        yield check


def _share(subject: str, count: RunCount, figure: str, least: float) -> Check:
    """Two thirds are stated as 66.66%, which four of six reach."""
    limit = int(10_000 * least + 1e-6) / 100
    return compare("qc.run", subject, getattr(count, figure), "at_least", limit, source=(count, figure))


KINDS = (
    CheckKind(
        "qc.run",
        "QCs of small runs",
        _small_runs,
        Advice(
            "a fault in that run's preparation or calibration",
            "Its other samples cannot be relied on. Repeat the run, and exclude it whole with the reason.",
        ),
        limit_words={("at_least", "%"): "{} of a run's QCs"},
        settings=("routine",),
    ),
)
