"""Variance components by day, the accuracy profile that they give, and the Horwitz function."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from valcli.stats.arrays import Floats, Ints, average, only, quiet, total
from valcli.stats.distributions import t_quantile
from valcli.stats.groups import Summary


@dataclass(frozen=True)
class Components:
    """A one-way ANOVA by day, for each level."""

    n: Ints
    days: Ints
    per_day: Floats  # the effective count of results on a day, J
    mean: Floats
    variance: Floats  # of all results
    within: Floats  # NaN with one result on each day
    between: Floats  # NaN with one day

    @property
    def intermediate(self) -> Floats:
        return np.nan_to_num(self.within) + self.between

    def corrected(self, intercept: Floats, slope: Floats) -> Components:
        """The components of (result - intercept) / slope."""
        return replace(
            self,
            mean=(self.mean - intercept) / slope,
            variance=self.variance / slope**2,
            within=self.within / slope**2,
            between=self.between / slope**2,
        )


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
    return Components(n, count, per_day, levels.mean, levels.variance, within, between)


@quiet
def share_between_days(parts: Components) -> Floats:
    """s2_b / s2_IP, the intraclass correlation, averaged over the levels that give both components."""
    return average(parts.between / (parts.between + parts.within))


@quiet
def tolerance_half_width(parts: Components, beta: float) -> Floats:
    """Half the beta-expectation tolerance interval (Mee 1984, Technometrics 26, 251; Brevik 2023, eq. 50-52).

    It is written in the variances, not in their ratio R, so that it also holds where s2_r is 0 or unknown.
    Where s2_b is 0, the variance of all results stands for s2_r, as in the SFSTP guide (Hubert et al. 2007).
    """
    between, days, per_day = parts.between, parts.days, parts.per_day
    within = np.where(between > 0, np.nan_to_num(parts.within), parts.variance)
    both, day_mean = within + between, between + within / per_day
    df = both**2 / (day_mean**2 / (days - 1) + (1 - 1 / per_day) * within**2 / (days * per_day))
    return np.where(both == 0, 0.0, t_quantile((1 + beta) / 2, df) * np.sqrt(both + day_mean / days))


@quiet
def horwitz_rsd(mass_fraction: Floats) -> Floats:
    """The RSD in % that Horwitz predicts: 2 C^-0.15 (Horwitz and Albert 2006, J. AOAC Int. 89, 1095)."""
    return only(mass_fraction > 0, 2 * mass_fraction**-0.15)
