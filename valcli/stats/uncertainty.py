"""The uncertainty budget of a result (JCGM 100:2008, the GUM; Brevik 2023, 2.4.4 and A.3)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, get_args

import numpy as np

from valcli.bundles import bundle
from valcli.stats.arrays import Bools, Floats, only, quiet
from valcli.stats.distributions import t_quantile
from valcli.stats.precision import Components
from valcli.stats.regression import Fit

BudgetSource = Literal[
    "repeatability", "between_runs", "between_days", "intercept", "slope", "bias_uncertainty", "bias"
]


@bundle
class Term:
    """One variance and its degrees of freedom."""

    variance: Floats
    df: Floats


@bundle
class Combined:
    """A standard uncertainty, its effective degrees of freedom, and the coverage factor for 95%."""

    standard: Floats
    df: Floats
    k: Floats

    def where(self, chosen: Bools, other: Combined) -> Combined:
        """These figures at the chosen levels, and the other's at the rest."""
        pairs = (self.standard, other.standard), (self.df, other.df), (self.k, other.k)
        return Combined(*(np.where(chosen, mine, theirs) for mine, theirs in pairs))


@bundle
class Budget:
    """The variances in a result at each level, and what they come to. A term with 0 df is not part of a level's."""

    terms: dict[BudgetSource, Term]
    combined: Combined

    @classmethod
    def of(cls, terms: dict[BudgetSource, Term]) -> Budget:
        """Of independent terms."""
        return cls(terms, combine(terms.values()))

    def where(self, chosen: Bools, other: Budget) -> Budget:
        """This budget at the chosen levels, and the other at the rest."""
        absent, terms = Term(*np.zeros((2, *self.combined.df.shape))), {}
        for source in get_args(BudgetSource):
            if source in self.terms or source in other.terms:
                mine, theirs = self.terms.get(source, absent), other.terms.get(source, absent)
                terms[source] = Term(
                    np.where(chosen, mine.variance, theirs.variance), np.where(chosen, mine.df, theirs.df)
                )
        return Budget(terms, self.combined.where(chosen, other.combined))


@quiet
def combine(terms: Iterable[Term]) -> Combined:
    """The sum of the variances, with Welch-Satterthwaite degrees of freedom (GUM eq. G.2b)."""
    listed = list(terms)
    variance = np.asarray(sum(term.variance for term in listed))
    df = 1 / sum(np.where(term.variance == 0, 0.0, (term.variance / variance) ** 2 / term.df) for term in listed)
    return Combined(only(variance > 0, np.sqrt(variance)), np.asarray(df), t_quantile(0.975, df))


def _precision_terms(parts: Components, replicates: int, days: int) -> dict[BudgetSource, Term]:
    terms: dict[BudgetSource, Term] = {
        "repeatability": Term(np.nan_to_num(parts.within) / (days * replicates), (parts.n - parts.runs).astype(float))
    }
    if (parts.runs > parts.days).any():
        terms["between_runs"] = Term(np.nan_to_num(parts.between_runs) / days, (parts.runs - parts.days).astype(float))
    terms["between_days"] = Term(parts.between / days, (parts.days - 1).astype(float))
    return terms


@quiet
def uncorrected_budget(
    parts: Components, nominal: Floats, replicates: int, days: int, day_share: Floats | None = None
) -> dict[BudgetSource, Term]:
    """The terms of a mean of `replicates` on each of `days`, with the bias left in and counted.

    u^2 = s2_r / (days replicates) + s2_b / days + (s2_r / N + s2_b / I) + (mean - nominal)^2, from N results on I days.
    Where days hold several of the R runs, s2_run / days and s2_run / R are added. `day_share` takes the place of
    1 / I, which holds for equal days only.
    """
    of_days = parts.between / parts.days if day_share is None else parts.between * day_share
    of_the_mean = np.nan_to_num(parts.within) / parts.n + of_days
    of_the_mean += np.nan_to_num(parts.between_runs) / parts.runs
    return _precision_terms(parts, replicates, days) | {
        "bias_uncertainty": Term(of_the_mean, (parts.days - 1).astype(float)),
        "bias": Term((parts.mean - nominal) ** 2, np.full(nominal.shape, np.inf)),
    }


@quiet
def corrected_budget(parts: Components, trueness: Fit, replicates: int, days: int) -> dict[BudgetSource, Term]:
    """The terms of a result that the trueness line corrects. `parts` are of the uncorrected results.

    u^2 = (s2_r / (days replicates) + s2_b / days + se(intercept)^2 + (result se(slope))^2) / slope^2, by first-order
    propagation through result = (c - intercept) / slope (GUM eq. 10).
    """
    intercept, slope = trueness.intercept[:, None], trueness.slope[:, None]
    intercept_se, slope_se = trueness.intercept_se[:, None], trueness.slope_se[:, None]
    result, ones = (parts.mean - intercept) / slope, np.ones(parts.mean.shape)
    terms: dict[BudgetSource, Term] = _precision_terms(parts, replicates, days) | {
        "intercept": Term(intercept_se**2 * ones, trueness.df[:, None] * ones),
        "slope": Term((result * slope_se) ** 2, trueness.df[:, None] * ones),
    }
    return {source: Term(term.variance / slope**2, term.df) for source, term in terms.items()}
