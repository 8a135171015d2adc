"""The uncertainty of a routine result, from the budgets of the validated levels (Brevik 2023, 4.3 and A.3)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from valcli.pipeline.validation.figures.levels import Level, Uncertainty
from valcli.pipeline.validation.results import AnalyteResult
from valcli.stats.arrays import Bools, Floats, Ints, only, quiet
from valcli.stats.formulas import FORMULAS
from valcli.stats.future_results import Prediction, nearest_on_a_log_scale
from valcli.stats.uncertainty import Combined, Term, combine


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
    return nearest_on_a_log_scale(np.array([level.nominal for level in levels]), values)


def uncertainties_of(
    validated: AnalyteResult, final: Floats, results: Floats, days: Floats, standing: Bools | None = None
) -> Uncertainties:
    """Of values before dilution, each the mean of so many `results` in all, from so many `days` or runs.

    `standing` marks those that were read off the study's curve. They get its budget, where the study has one.
    """
    levels, figures = reference_levels(validated), np.full((4, len(final)), np.nan)
    on_standing = np.zeros(len(final), bool) if standing is None or not has_standing_budget(validated) else standing
    for chosen, budgets in (
        (~on_standing, [level.uncertainty for level in levels]),
        (on_standing, [level.standing for level in levels]),
    ):
        if chosen.any() and any(budgets):
            figures[:, chosen] = _from_levels(validated, levels, budgets, final[chosen], results[chosen], days[chosen])
    return Uncertainties(*only(~np.isnan(figures[0]), figures))


def has_standing_budget(validated: AnalyteResult) -> bool:
    """Whether the study measured the uncertainty of a result on its standing curve."""
    return any(level.standing for level in reference_levels(validated))


@quiet
def _from_levels(
    validated: AnalyteResult,
    levels: list[Level],
    budgets: list[Uncertainty | None],
    values: Floats,
    results: Floats,
    days: Floats,
) -> tuple[Floats, Floats, Floats, Floats]:
    """The fields of `Uncertainties`. The df are those of the nearest level."""
    # Most results share their counts, and a t quantile is costly.
    _, first, case = np.unique(results + 1j * days, return_index=True, return_inverse=True)
    nominals = np.array([level.nominal for level in levels])
    means = np.array(
        [(budget and budget.mean) or level.mean for level, budget in zip(levels, budgets, strict=True)], float
    )
    relative = _for_means(validated, budgets, means, results[first, None], days[first, None])
    between_levels = FORMULAS[validated.method.statistics].between_levels
    standard = between_levels(values, nominals, means, relative.standard[case])
    expanded = between_levels(values, nominals, means, (relative.k * relative.standard)[case])
    nearest = nearest_on_a_log_scale(nominals, values)
    return standard, relative.df[case, nearest], expanded / standard, nominals[nearest]


def _for_means(
    validated: AnalyteResult, budgets: list[Uncertainty | None], means: Floats, results: Floats, days: Floats
) -> Combined:
    """The relative uncertainty of a mean of so many results, with a column for each level."""
    planned = validated.method.uncertainty
    scales = {"repeatability": planned.days * planned.replicates / results}
    scales["between_days"] = scales["between_runs"] = planned.days / days
    combined = combine(
        Term(term.variance * scales.get(source, np.ones_like(days)), term.df)
        for source, term in _relative_terms(budgets).items()
    )
    predictions = [budget and budget.prediction for budget in budgets]
    if not any(predictions):
        return combined
    prediction = Prediction(*np.array([figures or [np.nan] * len(Prediction._fields) for figures in predictions]).T)
    predicted = prediction.budget(results, days).combined
    return replace(predicted, standard=predicted.standard / np.abs(means)).where(~np.isnan(prediction.n), combined)


def _relative_terms(budgets: list[Uncertainty | None]) -> dict[str, Term]:
    """Each source's relative variance at each level: 0 where a level's budget lacks it."""
    terms: dict[str, Term] = {}
    for position, budget in enumerate(budgets):
        for part in budget.budget if budget else ():
            term = terms.setdefault(part.source, Term(np.zeros(len(budgets)), np.full(len(budgets), np.inf)))
            term.variance[position], term.df[position] = (part.standard / 100) ** 2, part.df or np.inf
    return terms
