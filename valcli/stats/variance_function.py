"""Decision and detection limits from a variance function that is fitted within runs. The method is valcli's own.

The variance of a response is s2 v(x), with v(x) = (c^2 + x^2) / (c^2 + x1^2): a constant and a proportional part,
after Rocke and Lorenzato (1995, Technometrics 37, 176). x1 is the lowest calibrator. Inside this module every
concentration is in units of x1.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from valcli.bundles import bundle
from valcli.stats.arrays import ROUNDING, Bools, Floats, Ints, largest, only, quiet, smallest
from valcli.stats.detection import Limits
from valcli.stats.distributions import t_quantile

_MOST_STEPS = 500
_SETTLED = 1e-10  # the relative step at which an LOD has converged


@bundle
class VarianceLimits:
    """The limits on a run's own curve and on the standing curve, and the variance function behind them."""

    own: Limits
    standing: Limits  # NaN with one run
    crossover: Floats  # c: the concentration at which both parts of the variance are equal; infinite if it is constant
    lowest_sd: Floats  # of a response at the lowest calibrator
    df: Floats
    slope: Floats  # the mean of the runs' slopes at 0


@bundle
class _Runs:
    """Analytes by runs by points. An absent point is 0 in `design`."""

    x: Floats
    y: Floats
    design: Floats  # with a first axis for the model's terms
    present: Bools
    exists: Bools  # analytes by runs

    def factorised(self, w: Floats) -> tuple[Floats, Floats]:
        """Q and R of each run's weighted design. A run with no points has Q = 0 and R = 1.

        Modified Gram-Schmidt on all runs at once is several times as fast as a library's QR of each small matrix.
        """
        terms = len(self.design)
        q, r = self.design * np.sqrt(w), np.zeros((terms, terms, *w.shape[:2]))
        for term in range(terms):
            for earlier in range(term):
                r[earlier, term] = _dot(q[earlier], q[term])
                q[term] -= r[earlier, term][..., None] * q[earlier]
            length = np.sqrt(_dot(q[term], q[term]))
            r[term, term] = np.where(length > 0, length, 1.0)
            q[term] /= r[term, term][..., None]
        return np.moveaxis(q, 0, -1), np.moveaxis(r, (0, 1), (-2, -1))

    def weights(self, crossover: Floats) -> Floats:
        """1 / v(x), and 1 for an absent point."""
        return np.where(self.present, 1 / _shape(self.x, crossover[:, None, None]), 1.0)


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("arp,arp->ar", a, b))


def _shape(x: Floats, crossover: Floats) -> Floats:
    """v(x) = (c^2 + x^2) / (c^2 + 1), written so that an infinite c gives 1."""
    return np.asarray(1 + (x**2 - 1) / (crossover**2 + 1))


@quiet
def variance_limits(by_run: Floats, powers: Sequence[int], alpha: float, beta: float) -> VarianceLimits:
    """The limits of analytes whose curve is a sum of these powers of x. `by_run` is from `RunPoints.by_run`.

    Each of the I runs' curves keeps the study's weight, and is sum(l_k y_k) at x. g(x) is the mean over the runs of
    its variance, sum(l_k^2 s2 v(x_k)), and b the mean of their slopes at 0. With z = max(x, x1), so that a blank is
    never taken for quieter than the lowest calibrator, and B the variance among the runs' curves at z:

        own curve:       d(x) = t(1 - alpha, df) sqrt(s2 v(z) + g(x)) / b
        standing curve:  d(x) = t(1 - alpha, df') sqrt(V) / b
                         V = s2 v(z) + g(x) / I + (1 + 1/I) max(0, B - g(z))
                         df' = (I - 1) V / ((1 + 1/I) B), kept between I - 1 and df

    The decision limit is d(0), and the LOD solves x = d(0) + d(x), with beta for alpha in the second term.
    """
    x, y, w = by_run
    present, exponents = ~np.isnan(y), np.array(powers)
    lowest = smallest(only(x > 0, x).reshape(len(x), -1))
    x, y, w = np.nan_to_num(x / lowest[:, None, None]), np.nan_to_num(y), np.nan_to_num(w)
    runs = _Runs(x, y, np.stack([x**power * present for power in powers]), present, np.asarray(present.any(axis=-1)))
    count, top = runs.exists.sum(axis=-1), largest(x.reshape(len(x), -1))
    residual_df = present.sum(axis=(1, 2)) - len(powers) * count
    crossover, squares = _best_crossover(runs, top, residual_df)
    variance = only(residual_df > 0, squares / residual_df)
    df = np.minimum(residual_df, np.fmax(np.maximum(1, count - 1), _df_of_lowest_variance(runs, crossover)))

    q, r = runs.factorised(w)
    estimator = np.linalg.solve(r, np.swapaxes(q * np.sqrt(w)[..., None], -1, -2))  # (X'WX)^-1 X'W
    coefficients = (estimator @ y[..., None])[..., 0]
    mean = coefficients.sum(axis=1) / count[:, None]
    apart = (coefficients - mean[:, None]) * runs.exists[..., None]
    among_runs = np.einsum("ark,arl->akl", apart, apart) / only(count > 1, count - 1)[:, None, None]
    noise = variance[:, None, None] / runs.weights(crossover)
    within_runs = ((estimator * noise[:, :, None]) @ np.swapaxes(estimator, -1, -2)).sum(axis=1) / count[:, None, None]
    slope = mean[:, list(powers).index(1)]

    def of_curves(covariance: Floats, at: Floats) -> Floats:
        terms = at[:, None] ** exponents
        return np.asarray(np.einsum("ak,akl,al->a", terms, covariance, terms))

    def distance(rows: Ints, rate: float, total: Floats, freedom: Floats) -> Floats:
        return only(slope[rows] > 0, t_quantile(1 - rate, freedom) * np.sqrt(total) / slope[rows])

    def on_own_curve(rows: Ints, at: Floats, rate: float) -> Floats:
        of_sample = variance[rows] * _shape(np.maximum(at, 1), crossover[rows])
        return distance(rows, rate, of_sample + of_curves(within_runs[rows], at), df[rows])

    def on_standing_curve(rows: Ints, at: Floats, rate: float) -> Floats:
        z, i, within = np.maximum(at, 1), count[rows], within_runs[rows]
        among = of_curves(among_runs[rows], z)
        drift = (1 + 1 / i) * np.maximum(0, among - of_curves(within, z))
        total = variance[rows] * _shape(z, crossover[rows]) + of_curves(within, at) / i + drift
        freedom = np.minimum(df[rows], np.maximum(i - 1, (i - 1) * total / ((1 + 1 / i) * np.abs(among))))
        return distance(rows, rate, total, freedom)

    own, standing = (_limits(curve, top, lowest, alpha, beta) for curve in (on_own_curve, on_standing_curve))
    return VarianceLimits(own, standing, crossover * lowest, np.sqrt(variance), df, slope / lowest)


