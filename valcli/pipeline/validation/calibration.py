"""The figures of the calibration: coefficients, tests, residuals and the candidate models."""

from __future__ import annotations

import math
from dataclasses import astuple

import numpy as np

from valcli.pipeline.background import BackgroundLevels
from valcli.pipeline.curves import LEAST_LEVELS_FOR_CURVATURE, Curves
from valcli.pipeline.nulls import Figure, known, listed, stacked
from valcli.pipeline.panel import Panel
from valcli.pipeline.rejection import REJECTED
from valcli.pipeline.validation.day_effects import warn_of_a_hidden_bend, warn_of_unlike_instruments
from valcli.pipeline.validation.figures.calibration import (
    Background,
    Calibration,
    Candidate,
    ModelBasis,
    Residual,
    RunBackground,
    RunCurve,
    Test,
)
from valcli.pipeline.weighting import WEIGHTS, Levelled, why_no_weights
from valcli.stats.anova import FTest
from valcli.stats.arrays import Bools, Floats, Ints, largest, only, smallest, some
from valcli.stats.curve import Curve, fit_curve
from valcli.stats.groups import bias, summary_of
from valcli.stats.models import LINEAR, MODELS, QUADRATIC
from valcli.stats.regression import fit_both, lack_of_fit, outliers
from valcli.stats.runs import CURVATURE_TESTS
from valcli.stats.weights import POWERS, levene, summed_error
from valcli.text import counted

_TOO_FEW_FOR_LEVENE = 3  # replicates: with so few it seldom finds anything, so that its silence says nothing
_NO_SPARE_POINT = "there are no more points than coefficients"
_NO_TEST = {
    "variance_ratio": "it needs replicates at the lowest and the top level, and some scatter among them",
    "levene": "it needs a level with three replicates, and some scatter",
    "quadratic_term": "it needs three levels, four points and some scatter",
    "lack_of_fit": "it needs replicates that differ, and more levels than the model has coefficients",
}


def standardised_residuals(curves: Curves) -> Floats:
    """e sqrt(w) / s: each weighted residual in residual SDs."""
    sd = curves.pooled.fit.residual_sd[:, None]
    return curves.pooled.weighted_residuals(curves.data.x, curves.data.y, curves.weighting.w) / only(sd > 0, sd)


def _as_fitted(curves: Curves) -> tuple[Floats, Floats, Floats]:
    """x, y and w on the scale of the fit."""
    return (
        curves.pooled.on_fitted_scale(curves.data.x),
        curves.pooled.on_fitted_scale(curves.data.y),
        curves.weighting.w,
    )


def possible_outliers(panel: Panel, curves: Curves) -> Bools:
    return outliers(curves.pooled.fit, *_as_fitted(curves), panel.method.calibration.alpha)


def why_no_curve(panel: Panel, curves: Curves, row: int) -> str:
    """The reason for an analyte with no curve."""
    calibrators = panel.peaks.of_role("calibrator")[row]
    model = MODELS[curves.pooled.model[row]]
    if not calibrators.any():
        return "there are no calibrators"
    if curves.data.count[row] >= model.least_levels:
        if model.shape.is_logarithmic:
            return f"a {model.name} fit needs responses above 0 at {model.least_levels} levels"
        return why_no_weights(WEIGHTS[curves.weighting.choice[row]])
    if not np.isnan(panel.peaks.concentration[row, calibrators]).all() and not curves.data.count[row]:
        return "the calibrators have concentrations, but no area or response"
    levels = curves.data.count[row]
    needed = counted(model.least_levels, "level")
    single_point = "; for single-point calibration, set calibration.model: mean-rf" * bool(levels == 1)
    return f"a {model.adjective} fit needs a response at {needed}, and there is one at {levels}{single_point}"


