"""The t and F distributions on arrays."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from valcli.stats.arrays import Floats, only
from valcli.stats.special import special


def t_quantile(p: ArrayLike, df: ArrayLike) -> Floats:
    """The p quantile of Student's t. df may be fractional or infinite; NaN unless it is positive."""
    freedom = only(np.greater(df, 0), df)
    return np.asarray(np.where(np.isinf(freedom), special.ndtri(p), special.stdtrit(freedom, p)))


def t_two_sided_p(t: ArrayLike, df: ArrayLike) -> Floats:
    """The chance of a t at least this far from 0."""
    return np.asarray(2 * special.stdtr(only(np.greater(df, 0), df), -np.abs(t)))


def f_upper_p(f: ArrayLike, df1: ArrayLike, df2: ArrayLike) -> Floats:
    """The chance of an F at least this large."""
    return np.asarray(special.fdtrc(only(np.greater(df1, 0), df1), only(np.greater(df2, 0), df2), f))
