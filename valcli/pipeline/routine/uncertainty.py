"""The uncertainty of a routine result, from the budget of the nearest validated level (Brevik 2023, 4.3 and A.3)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from valcli.pipeline.routine.readings import under
from valcli.pipeline.validation.figures.levels import Level
from valcli.pipeline.validation.results import AnalyteResult
from valcli.stats.arrays import Floats, Ints, only
from valcli.stats.uncertainty import Term, combine


@dataclass(frozen=True)
class Uncertainties:
    """Of some results. `standard` is absolute, and `level` is the nominal of the level that gave it."""

    standard: Floats
    df: Floats
    k: Floats
    level: Floats


def reference_levels(validated: AnalyteResult) -> list[Level]:
    """The validated levels or, if there are none, every level that has results."""
    if span := validated.detection.validated_range:
        return [level for nominal, level in validated.levels_with_nominal if span[0] <= nominal <= span[1]]
    return [level for _, level in validated.levels_with_nominal if level.n]


def nearest_level(levels: list[Level], values: Floats) -> Ints:
    """Positions among the levels, on a log scale: the geometric mean of two neighbours divides them."""
    nominals = np.array([level.nominal for level in levels])
    return np.searchsorted(np.sqrt(nominals[:-1] * nominals[1:]), np.nan_to_num(values))


def uncertainties_of(validated: AnalyteResult, final: Floats, results: Floats, days: Floats) -> Uncertainties:
    """Of values before dilution, each the mean of so many `results` in all on so many `days`.

    The relative terms are those of the nearest level. Below the lowest, its absolute uncertainty holds.
    """
    levels = reference_levels(validated)
    if not any(level.uncertainty for level in levels):
        return Uncertainties(*np.full((4, len(final)), np.nan))
    nearest = nearest_level(levels, final)
    # Most results share their level and their counts, and a t quantile is costly.
    cases, case = np.unique(np.stack([nearest, results, days]), axis=1, return_inverse=True)
    level_of_case, planned = cases[0].astype(np.intp), validated.method.uncertainty
    scales = {"repeatability": planned.days * planned.replicates / cases[1], "between_days": planned.days / cases[2]}
    scales["between_runs"] = scales["between_days"]
    combined = combine(
        Term(term.variance[level_of_case] * scales.get(source, 1.0), term.df[level_of_case])
        for source, term in _relative_terms(levels).items()
    )
    size = np.where(under(final, levels[0].nominal or 0), abs(levels[0].mean or np.nan), final)
    standard = combined.standard[case.ravel()] * size
    nominals = np.array([level.nominal for level in levels])
    others = combined.df[case.ravel()], combined.k[case.ravel()], nominals[nearest]
    return Uncertainties(standard, *(only(~np.isnan(standard), figure) for figure in others))


def _relative_terms(levels: list[Level]) -> dict[str, Term]:
    """Each source's relative variance at each level: 0 where a level's budget lacks it."""
    terms: dict[str, Term] = {}
    for position, level in enumerate(levels):
        for part in level.uncertainty.budget if level.uncertainty else ():
            term = terms.setdefault(part.source, Term(np.zeros(len(levels)), np.full(len(levels), np.inf)))
            term.variance[position], term.df[position] = (part.standard / 100) ** 2, part.df or np.inf
    return terms
