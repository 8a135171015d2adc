"""The choice of weight (Talanta 2.3.1; MethodsX eq. 1-2)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from valcli.spec.method import WeightRule
from valcli.stats.anova import FTest
from valcli.stats.arrays import Bools, Floats, Ints, finite, only, quiet, some
from valcli.stats.curve import fit_curve
from valcli.stats.groups import Groups, Summary, distinct
from valcli.stats.models import LINEAR
from valcli.stats.weights import (
    POWERS,
    likelihood_scores,
    lowest_score,
    power_weights,
    summed_error,
    variance_ratio,
    variance_scores,
)

WeightBasis = Literal[
    "pinned",  # by the spec
    "equal_variances",  # the variance ratio is not significant, so 1
    "variance_scores",  # it is significant, so the lower score of 1/x and 1/x^2
    "likelihood",
    "backcalc_errors",  # no replicates to test, so the smallest back-calculation errors
    "zero_level",  # include_zero rules out 1/x and 1/x^2, so 1
]
WEIGHTS = ("1", "1/x", "1/x^2", "1/s^2")  # the first three in the order of their powers
NO_VARIANCES = "the weight 1/s^2 needs replicates that differ at every level"


@dataclass(frozen=True)
class Levelled:
    """The points of a fit and their levels. x and y are NaN for all other points."""

    x: Floats
    y: Floats
    levels: Groups
    nominals: Floats
    summary: Summary

    @classmethod
    def of(cls, chosen: Bools, x: Floats, y: Floats) -> Levelled:
        used = chosen & ~np.isnan(x + y)
        levels, nominals = distinct(only(used, x))
        return cls(only(used, x), only(used, y), levels, nominals, levels.summary(only(used, y)))

    @property
    def count(self) -> Ints:
        """Of levels."""
        return np.asarray((self.summary.n > 0).sum(axis=-1))

    @quiet
    def weights(self, choice: Ints) -> Floats:
        """Each point's weight, by its analyte's position in WEIGHTS. All NaN if some level can have none."""
        of_level = np.select(
            [(choice == power)[:, None] for power in POWERS],
            [power_weights(self.nominals, power) for power in POWERS],
            finite(1 / self.summary.variance),
        )
        possible = ~some(np.isnan(of_level) & (self.summary.n > 0))
        return only(possible[:, None], self.levels.spread(of_level))

    def fixed_weights(self, name: str) -> Floats:
        return self.weights(np.full(len(self.x), WEIGHTS.index(name)))


@dataclass(frozen=True)
class Weighting:
    """The weight that is used, and what each rule would choose. Choices are positions in WEIGHTS."""

    w: Floats
    choice: Ints
    basis: list[WeightBasis]
    protocol: Ints
    likelihood: Ints  # -1 where too few levels have replicates
    variance_ratio: FTest
    variance_scores: Floats
    likelihood_scores: Floats


def choose_weight(data: Levelled, rule: WeightRule, alpha: float) -> Weighting:
    """The protocol's rule, the likelihood's, or the weight that the spec pins."""
    ratio = variance_ratio(data.summary)
    scores = variance_scores(data.nominals, data.summary)
    has_zero, replicated = data.nominals[:, 0] == 0, (ratio.df1 > 0) & (ratio.df2 > 0)
    situations = [has_zero, ~replicated, ratio.p < alpha]
    by_errors = _by_backcalculation(data) if not replicated.all() else 0
    protocol = np.select(situations, [0, by_errors, 1 + lowest_score(scores[:, 1:])], 0)
    basis = np.select(situations, ["zero_level", "backcalc_errors", "variance_scores"], "equal_variances")

    likelihoods = likelihood_scores(data.nominals, data.summary)
    likelihood = np.where(np.isnan(likelihoods).all(axis=-1), -1, lowest_score(likelihoods))
    if rule == "auto":
        choice = protocol
    elif rule == "likelihood":
        decides = (likelihood >= 0) & ~has_zero
        choice, basis = np.where(decides, likelihood, protocol), np.where(decides, "likelihood", basis)
    else:
        choice, basis = np.full(len(protocol), WEIGHTS.index(rule)), np.full(len(protocol), "pinned")
    return Weighting(data.weights(choice), choice, basis.tolist(), protocol, likelihood, ratio, scores, likelihoods)


def _by_backcalculation(data: Levelled) -> Ints:
    """The weight whose straight line has the smallest errors. Rounding keeps noise from breaking a tie."""
    lines = [fit_curve(LINEAR, data.x, data.y, power_weights(data.x, power)) for power in POWERS]
    return lowest_score(np.stack([summed_error(line, data.x, data.y) for line in lines], axis=-1).round(8))
