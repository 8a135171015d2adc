"""The curves of a routine run: from its own calibrators, or else the study's standing one (Talanta 3.4)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from valcli.pipeline.curves import Curves, fit_curves
from valcli.pipeline.panel import Panel
from valcli.pipeline.rejection import rejection_limits
from valcli.pipeline.routine.results import CurveSource, CurveUsed
from valcli.pipeline.weighting import WEIGHTS
from valcli.spec.method import Calibration
from valcli.stats.arrays import Bools, Floats, pick
from valcli.stats.curve import Curve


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

    def read_back(self, response: Floats) -> tuple[Floats, Floats]:
        """Concentrations on the curve that each point's run is read off, and on the curve of all runs."""
        pooled = self.used.pooled.back_calculate(response)
        return self.used.read_by_run(response, self.panel.peaks.run)[0] if self._run_curves else pooled, pooled

    def records(self, read: Bools) -> list[dict[int, CurveUsed]]:
        """For each analyte, the curve of each run in which some points were `read` off one, by the run's position."""
        records: list[dict[int, CurveUsed]] = [{} for _ in self.panel.analytes]
        in_use, has_own = self.panel.runs.count(read) > 0, self.own.pooled.exists
        for position, (run, curve) in enumerate(zip(self.panel.study.runs, self._by_run, strict=True)):
            of_run = self._run_curves[position].exists if position in self._run_curves else np.zeros_like(has_own)
            rises, coefficients = curve.rises.tolist(), curve.listed_coefficients()
            for row in np.flatnonzero(in_use[:, position] & curve.exists).tolist():
                source: CurveSource = "day" if of_run[row] else "run" if has_own[row] else "study"
                span, n = [float(curve.lowest[row]), float(curve.top[row])], int(curve.fit.n[row])
                records[row][position] = CurveUsed(
                    run.day, source, n, coefficients[row], span, rises[row], run.run, run.instrument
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
    standing = whole = fit_curves(in_study.peaks, settings, limits=rejection_limits(in_study))
    if settings.window:
        standing = _refit(in_study, standing_calibrators(in_study), settings, whole, in_study)
    return RunCurves(panel, standing, _refit(panel, panel.peaks.of_role("calibrator"), settings, whole, in_study))


def standing_calibrators(in_study: Panel) -> Bools:
    calibrators = in_study.peaks.of_role("calibrator")
    return calibrators & in_window(in_study, calibrators & ~np.isnan(in_study.peaks.response))


def in_window(in_study: Panel, measured: Bools) -> Bools:
    """The points of the latest `calibration.window` days on which some are `measured`; all, with no window."""
    from_the_end = np.cumsum((in_study.days.count(measured) > 0)[:, ::-1], axis=-1)[:, ::-1]
    return in_study.days.spread(from_the_end.astype(float)) <= (in_study.method.calibration.window or np.inf)


def _refit(panel: Panel, chosen: Bools, settings: Calibration, whole: Curves, in_study: Panel) -> Curves:
    """Some calibrators of a run or of its study, with the model and the weight of the `whole` study."""
    if settings.weight in ("1/x", "1/x^2"):
        chosen = chosen & (panel.peaks.nominal > 0)
    return fit_curves(panel.peaks, settings, limits=rejection_limits(panel, in_study), chosen=chosen, study=whole)
