"""Two one-sided tests of whether two standard mixes agree, for many analytes at once.

Schuirmann, J. Pharmacokinet. Biopharm. 15 (1987) 657: on the responses, in % of the reference mean, or on their
logarithms. Arrays have one row for each analyte; NaN is a missing response, and a figure that the data cannot give.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from valcli.bundles import bundle
from valcli.stats.arrays import Bools, Floats, Ints, average, only, quiet, total
from valcli.stats.distributions import t_quantile

MEAN_RANGE_OF_TWO = 1.128  # d2: the mean distance between two normal draws, in standard deviations
MOST_INJECTIONS = 1000
MOST_CORRELATION = 0.5  # of mix and order of injection; beyond it, a drift would pass for a difference


@bundle
class MixSummary:
    """Each analyte's responses in one mix: how many, their mean, and their SD with its degrees of freedom."""

    n: Ints
    mean: Floats
    sd: Floats
    df: Ints


@bundle
class Comparison:
    """Test minus reference with its 1 - 2 alpha interval, and the pooled SD, all in % of the reference mean."""

    difference: Floats
    lower: Floats
    upper: Floats
    pooled_cv: Floats
    df: Ints
    margin: Floats  # half the interval for a pooled CV of 1


@bundle
class TwoMixes:
    """The responses of both mixes. With `paired`, the two injections of a sequence stand side by side."""

    responses: Floats
    is_test: Bools  # for each column
    order: Floats  # of injection, for each column
    paired: bool

    def summaries(self) -> tuple[MixSummary, MixSummary]:
        """Of the reference mix and the test mix, as the poster has them."""
        mixes = self.responses[:, ~self.is_test], self.responses[:, self.is_test]
        reference, test = (
            summarise_pairs(mix[:, ::2], mix[:, 1::2]) if self.paired else summarise_replicates(mix) for mix in mixes
        )
        return reference, test

    def independent(self, values: Floats) -> tuple[Floats, Bools]:
        """The values, with `is_test`. The two of a pair share their sequence's drift, so they count as their mean."""
        return ((values[:, ::2] + values[:, 1::2]) / 2, self.is_test[::2]) if self.paired else (values, self.is_test)

    @quiet
    def in_blocks(self) -> Bools:
        """Whether one mix was mostly injected before the other. It is not asked of pairs, which always are."""
        mix, order = (_centred(only(~np.isnan(self.responses), column)) for column in (self.is_test, self.order))
        correlation = total(mix * order) / np.sqrt(total(mix**2) * total(order**2))
        return np.asarray((np.abs(correlation) > MOST_CORRELATION + 1e-9) & (not self.paired))


@bundle
class MixFormulas:
    """One way to compare two mixes."""

    compare: Callable[[TwoMixes, float], Comparison]
    scale: Callable[[ArrayLike], Floats]  # from a difference in % to the scale on which the interval is symmetric
    planned_margin: Callable[[Ints, bool, float], Floats]  # `Comparison.margin` for n injections of each mix, in turn
    allows_for_drift: bool

    @quiet
    def room(self, difference: ArrayLike, limit: ArrayLike) -> Floats:
        """From a difference to the nearer limit, on the interval's scale. It is negative beyond the limit."""
        at = self.scale(difference)
        return np.asarray(np.minimum(self.scale(limit) - at, at - self.scale(np.negative(limit))))


def _centred(values: Floats) -> Floats:
    return np.asarray(values - average(values)[:, None])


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
    margin = margin_per_cv(reference.n, test.n, df, alpha)
    return Comparison(
        difference, difference - margin * pooled_cv, difference + margin * pooled_cv, pooled_cv, df, margin
    )


