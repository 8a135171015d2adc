"""The ratio of two sets of responses, where the sensitivity differs between runs."""

from __future__ import annotations

import numpy as np

from valcli.stats.arrays import Floats, finite, only, quiet
from valcli.stats.groups import Groups


@quiet
def ratio_within_runs(levels: Groups, runs: Groups, part: Floats, whole: Floats) -> tuple[Floats, Floats]:
    """At each level, 100 sum(w mean part) / sum(w mean whole) over the runs, and the SD of a ratio of single results.

    A run with m and n results has w = m n / (m + n) (Mantel and Haenszel 1959). Where all runs hold the sets in one
    proportion, that is the ratio of their means. The SD is the ratio times sqrt(CV1^2 + CV2^2) (GUM eq. 12), with
    each result as a share of the mean of `whole` in its run.
    """
    cells = levels.crossed(runs)
    above, below = cells.summary(part), cells.summary(whole)
    w = above.n * below.n / (above.n + below.n)
    over, under = (np.nansum(w * side.mean, axis=-1) for side in (above, below))
    ratio = finite(100 * over / only(under > 0, under))
    sensitivity = cells.spread(only(below.mean > 0, below.mean))
    return ratio, np.abs(ratio) * np.hypot(*(levels.summary(side / sensitivity).cv for side in (part, whole))) / 100