def calibration_figures(panel: Panel, curves: Curves) -> list[Calibration | None]:
    """One record for each analyte that has a curve."""
    data, weighting, settings = curves.data, curves.weighting, panel.method.calibration
    curve, fit = curves.pooled, curves.pooled.fit
    tests = {
        "variance_ratio": weighting.variance_ratio,
        "levene": levene(data.levels, data.y * data.to_level, settings.levene == "median"),
        "quadratic_term": curves.curvature,
        "lack_of_fit": lack_of_fit(fit, data.levels, *_as_fitted(curves)),
    }
    _warn(panel, curves, tests["levene"])
    warn_of_a_hidden_bend(panel, curves)
    warn_of_unlike_instruments(panel, curves)
    mandel, differ = _tests(curves.curvature.mandel), _tests(curves.curvature.differ)
    by_run = [{"mandel": pooled, "runs_bend_differently": apart} for pooled, apart in zip(mandel, differ, strict=True)]
    records = {name: _tests(test) for name, test in tests.items()}
    found = curve.back_calculate(data.y)
    unreached = (np.isnan(found) & ~np.isnan(data.y)).sum(axis=-1).tolist()
    residuals, candidates = _residuals(panel, curves, found), _candidates(data.packed(), weighting.choice)
    models, coefficients, errors = curve.models(), curve.listed_coefficients(), curve.listed_standard_errors()
    runs = _run_curves(panel, curves)
    summaries = stacked(smallest(data.nominals), largest(data.nominals), fit.r2, fit.residual_sd, curve.turning_point)
    relative = stacked(curve.relative_standard_error(data.x, found), summary_of(only(data.x > 0, data.y / data.x)).cv)
    scores, likelihoods = listed(weighting.variance_scores), listed(weighting.likelihood_scores)
    levels, rises = data.count.tolist(), curve.rises.tolist()

    def record(row: int) -> Calibration:
        lowest, top, r2, residual_sd, turning_point = summaries[row]
        reasons = {name: why for name, why in _NO_TEST.items() if records[name][row] is None}
        if residual_sd is None:
            reasons |= dict.fromkeys(["standard_errors", "residual_sd"], _NO_SPARE_POINT)
        elif math.isnan(errors[row][0]):
            reasons["standard_errors"] = "this model fixes b0 at 0"
        rse, rf_rsd = relative[row]
        if rse is None:
            reasons["rse"] = "the curve never reaches some calibrators" if unreached[row] else _NO_SPARE_POINT
        if rf_rsd is None:
            reasons["rf_rsd"] = "it needs two calibrators"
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
            rse=rse,
            rf_rsd=rf_rsd,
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
        rejected: list[list[str]] = [[] for _ in panel.analytes]
        for row, column in np.argwhere(curves.rejected & (not daily or panel.peaks.run == position)).tolist():
            rejected[row].append(panel.injection(row, column).sample)
        for row in np.flatnonzero(curve.exists).tolist():
            records[row].append(
                RunCurve(*run, n=counts[row], coefficients=coefficients[row], r2=r2[row], rejected=rejected[row])
            )
    return records


def background_figures(panel: Panel, background: BackgroundLevels) -> list[Background | None]:
    """For the analytes whose spec has the key `background`."""
    if (source := panel.method.background) is None:
        return [None] * len(panel)
    why = "there are no blanks" if source == "blanks" else "there is no curve that reaches a response of 0"

    def record(level: Figure, by_run: list[Figure]) -> Background:
        in_runs = zip(panel.study.runs, by_run, strict=True)
        runs = [RunBackground(run.day, run.run, run.instrument, own) for run, own in in_runs if own is not None]
        return Background(source, level, runs, {"level": why} if level is None else {})

    return list(map(record, listed(background.overall), listed(background.by_run)))


def _model_basis(setting: str, levels: int) -> ModelBasis:
    if setting != "auto":
        return "pinned"
    return "quadratic_term" if levels >= LEAST_LEVELS_FOR_CURVATURE else "too_few_levels"


def _tests(test: FTest) -> list[Test | None]:
    rows = zip(stacked(test.statistic, test.p), test.df1.tolist(), test.df2.tolist(), strict=True)
    return [None if p is None else Test(statistic, p, df1, df2) for (statistic, p), df1, df2 in rows]


