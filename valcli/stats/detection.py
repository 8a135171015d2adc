"""Decision, detection and quantification limits."""

from __future__ import annotations

import numpy as np

from valcli.bundles import bundle
from valcli.stats.arrays import Bools, Floats, Ints, largest, only, pick, quiet, total
from valcli.stats.distributions import t_quantile
from valcli.stats.groups import summary_of
from valcli.stats.regression import Fit, fit_both

_SDS_TO_LOD, _SDS_TO_LOQ = 3.3, 10.0  # ICH Q2(R2) 3.2.3.3
_DIN_K = 3  # at DIN 32645's LOQ, a result's confidence interval is +-1/k of it
_MDL_CONFIDENCE = 0.99
_MANY_BLANKS = 100
LEAST_INTERCEPTS = 3


@bundle
class Limits:
    """The concentration above which a result is a detection, and those that are reliably detected and quantified.

    A method that does not define one of them leaves it NaN.
    """

    decision: Floats
    detection: Floats
    quantification: Floats

    @classmethod
    def of_detection(cls, detection: Floats) -> Limits:
        """An LOD with neither of the other limits."""
        return cls(detection * np.nan, detection, detection * np.nan)


@quiet
def fit_for_limits(x: Floats, y: Floats, w: Floats) -> tuple[Fit, Fit]:
    """The line and the parabola with weights scaled to mean 1, so that no limit depends on the unit of x."""
    w = only(~np.isnan(x + y), w)
    return fit_both(x, y, w * ((~np.isnan(w)).sum(axis=-1) / total(w))[:, None])


def prediction_sd(line: Fit, x: Floats) -> Floats:
    """s0(x) = s sqrt(1 + 1/n + (x - xw)^2 / sum(w (xi - xw)^2)): MethodsX eq. 7, with mean-1 weights."""
    return np.asarray(line.residual_sd[:, None] * np.sqrt(1 + line.leverage(x)))


def _rising_slope(line: Fit) -> Floats:
    return only(line.slope > 0, line.slope)


def _blank_sd(line: Fit) -> Floats:
    """s0(0), as a concentration. A fit with no scatter has none."""
    return only(line.ss_residual > 0, prediction_sd(line, np.zeros((len(line.n), 1)))[:, 0]) / _rising_slope(line)


@quiet
def hubaux_vos(line: Fit, alpha: float, beta: float) -> Limits:
    """The x that solves b x - t(1 - beta) s0(x) = t(1 - alpha) s0(0) (Hubaux and Vos 1970, Anal. Chem. 42, 849).

    b is the slope and s0 is `prediction_sd`. The decision limit is t(1 - alpha) s0(0) / b, and the textbook finds the
    LOD by iterating x = decision limit + t(1 - beta) s0(x) / b. With u = x - decision limit, that equation squared is
    a quadratic in u, which is solved here in closed form.

    >>> x = np.array([[0.05, 0.10, 0.15, 0.20, 0.25, 0.30, 0.35, 0.40, 0.45, 0.50]])  # the example of DIN 32645
    >>> y = np.array([[3060.0, 3522, 3707, 4280, 5058, 5510, 5703, 6205, 7156, 7178]])
    >>> line, _ = fit_for_limits(x, y, np.ones_like(x))
    >>> hubaux_vos(line, alpha=0.01, beta=0.01).decision.round(2)
    array([0.07])
    """
    decision = t_quantile(1 - alpha, line.df) * _blank_sd(line)
    return Limits(decision, _clear_of(line, decision, t_quantile(1 - beta, line.df)), din_loq(line, alpha))


def _clear_of(line: Fit, start: Floats, multiple: Floats) -> Floats:
    """The lowest x = start + multiple s0(x) / b. Squared, that is a quadratic in x - start."""
    spread = (multiple * line.residual_sd / _rising_slope(line)) ** 2
    offset, gradient = line.basis[:, 1, 0], line.basis[:, 1, 1]
    distance = -offset / gradient - start  # to the weighted mean of x
    g = spread * gradient**2
    constant = spread * (1 + 1 / line.n) + g * distance**2
    divisor = g * distance + np.sqrt((g * distance) ** 2 + (1 - g) * constant)
    return start + np.where(constant == 0, 0.0, only(divisor > 0, constant / divisor))


