"""The calibration curves of a panel: through all calibrators, and through each run's (MethodsX eq. 3-6)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from valcli.pipeline.panel import Panel
from valcli.pipeline.rejection import BiasLimits, within_limits
from valcli.pipeline.weighting import BY_VARIANCE, WEIGHTS, Levelled, Weighting, choose_weight, weights_of
from valcli.spec.method import Calibration
from valcli.stats.arrays import Bools, Floats, Ints, logarithm, only
from valcli.stats.curve import Curve, fit_curve
from valcli.stats.formulas import PUBLISHED, Formulas
from valcli.stats.groups import Groups
from valcli.stats.leave_out import LeftOut, leave_out, runs_alone
from valcli.stats.models import LINEAR, MODEL_CODES, QUADRATIC, model_named
from valcli.stats.runs import Curvature, RunPoints
from valcli.study.records import Peaks, has_role

LEAST_LEVELS_FOR_CURVATURE = 4  # through three levels a parabola always fits
_FRESH_STARTS = 3  # after these, what is rejected stays so, which ends a cycle between two choices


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
    read_in: Ints | None = None  # for each analyte and run, the run whose curve it is read off; by default its own

    def curve_of(self, run: Ints) -> Ints:
        """The run whose curve each point is read off."""
        return run if self.read_in is None else np.where(run < 0, run, np.take_along_axis(self.read_in, run, -1))

    def read_by_run(self, response: Floats, run: Ints) -> tuple[Floats, Bools]:
        """Concentrations on the curve of each point's own run, and the points that fell back on the pooled curve."""
        concentration, fell_back = self.pooled.back_calculate(response), np.ones(response.shape, bool)
        run = self.curve_of(run)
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

    With `limits`, calibrators are rejected, and the choices are made again without them. A wild point can sway the
    choices, and a wrong weight would cost sound points their place, so the rejection starts afresh with each choice
    until the two agree. Calibrators with too few replicates for 1/s^2 take the variances of the `study`.
    """
    chosen = peaks.of_role("calibrator") if chosen is None else chosen
    runs = Groups(peaks.run, (peaks.run.max(initial=0) + 1,))
    sharing_a_curve = runs if settings.scope == "daily" else Groups(np.zeros_like(peaks.run), (1,))
    rejected, spare_weights = np.zeros(chosen.shape, bool), np.full(chosen.shape, np.nan)
    if study and settings.weight == WEIGHTS[BY_VARIANCE]:
        spare_weights = study.weights_at(peaks.weighed, peaks.response)
    for attempt in count():
        data = Levelled.of_responses(chosen & ~rejected, peaks)
        weighting = _weighting(peaks, settings, data)
        weighting = replace(weighting, w=data.or_spare(weighting.w, spare_weights))
        points = RunPoints(data.x, data.y, weighting.w, data.levels, runs)
        curvature, model = _model(settings, formulas, points, data.count)
        if limits is None:
            break
        spare_weights = spare_weights if attempt else weighting.w
        in_doubt = chosen if attempt < _FRESH_STARTS else chosen & ~rejected
        kept = within_limits(peaks, in_doubt, sharing_a_curve, limits, model, weighting.choice, spare_weights)
        if ((chosen & ~kept) == rejected).all():
            break
        rejected = chosen & ~kept
    pooled = fit_curve(model, data.x, data.y, weighting.w)
    y = only(pooled.exists[:, None], data.y)
    if study:
        parts = runs_alone(data.x, y, weighting.w, model, runs)
    else:
        parts = leave_out(data.x, y, weighting.w, model, peaks.day, peaks.run, peaks.replicate)
    return Curves(data, weighting, points, curvature, pooled, parts, rejected)


def validation_curves(panel: Panel, limits: BiasLimits | None) -> Curves:
    """A study's curves. A run with no calibrators is read off its day's curve, if the day has just one."""
    curves = fit_curves(panel.peaks, panel.method.calibration, panel.formulas, limits=limits)
    places = [(run.day, run.instrument) for run in panel.study.runs]
    if len(set(places)) == len(places):
        return curves
    calibrated = panel.runs.count(has_role(panel.peaks.role, "calibrator")) > 0
    offered = calibrated[:, None, :] & np.array([[other == place for other in places] for place in places])
    return replace(curves, read_in=np.where(offered.sum(axis=-1) == 1, offered.argmax(axis=-1), np.arange(len(places))))


def _weighting(peaks: Peaks, settings: Calibration, data: Levelled) -> Weighting:
    weighting = choose_weight(data, settings.weight, settings.alpha, peaks.run)
    own_weight = None if settings.model == "auto" else model_named(settings.model).own_weight
    return weighting.of_model(data, own_weight) if own_weight else weighting


def _model(settings: Calibration, formulas: Formulas, points: RunPoints, levels: Ints) -> tuple[Curvature, Ints]:
    """The test of curvature, on the scale that the model is fitted on, and each analyte's position in MODELS."""
    if settings.model != "auto" and model_named(settings.model).shape.is_logarithmic:
        points = replace(points, x=logarithm(points.x), y=logarithm(points.y))
    curvature = (formulas if settings.scope == "daily" else PUBLISHED).curvature(points, settings.alpha)
    if settings.model != "auto":
        return curvature, np.full(len(levels), MODEL_CODES[settings.model])
    bends = (curvature.p < settings.alpha) & (levels >= LEAST_LEVELS_FOR_CURVATURE)
    return curvature, np.where(bends, QUADRATIC, LINEAR)
