"""Weighted straight lines and parabolas by least squares, and their tests."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields
from itertools import islice

import numpy as np

from valcli.bundles import bundle
from valcli.stats.anova import FTest, f_test
from valcli.stats.arrays import ROUNDING, Bools, Floats, Ints, finite, largest, only, quiet, smallest, total
from valcli.stats.distributions import t_quantile
from valcli.stats.groups import Groups


@bundle
class Fit:
    """A least-squares fit for each analyte: y = b0 + b1 x + b2 x^2, with b2 = 0 for a line. NaN if there is none."""

    coefficients: Floats  # analytes by 3
    basis: Floats  # analytes by 3 by 3: the coefficients of polynomials that are orthonormal under the weights
    terms: Ints  # the coefficients that were fitted
    n: Ints
    ss_residual: Floats
    ss_total: Floats
    lowest: Floats  # of x
    top: Floats

    @property
    def exists(self) -> Bools:
        return ~np.isnan(self.coefficients[:, 1])

    @property
    def intercept(self) -> Floats:
        return self.coefficients[:, 0]

    @property
    def slope(self) -> Floats:
        """The slope of a line."""
        return self.coefficients[:, 1]

    @property
    def intercept_se(self) -> Floats:
        return self.standard_errors[:, 0]

    @property
    def slope_se(self) -> Floats:
        return self.standard_errors[:, 1]

    @property
    def df(self) -> Ints:
        return self.n - self.terms

    @property
    @quiet
    def residual_sd(self) -> Floats:
        """s = sqrt(sum(w e^2) / (n - p))."""
        return only(self.df > 0, np.sqrt(self.ss_residual / self.df))

    @property
    def standard_errors(self) -> Floats:
        """The roots of the diagonal of s^2 (X'WX)^-1 (Draper and Smith 1998, 9.2)."""
        return np.asarray(self.residual_sd[:, None] * np.sqrt((self.basis**2).sum(axis=1)))

    @property
    @quiet
    def r2(self) -> Floats:
        """1 - SS residual / SS about the mean, both weighted."""
        return finite(1 - self.ss_residual / self.ss_total)

    def predict(self, x: Floats) -> Floats:
        return polynomial(self.coefficients, x)

    def leverage(self, x: Floats) -> Floats:
        """The variance of the curve at x, in units of the residual variance."""
        return np.asarray(sum(polynomial(self.basis[:, term], x) ** 2 for term in range(3)))

    def where(self, chosen: Bools, other: Fit) -> Fit:
        """This fit for the chosen analytes, and the other for the rest."""
        pairs = ((getattr(self, part.name), getattr(other, part.name)) for part in fields(self))
        return Fit(*(np.where(chosen.reshape(-1, *[1] * (mine.ndim - 1)), mine, theirs) for mine, theirs in pairs))


def polynomial(coefficients: Floats, x: Floats) -> Floats:
    """b0 + b1 x + b2 x^2."""
    b0, b1, b2 = coefficients.T[:, :, None]
    return np.asarray(b0 + x * (b1 + x * b2))


@quiet
def fit_line(x: Floats, y: Floats, w: Floats) -> Fit:
    """The weighted least-squares line: b1 = sum(w (x - xw) y) / sum(w (x - xw)^2), b0 = yw - b1 xw (MethodsX eq. 3-5).

    xw and yw are the weighted means.

    >>> line = fit_line(np.array([[1.0, 2, 3]]), np.array([[2.0, 4, 7]]), np.ones((1, 3)))
    >>> line.intercept.round(4), line.slope.round(4)
    (array([-0.6667]), array([2.5]))
    """
    return next(islice(_fits_by_degree(x, y, w), 1, None))


def fit_parabola(x: Floats, y: Floats, w: Floats) -> Fit:
    """The weighted least-squares parabola: b = (X'WX)^-1 X'Wy, with the columns 1, x and x^2 in X."""
    return fit_both(x, y, w)[1]


@quiet
def fit_both(x: Floats, y: Floats, w: Floats) -> tuple[Fit, Fit]:
    """The line and the parabola through the same points, for the price of the parabola."""
    _, line, parabola = _fits_by_degree(x, y, w)
    return line, parabola


@quiet
def fit_through_origin(x: Floats, y: Floats, w: Floats) -> Fit:
    """The weighted line with no intercept: b1 = sum(w x y) / sum(w x^2) (Draper and Smith 1998, 1.2 and 9.2).

    Its total sum of squares is taken about 0, as in NIST's data sets NoInt1 and NoInt2.

    >>> fit_through_origin(np.array([[4.0, 5, 6]]), np.array([[3.0, 4, 4]]), np.ones((1, 3))).slope.round(6)
    array([0.727273])
    """
    used = ~np.isnan(x + y + w)
    lowest, top = smallest(only(used, x)), largest(only(used, x))
    x, y, w = (np.where(used, values, 0.0) for values in (x, y, w))
    sxx, ss_total = only(top > 0, _dot(w * x, x)), _dot(w * y, y)
    slope = _dot(w * x, y) / sxx
    residual = y - slope[:, None] * x
    ss = _dot(w * residual, residual)
    ss = np.where(ss <= 4 * ROUNDING**2 * ss_total, 0.0, ss)
    coefficients, basis = np.zeros((len(x), 3)), np.zeros((len(x), 3, 3))
    coefficients[:, 1], basis[:, 1, 1] = slope, sxx**-0.5
    return Fit(coefficients, basis, np.ones(len(x), np.intp), used.sum(axis=-1), ss, ss_total, lowest, top)


def _fits_by_degree(x: Floats, y: Floats, w: Floats) -> Iterator[Fit]:
    """The mean, the line and the parabola that make sum(w (y - fit)^2) least.

    The textbook's b = (X'WX)^-1 X'Wy loses digits on a wide range. This gives the same b by a QR factorisation of the
    centred and scaled design: modified Gram-Schmidt, each column taken through twice (Bjorck 1996, Numerical Methods
    for Least Squares Problems, 2.4), for all analytes at once.
    """
    used = ~(np.isnan(x) | np.isnan(y) | np.isnan(w))
    if not (in_use := used.any(axis=0)).all():  # analytes mostly share their columns: skip those that none uses
        x, y, w, used = (values.compress(in_use, axis=-1) for values in np.broadcast_arrays(x, y, w, used))
    lowest, top = smallest(only(used, x)), largest(only(used, x))
    enough = (used.any(axis=-1), top > lowest, (used & (x > lowest[:, None]) & (x < top[:, None])).any(axis=-1))
    root_w, x, y = (np.where(used, values, 0.0) for values in (np.sqrt(w), x, y))
    centre, scale = (root_w**2 * x).sum(axis=-1) / (root_w**2).sum(axis=-1), top - lowest
    z = (x - centre[:, None]) / scale[:, None]
    shift, zero = -centre / scale, np.zeros(len(x))
    powers_of_z = ([zero + 1, zero, zero], [shift, 1 / scale, zero], [shift**2, 2 * shift / scale, scale**-2.0])

    residual = root_w * y
    noise = ROUNDING**2 * _dot(residual, residual)
    coefficients, basis = np.zeros((len(x), 3)), np.zeros((len(x), 3, 3))
    columns: list[Floats] = []
    fits: list[Fit] = []
    for degree, column in enumerate((root_w, root_w * z, root_w * z**2)):
        powers = np.stack(powers_of_z[degree], axis=-1)
        for earlier in [*range(degree)] * 2:
            overlap = _dot(columns[earlier], column)[:, None]
            column, powers = column - overlap * columns[earlier], powers - overlap * basis[:, earlier]
        length = only(enough[degree], np.sqrt(_dot(column, column)))[:, None]
        columns.append(column / length)
        basis[:, degree] = powers / length
        share = _dot(columns[degree], residual)
        share = np.where(share**2 <= noise, 0.0, share)[:, None]
        residual, coefficients = residual - share * columns[degree], coefficients + share * basis[:, degree]
        ss = _dot(residual, residual)
        ss = np.where(ss <= 4 * noise, 0.0, ss)
        ss_total = fits[0].ss_total if fits else ss
        terms = np.full(len(x), degree + 1)
        fits.append(Fit(coefficients, basis.copy(), terms, used.sum(axis=-1), ss, ss_total, lowest, top))
        yield fits[-1]


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", a, b))


def quadratic_term(line: Fit, parabola: Fit) -> FTest:
    """Mandel's test: F on 1 and n - 3 df for what the quadratic term adds (Brevik 2023, 4.2.1)."""
    gain = np.maximum(line.ss_residual - parabola.ss_residual, 0)
    return f_test(gain, np.ones_like(line.n), parabola.ss_residual, parabola.df)


@quiet
def lack_of_fit(fit: Fit, levels: Groups, x: Floats, y: Floats, w: Floats) -> FTest:
    """The residual sum of squares beyond pure error, against pure error (Draper and Smith 1998, 2.1).

    Pure error is the weighted scatter of the residuals within a level, which allows for points that were weighed
    apart, and for weights that differ within a level.
    """
    residuals = y - fit.predict(x)
    level_mean = levels.spread(levels.sum(w * residuals) / levels.sum(only(~np.isnan(residuals), w)))
    scatter = residuals - level_mean
    pure, summary = total(only(np.abs(scatter) > ROUNDING * np.abs(y), w * scatter**2)), levels.summary(y)
    k = (summary.n > 0).sum(axis=-1)
    return f_test(np.maximum(fit.ss_residual - pure, 0), k - fit.terms, pure, fit.n - k)


@quiet
def outliers(fit: Fit, x: Floats, y: Floats, w: Floats, alpha: float) -> Bools:
    """Externally studentised residuals beyond t(1 - alpha / 2n, n - p - 1) (Cook and Weisberg 1982, 2.2)."""
    free = 1 - w * fit.leverage(x)
    removed = only(free > 1e-9, w * (y - fit.predict(x)) ** 2 / free)
    ss, df = fit.ss_residual[:, None], fit.df[:, None] - 1
    studentised = np.sqrt(removed * df / np.maximum(ss - removed, 0))
    return np.asarray((ss > 0) & (studentised > t_quantile(1 - alpha / (2 * fit.n[:, None]), df)))
