"""Bias, variance components, accuracy profile and uncertainty at each level (Brevik 2023, 4.1-4.2)."""

from __future__ import annotations

import numpy as np

from valcli.bundles import bundle
from valcli.pipeline.concentrations import Concentrations
from valcli.pipeline.nulls import reasons_for, stacked
from valcli.pipeline.panel import Levels, Panel
from valcli.pipeline.repeats import injection_cv
from valcli.pipeline.validation.day_effects import warn_of_few_days
from valcli.pipeline.validation.figures.levels import (
    Level,
    LevelDay,
    Uncorrected,
)
from valcli.pipeline.validation.intervals import intervals_of
from valcli.pipeline.validation.pooling import set_apart
from valcli.pipeline.validation.trueness import TruenessLines
from valcli.stats.arrays import Bools, Floats, Ints, only, quiet, some
from valcli.stats.formulas import LevelEvidence
from valcli.stats.groups import Groups, Summary, bias, percent_of
from valcli.stats.precision import Components, horwitz_rsd, nested_components, variance_components
from valcli.units import mass_fraction

REPEATABILITY_SHARE = 2 / 3  # of the Horwitz RSD (Horwitz and Albert 2006)


@bundle
class LevelResults:
    """The results of the QCs or, for an analyte that has none, of the calibrators, grouped by level."""

    from_qcs: Bools
    levels: Levels
    raw: Components  # before the trueness correction
    final: Components
    runs: Summary  # of the final results
    results: Floats  # each point's final result, scaled to its level's nominal

    @property
    def nominals(self) -> Floats:
        """In the result unit."""
        return self.levels.in_result_unit


def group_by_level(panel: Panel, concentrations: Concentrations, trueness: TruenessLines) -> LevelResults:
    from_qcs = some(panel.peaks.of_role("qc"))
    levels = panel.levels(_validating(panel, from_qcs) & ~np.logical_or(*set_apart(panel)))
    uncorrected = concentrations.uncorrected * panel.to_level
    results = trueness.corrected(concentrations.uncorrected) * panel.to_level
    raw = _components(panel, levels.groups, uncorrected)
    final = _components(panel, levels.groups, results) if trueness.corrects.any() else raw
    return LevelResults(from_qcs, levels, raw, final, levels.groups.crossed(panel.runs).summary(results), results)


def _validating(panel: Panel, from_qcs: Bools) -> Bools:
    return np.where(from_qcs[:, None], panel.peaks.of_role("qc"), panel.peaks.of_role("calibrator"))


def _components(panel: Panel, levels: Groups, results: Floats) -> Components:
    study, overall, days = panel.study, levels.summary(results), levels.crossed(panel.days).summary(results)
    if len(study.runs) == len(study.days):
        return variance_components(overall, days)
    day_of_run = np.array([study.days.index(run.day) for run in study.runs])
    return nested_components(overall, days, levels.crossed(panel.runs).summary(results), day_of_run)


def _injection_cv(panel: Panel, results: LevelResults, concentrations: Concentrations) -> Floats:
    if not panel.has_repeats:
        return np.full(results.nominals.shape, np.nan)
    injected = panel.each_injection
    measured = np.where(concentrations.are_responses[:, None], injected.peaks.response, concentrations.of_injection)
    pooled = _validating(injected, results.from_qcs) & ~np.logical_or(*set_apart(panel))
    return injection_cv(injected.peaks, injected.levels(pooled).groups, measured * panel.to_level)


