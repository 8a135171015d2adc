"""The figures of the calibration: coefficients, tests, residuals and the candidate models."""

from __future__ import annotations

import numpy as np

from valcli.pipeline.curves import LEAST_LEVELS_FOR_CURVATURE, Curves
from valcli.pipeline.nulls import listed, stacked
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.figures.calibration import Calibration, Candidate, ModelBasis, Residual, Test
from valcli.pipeline.weighting import NO_VARIANCES, WEIGHTS, Levelled
from valcli.stats.anova import FTest
from valcli.stats.arrays import Bools, Floats, only
from valcli.stats.groups import bias
from valcli.stats.regression import Fit, fit_both, lack_of_fit, outliers
from valcli.stats.weights import POWERS, levene, summed_error

MODELS = ("linear", "quadratic")
_NO_TEST = {
    "variance_ratio": "it needs replicates at the lowest and the top level, and some scatter among them",
    "levene": "it needs a level with three replicates, and some scatter",
    "quadratic_term": "it needs three levels, four points and some scatter",
    "lack_of_fit": "it needs replicates that differ, and more levels than the model has coefficients",
}


def standardised_residuals(curves: Curves) -> Floats:
    """e sqrt(w)."""
    return (curves.data.y - curves.fit.predict(curves.data.x)) * np.sqrt(curves.weighting.w)


def possible_outliers(panel: Panel, curves: Curves) -> Bools:
    return outliers(curves.fit, curves.data.x, curves.data.y, curves.weighting.w, panel.method.calibration.alpha)


def why_no_curve(panel: Panel, curves: Curves, row: int) -> str:
    """The reason for an analyte with no curve."""
    calibrators = panel.peaks.of_role("calibrator")[row]
    needed = 3 if curves.quadratic[row] else 2
    if not calibrators.any():
        return "there are no calibrators"
    if curves.data.count[row] >= needed:
        return NO_VARIANCES
    if not np.isnan(panel.peaks.concentration[row, calibrators]).all() and not curves.data.count[row]:
        return "the calibrators have concentrations, but no area or response"
    return (
        f"a {MODELS[needed - 2]} fit needs a response at {needed} levels, and there is one at {curves.data.count[row]}"
    )


def calibration_figures(panel: Panel, curves: Curves) -> list[Calibration | None]:
    """One record for each analyte that has a curve."""
    data, fit, weighting, settings = curves.data, curves.fit, curves.weighting, panel.method.calibration
    tests = {
        "variance_ratio": weighting.variance_ratio,
        "levene": levene(data.levels, data.y, settings.levene == "median"),
        "quadratic_term": curves.curvature,
        "lack_of_fit": lack_of_fit(fit, data.levels, data.y, weighting.w),
    }
    _warn(panel, curves, tests["levene"])
    records = {name: _tests(test) for name, test in tests.items()}
    found = fit.back_calculate(data.y)
    unreached = (np.isnan(found) & ~np.isnan(data.y)).sum(axis=-1).tolist()
    residuals, candidates = _residuals(panel, curves, found), _candidates(data)
    coefficients, errors = fit.coefficients.tolist(), listed(fit.standard_errors)
    summaries = stacked(fit.lowest, fit.top, fit.r2, fit.residual_sd, fit.turning_point)
    scores, likelihoods = listed(weighting.variance_scores), listed(weighting.likelihood_scores)
    levels, rises = data.count.tolist(), fit.rises.tolist()

    def record(row: int) -> Calibration:
        terms = int(fit.terms[row])
        lowest, top, r2, residual_sd, turning_point = summaries[row]
        reasons = {name: why for name, why in _NO_TEST.items() if records[name][row] is None}
        if residual_sd is None:
            reasons |= dict.fromkeys(["standard_errors", "residual_sd"], "there are no more points than coefficients")
        return Calibration(
            model=MODELS[terms - 2],
            weight=WEIGHTS[weighting.choice[row]],
            n=int(fit.n[row]),
            coefficients=coefficients[row][:terms],
            standard_errors=errors[row][:terms],
            tests={name: records[name][row] for name in tests},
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
            reasons=reasons,
        )

    return [record(row) if exists else None for row, exists in enumerate(fit.exists.tolist())]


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
    """The six pairs of model and weight, as far as each can be fitted."""
    fits = {WEIGHTS[power]: fit_both(data.x, data.y, data.fixed_weights(WEIGHTS[power])) for power in POWERS}
    candidates: list[list[Candidate]] = [[] for _ in data.x]
    for position, model in enumerate(MODELS):
        for weight, pair in fits.items():
            figures, unreached = _errors(data, pair[position])
            for row in np.flatnonzero(pair[position].exists).tolist():
                sum_error, worst_bias, r2 = figures[row]
                candidates[row].append(Candidate(model, weight, sum_error, worst_bias, r2, unreached[row]))
    return candidates


def _errors(data: Levelled, fit: Fit) -> tuple[list[list[float | None]], list[int]]:
    found = fit.back_calculate(data.y)
    biases = bias(data.levels.mean(found), data.nominals)
    worst = np.take_along_axis(biases, np.nan_to_num(np.abs(biases), nan=-1).argmax(axis=-1)[:, None], axis=-1)[:, 0]
    unreached = (np.isnan(found) & ~np.isnan(data.y)).sum(axis=-1)
    return stacked(summed_error(fit, data.x, data.y), worst, fit.r2), unreached.tolist()


def _warn(panel: Panel, curves: Curves, levene_test: FTest) -> None:
    alpha, ratio = panel.method.calibration.alpha, curves.weighting.variance_ratio
    levene_p = only(curves.fit.exists, levene_test.p)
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
        curves.fit.exists & (curves.fit.df == 0),
        "The curve has as many coefficients as calibrators, so it passes through them all and their bias of 0 "
        "shows nothing. Add levels or replicates.",
    )
    panel.warn(
        possible_outliers(panel, curves),
        "Possible outliers among the calibrators, kept in the fit: {}. Only exclude, with a reason, removes a point.",
    )
