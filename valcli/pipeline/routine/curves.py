"""The curves of a routine run: from its own calibrators, or else the study's standing one (Talanta 3.4)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from valcli.pipeline.curves import Curves, fit_curves, fit_weighted
from valcli.pipeline.panel import Panel
from valcli.pipeline.routine.results import CurveSource, CurveUsed
from valcli.pipeline.weighting import WEIGHTS, Levelled, choose_weight
from valcli.spec.method import Calibration
from valcli.stats.arrays import Bools, Floats, only, pick
from valcli.stats.curve import Curve
from valcli.stats.weights import POWERS, power_weights
from valcli.study.records import Peaks

_BY_VARIANCE = "1/s^2"


@dataclass(frozen=True)
class RunCurves:
    """Both have the study's model and weight."""

    panel: Panel
    standing: Curves
    own: Curves

    @cached_property
    def used(self) -> Curves:
        """The run's own, with the standing curve for the analytes that have none."""
        return replace(self.own, pooled=self.own.pooled.where(self.own.pooled.exists, self.standing.pooled))

    @cached_property
    def _run_curves(self) -> dict[int, Curve]:
        return self.own.parts.run_curves if self.panel.method.calibration.scope == "daily" else {}

    @cached_property
    def _by_run(self) -> list[Curve]:
        curves = (self._run_curves.get(run, self.used.pooled) for run in range(len(self.panel.study.runs)))
        return [curve.where(curve.exists, self.used.pooled) for curve in curves]

    def at_points(self, figure: Callable[[Curve], Floats]) -> Floats:
        """A figure of the curve that each point is read off."""
        return pick(np.stack([figure(curve) for curve in self._by_run], axis=-1), self.panel.peaks.run)

    def records(self, read: Bools) -> list[list[CurveUsed]]:
        """For each analyte, the curves of the runs in which some points were `read` off one."""
        records: list[list[CurveUsed]] = [[] for _ in self.panel.analytes]
        in_use, has_own = self.panel.runs.count(read) > 0, self.own.pooled.exists
        for position, (run, curve) in enumerate(zip(self.panel.study.runs, self._by_run, strict=True)):
            of_day = self._run_curves[position].exists if position in self._run_curves else np.zeros_like(has_own)
            rises, coefficients = curve.rises, curve.listed_coefficients()
            for row in np.flatnonzero(in_use[:, position] & curve.exists).tolist():
                source: CurveSource = "day" if of_day[row] else "run" if has_own[row] else "study"
                span = [float(curve.lowest[row]), float(curve.top[row])]
                records[row].append(
                    CurveUsed(run.day, source, int(curve.fit.n[row]), coefficients[row], span, bool(rises[row]))
                )
        return records


def pinned(settings: Calibration, model: str, weight: str) -> Calibration:
    """Settings that leave nothing to choose."""
    return settings.model_copy(update={"model": model, "weight": weight})


def pinned_like(settings: Calibration, curves: Curves) -> Calibration:
    """The settings with the choices that were made for the first of these curves, if it exists."""
    if not curves.pooled.exists[0]:
        return settings
    return pinned(settings, curves.pooled.models()[0].name, WEIGHTS[curves.weighting.choice[0]])


def run_curves(panel: Panel, in_study: Panel, settings: Calibration) -> RunCurves:
    """`in_study` holds the same compounds as `panel`, with the study's peaks."""
    whole = fit_curves(in_study.peaks, settings)
    standing = _refit(in_study.peaks, standing_calibrators(in_study), settings, whole) if settings.window else whole
    return RunCurves(panel, standing, _refit(panel.peaks, panel.peaks.of_role("calibrator"), settings, whole))


def standing_calibrators(in_study: Panel) -> Bools:
    calibrators = in_study.peaks.of_role("calibrator")
    return calibrators & in_window(in_study, calibrators & ~np.isnan(in_study.peaks.response))


def in_window(in_study: Panel, measured: Bools) -> Bools:
    """The points of the latest `calibration.window` days on which some are `measured`; all, with no window."""
    from_the_end = np.cumsum((in_study.days.count(measured) > 0)[:, ::-1], axis=-1)[:, ::-1]
    return in_study.days.spread(from_the_end.astype(float)) <= (in_study.method.calibration.window or np.inf)


def _refit(peaks: Peaks, chosen: Bools, settings: Calibration, whole: Curves) -> Curves:
    """Calibrators with too few replicates for 1/s^2 take the variances of the `whole` study."""
    if settings.weight in ("1/x", "1/x^2"):
        chosen = chosen & (peaks.nominal > 0)
    data = Levelled.of(chosen, peaks.nominal, peaks.response)
    weighting = choose_weight(data, settings.weight, settings.alpha)
    if settings.weight == _BY_VARIANCE:
        has_none = np.isnan(weighting.w).all(axis=-1, keepdims=True)
        weighting = replace(weighting, w=np.where(has_none, weights_at(whole, data.x), weighting.w))
    return fit_weighted(peaks, settings, data, weighting)


def weights_at(curves: Curves, x: Floats) -> Floats:
    """The weights that these curves give to new points. For 1/s^2, s is interpolated between their levels."""
    choice = curves.weighting.choice
    weights = np.select([(choice == power)[:, None] for power in POWERS], [power_weights(x, p) for p in POWERS], np.nan)
    sd = curves.data.levels.mean(curves.weighting.w) ** -0.5
    for row in np.flatnonzero((choice == WEIGHTS.index(_BY_VARIANCE)) & curves.pooled.exists).tolist():
        known = ~np.isnan(sd[row])
        weights[row] = np.interp(x[row], curves.data.nominals[row, known], sd[row, known]) ** -2.0
    return only(~np.isnan(x), weights)
