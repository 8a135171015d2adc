"""Do the variances differ between levels, and which weight describes them?"""

from __future__ import annotations

import numpy as np

from valcli.stats.anova import FTest, f_test, one_way_anova
from valcli.stats.arrays import Bools, Floats, Ints, average, finite, only, pick, quiet, total
from valcli.stats.groups import Groups, Summary

POWERS = (0, 1, 2)  # the weights 1, 1/x and 1/x^2


@quiet
def power_weights(x: Floats, power: int) -> Floats:
    """1 / x^power."""
    return finite(only(~np.isnan(x), x ** -float(power)))


def variance_ratio(levels: Summary) -> FTest:
    """F = s2(top level) / s2(lowest level), one-sided (Talanta 2.3.1)."""
    top = (levels.n > 0).sum(axis=-1, keepdims=True) - 1
    top_variance = only(top > 0, pick(levels.variance, top))[:, 0]
    df1, df2 = np.take_along_axis(levels.n, top, axis=-1)[:, 0] - 1, levels.n[:, 0] - 1
    return f_test(top_variance * df1, df1, levels.variance[:, 0] * df2, df2)


@quiet
def levene(levels: Groups, y: Floats, about_median: bool) -> FTest:
    """One-way ANOVA of absolute deviations (Levene 1960; about the median, Brown and Forsythe 1974).

    With two replicates both deviations are equal, so some level must have three.
    """
    deviations = levels.summary(np.abs(y - levels.spread(levels.median(y) if about_median else levels.mean(y))))
    return one_way_anova(deviations, testable=deviations.n.max(axis=-1) > 2)


@quiet
def variance_scores(nominals: Floats, levels: Summary) -> Floats:
    """For each weight, the variance between levels of s2 w / (sum of sqrt w)^2 (MethodsX eq. 1-2)."""
    scores = []
    for power in POWERS:
        w = power_weights(nominals, power)
        weighted = levels.variance * w / total(np.sqrt(w))[:, None] ** 2
        count = (~np.isnan(weighted)).sum(axis=-1)
        squares = total((weighted - average(weighted)[:, None]) ** 2)
        scores.append(only((count > 1) & _usable(nominals, power), squares / (count - 1)))
    return np.stack(scores, axis=-1)


@quiet
def likelihood_scores(nominals: Floats, levels: Summary) -> Floats:
    """For each weight, -2 log likelihood of the levels' variances if they are proportional to 1 / w.

    With v = n - 1 it is sum(v (ln(sum(v s2 w) / sum(v)) - ln w)), up to a constant: the chi-squared
    likelihood of each variance, with the common factor profiled out. This rule is valcli's own.
    """
    v = only(levels.n > 1, levels.n - 1)
    scores = []
    for power in POWERS:
        w = power_weights(nominals, power)
        common = total(v * levels.variance * w) / total(v)
        score = finite(total(v) * np.log(common) - total(v * np.log(w)))
        scores.append(only(((levels.n > 1).sum(axis=-1) > 1) & _usable(nominals, power), score))
    return np.stack(scores, axis=-1)


def _usable(nominals: Floats, power: int) -> Bools:
    return np.asarray((nominals[:, 0] > 0) | (power == 0))


@quiet
def summed_error(x: Floats, found: Floats) -> Floats:
    """The sum of absolute relative back-calculation errors, in % (Almeida et al. 2002, J. Chromatogr. B 774, 215)."""
    errors = finite(100 * np.abs(found / x - 1))
    return only((~np.isnan(errors)).any(axis=-1), total(errors))


def lowest_score(scores: Floats) -> Ints:
    """The position of each analyte's lowest score, the first on a tie or if there is none."""
    return np.asarray(np.argmin(np.where(np.isnan(scores), np.inf, scores), axis=-1))
