"""The difference of two means, with its interval."""

from __future__ import annotations

import numpy as np

from valcli.bundles import bundle
from valcli.stats.arrays import Floats, only, quiet
from valcli.stats.distributions import t_quantile
from valcli.stats.groups import Summary


@bundle
class Difference:
    """An estimate with its two-sided 95% interval."""

    estimate: Floats
    lower: Floats
    upper: Floats
    df: Floats


@quiet
def welch_difference(first: Summary, second: Summary) -> Difference:
    """second - first +- t(0.975, df) sqrt(v1 + v2), with v = s^2 / n (Welch 1947, Biometrika 34, 28).

    df = (v1 + v2)^2 / (v1^2 / (n1 - 1) + v2^2 / (n2 - 1)).
    """
    v1, v2 = first.variance / first.n, second.variance / second.n
    df = only(v1 + v2 > 0, (v1 + v2) ** 2 / (v1**2 / (first.n - 1) + v2**2 / (second.n - 1)))
    estimate, half_width = second.mean - first.mean, t_quantile(0.975, df) * np.sqrt(v1 + v2)
    return Difference(estimate, estimate - half_width, estimate + half_width, df)