def _residuals(panel: Panel, curves: Curves, found: Floats) -> list[list[Residual]]:
    used = ~np.isnan(curves.data.y)
    columns = (
        curves.data.x,
        curves.data.y,
        found,
        curves.pooled.weighted_residuals(curves.data.x, curves.data.y, curves.weighting.w),
    )
    injections = map(panel.study.injections.__getitem__, panel.peaks.injection[used].tolist())
    figures = stacked(*(column[used] for column in columns))
    points = [Residual(one.sample, one.day, *values) for one, values in zip(injections, figures, strict=True)]
    ends = used.sum(axis=-1).cumsum().tolist()
    return [points[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def _candidates(data: Levelled, in_use: Ints) -> list[list[Candidate]]:
    """Each model with 1, 1/x, 1/x^2 and the weight in use, or with its own, as far as each can be fitted."""
    weights = {WEIGHTS[choice]: data.fixed_weights(WEIGHTS[choice]) for choice in sorted({*POWERS, *in_use.tolist()})}
    polynomials = {weight: fit_both(data.x, data.y, w) for weight, w in weights.items()}
    candidates: list[list[Candidate]] = [[] for _ in data.x]
    for code, model in enumerate(MODELS):
        for weight in [model.own_weight] if model.own_weight else weights:
            if code in (LINEAR, QUADRATIC):
                curve = Curve(np.full(len(data.x), code), polynomials[weight][code == QUADRATIC])
            else:
                curve = fit_curve(code, data.x, data.y, weights[weight])
            figures, unreached = _errors(data, curve)
            for row in np.flatnonzero(curve.exists).tolist():
                sum_error, worst_bias, r2, rse = figures[row]
                candidates[row].append(Candidate(model.name, weight, sum_error, worst_bias, r2, unreached[row], rse))
    return candidates


def _errors(data: Levelled, curve: Curve) -> tuple[list[list[float | None]], list[int]]:
    found = curve.back_calculate(data.y)
    biases = bias(data.levels.mean(found * data.to_level), data.nominals)
    worst = np.take_along_axis(biases, np.nan_to_num(np.abs(biases), nan=-1).argmax(axis=-1)[:, None], axis=-1)[:, 0]
    unreached = (np.isnan(found) & ~np.isnan(data.y)).sum(axis=-1)
    rse = curve.relative_standard_error(data.x, found)
    return stacked(summed_error(data.x, found), worst, curve.fit.r2, rse), unreached.tolist()


def _warn(panel: Panel, curves: Curves, levene_test: FTest) -> None:
    alpha, ratio = panel.method.calibration.alpha, curves.weighting.variance_ratio
    levene_p = only(curves.pooled.exists & (panel.method.calibration.weight == "auto"), levene_test.p)
    panel.warn_analytes(
        (ratio.p < alpha) & (levene_p >= alpha) & some(curves.data.summary.n > _TOO_FEW_FOR_LEVENE),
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
        "Possible outliers among the calibrators, kept in the fit: {}. Only exclude, with a reason, removes "
        + ("one that is within its bias limit." if panel.method.calibration.reject else "a point."),
    )
    _warn_of_settings(panel, curves)


def _warn_of_settings(panel: Panel, curves: Curves) -> None:
    """What `reject` did, and the settings that could not be followed."""
    settings, exists = panel.method.calibration, curves.pooled.exists
    panel.warn(curves.rejected, REJECTED)
    if settings.reject:
        panel.warn_analytes(
            exists & np.array([analyte.method.acceptance.bias is None for analyte in panel.analytes]),
            "calibration.reject needs a limit to reject by: set acceptance.bias.",
        )
        rejected, kept = panel.runs.count(curves.rejected), panel.runs.count(~np.isnan(curves.data.y))
        panel.warn_analytes(
            some(3 * rejected > kept),
            "A run has lost over a quarter of its calibrators to rejection, so the figures of the rest flatter it.",
        )
    if settings.weight not in ("auto", "likelihood", "1"):
        panel.warn_analytes(
            exists & (curves.weighting.choice != curves.weighting.by_rule),
            f"The model {settings.model} takes no weight, so {settings.weight} holds only for the line of the LOD.",
        )
