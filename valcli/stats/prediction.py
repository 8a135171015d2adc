"""Where a new response should lie, by a curve that was fitted earlier."""

from __future__ import annotations

import numpy as np

from valcli.stats.arrays import Floats, finite, only, quiet
from valcli.stats.distributions import t_quantile
from valcli.stats.regression import Fit
from valcli.stats.special import special

CONFIDENCE = 0.95


@quiet
def prediction_half_width(fit: Fit, x: Floats, w: Floats) -> Floats:
    """t s sqrt(1/w + leverage), for one new point of weight w (Draper and Smith 1998, 3.1 and 9.2).

    A fit with no scatter gives no interval.
    """
    spread = only(fit.residual_sd > 0, t_quantile((1 + CONFIDENCE) / 2, fit.df) * fit.residual_sd)
    return finite(spread[:, None] * np.sqrt(1 / w + fit.leverage(x)))


def chance_of_so_many(outside: int, count: int) -> float:
    """The binomial chance that at least so many of `count` new points lie outside, if nothing has changed."""
    return float(special.bdtrc(outside - 1, count, 1 - CONFIDENCE)) if outside else 1.0
