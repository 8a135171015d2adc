"""Each calibrator on its run's curve, and the QCs of small runs, counted run by run (ICH M10, 3.2.4 and 3.2.5.2)."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import numpy as np

from valcli.pipeline.nulls import known
from valcli.pipeline.run_rules import Tally
from valcli.pipeline.validation.figures.runs import CountedPoint, RunCount, WorstCalibrator
from valcli.pipeline.validation.made import counted_points
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Limit, holds, limit_at
from valcli.spec.method import Method
from valcli.study.records import Study


def count_runs(result: AnalyteResult, study: Study) -> None:
    """Fill in `run_counts` and `worst_calibrators`, where the limits judge single points."""
    limits = result.method.acceptance
    each_calibrator = limits.calibrators == "each" and limits.bias is not None and result.calibration is not None
    if not each_calibrator and limits.small_runs != "routine":
        return
    counts = [RunCount(run.day, run.run, run.instrument, run.name) for run in study.runs]
    for run, point in _calibrators(result, study) if each_calibrator else ():
        counts[run].calibrator_points.append(point)
    for run, point in _qcs_of_small_runs(result, study):
        counts[run].qc_points.append(point)
    _tally_calibrators(result, counts)
    for count in (count for count in counts if count.qc_points):
        tally = Tally.of((point.nominal, point.passes) for point in count.qc_points)
        count.qcs, count.qcs_passing, count.qc_share = tally.total, tally.passing, 100 * tally.passing / tally.total
        count.weakest_qc_share = min(100 * passing / total for passing, total in tally.by_level.values())
    result.run_counts = [count for count in counts if count.calibrators or count.qcs]
    result.worst_calibrators = _worst_calibrators(result)


def calibrated_ends(counts: list[RunCount]) -> list[float]:
    """The lowest and the top level of all runs, whether or not their calibrators were kept."""
    levels = {point.nominal for count in counts for point in count.calibrator_points}
    return sorted({min(levels), max(levels)}) if levels else []


def _calibrators(result: AnalyteResult, study: Study) -> Iterator[tuple[int, CountedPoint]]:
    """Where a run may lose a share of its calibrators, excluded ones count as lost. A run excluded whole does not."""
    points, method = result.points, result.method
    chosen = (np.array(points.role) == "calibrator") & (points.nominal > 0) & counted_points(study, result.position)
    excluded = np.array(points.excluded)
    chosen &= np.isin(points.run, points.run[chosen & ~excluded])
    if method.acceptance.calibrator_share == 1 and not method.acceptance.calibrator_levels:
        chosen &= points.judged
    nominals = points.nominal * method.preparation_factor
    lowest = nominals[chosen].min(initial=np.inf)
    limit = cache(lambda nominal: limit_at(method, "bias", nominal, nominal == lowest) or 0.0)
    columns = (points.run, points.injection, nominals, points.bias_in_run, points.judged, points.rejected)
    for run, at, nominal, bias, judged, rejected in zip(*(column[chosen].tolist() for column in columns), strict=True):
        passes = judged and not rejected and holds(bias, "within", limit(nominal))
        yield (
            run,
            CountedPoint(study.injections[at].sample, nominal, known(bias) if judged else None, passes, not judged),
        )


def _tally_calibrators(result: AnalyteResult, counts: list[RunCount]) -> None:
    points, limits, ends = result.points, result.method.acceptance, calibrated_ends(counts)
    pooled = (np.array(points.role) == "qc") & points.judged & ~points.in_lots & ~points.in_small_run
    of_precision = set(points.run[pooled].tolist()) if limits.calibrator_ends else set()
    for run, count in enumerate(counts):
        counted = (point for point in count.calibrator_points if limits.calibrator_share < 1 or not point.is_excluded)
        tally = Tally.of((point.nominal, point.passes) for point in counted)
        if tally.total:
            count.calibrators, count.calibrators_passing = tally.total, tally.passing
            count.calibrator_share, count.levels_passing = (
                100 * tally.passing / tally.total,
                len(tally.levels_reaching()),
            )
            if run in of_precision:
                count.ends_passing = sum(tally.by_level.get(end, (0, 0))[0] > 0 for end in ends)


def small_run_limit(method: Method, nominal: float) -> Limit | None:
    """The bias allowed to a single QC: that of routine runs, or else that of the QCs' mean."""
    limits = method.acceptance
    recovery = limits.routine.recovery or (limits.qc_recovery if limits.routine.bias is None else None)
    if recovery:
        return recovery[0] - 100, recovery[1] - 100
    return limit_at(method, "bias", nominal) if limits.routine.bias is None else limits.routine.bias


def _qcs_of_small_runs(result: AnalyteResult, study: Study) -> Iterator[tuple[int, CountedPoint]]:
    points, factor = result.points, result.method.preparation_factor
    for at in np.flatnonzero(points.in_small_run & points.judged & (points.nominal > 0)).tolist():
        nominal, bias = (
            float(points.nominal[at] * factor),
            100 * (points.result[at] / (points.weighed[at] * factor) - 1),
        )
        if (limit := small_run_limit(result.method, nominal)) is not None:
            sample, passes = study.injections[points.injection[at]].sample, bool(holds(bias, "within", limit))
            yield int(points.run[at]), CountedPoint(sample, nominal, known(bias), passes, False)


def _worst_calibrators(result: AnalyteResult) -> list[WorstCalibrator]:
    """A calibrator that does not pass is worse than any that does, though a limit may have unequal ends."""
    in_unit = {level.nominal * result.method.preparation_factor: level.nominal for level in result.calibrators}
    worst: dict[float, tuple[tuple[bool, float], WorstCalibrator]] = {}
    for count in result.run_counts:
        for sample, nominal, bias, passes, _ in count.calibrator_points:
            if bias is not None and (nominal not in worst or (not passes, abs(bias)) > worst[nominal][0]):
                record = WorstCalibrator(in_unit[nominal], sample, count.day, count.run, bias, count.run_name)
                worst[nominal] = (not passes, abs(bias)), record
    return [worst[nominal][1] for nominal in sorted(worst)]
