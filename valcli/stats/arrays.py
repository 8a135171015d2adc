"""Array types, and the convention that all statistics share.

The last axis runs over points, and the axis before it over analytes, so that many are computed at once.
NaN marks a point that is absent, and a figure that the data cannot give.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

ROUNDING = 1e-12  # scatter below this share of the signal is floating-point noise, not measurement

P = ParamSpec("P")
R = TypeVar("R")


def quiet(function: Callable[P, R]) -> Callable[P, R]:
    """Let NaN flow through a computation without numpy's warnings."""

    @wraps(function)
    def quietly(*args: P.args, **kwargs: P.kwargs) -> R:
        with np.errstate(all="ignore"):
            return function(*args, **kwargs)

    return quietly


def only(condition: ArrayLike, values: ArrayLike) -> Floats:
    """The values where the condition holds, and NaN elsewhere."""
    return np.where(condition, values, np.nan)


def finite(values: ArrayLike) -> Floats:
    """The values, with NaN in place of an infinity."""
    return only(np.isfinite(values), values)


@quiet
def logarithm(values: Floats) -> Floats:
    """The natural logarithm, and NaN for a value at or under 0."""
    return finite(np.log(values))


def some(chosen: Bools) -> Bools:
    """Whether any along the last axis is chosen."""
    return np.asarray(chosen.any(axis=-1))


def total(values: Floats) -> Floats:
    """The sum over the last axis of the values that are present."""
    return np.asarray(np.where(np.isnan(values), 0.0, values).sum(axis=-1))


@quiet
def average(values: Floats) -> Floats:
    """The mean over the last axis of the values that are present."""
    return np.asarray(total(values) / (~np.isnan(values)).sum(axis=-1))


def largest(values: Floats) -> Floats:
    """The largest along the last axis of the values that are present."""
    return np.asarray(np.fmax.reduce(values, axis=-1, initial=np.nan))


def smallest(values: Floats) -> Floats:
    """The smallest along the last axis of the values that are present."""
    return np.asarray(np.fmin.reduce(values, axis=-1, initial=np.nan))


def pick(values: Floats, index: Ints) -> Floats:
    """`values[row, index[row, i]]`, and NaN where the index is -1."""
    return only(index >= 0, np.take_along_axis(values, np.maximum(index, 0), axis=-1))
