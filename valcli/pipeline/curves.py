"""The calibration curves of a panel: through all calibrators, and through each run's (MethodsX eq. 3-6)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from valcli.pipeline.weighting import Levelled, Weighting, choose_weight
from valcli.spec.method import Calibration
from valcli.stats.arrays import Bools, Floats, Ints, only
from valcli.stats.curve import Curve, fit_curve
from valcli.stats.formulas import PUBLISHED, Formulas
from valcli.stats.groups import Groups
from valcli.stats.leave_out import LeftOut, leave_out
from valcli.stats.models import LINEAR, MODEL_CODES, QUADRATIC
from valcli.stats.runs import Curvature, RunPoints
from valcli.study.records import Peaks

LEAST_LEVELS_FOR_CURVATURE = 4  # through three levels a parabola always fits


@dataclass(frozen=True)
class Curves:
    """The chosen model and weight, and the fits that keep them."""

    data: Levelled
    weighting: Weighting
    points: RunPoints
    curvature: Curvature
    pooled: Curve  # through the calibrators of all runs
    parts: LeftOut

    def read_by_run(self, response: Floats, run: Ints) -> tuple[Floats, Bools]:
        """Concentrations on the curve of each point's own run, and the points that fell back on the pooled curve."""
        concentration, fell_back = self.pooled.back_calculate(response), np.ones(response.shape, bool)
        for position, curve in self.parts.run_curves.items():
            in_run = (run == position) & curve.exists[:, None]
            concentration = np.where(in_run, curve.back_calculate(response), concentration)
            fell_back &= ~in_run
        return concentration, fell_back


def fit_curves(peaks: Peaks, settings: Calibration, formulas: Formulas = PUBLISHED) -> Curves:
    """Choose the weight, and fit the calibrators."""
    data = Levelled.of_responses(peaks.of_role("calibrator"), peaks)
    return fit_weighted(
        peaks, settings, data, choose_weight(data, settings.weight, settings.alpha, peaks.run), formulas
    )


def fit_weighted(
    peaks: Peaks, settings: Calibration, data: Levelled, weighting: Weighting, formulas: Formulas = PUBLISHED
) -> Curves:
    """Fit points whose weights are settled."""
    points = RunPoints(data.x, data.y, weighting.w, data.levels, Groups(peaks.run, (peaks.run.max(initial=0) + 1,)))
    curvature = (formulas if settings.scope == "daily" else PUBLISHED).curvature(points, settings.alpha)
    if settings.model == "auto":
        bends = (curvature.p < settings.alpha) & (data.count >= LEAST_LEVELS_FOR_CURVATURE)
        model = np.where(bends, QUADRATIC, LINEAR)
    else:
        model = np.full(len(data.x), MODEL_CODES[settings.model])
    pooled = fit_curve(model, data.x, data.y, weighting.w)
    y = only(pooled.exists[:, None], data.y)
    parts = leave_out(data.x, y, weighting.w, model, peaks.day, peaks.run, peaks.replicate)
    return Curves(data, weighting, points, curvature, pooled, parts)
