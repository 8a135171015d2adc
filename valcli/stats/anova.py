"""F tests."""

from __future__ import annotations

from valcli.bundles import bundle
from valcli.stats.arrays import Bools, Floats, Ints, only, quiet, total
from valcli.stats.distributions import f_upper_p
from valcli.stats.groups import Summary


@bundle
class FTest:
    """An F statistic with its upper-tail p."""

    statistic: Floats
    p: Floats
    df1: Ints
    df2: Ints


@quiet
def f_test(effect: Floats, df1: Ints, error: Floats, df2: Ints) -> FTest:
    """The ratio of two sums of squares, each over its degrees of freedom."""
    statistic = only((df1 > 0) & (df2 > 0), (effect / df1) / (error / df2))
    return FTest(statistic, f_upper_p(statistic, df1, df2), df1, df2)


@quiet
def one_way_anova(groups: Summary, testable: Bools | bool = True) -> FTest:
    """Do the groups' means differ by more than the scatter within them explains?

    F = MS between / MS within, on k - 1 and n - k df (Montgomery, Design and Analysis of Experiments, chapter 3).
    """
    n, k = groups.n.sum(axis=-1), (groups.n > 0).sum(axis=-1)
    grand = total(groups.n * groups.mean) / n
    between = total(groups.n * (groups.mean - grand[:, None]) ** 2)
    return f_test(only(testable, between), k - 1, total((groups.n - 1) * groups.variance), n - k)
