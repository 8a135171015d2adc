"""The calibration curves of a panel: through all calibrators, and through each run's (MethodsX eq. 3-6)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from valcli.pipeline.rejection import BiasLimits, furthest_past_limit
from valcli.pipeline.weighting import BY_VARIANCE, WEIGHTS, Levelled, Weighting, choose_weight, weights_of
from valcli.spec.method import Calibration
from valcli.stats.arrays import Bools, Floats, Ints, logarithm, only
from valcli.stats.curve import Curve, fit_curve
from valcli.stats.formulas import PUBLISHED, Formulas
from valcli.stats.groups import Groups
from valcli.stats.leave_out import LeftOut, leave_out, runs_alone
from valcli.stats.models import LINEAR, MODEL_CODES, QUADRATIC, model_named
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
    rejected: Bools  # the calibrators that `calibration.reject` dropped: they are in none of the above

    def read_by_run(self, response: Floats, run: Ints) -> tuple[Floats, Bools]:
        """Concentrations on the curve of each point's own run, and the points that fell back on the pooled curve."""
        concentration, fell_back = self.pooled.back_calculate(response), np.ones(response.shape, bool)
        for position, curve in self.parts.run_curves.items():
            in_run = (run == position) & curve.exists[:, None]
            columns = in_run.any(axis=0)  # a run's points mostly share their columns: skip the others
            concentration[in_run] = curve.back_calculate(response[:, columns])[in_run[:, columns]]
            fell_back &= ~in_run
        return concentration, fell_back

    def weights_at(self, x: Floats, y: Floats) -> Floats:
        """The weights that these curves give to new points. For 1/s^2, s is interpolated between their levels."""
        choice, by_variance = self.weighting.choice, np.full(x.shape, np.nan)
        sd = self.data.levels.mean(self.weighting.w) ** -0.5
        for row in np.flatnonzero((choice == BY_VARIANCE) & self.pooled.exists).tolist():
            known = ~np.isnan(sd[row])
            by_variance[row] = np.interp(x[row], self.data.nominals[row, known], sd[row, known]) ** -2.0
        return only(~np.isnan(x), weights_of(choice, x, y, by_variance))

    def prediction_limits(self, x: Floats) -> tuple[Floats, Floats]:
        """The responses between which a new calibrator should lie, by the curve of all runs."""
        return self.pooled.prediction_limits(x, self.weights_at(x, self.pooled.predict(x)))


def fit_curves(
    peaks: Peaks,
    settings: Calibration,
    formulas: Formulas = PUBLISHED,
    *,
    limits: BiasLimits | None = None,
    chosen: Bools | None = None,
    study: Curves | None = None,
) -> Curves:
    """Choose the weight and the model, and fit all calibrators or the `chosen` ones.

    With `limits`, each curve loses the calibrator that is furthest past its limit, and all is chosen and fitted again,
    until none is past. Calibrators with too few replicates for 1/s^2 take the variances of the `study`.
    Curves that follow a `study` validate nothing, so no point of theirs is left out and read back.
    """
    chosen = peaks.of_role("calibrator") if chosen is None else chosen
    rejected, spare_weights = np.zeros(chosen.shape, bool), None
    runs = Groups(peaks.run, (peaks.run.max(initial=0) + 1,))
    sharing_a_curve = runs if settings.scope == "daily" else Groups(np.zeros_like(peaks.run), (1,))
    while True:
        data = Levelled.of_responses(chosen & ~rejected, peaks)
        if study and settings.weight == WEIGHTS[BY_VARIANCE] and spare_weights is None:
            spare_weights = study.weights_at(data.x, data.y)
        weighting = _weighting(peaks, settings, data, spare_weights)
        points = RunPoints(data.x, data.y, weighting.w, data.levels, runs)
        curvature, model = _model(settings, formulas, points, data.count)
        if limits is None:
            break
        worst = furthest_past_limit(data, weighting.w, model, sharing_a_curve, limits)
        if not worst.any():
            break
        rejected, spare_weights = rejected | worst, weighting.w
    pooled = fit_curve(model, data.x, data.y, weighting.w)
    y = only(pooled.exists[:, None], data.y)
    if study:
        parts = runs_alone(data.x, y, weighting.w, model, runs)
    else:
        parts = leave_out(data.x, y, weighting.w, model, peaks.day, peaks.run, peaks.replicate)
    return Curves(data, weighting, points, curvature, pooled, parts, rejected)


def _weighting(peaks: Peaks, settings: Calibration, data: Levelled, spare_weights: Floats | None) -> Weighting:
    """The spare weights serve the analytes whose own points give none."""
    weighting = choose_weight(data, settings.weight, settings.alpha, peaks.run)
    if settings.model != "auto" and (own_weight := model_named(settings.model).own_weight):
        return weighting.of_model(data, own_weight)
    if spare_weights is None:
        return weighting
    has_none = np.isnan(weighting.w).all(axis=-1, keepdims=True) & ~np.isnan(data.x)
    return replace(weighting, w=np.where(has_none, spare_weights, weighting.w))


def _model(settings: Calibration, formulas: Formulas, points: RunPoints, levels: Ints) -> tuple[Curvature, Ints]:
    """The test of curvature, on the scale that the model is fitted on, and each analyte's position in MODELS."""
    if settings.model != "auto" and model_named(settings.model).shape.is_logarithmic:
        points = replace(points, x=logarithm(points.x), y=logarithm(points.y))
    curvature = (formulas if settings.scope == "daily" else PUBLISHED).curvature(points, settings.alpha)
    if settings.model != "auto":
        return curvature, np.full(len(levels), MODEL_CODES[settings.model])
    bends = (curvature.p < settings.alpha) & (levels >= LEAST_LEVELS_FOR_CURVATURE)
    return curvature, np.where(bends, QUADRATIC, LINEAR)
