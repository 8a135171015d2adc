"""The calibration curves of a panel: through all calibrators, and through each day's (MethodsX eq. 3-6)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from valcli.pipeline.weighting import Levelled, Weighting, choose_weight
from valcli.spec.method import Calibration
from valcli.stats.anova import FTest
from valcli.stats.arrays import Bools, Floats, Ints, only
from valcli.stats.leave_out import LeftOut, leave_out
from valcli.stats.regression import Fit, fit_both, quadratic_term
from valcli.study.records import Peaks

LEAST_LEVELS_FOR_CURVATURE = 4  # through three levels a parabola always fits


@dataclass(frozen=True)
class Curves:
    """The chosen model and weight, and the fits that keep them."""

    data: Levelled
    weighting: Weighting
    curvature: FTest
    quadratic: Bools
    fit: Fit
    parts: LeftOut

    def read_by_day(self, response: Floats, day: Ints) -> tuple[Floats, Bools]:
        """Concentrations on each point's own day's curve, and the points that fell back on the all-data curve."""
        found, fell_back = self.fit.back_calculate(response), np.ones(response.shape, bool)
        for position, curve in self.parts.day_curves.items():
            own = (day == position) & curve.exists[:, None]
            found, fell_back = np.where(own, curve.back_calculate(response), found), fell_back & ~own
        return found, fell_back


def fit_curves(peaks: Peaks, settings: Calibration) -> Curves:
    """Choose the weight, and fit the calibrators."""
    data = Levelled.of(peaks.of_role("calibrator"), peaks.nominal, peaks.response)
    return fit_weighted(peaks, settings, data, choose_weight(data, settings.weight, settings.alpha))


def fit_weighted(peaks: Peaks, settings: Calibration, data: Levelled, weighting: Weighting) -> Curves:
    """Fit points whose weights are settled."""
    line, parabola = fit_both(data.x, data.y, weighting.w)
    curvature = quadratic_term(line, parabola)
    quadratic = np.full(len(data.x), settings.model == "quadratic")
    if settings.model == "auto":
        quadratic = (curvature.p < settings.alpha) & (data.count >= LEAST_LEVELS_FOR_CURVATURE)
    fit = parabola.where(quadratic, line)
    parts = leave_out(data.x, only(fit.exists[:, None], data.y), weighting.w, quadratic, peaks.day, peaks.replicate)
    return Curves(data, weighting, curvature, quadratic, fit, parts)
