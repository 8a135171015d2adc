"""Variance components by day, the accuracy profile that they give, and the Horwitz function."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from valcli.bundles import bundle
from valcli.stats.arrays import Floats, Ints, average, only, quiet, total
from valcli.stats.distributions import t_quantile
from valcli.stats.groups import Summary


@bundle
class Components:
    """An ANOVA by day, and by run within days, for each level."""

    n: Ints
    days: Ints
    per_day: Floats  # the effective count of results on a day, J
    mean: Floats
    variance: Floats  # of all results
    within: Floats  # NaN with one result in each run
    between: Floats  # days; NaN with one day
    runs: Ints
    between_runs: Floats  # of one day; NaN where no day holds two
    day_share: Floats  # h = sum(n_i^2) / N^2, the share of s2_b in the variance of the mean; 1 / I with equal days

    @property
    def intermediate(self) -> Floats:
        return np.nan_to_num(self.within) + np.nan_to_num(self.between_runs) + self.between


@quiet
def variance_components(levels: Summary, days: Summary) -> Components:
    """s2_r = MS within, s2_b = max(0, (MS between - MS within) / J) (ISO 5725-2, 7.4; Brevik 2023, 4.1.2).

    `days` has one more axis than `levels`. With one result on each day, their variance counts wholly as s2_b.
    """
    n, count = levels.n, (days.n > 0).sum(axis=-1)
    within = only(n > count, total((days.n - 1) * days.variance) / (n - count))
    squares = np.where(levels.variance == 0, 0.0, total(days.n * (days.mean - levels.mean[..., None]) ** 2))
    per_day = only(count > 1, (n - (days.n**2).sum(axis=-1) / n) / (count - 1))
    between = np.maximum(0, (squares / (count - 1) - np.nan_to_num(within)) / per_day)
    no_runs, day_share = np.full(n.shape, np.nan), (days.n**2).sum(axis=-1) / n**2
    return Components(n, count, per_day, levels.mean, levels.variance, within, between, count, no_runs, day_share)


@quiet
def nested_components(levels: Summary, days: Summary, runs: Summary, day_of_run: Ints) -> Components:
    """The ANOVA of runs nested in days (CLSI EP05-A3), unbalanced too (Searle et al. 1992, Variance Components, F.2).

    With N results, R runs and I days: s2_r = MS within runs, s2_run = (MS runs - s2_r) / k1 and
    s2_b = (MS days - s2_r - k2 s2_run) / J. A negative one is set to 0 afterwards. With m = sum(n_run^2 / n_day),
    k1 = (N - m) / (R - I) and k2 = (m - sum(n_run^2) / N) / (I - 1): in a balanced study both are the results in a run.
    """
    by_day, by_run = variance_components(levels, days), variance_components(levels, runs)
    n, count, within = levels.n, by_day.days, np.nan_to_num(by_run.within)
    m = total(runs.n**2 / days.n[..., day_of_run])
    of_runs = total(runs.n * (runs.mean - days.mean[..., day_of_run]) ** 2) * (levels.variance > 0)
    of_days = total(days.n * (days.mean - levels.mean[..., None]) ** 2) * (levels.variance > 0)
    between_runs = only(by_run.days > count, (of_runs - (by_run.days - count) * within) / (n - m))
    share_of_runs = (m - (runs.n**2).sum(axis=-1) / n) * np.nan_to_num(between_runs)
    between = np.maximum(0, ((of_days - share_of_runs) / (count - 1) - within) / by_day.per_day)
    return replace(
        by_day, within=by_run.within, between=between, runs=by_run.days, between_runs=np.maximum(0, between_runs)
    )


@quiet
def share_between_days(parts: Components) -> Floats:
    """s2_b / s2_IP, the intraclass correlation, averaged over the levels that give both components."""
    return average(only(~np.isnan(parts.within), parts.between / parts.intermediate))


@quiet
def tolerance_half_width(parts: Components, beta: float) -> Floats:
    """Half the beta-expectation tolerance interval (Mee 1984, Technometrics 26, 251; Brevik 2023, eq. 50-52).

    It is written in the variances, not in their ratio R, so that it also holds where s2_r is 0 or unknown.
    Where s2_b is 0, the variance of all results stands for s2_r, as in the SFSTP guide (Hubert et al. 2007).
    Where days hold several runs, their mean square joins Satterthwaite's degrees of freedom as a third.
    """
    between, days, per_day = parts.between, parts.days, parts.per_day
    of_runs = np.nan_to_num(parts.between_runs)
    within = np.where(between + of_runs > 0, np.nan_to_num(parts.within), parts.variance)
    runs_a_day = parts.runs / days
    per_run, both, day_mean = (
        per_day / runs_a_day,
        within + of_runs + between,
        between + of_runs / runs_a_day + within / per_day,
    )
    run_mean = (1 - 1 / runs_a_day) * (of_runs + within / per_run)
    df = both**2 / (
        day_mean**2 / (days - 1)
        + run_mean**2 / np.maximum(parts.runs - days, 1)
        + np.maximum(1 - 1 / per_run, 0) * within**2 / (days * per_day)
    )
    return np.where(both == 0, 0.0, t_quantile((1 + beta) / 2, df) * np.sqrt(both + day_mean / days))


@quiet
def horwitz_rsd(mass_fraction: Floats) -> Floats:
    """The RSD in % that Horwitz predicts: 2 C^-0.15 (Horwitz and Albert 2006, J. AOAC Int. 89, 1095)."""
    return only(mass_fraction > 0, 2 * mass_fraction**-0.15)
