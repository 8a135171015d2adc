"""Least squares on a designed experiment: t-tests, lack of fit, curvature and Lenth's method."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np

from valcli.stats.arrays import Floats
from valcli.stats.distributions import f_upper_p, t_quantile, t_two_sided_p
from valcli.stats.doe.fractions import Term
from valcli.stats.doe.models import independent_columns, model_matrix

_ROUNDING = 1e-11  # of the largest response: anything smaller is floating-point noise
_FEWEST_LENTH_EFFECTS = 3


@dataclass(frozen=True)
class Noise:
    """The standard deviation of one run, and where it comes from."""

    method: Literal["residuals", "lenth"]
    sd: float
    df: float


@dataclass(frozen=True)
class FTest:
    statistic: float
    df1: int
    df2: int
    p: float


@dataclass(frozen=True)
class Fit:
    """A polynomial in coded factors. `noise` is None if the runs show no scatter to judge it by."""

    terms: tuple[Term, ...]
    points: Floats
    observed: Floats
    estimates: Floats
    unscaled_covariance: Floats
    residuals: Floats
    noise: Noise | None

    @property
    def residual_df(self) -> int:
        return len(self.observed) - len(self.terms)

    @property
    def r2(self) -> float | None:
        """None for a response that never changes."""
        spread = _denoised(self.observed - self.observed.mean(), self.observed)
        return 1 - float(self.residuals @ self.residuals / (spread @ spread)) if spread.any() else None

    @property
    def r2_adjusted(self) -> float | None:
        if self.r2 is None or not self.residual_df:
            return None
        return 1 - (1 - self.r2) * (len(self.observed) - 1) / self.residual_df

    @property
    def scales(self) -> Floats:
        """Each estimate's standard error, if one run's is 1."""
        return np.sqrt(np.diag(self.unscaled_covariance))

    def standard_errors(self) -> Floats:
        """NaN without an estimate of the noise."""
        return self.scales * (self.noise.sd if self.noise else np.nan)

    def p_values(self) -> Floats:
        """Two-sided. NaN without an estimate of the noise."""
        if self.noise is None:
            return np.full(len(self.terms), np.nan)
        return np.asarray(t_two_sided_p(self.estimates / self.standard_errors(), self.noise.df))

    def predict(self, points: Floats) -> Floats:
        return model_matrix(points, self.terms) @ self.estimates

    def margin(self, rows: Floats, alpha: float, new_run: bool = False) -> Floats:
        """Half the 1 - alpha interval of each row's blend of the estimates or, with `new_run`, of one more run.

        t s sqrt(x'(X'X)^-1 x), with 1 more under the root for a new run (Montgomery, Design and Analysis of
        Experiments, chapter 10).
        """
        if self.noise is None:
            return np.full(len(rows), np.nan)
        variance = ((rows @ self.unscaled_covariance) * rows).sum(axis=1) + new_run
        return np.asarray(t_quantile(1 - alpha / 2, self.noise.df) * self.noise.sd * np.sqrt(variance))


def fit_model(points: Floats, observed: Floats, terms: Sequence[Term]) -> Fit:
    """Fit by QR. The runs must be able to estimate every term, and the first term is the intercept."""
    matrix = model_matrix(points, terms)
    q, r = np.linalg.qr(matrix)
    inverse = np.linalg.inv(r)
    estimates = _denoised(inverse @ (q.T @ observed), observed)
    residuals = _denoised(observed - q @ (q.T @ observed), observed)
    covariance = inverse @ inverse.T
    noise = None
    if df := len(observed) - len(terms):
        if residuals.any():
            noise = Noise("residuals", float(np.sqrt(residuals @ residuals / df)), df)
    elif len(terms) > _FEWEST_LENTH_EFFECTS:
        standardised = (estimates / np.sqrt(np.diag(covariance)))[1:]
        if sd := pseudo_standard_error(standardised):
            noise = Noise("lenth", sd, len(standardised) / 3)
    return Fit(tuple(terms), points, observed, estimates, covariance, residuals, noise)


def _denoised(values: Floats, observed: Floats) -> Floats:
    return np.where(np.abs(values) <= _ROUNDING * np.abs(observed).max(), 0.0, values)


def pseudo_standard_error(effects: Floats) -> float:
    """Lenth, Technometrics 31 (1989) 469: 1.5 times the median size of the effects that are not clearly active."""
    sizes = np.abs(effects)
    inactive = sizes[sizes < 2.5 * 1.5 * np.median(sizes)]
    return 1.5 * float(np.median(inactive)) if inactive.size else 0.0


def lenth_margins(standard_error: float, effects: int, alpha: float) -> tuple[float, float]:
    """Lenth's margin of error for one effect, and his simultaneous margin for all, on `effects` / 3 df."""
    simultaneous = (1 + (1 - alpha) ** (1 / effects)) / 2
    one, every = (float(t_quantile(p, effects / 3)) * standard_error for p in (1 - alpha / 2, simultaneous))
    return one, every


def pure_error(fit: Fit) -> tuple[float, int]:
    """The sum of squares and the df among runs with the same settings."""
    _, group, counts = np.unique(fit.points.round(9) + 0.0, axis=0, return_inverse=True, return_counts=True)
    group = group.ravel()
    scatter = _denoised(fit.observed - (np.bincount(group, fit.observed) / counts)[group], fit.observed)
    return float(scatter @ scatter), len(group) - len(counts)


def lack_of_fit(fit: Fit) -> FTest | None:
    """The residuals against pure error (Brevik 2023, A.2). None without replicates that differ, or spare settings."""
    pure, pure_df = pure_error(fit)
    return _f_test(float(fit.residuals @ fit.residuals) - pure, fit.residual_df - pure_df, pure, pure_df)


def curvature(fit: Fit) -> FTest | None:
    """What squares would add to a first-order model, against pure error or, failing that, what is then left.

    For a two-level design with centre points, this is the test of the centre's mean against that of the corners
    (Montgomery, Design and Analysis of Experiments, section 6.8).
    """
    squares = [(factor, factor) for factor in range(fit.points.shape[1])]
    matrix = model_matrix(fit.points, [*fit.terms, *squares])
    q = np.linalg.qr(matrix[:, independent_columns(matrix)])[0]
    left = _denoised(fit.observed - q @ (q.T @ fit.observed), fit.observed)
    error, error_df = pure_error(fit)
    if not error:
        error, error_df = float(left @ left), len(left) - q.shape[1]
    return _f_test(float(fit.residuals @ fit.residuals - left @ left), q.shape[1] - len(fit.terms), error, error_df)


def _f_test(explained: float, df1: int, error: float, df2: int) -> FTest | None:
    if df1 <= 0 or df2 <= 0 or error <= 0:
        return None
    statistic = max(explained, 0.0) / df1 / (error / df2)
    return FTest(statistic, df1, df2, float(f_upper_p(statistic, df1, df2)))


def half_normal_quantiles(sizes: Floats) -> Floats:
    """Where each size would lie if all were the sizes of standard normal draws (Daniel 1959)."""
    ranks = np.argsort(np.argsort(sizes, kind="stable"))
    return np.array([NormalDist().inv_cdf(0.5 + (rank + 0.5) / (2 * len(sizes))) for rank in ranks])
