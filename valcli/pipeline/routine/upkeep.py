"""A run's calibrators: read back off their run's curve, and held against the standing curve (Talanta 3.4)."""

from __future__ import annotations

import statistics
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from valcli.pipeline.concentrations import warn_of_missing_peaks
from valcli.pipeline.nulls import Figure, stacked
from valcli.pipeline.routine.curves import RunCurves
from valcli.pipeline.routine.results import AnalyteRun, LeftOut, NewCalibrator
from valcli.pipeline.verdicts import Limit, holds, limit_at
from valcli.rounding import ROUGH, quantity
from valcli.spec.levels import SAME_LEVEL
from valcli.stats.arrays import Bools, Floats, only, smallest, some
from valcli.stats.groups import bias
from valcli.stats.prediction import chance_of_so_many
from valcli.study.records import Run, has_role
from valcli.text import counted

_UNLIKELY = 0.05
_LARGE_CHANGE = 20  # %, as the median over a run's calibrators
_LEFT_OUT: tuple[LeftOut | None, ...] = (None, "excluded", "rejected", "lost")


@dataclass(frozen=True)
class Calibrator:
    """A calibrator's record, with what else it takes to judge its run."""

    record: NewCalibrator
    run: int
    level: float
    limit: Limit | None
    pooled_bias: Figure  # on the curve of all calibrators, which serves the runs that have none

    def passes(self, *, pooled: bool = False) -> bool:
        """One that is left out of the curve does not pass. With no limit, any other does."""
        error = self.pooled_bias if pooled else self.record.bias
        if self.record.left_out or self.limit is None:
            return not self.record.left_out
        return error is not None and holds(error, "within", self.limit)


def new_calibrators(curves: RunCurves) -> list[list[Calibrator]]:
    """Each analyte's calibrators, in the curve or not. Those beyond the spec's `range` are none of its business."""
    panel, peaks, standing = curves.panel, curves.panel.peaks, curves.standing
    by_design = np.array([*(each.by == "exclude" for each in panel.study.exclusions), True])[peaks.exclusion]
    from_export = panel.method.use_exported_concentrations | np.isnan(peaks.response)
    exported = only(from_export, peaks.exported)
    chosen = has_role(peaks.role, "calibrator") & by_design & ((peaks.weighed > 0) | ~np.isnan(curves.own.data.y))
    # An export of results alone may give its calibrators no figure at all.
    chosen &= some(~np.isnan(peaks.response) | (chosen & (exported > 0)))[:, None]
    x, y = only(chosen, peaks.weighed), peaks.response
    found, pooled = (np.where(np.isnan(exported), read, exported) for read in curves.read_back(y))
    situations = [peaks.exclusion >= 0, curves.own.rejected, np.isnan(y) & np.isnan(exported)]
    left_out = np.select(situations, [1, 2, 3], 0)
    compared = only((left_out != 1) & ~np.isnan(y), x)
    by_the_study = (standing.pooled.predict(compared), *standing.prediction_limits(compared))
    columns = (x, y, *by_the_study, bias(found, x), bias(pooled, x), peaks.nominal)
    places = np.stack([*np.nonzero(chosen), peaks.run[chosen], left_out[chosen]], axis=-1).tolist()
    lowest = (peaks.nominal <= _lowest_levels(curves, chosen))[chosen].tolist()

    calibrators: list[list[Calibrator]] = [[] for _ in panel.analytes]
    for (row, column, in_run, why), figures, is_lowest in zip(
        places, stacked(*(column[chosen] for column in columns)), lowest, strict=True
    ):
        nominal, response, centre, lower, upper, error, pooled_error, level = figures
        method, place = panel.analytes[row].method, panel.study.runs[in_run]
        inside = None if lower is None else lower <= response <= upper
        record = NewCalibrator(
            *(panel.injection(row, column).sample, place.day, nominal, response, centre, lower, upper, inside, error),
            *(place.run, place.instrument, None, _LEFT_OUT[why]),
        )
        limit = limit_at(method, "bias", level * method.preparation_factor, is_lowest)
        calibrator = Calibrator(record, in_run, level, limit, pooled_error)
        if limit is not None and nominal > 0:
            record.verdict = "pass" if calibrator.passes() else "fail"
        calibrators[row].append(calibrator)
    _warn(curves)
    return calibrators


def _lowest_levels(curves: RunCurves, calibrators: Bools) -> Floats:
    """The level that has the allowance of the lowest. A run that starts above the study's lowest level has none."""
    in_run = smallest(only(calibrators & (curves.panel.peaks.nominal > 0), curves.panel.peaks.nominal))
    in_study = smallest(only(curves.standing.data.x > 0, curves.standing.data.x))
    return np.fmin(in_run, SAME_LEVEL * in_study)[:, None]


def has_changed(calibrators: list[NewCalibrator]) -> bool | None:
    """Whether more lie outside than chance explains, or one lies out by a whole half-width. None with no interval."""
    in_curve = [calibrator for calibrator in calibrators if not calibrator.left_out]
    distances = [
        max((each.response - each.expected) / (edge - each.expected) for edge in (each.lower, each.upper))
        for each in in_curve
        if each.response is not None and each.expected is not None and each.upper is not None
        if each.lower is not None
    ]
    if not distances:
        return None
    outside = sum(calibrator.inside is False for calibrator in in_curve)
    return max(distances) > 2 or holds(chance_of_so_many(outside, len(distances)), "at_most", _UNLIKELY)


def changed_response(record: AnalyteRun, keeps_standing_curve: bool) -> Iterator[str]:
    """The warning. A run's own curve makes up for a change, so there only a large one tells: of a wrong standard."""
    if not record.response_changed:
        return
    in_curve = [calibrator for calibrator in record.calibrators if not calibrator.left_out]
    outside = sum(calibrator.inside is False for calibrator in in_curve)
    finding = (
        f"The response has changed since the study: {outside} of {counted(len(in_curve), 'calibrator')} "
        "outside the 95% prediction interval of its curve"
    )
    if keeps_standing_curve:
        yield f"{finding}. Review the steps of the analysis, and recalibrate."
        return
    changes: dict[Run, list[float]] = defaultdict(list)
    for each in in_curve:
        if each.response is not None and each.expected:
            changes[each.place].append(100 * abs(each.response / each.expected - 1))
    failed = {curve.place for curve in record.curves if curve.verdict == "fail"}
    change = max((statistics.median(each) for place, each in changes.items() if place not in failed), default=0)
    if change > _LARGE_CHANGE:
        yield (
            f"{finding}, by about {quantity(change, '%', ROUGH)}. The run's own curve makes up for that, unless the "
            "calibrators were made wrong: check their stock solution."
        )


def _warn(curves: RunCurves) -> None:
    panel, peaks = curves.panel.each_injection, curves.panel.injected
    calibrators = peaks.of_role("calibrator") & (peaks.nominal > 0)
    warn_of_missing_peaks(panel, calibrators)
    panel.warn(calibrators & (peaks.note > 0) & peaks.detected, "The export flags the peaks of these calibrators: {}.")
    panel.warn_analytes(
        some(calibrators & ~np.isnan(peaks.response)) & ~curves.own.pooled.exists & curves.standing.pooled.exists,
        "The run's calibrators are too few for a curve of the study's model, so the study's curve is used.",
    )
