"""The choice of weight (Talanta 2.3.1; MethodsX eq. 1-2)."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import numpy as np

from valcli.bundles import bundle
from valcli.spec.method import WeightRule
from valcli.stats.anova import FTest
from valcli.stats.arrays import Bools, Floats, Ints, finite, only, quiet, some
from valcli.stats.curve import fit_curve
from valcli.stats.groups import Groups, Summary, distinct, share_of_nominal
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
from valcli.study.records import Peaks

WeightBasis = Literal[
    "pinned",  # by the spec
    "equal_variances",  # the variance ratio is not significant, so 1
    "variance_scores",  # it is significant, so the lower score of 1/x and 1/x^2
    "likelihood",
    "backcalc_errors",  # no replicates to test, so the smallest back-calculation errors
    "zero_level",  # include_zero rules out 1/x and 1/x^2, so 1
    "model",  # mean-rf and log-log leave no choice
]
WEIGHTS = ("1", "1/x", "1/x^2", "1/s^2", "1/y", "1/y^2")  # the first three in the order of their powers
BY_VARIANCE = WEIGHTS.index("1/s^2")


def why_no_weights(weight: str) -> str:
    """What a weight needs of the data."""
    need = "replicates that differ at every level" if weight == WEIGHTS[BY_VARIANCE] else "every response to be above 0"
    return f"the weight {weight} needs {need}"


@quiet
def weights_of(choice: Ints, x: Floats, y: Floats, by_variance: Floats) -> Floats:
    """The weights of points, by their analyte's position in WEIGHTS. `by_variance` holds their 1/s^2."""
    w = by_variance
    for position in set(choice.tolist()) - {BY_VARIANCE}:
        base, power = (x, position) if position < BY_VARIANCE else (only(y > 0, y), position - BY_VARIANCE)
        w = np.where((choice == position)[:, None], power_weights(base, power), w)
    return w


@bundle
class Levelled:
    """The points of a fit and their levels. x and y are NaN for all other points."""

    x: Floats
    y: Floats
    levels: Groups
    nominals: Floats
    to_level: Floats  # the level's nominal over the point's own x
    summary: Summary  # of y, scaled to its level

    @classmethod
    def of(cls, chosen: Bools, x: Floats, y: Floats, nominal: Floats | None = None) -> Levelled:
        """`nominal` is that of each point's level, where it can differ from the point's own x."""
        used = chosen & ~np.isnan(x + y)
        nominal = x if nominal is None else nominal
        levels, nominals = distinct(only(used, nominal))
        x, y, to_level = only(used, x), only(used, y), share_of_nominal(nominal, x)
        return cls(x, y, levels, nominals, to_level, levels.summary(y * to_level))

    @classmethod
    def of_responses(cls, chosen: Bools, peaks: Peaks) -> Levelled:
        """The responses of the chosen points, each at its own nominal."""
        return cls.of(chosen, peaks.weighed, peaks.response, peaks.nominal)

    def packed(self) -> Levelled:
        """The same points without the columns in which no analyte has one, which makes many fits cheaper."""
        in_use = (self.levels.index >= 0).any(axis=0)
        x, y, to_level, index = (
            v.compress(in_use, axis=-1) for v in (self.x, self.y, self.to_level, self.levels.index)
        )
        return replace(self, x=x, y=y, to_level=to_level, levels=replace(self.levels, index=index))

    @property
    def count(self) -> Ints:
        """How many levels each analyte has."""
        return np.asarray((self.summary.n > 0).sum(axis=-1))

    @quiet
    def weights(self, choice: Ints) -> Floats:
        """Each point's weight, by its analyte's position in WEIGHTS. All NaN if some level can have none."""
        w = weights_of(choice, self.x, self.y, self.levels.spread(finite(1 / self.summary.variance)))
        return only(~some(np.isnan(w) & ~np.isnan(self.x))[:, None], w)

    def or_spare(self, w: Floats, spare: Floats) -> Floats:
        """These weights, and the spare ones for the analytes whose own points give none."""
        return np.where(np.isnan(w).all(axis=-1, keepdims=True) & ~np.isnan(self.x), spare, w)

    def fixed_weights(self, name: str) -> Floats:
        return self.weights(np.full(len(self.x), WEIGHTS.index(name)))


@bundle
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
    by_rule: Ints  # the spec's or its rule's choice, which a straight line takes even where the model has its own

    def of_model(self, data: Levelled, weight: str) -> Weighting:
        """The same evidence, with the weight that a model brings with it."""
        choice = np.full(len(self.choice), WEIGHTS.index(weight))
        return replace(self, w=data.weights(choice), choice=choice, basis=["model"] * len(choice))


def choose_weight(data: Levelled, rule: WeightRule, alpha: float, run: Ints | None = None) -> Weighting:
    """The protocol's rule, the likelihood's, or the weight that the spec pins. `run` is each point's."""
    ratio = variance_ratio(data.summary)
    scores = variance_scores(data.nominals, data.summary)
    has_zero, replicated = data.nominals[:, 0] == 0, (ratio.df1 > 0) & (ratio.df2 > 0)
    situations = [has_zero, ~replicated, ratio.p < alpha]
    by_errors = _by_backcalculation(data, run) if not replicated.all() else 0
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
    return Weighting(
        data.weights(choice), choice, basis.tolist(), protocol, likelihood, ratio, scores, likelihoods, choice
    )


def _by_backcalculation(data: Levelled, run: Ints | None) -> Ints:
    """The weight whose straight lines, one for each run, have the smallest errors.

    Where no run has the three levels that tell weights apart, one line goes through all runs.
    """
    used = ~np.isnan(data.y)
    runs = [] if run is None else [used & (run == position) for position in np.unique(run[used]).tolist()]
    telling = [points & ((data.levels.count(points) > 0).sum(axis=-1) > 2)[:, None] for points in runs]
    no_run_tells = ~some(np.logical_or.reduce([np.zeros_like(used), *telling]))
    errors = np.zeros((len(data.x), len(POWERS)))
    for points in filter(np.any, [*telling, used & no_run_tells[:, None]]):
        y = only(points, data.y)
        for power in POWERS:
            line = fit_curve(LINEAR, data.x, y, power_weights(data.x, power))
            errors[:, power] += np.where(some(points), summed_error(data.x, line.back_calculate(y)), 0.0)
    return lowest_score(errors.round(8))  # rounding keeps noise from breaking a tie
