"""Two-sided 95% confidence intervals of a level's mean and of its standard deviations."""

from __future__ import annotations

import numpy as np

from valcli.stats.arrays import Floats, only, quiet
from valcli.stats.distributions import t_quantile
from valcli.stats.precision import Components
from valcli.stats.special import special

_TAIL = 0.025


@quiet
def mean_interval(parts: Components) -> tuple[Floats, Floats]:
    """mean ± t(0.975, n - 1) s / sqrt(n), with s of all n results (ISO 2602, 5). It takes them as independent."""
    counts = np.arange(parts.n.max() + 1)
    half_width = t_quantile(1 - _TAIL, counts - 1)[parts.n] * np.sqrt(parts.variance / parts.n)
    return parts.mean - half_width, parts.mean + half_width


@quiet
def sd_interval(sd: Floats, df: Floats) -> tuple[Floats, Floats]:
    """s sqrt(df / chi2(q, df)), at q = 0.975 and 0.025 (Burdick and Graybill 1992, Confidence Intervals on Variance
    Components, 3.1). For an RSD this takes the mean as known.
    """
    freedoms, position = np.unique(only(df > 0, df), return_inverse=True)
    lower, upper = (np.sqrt(freedoms / special.chdtri(freedoms, tail)) for tail in (_TAIL, 1 - _TAIL))
    return sd * lower[position].reshape(sd.shape), sd * upper[position].reshape(sd.shape)


def repeatability_df(parts: Components) -> Floats:
    """Results less runs."""
    return (parts.n - parts.runs).astype(float)


@quiet
def intermediate_df(parts: Components) -> Floats:
    """Satterthwaite's (1946, Biometrics Bulletin 2, 110) df = (sum c MS)^2 / sum((c MS)^2 / df of MS).

    With J results on a day and K in a run, s2_IP = MS days / J + (1 / K - 1 / J) MS runs + (1 - 1 / K) MS within.
    The mean squares are rebuilt from the components, so one that was set to 0 counts as equal to the next.
    """
    within, of_runs = np.nan_to_num(parts.within), np.nan_to_num(parts.between_runs)
    per_run = parts.per_day * parts.days / parts.runs
    run_square = within + per_run * of_runs
    terms = (
        (parts.between + run_square / parts.per_day, parts.days - 1),
        ((1 / per_run - 1 / parts.per_day) * run_square, parts.runs - parts.days),
        ((1 - 1 / per_run) * within, parts.n - parts.runs),
    )
    spread = sum(np.where(df > 0, term**2 / df, 0.0) for term, df in terms)
    return np.asarray(np.where(parts.intermediate == 0, parts.n - 1, parts.intermediate**2 / spread))
