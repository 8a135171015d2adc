"""Where a future result will lie: at a validated level, and between two. The methods are valcli's own."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from valcli.rounding import NOISE
from valcli.stats.arrays import Floats, Ints, only, quiet
from valcli.stats.distributions import t_quantile
from valcli.stats.precision import Components
from valcli.stats.uncertainty import Budget, BudgetSource, Combined, Term


class Prediction(NamedTuple):
    """A prediction interval from a one-way ANOVA of N results in I runs (Hahn and Meeker 1991, 4.7, for one run).

    For the mean of j replicates in each of i runs, with h = sum(n_i^2) / N^2:

        vm = s2_r / N + h s2_b        V = s2_r / (i j) + s2_b / i + vm
        df = (I - 1) V / ((1/i + h) (s2_b + s2_r / J)), kept between I - 1 and N - 1
        H = t(0.975, df) sqrt(V)      U = sqrt(H^2 + 4 max(0, (mean - nominal)^2 - vm))

    The df are Satterthwaite's with the runs' share not squared, which keeps them low where few runs happen to agree.
    Where s2_b is 0, the variance of all results stands for s2_r, on N - 1 df. Three results, one in each run:

    >>> three = Prediction(*np.array([0, 25, 3, 3, 1, 1 / 3, 0])[:, None])
    >>> three.half_width(0.95).round(2)  # t(0.975, 2) x 5 x sqrt(1 + 1/3)
    array([24.84])
    """

    within: Floats
    between: Floats
    n: Floats
    runs: Floats
    per_run: Floats  # J
    run_share: Floats  # h
    squared_bias: Floats

    @classmethod
    def of(cls, parts: Components, nominal: Floats) -> Prediction:
        """`parts` are of an ANOVA by run."""
        within = np.where(parts.between > 0, np.nan_to_num(parts.within), parts.variance)
        counts = parts.n.astype(float), parts.days.astype(float)
        return cls(within, parts.between, *counts, parts.per_day, parts.day_share, (parts.mean - nominal) ** 2)

    @quiet
    def half_width(self, coverage: float) -> Floats:
        """H for a single result."""
        variance, df = self._variance_and_df(1, 1)
        return np.asarray(t_quantile((1 + coverage) / 2, df) * np.sqrt(variance))

    @quiet
    def budget(self, results: Floats | int, runs: Floats | int) -> Budget:
        """For the mean of so many results in all, from so many runs. u^2 is V plus the bias's term, and k = U / u."""
        variance, df = self._variance_and_df(results, runs)
        bias = np.maximum(0, self.squared_bias - self._of_the_mean)
        standard = np.sqrt(only(variance + bias > 0, variance + bias))
        expanded = np.sqrt(t_quantile(0.975, df) ** 2 * variance + 4 * bias)
        differ = self.between > 0
        terms: dict[BudgetSource, Term] = {
            "repeatability": Term(self.within / results, self.n - np.where(differ, self.runs, 1)),
            "between_days": Term(self.between / runs, self.runs - 1),
            "bias_uncertainty": Term(self._of_the_mean, np.where(differ, self.runs, self.n) - 1),
            "bias": Term(bias, np.full(bias.shape, np.inf)),
        }
        return Budget(terms, Combined(standard, df, expanded / standard))

    @property
    def _of_the_mean(self) -> Floats:
        return self.within / self.n + self.run_share * self.between

    def _variance_and_df(self, results: Floats | int, runs: Floats | int) -> tuple[Floats, Floats]:
        variance = self.within / results + self.between / runs + self._of_the_mean
        of_runs = (1 / runs + self.run_share) * (self.between + self.within / self.per_run)
        df = np.clip((self.runs - 1) * variance / of_runs, self.runs - 1, self.n - 1)
        return variance, np.where(self.between == 0, self.n - 1, df)


def nearest_on_a_log_scale(nominals: Floats, values: Floats) -> Ints:
    """Positions among rising nominals: the geometric mean of two neighbours divides them."""
    return np.searchsorted(np.sqrt(nominals[:-1] * nominals[1:]), np.nan_to_num(values))


def as_at_the_nearest_level(values: Floats, nominals: Floats, means: Floats, relative: Floats) -> Floats:
    """Each value's absolute uncertainty, from its row of the levels' relative ones (Brevik 2023, 4.3).

    Below the lowest level, that level's absolute uncertainty holds.
    """
    size = np.where(values < nominals[0] * (1 - NOISE), abs(means[0]), values)
    return np.asarray(relative[np.arange(len(values)), nearest_on_a_log_scale(nominals, values)] * size)


@quiet
def between_levels(values: Floats, nominals: Floats, means: Floats, relative: Floats) -> Floats:
    """Each value's absolute uncertainty, interpolated on logarithms from its row of the levels' relative ones.

    Between means m1 < c < m2 with absolute U1 and U2, f = ln(c / m1) / ln(m2 / m1) and U = U1^(1 - f) U2^f. That is
    exact for constant, square-root and proportional noise. Below the lowest level U is that level's, and above the
    top its relative U holds. A level with no uncertainty is passed over.
    """
    usable = np.flatnonzero((means > 0) & ~np.isnan(relative).all(axis=0))
    if not len(usable):
        return as_at_the_nearest_level(values, nominals, means, relative)
    usable = usable[np.argsort(means[usable])]
    means, absolute = means[usable], relative[:, usable] * means[usable]
    place = np.interp(np.log(np.fmax(values, means[0])), np.log(means), np.arange(len(means)))
    rows, below, above = np.arange(len(values)), np.floor(place).astype(np.intp), np.ceil(place).astype(np.intp)
    share = place - below
    return np.asarray(
        absolute[rows, below] ** (1 - share) * absolute[rows, above] ** share * np.maximum(1, values / means[-1])
    )
