"""A run's calibrators, held against the standing curve and against their own (Talanta 3.4)."""

from __future__ import annotations

import numpy as np

from valcli.pipeline.concentrations import warn_of_missing_peaks
from valcli.pipeline.nulls import stacked
from valcli.pipeline.rejection import REJECTED
from valcli.pipeline.routine.curves import RunCurves
from valcli.pipeline.routine.results import NewCalibrator
from valcli.pipeline.verdicts import at_level, holds
from valcli.stats.arrays import Bools, some
from valcli.stats.groups import bias
from valcli.stats.prediction import chance_of_so_many

_UNLIKELY = 0.05


def new_calibrators(curves: RunCurves) -> list[list[NewCalibrator]]:
    """Each analyte's calibrators that have a response."""
    panel, data, standing = curves.panel, curves.own.data, curves.standing
    expected = standing.pooled.predict(data.x)
    daily = panel.method.calibration.scope == "daily"
    found = curves.own.read_by_run(data.y, panel.peaks.run)[0] if daily else curves.own.pooled.back_calculate(data.y)
    used = ~np.isnan(data.y)
    columns = (data.x, data.y, expected, *standing.prediction_limits(data.x), bias(found, data.x))
    figures = stacked(*(column[used] for column in columns))

    records: list[list[NewCalibrator]] = [[] for _ in panel.analytes]
    off_their_curve = np.zeros(used.shape, bool)
    for (row, column), (x, y, centre, lower, upper, error) in zip(np.argwhere(used).tolist(), figures, strict=True):
        one, inside = panel.injection(row, column), None if lower is None else lower <= y <= upper
        records[row].append(NewCalibrator(one.sample, one.day, x, y, centre, lower, upper, inside, error))
        limits = panel.analytes[row].method.acceptance
        limit = at_level(limits, "bias", x == data.nominals[row, 0]) if limits.calibrators != "reported" else None
        off_their_curve[row, column] = limit is not None and error is not None and not holds(error, "within", limit)
    _warn(curves, off_their_curve)
    return records


def has_changed(calibrators: list[NewCalibrator]) -> bool | None:
    """Whether more lie outside than chance explains, or one lies out by a whole half-width. None with no interval."""
    distances = [
        abs(one.response - one.expected) / (one.upper - one.expected)
        for one in calibrators
        if one.expected is not None and one.upper is not None
    ]
    if not distances:
        return None
    outside = sum(one.inside is False for one in calibrators)
    return max(distances) > 2 or holds(chance_of_so_many(outside, len(distances)), "at_most", _UNLIKELY)


def _warn(curves: RunCurves, off_their_curve: Bools) -> None:
    panel, peaks = curves.panel, curves.panel.peaks
    calibrators = peaks.of_role("calibrator") & (peaks.nominal > 0)
    warn_of_missing_peaks(panel, calibrators)
    panel.warn(curves.own.rejected, REJECTED)
    panel.warn(off_their_curve, "These calibrators read back outside the bias limit, and stay in the curve: {}.")
    panel.warn_analytes(
        some(calibrators & ~np.isnan(peaks.response)) & ~curves.own.pooled.exists & curves.standing.pooled.exists,
        "The run's calibrators are too few for a curve of the study's model, so the study's curve is used.",
    )
