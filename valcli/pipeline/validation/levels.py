"""Bias, variance components, accuracy profile and uncertainty at each level (Brevik 2023, 4.1-4.2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from valcli.pipeline.concentrations import Concentrations
from valcli.pipeline.nulls import reasons_for, stacked
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.day_effects import warn_of_few_days
from valcli.pipeline.validation.figures.levels import (
    BudgetTerm,
    Level,
    LevelDay,
    ProfileInterval,
    Uncertainty,
    Uncorrected,
)
from valcli.pipeline.validation.trueness import TruenessLines
from valcli.stats.arrays import Bools, Floats, only, quiet, some
from valcli.stats.groups import Groups, Summary, bias, distinct, percent_of
from valcli.stats.precision import Components, horwitz_rsd, tolerance_half_width, variance_components
from valcli.stats.uncertainty import BudgetSource, Term, combine, corrected_budget, uncorrected_budget
from valcli.units import mass_fraction

REPEATABILITY_SHARE = 2 / 3  # of the Horwitz RSD (Horwitz and Albert 2006)


@dataclass(frozen=True)
class LevelResults:
    """The results of the QCs or, for an analyte that has none, of the calibrators, grouped by level."""

    from_qcs: Bools
    groups: Groups
    nominals: Floats  # in the result unit
    raw: Components  # before the trueness correction
    final: Components
    days: Summary  # of the final results


def group_by_level(panel: Panel, found: Concentrations, trueness: TruenessLines) -> LevelResults:
    peaks = panel.peaks
    from_qcs = some(peaks.of_role("qc"))
    chosen = np.where(from_qcs[:, None], peaks.of_role("qc"), peaks.of_role("calibrator")) & (peaks.nominal > 0)
    groups, nominals = distinct(only(chosen, peaks.nominal))
    cells = groups.crossed(panel.days)
    raw = variance_components(groups.summary(found.uncorrected), cells.summary(found.uncorrected))
    final = raw.corrected(trueness.intercept, trueness.slope)
    days = cells.summary(trueness.corrected(found.uncorrected))
    return LevelResults(from_qcs, groups, nominals * panel.method.preparation_factor, raw, final, days)


@quiet
def level_figures(panel: Panel, results: LevelResults, found: Concentrations, line: TruenessLines) -> list[list[Level]]:
    final, nominals = results.final, results.nominals
    horwitz = horwitz_rsd(nominals * (mass_fraction(panel.method.result_unit) or np.nan))
    mean, level_bias, rsd_r, rsd_ip = _accuracy(final, nominals)
    horrats = rsd_r / (REPEATABILITY_SHARE * horwitz), rsd_ip / horwitz
    cv = percent_of(np.sqrt(final.variance), mean)
    figures = stacked(nominals, mean, level_bias, rsd_r, rsd_ip, cv, horwitz, *horrats)
    uncorrected = stacked(*_accuracy(results.raw, nominals))
    half_width = tolerance_half_width(final, panel.method.profile.beta)
    profiles = stacked(bias(mean - half_width, nominals), bias(mean + half_width, nominals))
    uncertainties = _uncertainties(panel, results, line)
    warn_of_few_days(panel, final, after_a_fit=~results.from_qcs | line.corrects)
    counts = np.stack([final.n, results.groups.count(found.lost), results.groups.count(found.judged)], -1).tolist()
    n_by_day = results.days.n.tolist()
    by_day = stacked(results.days.mean, bias(results.days.mean, nominals[..., None]), results.days.cv)

    def record(row: int, level: int) -> Level:
        nominal, mean, level_bias, rsd_r, rsd_ip, cv, horwitz, horrat_r, horrat_ip = figures[row][level]
        n, lost, injected = counts[row][level]
        lower, upper = profiles[row][level]
        own = zip(panel.study.days, n_by_day[row][level], by_day[row][level], strict=True)
        one = Level(
            nominal=nominal,
            n=n,
            lost=lost,
            injected=injected,
            mean=mean,
            bias=level_bias,
            rsd_r=rsd_r,
            rsd_ip=rsd_ip,
            cv=cv,
            horwitz=horwitz,
            horrat_r=horrat_r,
            horrat_ip=horrat_ip,
            uncorrected=Uncorrected(*uncorrected[row][level]),
            profile=None if lower is None else ProfileInterval(lower, upper),
            uncertainty=uncertainties[row][level],
            days=[LevelDay(day, count, *day_figures) for day, count, day_figures in own if count],
            reasons={},
        )
        if None in figures[row][level] or one.uncertainty is None:
            one.reasons = _reasons(one, panel.method.result_unit)
        return one

    return [[record(row, level) for level, own in enumerate(rows) if own[0]] for row, rows in enumerate(figures)]


def _accuracy(parts: Components, nominals: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    rsd_r, rsd_ip = (percent_of(np.sqrt(variance), parts.mean) for variance in (parts.within, parts.intermediate))
    return parts.mean, bias(parts.mean, nominals), rsd_r, rsd_ip


def _uncertainties(panel: Panel, results: LevelResults, trueness: TruenessLines) -> list[list[Uncertainty | None]]:
    replicates, days = panel.method.uncertainty.replicates, panel.method.uncertainty.days
    plain = _budgets(uncorrected_budget(results.raw, results.nominals, replicates, days), results.final.mean)
    if not trueness.corrects.any():
        return plain
    corrected = _budgets(corrected_budget(results.raw, trueness.line, replicates, days), results.final.mean)
    return [corrected[row] if corrects else plain[row] for row, corrects in enumerate(trueness.corrects.tolist())]


@quiet
def _budgets(terms: dict[BudgetSource, Term], mean: Floats) -> list[list[Uncertainty | None]]:
    combined = combine(terms.values())
    standard = percent_of(combined.standard, mean)
    totals = stacked(standard, combined.df, combined.k, combined.k * standard, 2 * standard)
    shares = {
        source: stacked(percent_of(np.sqrt(term.variance), mean), term.df, 100 * term.variance / combined.standard**2)
        for source, term in terms.items()
    }

    def record(row: int, level: int) -> Uncertainty | None:
        u, df, k, expanded, at_k2 = totals[row][level]
        if expanded is None:
            return None
        budget = [BudgetTerm(source, *figures[row][level]) for source, figures in shares.items()]
        return Uncertainty(u, df, k, expanded, at_k2, [term for term in budget if term.df != 0])

    return [[record(row, level) for level in range(mean.shape[1])] for row in range(len(mean))]


def _reasons(level: Level, unit: str | None) -> dict[str, str]:
    throughout = "" if level.n else "no injection of this level has a result"
    if level.mean == 0:
        throughout = "the mean result is 0"
    within = throughout or "no day has two results at this level"
    between = throughout or ("this level has results on one day only" if len(level.days) < 2 else "")
    no_fraction = f"the unit {unit} gives no mass fraction" if unit else "the spec states no unit"
    return reasons_for(
        level,
        mean=throughout,
        bias=throughout,
        rsd_r=within,
        rsd_ip=between,
        cv=throughout or "this level has one result",
        horwitz=no_fraction,
        horrat_r=no_fraction if level.horwitz is None else within,
        horrat_ip=no_fraction if level.horwitz is None else between,
        profile=between,
        uncertainty=between or "the results do not differ from each other or from the nominal",
    )
