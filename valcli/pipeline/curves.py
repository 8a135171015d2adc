"""The calibration curves of a panel: through all calibrators, and through each run's (MethodsX eq. 3-6)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from valcli.pipeline.weighting import Levelled, Weighting, choose_weight
from valcli.spec.method import Calibration
from valcli.stats.anova import FTest
from valcli.stats.arrays import Bools, Floats, Ints, only
from valcli.stats.curve import Curve, fit_curve
from valcli.stats.leave_out import LeftOut, leave_out
from valcli.stats.models import LINEAR, MODEL_CODES, QUADRATIC
from valcli.stats.regression import fit_both, quadratic_term
from valcli.study.records import Peaks

LEAST_LEVELS_FOR_CURVATURE = 4  # through three levels a parabola always fits


@dataclass(frozen=True)
class Curves:
    """The chosen model and weight, and the fits that keep them."""

    data: Levelled
    weighting: Weighting
    curvature: FTest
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


def fit_curves(peaks: Peaks, settings: Calibration) -> Curves:
    """Choose the weight, and fit the calibrators."""
    data = Levelled.of_responses(peaks.of_role("calibrator"), peaks)
    return fit_weighted(peaks, settings, data, choose_weight(data, settings.weight, settings.alpha, peaks.run))


def fit_weighted(peaks: Peaks, settings: Calibration, data: Levelled, weighting: Weighting) -> Curves:
    """Fit points whose weights are settled."""
    curvature = quadratic_term(*fit_both(data.x, data.y, weighting.w))
    if settings.model == "auto":
        bends = (curvature.p < settings.alpha) & (data.count >= LEAST_LEVELS_FOR_CURVATURE)
        model = np.where(bends, QUADRATIC, LINEAR)
    else:
        model = np.full(len(data.x), MODEL_CODES[settings.model])
    pooled = fit_curve(model, data.x, data.y, weighting.w)
    y = only(pooled.exists[:, None], data.y)
    parts = leave_out(data.x, y, weighting.w, model, peaks.day, peaks.run, peaks.replicate)
    return Curves(data, weighting, curvature, pooled, parts)
