"""The figures of the calibration: coefficients, tests, residuals and the candidate models."""

from __future__ import annotations

from dataclasses import astuple

import numpy as np

from valcli.pipeline.curves import LEAST_LEVELS_FOR_CURVATURE, Curves
from valcli.pipeline.nulls import known, listed, stacked
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.day_effects import warn_of_a_hidden_bend
from valcli.pipeline.validation.figures.calibration import Calibration, Candidate, ModelBasis, Residual, RunCurve, Test
from valcli.pipeline.weighting import NO_VARIANCES, WEIGHTS, Levelled
from valcli.stats.anova import FTest
from valcli.stats.arrays import Bools, Floats, largest, only, smallest
from valcli.stats.curve import Curve, fit_curve
from valcli.stats.groups import bias
from valcli.stats.models import MODELS
from valcli.stats.regression import lack_of_fit, outliers
from valcli.stats.runs import CURVATURE_TESTS
from valcli.stats.weights import POWERS, levene, summed_error

_NO_TEST = {
    "variance_ratio": "it needs replicates at the lowest and the top level, and some scatter among them",
    "levene": "it needs a level with three replicates, and some scatter",
    "quadratic_term": "it needs three levels, four points and some scatter",
    "lack_of_fit": "it needs replicates that differ, and more levels than the model has coefficients",
}


def standardised_residuals(curves: Curves) -> Floats:
    """e sqrt(w)."""
    return (curves.data.y - curves.pooled.predict(curves.data.x)) * np.sqrt(curves.weighting.w)


def possible_outliers(panel: Panel, curves: Curves) -> Bools:
    return outliers(curves.pooled.fit, curves.data.x, curves.data.y, curves.weighting.w, panel.method.calibration.alpha)


def why_no_curve(panel: Panel, curves: Curves, row: int) -> str:
    """The reason for an analyte with no curve."""
    calibrators = panel.peaks.of_role("calibrator")[row]
    model = MODELS[curves.pooled.model[row]]
    if not calibrators.any():
        return "there are no calibrators"
    if curves.data.count[row] >= model.least_levels:
        return NO_VARIANCES
    if not np.isnan(panel.peaks.concentration[row, calibrators]).all() and not curves.data.count[row]:
        return "the calibrators have concentrations, but no area or response"
    levels = curves.data.count[row]
    return f"a {model.name} fit needs a response at {model.least_levels} levels, and there is one at {levels}"


def calibration_figures(panel: Panel, curves: Curves) -> list[Calibration | None]:
    """One record for each analyte that has a curve."""
    data, weighting, settings = curves.data, curves.weighting, panel.method.calibration
    curve, fit = curves.pooled, curves.pooled.fit
    tests = {
        "variance_ratio": weighting.variance_ratio,
        "levene": levene(data.levels, data.y * data.to_level, settings.levene == "median"),
        "quadratic_term": curves.curvature,
        "lack_of_fit": lack_of_fit(fit, data.levels, data.x, data.y, weighting.w),
    }
    _warn(panel, curves, tests["levene"])
    warn_of_a_hidden_bend(panel, curves)
    mandel, differ = _tests(curves.curvature.mandel), _tests(curves.curvature.differ)
    by_run = [{"mandel": pooled, "runs_bend_differently": apart} for pooled, apart in zip(mandel, differ, strict=True)]
    records = {name: _tests(test) for name, test in tests.items()}
    found = curve.back_calculate(data.y)
    unreached = (np.isnan(found) & ~np.isnan(data.y)).sum(axis=-1).tolist()
    residuals, candidates = _residuals(panel, curves, found), _candidates(data)
    models, coefficients, errors = curve.models(), curve.listed_coefficients(), curve.listed_standard_errors()
    runs = _run_curves(panel, curves)
    summaries = stacked(smallest(data.nominals), largest(data.nominals), fit.r2, fit.residual_sd, curve.turning_point)
    scores, likelihoods = listed(weighting.variance_scores), listed(weighting.likelihood_scores)
    levels, rises = data.count.tolist(), curve.rises.tolist()

    def record(row: int) -> Calibration:
        lowest, top, r2, residual_sd, turning_point = summaries[row]
        reasons = {name: why for name, why in _NO_TEST.items() if records[name][row] is None}
        if residual_sd is None:
            reasons |= dict.fromkeys(["standard_errors", "residual_sd"], "there are no more points than coefficients")
        return Calibration(
            model=models[row].name,
            weight=WEIGHTS[weighting.choice[row]],
            n=int(fit.n[row]),
            coefficients=coefficients[row],
            standard_errors=[*map(known, errors[row])],
            tests={name: records[name][row] for name in tests} | (by_run[row] if curves.curvature.test[row] else {}),
            curvature_test=CURVATURE_TESTS[curves.curvature.test[row]],
            levels=levels[row],
            range=[lowest, top],
            r2=r2,
            residual_sd=residual_sd,
            rises=rises[row],
            turning_point=turning_point,
            unreached=unreached[row],
            model_basis=_model_basis(settings.model, levels[row]),
            weight_basis=weighting.basis[row],
            protocol_weight=WEIGHTS[weighting.protocol[row]],
            likelihood_weight=WEIGHTS[weighting.likelihood[row]] if weighting.likelihood[row] >= 0 else None,
            weight_scores=dict(zip(WEIGHTS, scores[row], strict=False)),
            likelihood_scores=dict(zip(WEIGHTS, likelihoods[row], strict=False)),
            candidates=candidates[row],
            residuals=residuals[row],
            runs=runs[row],
            reasons=reasons,
        )

    return [record(row) if exists else None for row, exists in enumerate(fit.exists.tolist())]


