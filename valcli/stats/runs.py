"""Tests and summaries of points from several runs: the published ones, and those by run.

The latter are valcli's own. They take each run as one piece of evidence, since each has a curve of its own.
"""

from __future__ import annotations

from functools import cached_property
from typing import Literal, get_args

import numpy as np

from valcli.bundles import bundle
from valcli.stats.anova import FTest, f_test
from valcli.stats.apart import Apart
from valcli.stats.arrays import ROUNDING, Bools, Floats, Ints, average, largest, only, quiet, total
from valcli.stats.distributions import t_two_sided_p
from valcli.stats.groups import Groups, Summary
from valcli.stats.regression import Fit, fit_both, fit_line, quadratic_term

LEAST_LEVELS_OF_A_RUN = 4  # through three levels a parabola always fits
CurvatureTest = Literal["mandel", "common", "across"]
CURVATURE_TESTS: tuple[CurvatureTest, ...] = get_args(CurvatureTest)
ENOUGH_RUNS_TO_COMPARE = 5  # from here on, the runs' own bends give a t test enough degrees of freedom


@bundle
class RunPoints:
    """Weighted points, each with its level and its run. A point whose `y` or `w` is NaN is absent."""

    x: Floats
    y: Floats
    w: Floats
    levels: Groups
    runs: Groups

    @property
    def present(self) -> Bools:
        return np.asarray(~np.isnan(self.x + self.y + self.w) & (self.runs.index >= 0))

    def levels_in_runs(self) -> Ints:
        """How many levels each run has, as analytes by runs."""
        return np.asarray((self.runs.crossed(self.levels).count(self.present) > 0).sum(axis=-1))

    def by_run(self, least_levels: int | Ints) -> Floats:
        """x, y and w, each as analytes by runs by points. A run with too few levels is all NaN."""
        enough = self.levels_in_runs() >= np.reshape(least_levels, (-1, 1))
        apart = Apart.of(self.runs, self.present & (self.runs.spread(enough.astype(float)) > 0))
        return np.stack([apart.by_analyte(apart.rows(values)) for values in (self.x, self.y, self.w)])

    @cached_property
    def bends(self) -> Bends:
        return _bends(self)


@bundle
class Bends:
    """What a line for each run says of curvature. The tests are NaN with fewer than two runs of four levels."""

    runs: Ints
    differ: FTest  # do the runs bend differently?
    common: FTest  # one quadratic term for all runs, against the scatter within runs
    across: FTest  # the runs' own quadratic terms against 0, as F = t^2


@bundle
class Curvature(FTest):
    """The test of the quadratic term that decides, and the others."""

    test: Ints  # positions in CURVATURE_TESTS
    mandel: FTest
    differ: FTest  # do the runs bend differently?


def mandels_curvature(points: RunPoints, alpha: float) -> Curvature:
    """Mandel's test on the points of all runs together."""
    mandel = quadratic_term(*fit_both(points.x, points.y, points.w))
    untested = FTest(mandel.p * np.nan, mandel.p * np.nan, mandel.df1, mandel.df2)
    return Curvature(mandel.statistic, mandel.p, mandel.df1, mandel.df2, np.zeros_like(mandel.df1), mandel, untested)


def curvature_by_run(points: RunPoints, alpha: float) -> Curvature:
    """`across` from five runs on, or if the runs bend differently, and else `common`. With one run it is Mandel's."""
    mandel, by_run = mandels_curvature(points, alpha), points.bends
    across = ((by_run.runs >= ENOUGH_RUNS_TO_COMPARE) | (by_run.differ.p < alpha)) & ~np.isnan(by_run.across.p)
    test = np.where(by_run.runs < 2, 0, 1 + across)
    choices = [(each.statistic, each.p, each.df1, each.df2) for each in (mandel, by_run.common, by_run.across)]
    statistic, p, df1, df2 = (np.choose(test, figure) for figure in zip(*choices, strict=True))
    return Curvature(statistic, p, df1, df2, test, mandel, by_run.differ)


