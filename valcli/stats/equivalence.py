"""Two one-sided tests of whether two standard mixes agree, for many analytes at once.

Schuirmann, J. Pharmacokinet. Biopharm. 15 (1987) 657, in % of the reference mean. Arrays have one row for each
analyte; NaN is a missing response, and a figure that the data cannot give.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from valcli.stats.arrays import Bools, Floats, Ints, only
from valcli.stats.distributions import t_quantile

MEAN_RANGE_OF_TWO = 1.128  # d2: the mean distance between two normal draws, in standard deviations
MOST_INJECTIONS = 1000


@dataclass(frozen=True)
class MixSummary:
    """Each analyte's responses in one mix: how many, their mean, and their SD with its degrees of freedom."""

    n: Ints
    mean: Floats
    sd: Floats
    df: Ints


@dataclass(frozen=True)
class Comparison:
    """Test minus reference with its 1 - 2 alpha interval, and the pooled SD, all in % of the reference mean."""

    difference: Floats
    lower: Floats
    upper: Floats
    pooled_cv: Floats
    df: Ints


def _ratio(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """NaN where the denominator is not positive."""
    return np.asarray(np.divide(numerator, only(np.greater(denominator, 0), denominator)))


def summarise_replicates(responses: Floats) -> MixSummary:
    """From one column for each injection."""
    n = np.isfinite(responses).sum(axis=1)
    mean = _ratio(np.nansum(responses, axis=1), n)
    df = np.maximum(n - 1, 0)
    return MixSummary(n, mean, np.sqrt(_ratio(np.nansum((responses - mean[:, None]) ** 2, axis=1), df)), df)


def summarise_pairs(first: Floats, second: Floats) -> MixSummary:
    """From two injections in each sequence: CV = mean(|a - b| / mean(a, b)) / 1.128, with one df for each pair.

    This is the quick screen of the poster that docs/standards.md describes.
    A pair that lacks either response is left out.
    """
    middles = (first + second) / 2
    pairs = np.isfinite(middles).sum(axis=1)
    mean = _ratio(np.nansum(middles, axis=1), pairs)
    cv = _ratio(np.nansum(_ratio(np.abs(first - second), middles), axis=1), pairs) / MEAN_RANGE_OF_TWO
    return MixSummary(2 * pairs, mean, cv * mean, pairs)


def margin_per_cv(n_reference: ArrayLike, n_test: ArrayLike, df: ArrayLike, alpha: float) -> Floats:
    """Half the interval for a pooled CV of 1: t(1 - alpha, df) sqrt(1/n1 + 1/n2)."""
    t = t_quantile(1 - alpha, df)
    return np.asarray(t * np.sqrt(_ratio(1, n_reference) + _ratio(1, n_test)))


def compare(reference: MixSummary, test: MixSummary, alpha: float) -> Comparison:
    """difference +- t(1 - alpha, df) s_p sqrt(1/n1 + 1/n2), with the SDs pooled by their df (Schuirmann 1987).

    There is an interval only where each mix has a standard deviation of its own.
    """
    df = reference.df + test.df
    pooled = np.sqrt(_ratio(reference.df * reference.sd**2 + test.df * test.sd**2, df))
    pooled_cv = 100 * _ratio(pooled, reference.mean)
    difference = 100 * _ratio(test.mean - reference.mean, reference.mean)
    margin = pooled_cv * margin_per_cv(reference.n, test.n, df, alpha)
    return Comparison(difference, difference - margin, difference + margin, pooled_cv, df)


def agree_as_a_ratio(reference: MixSummary, test: MixSummary, limit: Floats, alpha: float) -> Bools:
    """Two one-sided tests of test / reference against 1 +- limit, in % (Sasabuchi, Biometrika 67 (1980) 429).

    Unlike `compare`, they count the uncertainty of the reference mean that the limit is a percentage of.
    """
    found, agree = compare(reference, test, alpha), np.ones(len(limit), bool)
    for side in (-1, 1):
        spread = np.sqrt((1 + side * limit / 100) ** 2 * _ratio(1, reference.n) + _ratio(1, test.n))
        agree &= side * found.difference + t_quantile(1 - alpha, found.df) * found.pooled_cv * spread <= limit
    return agree


def injections_to_decide(comparison: Comparison, limit: float | Floats, alpha: float, paired: bool) -> Floats:
    """The fewest injections of each mix that put the whole interval on one side of the limit.

    It supposes that the difference and the scatter stay as they are. NaN past `MOST_INJECTIONS`.
    """
    n = np.arange(2, MOST_INJECTIONS + 1, 2 if paired else 1)
    margins = margin_per_cv(n, n, n if paired else 2 * n - 2, alpha)
    room = _ratio(np.abs(limit - np.abs(comparison.difference)), comparison.pooled_cv)
    return np.append(n, np.nan)[np.searchsorted(-margins, -room)]