def _best_crossover(runs: _Runs, top: Floats, residual_df: Ints) -> tuple[Floats, Floats]:
    """The c of greatest restricted likelihood (Harville 1977, JASA 72, 320), and its sum of squares SS.

    c is 0, 1/2, 1, 2, 4... up to the first at or over the top level, or infinite. With the weights W = 1 / v, it makes
    df ln(SS) + sum over points of ln(v) + sum over runs of ln det(X'WX) least.
    """
    best, crossover, squares = np.full((3, len(top)), [[np.inf], [np.nan], [np.nan]])
    doublings = np.ceil(np.log2(np.fmax(top, 1)) - ROUNDING)
    for candidate in (0, *2.0 ** np.arange(-1, doublings.max() + 1), np.inf):
        w = runs.weights(np.full(len(top), candidate))
        in_grid = np.isinf(candidate) | (candidate <= 2**doublings)
        usable = in_grid & np.isfinite(w).all(axis=(1, 2))  # a level of 0 has no variance at c = 0
        w[~usable] = 1
        q, r = runs.factorised(w)
        residual = weighted = runs.y * np.sqrt(w)
        for column in np.moveaxis(q, -1, 0):
            residual = residual - _dot(column, residual)[..., None] * column
        ss = _dot(residual, residual).sum(axis=-1)
        ss = only(ss > ROUNDING**2 * _dot(weighted, weighted).sum(axis=-1), ss)
        determinant = np.log(np.diagonal(r, axis1=-2, axis2=-1) ** 2).sum(axis=(1, 2))
        score = only(usable, residual_df * np.log(ss) - np.log(w).sum(axis=(1, 2)) + determinant)
        better = score < best - 1e-9
        best[better], crossover[better], squares[better] = score[better], candidate, ss[better]
    return crossover, squares


def _df_of_lowest_variance(runs: _Runs, crossover: Floats) -> Floats:
    """Satterthwaite's df of the variance at x1, from the REML information of its two parts (Searle et al. 1992, 6.6).

    With P = W - W X (X'WX)^-1 X'W, A1 = P and A2 = P diag(x^2), T_kl is the sum over runs of trace(Ak Al), and the df
    are 1 / the sum of the entries of T^-1. As P = W^1/2 (1 - QQ') W^1/2, no matrix of points by points is needed.
    """
    w = runs.weights(np.nan_to_num(crossover, nan=1.0, posinf=np.inf))
    q, _ = runs.factorised(w)
    parts = (w * runs.present, w * runs.x**2)
    projected = [np.swapaxes(q * part[..., None], -1, -2) @ q for part in parts]
    kept = 1 - 2 * (q**2).sum(axis=-1)
    t11, t12, t22 = (
        (parts[k] * parts[m] * kept).sum(axis=(1, 2)) + (projected[k] * projected[m]).sum(axis=(1, 2, 3))
        for k, m in ((0, 0), (0, 1), (1, 1))
    )
    determinant = t11 * t22 - t12**2
    return only(determinant > 1e-9 * t11 * t22, determinant / (t11 + t22 - 2 * t12))


def _limits(
    distance: Callable[[Ints, Floats, float], Floats], top: Floats, lowest: Floats, alpha: float, beta: float
) -> Limits:
    """Iterate LOD = d(0) + d(LOD) from 2 d(0). There is none if it passes the top level."""
    rows = np.arange(len(top))
    decision = distance(rows, np.zeros(len(top)), alpha)
    lod = 2 * decision
    for _ in range(_MOST_STEPS):
        before = lod[rows]
        after = decision[rows] + distance(rows, before, beta)
        lod[rows] = only(after <= top[rows], after)
        rows = rows[np.abs(lod[rows] - before) > _SETTLED * before]
        if not len(rows):
            break
    lod[rows] = np.nan
    return Limits(decision * lowest, lod * lowest, lod * np.nan)