@quiet
def _bends(points: RunPoints) -> Bends:
    """Three tests of the quadratic term, by extra sums of squares (Draper and Smith 1998, 6.1 and 14.2).

    For n points in I runs, SS1 is the residual sum of squares of a line for each run, SS2 that with one common x^2
    term added, and SS3 that of a parabola for each run, whose quadratic coefficients are b2_i:

        differ:  F = ((SS2 - SS3) / (I - 1)) / (SS3 / (n - 3I))
        common:  F = (SS1 - SS2) / (SS2 / (n - 2I - 1))
        across:  t = mean(b2_i) / (SD(b2_i) / sqrt(I)), on I - 1 df

    The common term is the mean b2 of the b2_i, each weighted by its information q_i = s^2 / se(b2_i)^2. So
    SS1 - SS2 = b2^2 sum(q_i) and SS2 - SS3 = sum(q_i (b2_i - b2)^2), and the parabolas are the only fits needed.
    """
    x, y, w = points.by_run(LEAST_LEVELS_OF_A_RUN)
    _, parabolas = fit_both(*(values.reshape(-1, x.shape[-1]) for values in (x, y, w)))
    b2, information, residual = (
        only(parabolas.exists, values).reshape(x.shape[:2])
        for values in (parabolas.coefficients[:, 2], parabolas.basis[:, 2, 2] ** -2.0, parabolas.ss_residual)
    )
    runs, n = (~np.isnan(b2)).sum(axis=-1), (~np.isnan(y)).sum(axis=(1, 2))
    common = total(information * b2) / total(information)
    gain, one = only(runs > 1, common**2 * total(information)), np.ones_like(runs)
    t = _t_of_mean(b2, 0, size=common)
    spread = np.where(np.isnan(t), 0.0, total(information * (b2 - common[:, None]) ** 2))
    return Bends(
        runs,
        differ=f_test(spread, runs - 1, total(residual), n - 3 * runs),
        common=f_test(gain, one, total(residual) + spread, n - 2 * runs - 1),
        across=f_test(t**2, one, (runs - 1).astype(float), runs - 1),
    )


@bundle
class IdentityTests:
    """The two-sided p of intercept = 0 and of slope = 1."""

    constant: Floats
    proportional: Floats
    by_run: Bools


@quiet
def line_against_identity(points: RunPoints, line: Fit) -> IdentityTests:
    """t tests of the line through all points, on its n - 2 df (Brevik 2023, 4.2.2)."""
    ts = line.intercept / line.intercept_se, (line.slope - 1) / line.slope_se
    constant, proportional = (only(line.ss_residual > 0, t_two_sided_p(t, line.df)) for t in ts)
    return IdentityTests(constant, proportional, np.zeros(len(constant), bool))


@quiet
def lines_against_identity(points: RunPoints, line: Fit) -> IdentityTests:
    """Fit a line to each run, and t-test the I intercepts against 0 and the I slopes against 1, on I - 1 df.

    With one run it is `line_against_identity`.
    """
    x, y, w = points.by_run(2)
    lines = fit_line(*(values.reshape(-1, x.shape[-1]) for values in (x, y, w)))
    intercepts, slopes = lines.intercept.reshape(x.shape[:2]), lines.slope.reshape(x.shape[:2])
    runs, pooled = (~np.isnan(slopes)).sum(axis=-1), line_against_identity(points, line)
    constant = t_two_sided_p(_t_of_mean(intercepts, 0, size=line.lowest), runs - 1)
    proportional = t_two_sided_p(_t_of_mean(slopes, 1, size=line.slope), runs - 1)
    by_run = runs > 1
    return IdentityTests(
        np.where(by_run, constant, pooled.constant), np.where(by_run, proportional, pooled.proportional), by_run
    )


def largest_cv(runs: Summary) -> Floats:
    """That of the worst run, over the last axis (Talanta 2.3.4)."""
    return largest(runs.cv)


@quiet
def pooled_cv(runs: Summary) -> Floats:
    """sqrt(sum((n_i - 1) CV_i^2) / sum(n_i - 1)) over the last axis (IUPAC Gold Book, "pooled standard deviation")."""
    df = only(~np.isnan(runs.cv), runs.n - 1)
    return np.asarray(np.sqrt(total(df * runs.cv**2) / total(df)))


def _t_of_mean(values: Floats, expected: float, size: Floats) -> Floats:
    """(mean - expected) / (SD / sqrt(I)). NaN if the values differ only by the rounding of a number of this size."""
    count, mean = (~np.isnan(values)).sum(axis=-1), average(values)
    variance = total((values - mean[:, None]) ** 2) / (count - 1)
    return only(variance > (1e3 * ROUNDING * size) ** 2, (mean - expected) / np.sqrt(variance / count))