@quiet
def level_figures(
    panel: Panel, results: LevelResults, concentrations: Concentrations, line: TruenessLines
) -> list[list[Level]]:
    final, nominals, groups = results.final, results.nominals, results.levels.groups
    horwitz = horwitz_rsd(nominals * (mass_fraction(panel.method.result_unit) or np.nan))
    has_unit = ~concentrations.are_responses[:, None]
    mean, level_bias, rsd_r, rsd_ip = _accuracy(final, nominals, has_unit)
    horrats = rsd_r / (REPEATABILITY_SHARE * horwitz), rsd_ip / horwitz
    cv, rsd_run = (percent_of(np.sqrt(variance), final.mean) for variance in (final.variance, final.between_runs))
    figures = stacked(nominals, mean, level_bias, rsd_r, rsd_ip, cv, horwitz, *horrats)
    of_some_designs = stacked(rsd_run, _injection_cv(panel, results, concentrations))
    uncorrected = stacked(*_accuracy(results.raw, nominals, has_unit))
    intervals = intervals_of(panel, _evidence(panel, results, concentrations, line))
    has_intervals = np.array([any(profiles) for profiles in intervals.profiles])
    warn_of_few_days(panel, final, ~results.from_qcs | line.corrects, has_intervals)
    counts = np.stack([final.n, groups.count(concentrations.lost), groups.count(concentrations.judged)], -1).tolist()
    n_by_run, run_means = results.runs.n.tolist(), only(has_unit[..., None], results.runs.mean)
    by_run = stacked(run_means, bias(run_means, nominals[..., None]), results.runs.cv)
    made_in_runs, made_on_days = (groups.crossed(by).count(concentrations.judged) for by in (panel.runs, panel.days))

    def level_record(row: int, level: int) -> Level:
        nominal, mean, level_bias, rsd_r, rsd_ip, cv, horwitz, horrat_r, horrat_ip = figures[row][level]
        n, lost, injected = counts[row][level]
        rsd_run, injection_cv = of_some_designs[row][level]
        in_runs = zip(panel.study.runs, n_by_run[row][level], by_run[row][level], strict=True)
        record = Level(
            nominal=nominal,
            level=results.levels.label(row, level) if nominal is None else None,
            n=n,
            lost=lost,
            injected=injected,
            mean=mean,
            bias=level_bias,
            rsd_r=rsd_r,
            rsd_run=rsd_run,
            rsd_ip=rsd_ip,
            injection_cv=injection_cv,
            cv=cv,
            horwitz=horwitz,
            horrat_r=horrat_r,
            horrat_ip=horrat_ip,
            uncorrected=Uncorrected(*uncorrected[row][level]),
            profile=intervals.profiles[row][level],
            uncertainty=intervals.uncertainties[row][level],
            standing=intervals.standing[row][level],
            published=intervals.published[row][level],
            days=[
                LevelDay(run.day, count, run_mean, run_bias, run_cv, run.run, run.instrument)
                for run, count, (run_mean, run_bias, run_cv) in in_runs
                if count
            ],
            reasons={},
        )
        if None in figures[row][level] or record.uncertainty is None:
            record.reasons = _reasons(record, panel.method.result_unit)
        if lost:
            record._beyond_design = _beyond_design(record, made_in_runs[row, level], made_on_days[row, level])
        return record

    return [[level_record(row, level) for level in levels] for row, levels in enumerate(results.levels.present)]


def _beyond_design(level: Level, in_runs: Ints, on_days: Ints) -> list[str]:
    """The figures that a level with so many injections could not have, with or without its lost points."""
    return [
        *(("rsd_r", "horrat_r") if in_runs.max() < 2 else ()),
        *(("rsd_ip", "horrat_ip", "profile", "uncertainty") if np.count_nonzero(on_days) < 2 else ()),
        *(("bias", "horrat_ip", "profile", "uncertainty") if level.nominal is None else ()),
        *(("horrat_ip",) if level.horwitz is None else ()),
    ]


def _accuracy(parts: Components, nominals: Floats, has_unit: Bools) -> tuple[Floats, Floats, Floats, Floats]:
    rsd_r, rsd_ip = (percent_of(np.sqrt(variance), parts.mean) for variance in (parts.within, parts.intermediate))
    return only(has_unit, parts.mean), bias(parts.mean, nominals), rsd_r, rsd_ip


def _evidence(
    panel: Panel, results: LevelResults, concentrations: Concentrations, trueness: TruenessLines
) -> LevelEvidence:
    groups, standing = results.levels.groups, trueness.corrected(concentrations.on_standing_curve) * panel.to_level
    return LevelEvidence(
        results.nominals,
        results.raw,
        results.final,
        by_run=variance_components(groups.summary(results.results), results.runs),
        on_standing_curve=variance_components(groups.summary(standing), groups.crossed(panel.runs).summary(standing)),
        trueness=trueness.line,
        corrected=trueness.corrects,
        independent=results.from_qcs & ~trueness.corrects & (panel.method.calibration.scope == "daily"),
    )


def _reasons(level: Level, unit: str | None) -> dict[str, str]:
    throughout = "" if level.n else "no injection of this level has a result"
    if level.mean == 0:
        throughout = "the mean result is 0"
    within = throughout or "no run has two results at this level"
    between = throughout or (
        "this level has results on one day only" if len({run.day for run in level.days}) < 2 else ""
    )
    no_fraction = f"the unit {unit} gives no mass fraction" if unit else "the spec states no unit"
    no_nominal = "this level has no nominal" if level.nominal is None else ""
    no_fraction = no_nominal or no_fraction
    return reasons_for(
        level,
        nominal=no_nominal,
        mean=throughout or "there is no calibration curve, so the precision is that of the responses",
        bias=throughout or no_nominal,
        rsd_r=within,
        rsd_ip=between,
        cv=throughout or "this level has one result",
        horwitz=no_fraction,
        horrat_r=no_fraction if level.horwitz is None else within,
        horrat_ip=no_fraction if level.horwitz is None else between,
        profile=no_nominal or between,
        uncertainty=no_nominal or between or "the results do not differ from each other or from the nominal",
    )
