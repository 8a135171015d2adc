"""The model of one response, with its tests."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from valcli.pipeline.doe.coding import Coding
from valcli.pipeline.doe.design import signed_name
from valcli.pipeline.doe.results import HalfNormal, ResponseFit, TermEstimate
from valcli.pipeline.nulls import known, listed
from valcli.spec.doe import ModelName
from valcli.stats.distributions import t_quantile
from valcli.stats.doe.models import hidden_interactions, term_name
from valcli.stats.doe.regression import Fit, curvature, half_normal_quantiles, lack_of_fit, lenth_margins, pure_error
from valcli.study.doe.runs import Measured


def describe(fit: Fit, measured: Measured, model: ModelName, coding: Coding, alpha: float) -> ResponseFit:
    """The figures that every goal needs."""
    fitted = np.full(len(measured.values), np.nan)
    fitted[np.isfinite(measured.values)] = fit.observed - fit.residuals
    response = ResponseFit(
        name=measured.name,
        goal=measured.goal,
        n=len(fit.observed),
        residual_df=fit.residual_df,
        terms=list(_terms(fit, coding, alpha)),
        r2=fit.r2,
        r2_adjusted=fit.r2_adjusted,
        noise=fit.noise,
        lack_of_fit=lack_of_fit(fit),
        curvature=None if model == "quadratic" else curvature(fit),
        half_normal=_half_normal(fit, alpha),
        observed=listed(measured.values),
        fitted=listed(fitted),
        reasons={},
        _fit=fit,
        _coding=coding,
    )
    response.reasons = {key: why for key, why in _reasons(fit, model).items() if getattr(response, key) is None}
    response.warnings += _doubts(response, model, alpha)
    return response


def _terms(fit: Fit, coding: Coding, alpha: float) -> Iterator[TermEstimate]:
    hidden = hidden_interactions(fit.points, fit.terms)
    for term, estimate, error, p in zip(fit.terms, fit.estimates, fit.standard_errors(), fit.p_values(), strict=True):
        yield TermEstimate(
            term_name(term, coding.names),
            float(estimate),
            known(error),
            known(estimate / error),
            known(p),
            bool(p < alpha),
            [signed_name(alias, coding.names) for alias in hidden.get(term, ())],
        )


def _half_normal(fit: Fit, alpha: float) -> HalfNormal:
    scale = float(np.median(fit.scales[1:]))
    sizes = np.abs(fit.estimates / fit.scales)[1:] * scale
    error = margin = simultaneous = None
    if fit.noise is not None:
        error = fit.noise.sd * scale
        if fit.noise.method == "lenth":
            margin, simultaneous = lenth_margins(error, len(sizes), alpha)
        else:
            margin = error * float(t_quantile(1 - alpha / 2, fit.noise.df))
    return HalfNormal(sizes.tolist(), half_normal_quantiles(sizes).tolist(), error, margin, simultaneous)


def _reasons(fit: Fit, model: ModelName) -> dict[str, str]:
    """Why each figure would be missing."""
    scatter, repeats = pure_error(fit)
    no_spare = "The model has as many terms as there are runs."
    unchanging = "The response never changes."
    no_repeats = "Repeated runs gave the same response." if repeats else "No run was repeated."
    if model == "quadratic":
        no_curvature = "The model has the squares in it."
    elif all(len(np.unique(levels)) < 3 for levels in fit.points.T):
        no_curvature = "There are no centre points."
    else:
        no_curvature = "No run is spare to test it."
    return {
        "r2": unchanging,
        "r2_adjusted": unchanging if fit.residual_df else no_spare,
        "noise": "The model fits every run exactly." if fit.residual_df else no_spare,
        "lack_of_fit": "The model has a term for each distinct run." if scatter else no_repeats,
        "curvature": no_curvature,
    }


def _doubts(response: ResponseFit, model: ModelName, alpha: float) -> Iterator[str]:
    if response.noise is None:
        yield f"{response.reasons.get('r2') or response.reasons['noise']} So there are no tests and no intervals."
    if response.goal == "robust":  # what counts there is an effect's size, not its significance
        return
    if (test := response.curvature) and test.p < alpha:
        yield (
            f"The response is curved (p < {alpha:g}), which the {model} model cannot follow. "
            "A central composite design with model: quadratic can."
        )
    elif (test := response.lack_of_fit) and test.p < alpha:
        yield f"The {model} model lacks fit (p < {alpha:g}), so its predictions are rough."
    if response.noise and not any(term.significant for term in response.terms[1:]):
        yield "No term is significant, so the best settings and the path may follow noise."