def _run_curves(panel: Panel, curves: Curves) -> list[list[RunCurve]]:
    """The curves that controls are read off: each run's own or, under `scope: pooled`, the one of all runs."""
    records: list[list[RunCurve]] = [[] for _ in panel.analytes]
    daily = panel.method.calibration.scope == "daily"
    for position, curve in curves.parts.run_curves.items() if daily else [(None, curves.pooled)]:
        run = (None, None, None) if position is None else astuple(panel.study.runs[position])[:3]
        coefficients, counts, r2 = curve.listed_coefficients(), curve.fit.n.tolist(), listed(curve.fit.r2)
        for row in np.flatnonzero(curve.exists).tolist():
            records[row].append(RunCurve(*run, n=counts[row], coefficients=coefficients[row], r2=r2[row], rejected=[]))
    return records


def _model_basis(setting: str, levels: int) -> ModelBasis:
    if setting != "auto":
        return "pinned"
    return "quadratic_term" if levels >= LEAST_LEVELS_FOR_CURVATURE else "too_few_levels"


def _tests(test: FTest) -> list[Test | None]:
    rows = zip(stacked(test.statistic, test.p), test.df1.tolist(), test.df2.tolist(), strict=True)
    return [None if p is None else Test(statistic, p, df1, df2) for (statistic, p), df1, df2 in rows]


def _residuals(panel: Panel, curves: Curves, found: Floats) -> list[list[Residual]]:
    used = ~np.isnan(curves.data.y)
    columns = (curves.data.x, curves.data.y, found, standardised_residuals(curves))
    injections = map(panel.study.injections.__getitem__, panel.peaks.injection[used].tolist())
    figures = stacked(*(column[used] for column in columns))
    points = [Residual(one.sample, one.day, *values) for one, values in zip(injections, figures, strict=True)]
    ends = used.sum(axis=-1).cumsum().tolist()
    return [points[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def _candidates(data: Levelled) -> list[list[Candidate]]:
    """Every pair of model and weight, as far as each can be fitted."""
    weights = {WEIGHTS[power]: data.fixed_weights(WEIGHTS[power]) for power in POWERS}
    candidates: list[list[Candidate]] = [[] for _ in data.x]
    for code, model in enumerate(MODELS):
        for weight, w in weights.items():
            curve = fit_curve(code, data.x, data.y, w)
            figures, unreached = _errors(data, curve)
            for row in np.flatnonzero(curve.exists).tolist():
                sum_error, worst_bias, r2 = figures[row]
                candidates[row].append(Candidate(model.name, weight, sum_error, worst_bias, r2, unreached[row]))
    return candidates


def _errors(data: Levelled, curve: Curve) -> tuple[list[list[float | None]], list[int]]:
    found = curve.back_calculate(data.y)
    biases = bias(data.levels.mean(found * data.to_level), data.nominals)
    worst = np.take_along_axis(biases, np.nan_to_num(np.abs(biases), nan=-1).argmax(axis=-1)[:, None], axis=-1)[:, 0]
    unreached = (np.isnan(found) & ~np.isnan(data.y)).sum(axis=-1)
    return stacked(summed_error(curve, data.x, data.y), worst, curve.fit.r2), unreached.tolist()


def _warn(panel: Panel, curves: Curves, levene_test: FTest) -> None:
    alpha, ratio = panel.method.calibration.alpha, curves.weighting.variance_ratio
    levene_p = only(curves.pooled.exists, levene_test.p)
    panel.warn_analytes(
        (ratio.p < alpha) & (levene_p >= alpha),
        "The variance ratio finds that the scatter grows with concentration, but Levene's test does not. "
        "Look at the residuals before relying on the weight.",
    )
    panel.warn_analytes(
        (ratio.p >= alpha) & (levene_p < alpha),
        "Levene's test finds that the scatter differs between levels, but the variance ratio does not. "
        "Look at the residuals before relying on the weight.",
    )
    panel.warn_analytes(
        curves.pooled.exists & (curves.pooled.fit.df == 0),
        "The curve has as many coefficients as calibrators, so it passes through them all and their bias of 0 "
        "shows nothing. Add levels or replicates.",
    )
    panel.warn(
        possible_outliers(panel, curves),
        "Possible outliers among the calibrators, kept in the fit: {}. Only exclude, with a reason, removes a point.",
    )