@quiet
def compare_logarithms(mixes: TwoMixes, alpha: float) -> Comparison:
    """Regress ln(response) on the mix, 0 or 1, as bioequivalence is tested (Chow and Liu 2008, chapter 6).

    With its coefficient d, the interval is 100 (exp(d +- t(1 - alpha, residual df) se(d)) - 1). A pair is one point.
    For mixes in blocks, the order of injection is a second regressor: it is taken out of both the logarithms and the
    mix, which gives the d and the residuals of the full regression (Frisch and Waugh 1933).
    """
    logs, is_test = mixes.independent(np.log(only(mixes.responses > 0, mixes.responses)))
    present, in_blocks = ~np.isnan(logs), mixes.in_blocks()
    y, mix = _centred(logs), _centred(only(present, is_test))
    if in_blocks.any():
        order = _centred(only(present, mixes.order))
        drifts = (np.where(in_blocks, total(values * order) / total(order**2), 0.0) for values in (y, mix))
        y, mix = (values - drift[:, None] * order for values, drift in zip((y, mix), drifts, strict=True))
    d = _ratio(total(mix * y), total(mix**2))
    fewest = np.minimum((present & is_test).sum(axis=-1), (present & ~is_test).sum(axis=-1))
    df = np.where(fewest > 1, present.sum(axis=-1) - 2 - in_blocks, 0)
    sd = np.sqrt(_ratio(total((y - d[:, None] * mix) ** 2), df))
    margin = t_quantile(1 - alpha, df) / np.sqrt(total(mix**2))
    difference, lower, upper = (100 * np.expm1(d + step) for step in (0, -margin * sd, margin * sd))
    return Comparison(difference, lower, upper, 100 * sd, df, margin)


def _planned_margin_of_logarithms(n: Ints, paired: bool, alpha: float) -> Floats:
    points = n // 2 if paired else n
    return margin_per_cv(points, points, 2 * points - 2, alpha)


ON_RESPONSES = MixFormulas(
    compare=lambda mixes, alpha: compare(*mixes.summaries(), alpha),
    scale=lambda difference: np.asarray(difference, float),
    planned_margin=lambda n, paired, alpha: margin_per_cv(n, n, n if paired else 2 * n - 2, alpha),
    allows_for_drift=False,
)
ON_LOGARITHMS = MixFormulas(
    compare=compare_logarithms,
    scale=lambda difference: np.asarray(100 * np.log1p(np.divide(difference, 100))),
    planned_margin=_planned_margin_of_logarithms,
    allows_for_drift=True,
)


def agree_as_a_ratio(mixes: TwoMixes, limit: Floats, alpha: float) -> Bools:
    """Two one-sided tests of test / reference against 1 +- limit, in % (Sasabuchi, Biometrika 67 (1980) 429).

    Unlike `compare`, they count the uncertainty of the reference mean that the limit is a percentage of.
    """
    responses, is_test = mixes.independent(mixes.responses)
    reference, test = summarise_replicates(responses[:, ~is_test]), summarise_replicates(responses[:, is_test])
    found, agree = compare(reference, test, alpha), np.ones(len(limit), bool)
    for side in (-1, 1):
        spread = np.sqrt((1 + side * limit / 100) ** 2 * _ratio(1, reference.n) + _ratio(1, test.n))
        agree &= side * found.difference + t_quantile(1 - alpha, found.df) * found.pooled_cv * spread <= limit
    return agree


def injections_to_decide(
    comparison: Comparison, limit: float | Floats, alpha: float, paired: bool, formulas: MixFormulas = ON_RESPONSES
) -> Floats:
    """The fewest injections of each mix that put the whole interval on one side of the limit.

    It supposes that the difference and the scatter stay as they are. NaN past `MOST_INJECTIONS`.
    """
    n = np.arange(2, MOST_INJECTIONS + 1, 2 if paired else 1)
    margins = np.nan_to_num(formulas.planned_margin(n, paired, alpha), nan=np.inf)
    room = _ratio(np.abs(formulas.room(comparison.difference, limit)), comparison.pooled_cv)
    return np.append(n, np.nan)[np.searchsorted(-margins, -room)]