@quiet
def din_loq(line: Fit, alpha: float) -> Floats:
    """The x that solves x = 3 t(1 - alpha / 2) s0(x) / b: the limit of quantification of DIN 32645, with k = 3."""
    return _clear_of(line, only(line.ss_residual > 0, 0.0), _DIN_K * t_quantile(1 - alpha / 2, line.df))


@quiet
def approximate(line: Fit, alpha: float, beta: float) -> Limits:
    """(t(1 - alpha) + t(1 - beta)) s0(0) / b (Brevik 2023, eq. 55; DIN 32645)."""
    return Limits(*_from_sd(_blank_sd(line), line.df, alpha, beta), din_loq(line, alpha))


@quiet
def from_replicates(slope: Floats, variance: Floats, m: Ints, alpha: float, beta: float) -> Limits:
    """(t(1 - alpha, m - 1) + t(1 - beta, m - 1)) SD / b, from m blanks or low standards (Brevik 2023, eq. 53).

    The LOQ is 10 SD / b (ICH Q2(R2) 3.2.3.3).
    """
    sd = _as_concentration(np.sqrt(variance), slope)
    return Limits(*_from_sd(sd, m - 1, alpha, beta), _SDS_TO_LOQ * sd)


def _from_sd(sd: Floats, df: Ints, alpha: float, beta: float) -> tuple[Floats, Floats]:
    decision = t_quantile(1 - alpha, df) * sd
    return decision, decision + t_quantile(1 - beta, df) * sd


def _as_concentration(sd: Floats, slope: Floats) -> Floats:
    return only((sd > 0) & (slope > 0), sd / slope)


@quiet
def from_sigma(sd: Floats, slope: Floats) -> Limits:
    """LOD = 3.3 SD / b and LOQ = 10 SD / b (ICH Q2(R2) 3.2.3.3)."""
    sd = _as_concentration(sd, slope)
    return Limits(sd * np.nan, _SDS_TO_LOD * sd, _SDS_TO_LOQ * sd)


@quiet
def from_intercepts(intercepts: Floats, slopes: Floats) -> Limits:
    """`from_sigma` with the SD of three or more lines' intercepts, and their mean slope (ICH Q2(R2) 3.2.3.3)."""
    spread, slope = summary_of(intercepts), summary_of(slopes).mean
    return from_sigma(only(spread.n >= LEAST_INTERCEPTS, np.sqrt(spread.variance)), slope)


@quiet
def mdl_of_spikes(found: Floats) -> Floats:
    """t(0.99, n - 1) SD of the concentrations found in n spiked samples (40 CFR 136, Appendix B, revision 2, 2(d)).

    >>> mdl_of_spikes(np.array([[1.0, 2, 3, 4, 5, 6, 7]])).round(2)  # 3.143 x 2.160
    array([6.79])
    """
    spikes = summary_of(found)
    return only(spikes.variance > 0, t_quantile(_MDL_CONFIDENCE, spikes.n - 1) * np.sqrt(spikes.variance))


@quiet
def mdl_of_blanks(found: Floats, is_blank: Bools) -> Floats:
    """The MDL from method blanks, where NaN is "not detected" (40 CFR 136, Appendix B, revision 2, 2(d)).

    If all have a result it is max(mean, 0) + t(0.99, n - 1) SD. If only some do it is the highest or, from 100 blanks
    up, the one of rank 0.99 n.
    """
    found, count = only(is_blank, found), is_blank.sum(axis=-1)
    results = summary_of(found)
    by_scatter = np.maximum(results.mean, 0) + t_quantile(_MDL_CONFIDENCE, count - 1) * np.sqrt(results.variance)
    rank_among_results = np.floor(_MDL_CONFIDENCE * count + 0.5).astype(np.intp) - (count - results.n)
    by_rank = pick(np.sort(found, axis=-1), rank_among_results[:, None] - 1)[:, 0]
    by_order = np.where(count >= _MANY_BLANKS, by_rank, largest(found))
    return np.where((results.n == count) & (count > 1), by_scatter, by_order)
