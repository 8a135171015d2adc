"""Decision and detection limits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from valcli.stats.arrays import Floats, Ints, only, quiet, total
from valcli.stats.distributions import t_quantile
from valcli.stats.regression import Fit, fit_both


@dataclass(frozen=True)
class Limits:
    """The concentration above which a result is a detection, and the one that is reliably detected."""

    decision: Floats
    detection: Floats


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
    spread = (t_quantile(1 - beta, line.df) * line.residual_sd / _rising_slope(line)) ** 2
    offset, gradient = line.basis[:, 1, 0], line.basis[:, 1, 1]
    distance = -offset / gradient - decision  # from the decision limit to the weighted mean of x
    g = spread * gradient**2
    constant = spread * (1 + 1 / line.n) + g * distance**2
    divisor = g * distance + np.sqrt((g * distance) ** 2 + (1 - g) * constant)
    return Limits(decision, decision + np.where(constant == 0, 0.0, only(divisor > 0, constant / divisor)))


@quiet
def approximate(line: Fit, alpha: float, beta: float) -> Limits:
    """(t(1 - alpha) + t(1 - beta)) s0(0) / b (Brevik 2023, eq. 55; DIN 32645)."""
    return _from_sd(_blank_sd(line), line.df, alpha, beta)


@quiet
def from_replicates(line: Fit, variance: Floats, m: Ints, alpha: float, beta: float) -> Limits:
    """(t(1 - alpha, m - 1) + t(1 - beta, m - 1)) SD / b, from m blanks or low standards (Brevik 2023, eq. 53)."""
    return _from_sd(only(variance > 0, np.sqrt(variance)) / _rising_slope(line), m - 1, alpha, beta)


def _from_sd(sd: Floats, df: Ints, alpha: float, beta: float) -> Limits:
    decision = t_quantile(1 - alpha, df) * sd
    return Limits(decision, decision + t_quantile(1 - beta, df) * sd)
