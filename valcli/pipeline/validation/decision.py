"""CCα and CCβ from the QCs (Regulation (EU) 2021/808, Annex I, 2.6 and 2.7)."""

from __future__ import annotations

import math

from valcli.pipeline.validation.figures.decision import Decision
from valcli.pipeline.validation.figures.levels import Level
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import as_given, too_many_lost
from valcli.spec.least_design import lies_in

K_5_PERCENT, K_1_PERCENT = 1.64, 2.33  # one-sided, as the regulation prints them


class _NoBasis(Exception):
    """The QCs do not give the figure. Its text is the reason."""


def decision_of(result: AnalyteResult) -> Decision | None:
    """With an MRL, CCα = MRL + 1.64 s. For a banned substance, CCα = the lowest level + 2.33 u.

    CCβ = the screening target + 1.64 u. s is the SD of all results at that level, and u² = s² + (mean - nominal)².
    """
    if (legal := result.method.legal_limit) is None:
        return None
    decision = Decision(legal.kind, legal.value)
    try:
        level, sd, u = _spread_at(result, legal.mrl, "the MRL")
        decision.alpha_level, decision.alpha_u = level, sd if legal.mrl else u
        decision.cc_alpha = legal.mrl + K_5_PERCENT * sd if legal.mrl else level + K_1_PERCENT * u
    except _NoBasis as lack:
        decision.reasons |= dict.fromkeys(("cc_alpha", "alpha_level", "alpha_u"), str(lack))
    try:
        level, _, u = _spread_at(result, legal.stc, "the screening target")
        decision.beta_level, decision.beta_u, decision.cc_beta = level, u, level + K_5_PERCENT * u
    except _NoBasis as lack:
        decision.reasons |= dict.fromkeys(("cc_beta", "beta_level", "beta_u"), str(lack))
    if legal.value is None:
        decision.reasons["legal_limit"] = "the substance is banned, and has no RPA"
    return decision


def _spread_at(result: AnalyteResult, wanted: float | None, name: str) -> tuple[float, float, float]:
    """The nominal, s and u of the QC level at a concentration, or of the lowest one."""
    nominal, level = _level_at(result, wanted, name)
    where = as_given(nominal, result.result_unit)
    if too_many_lost(level.lost, level.injected):
        raise _NoBasis(f"over a quarter of the QCs at {where} have no result; mend that, or spike higher")
    if level.mean is None or level.cv is None:
        raise _NoBasis(f"it needs two QC results or more at {where}; add replicates")
    sd = abs(level.mean) * level.cv / 100
    return nominal, sd, math.hypot(sd, level.mean - nominal)


def _level_at(result: AnalyteResult, wanted: float | None, name: str) -> tuple[float, Level]:
    levels = result.levels_with_nominal if result.levels_from == "qc" else []
    if wanted is None:
        if not levels:
            raise _NoBasis("there are no QCs; spike blank matrix at the lowest level")
        return levels[0]
    if not (near := [pair for pair in levels if lies_in(pair[0], (wanted, wanted))]):
        where = as_given(wanted, result.result_unit)
        raise _NoBasis(f"no QC level is at {name} of {where}; spike blank matrix at that level, or correct legal_limit")
    return min(near, key=lambda pair: abs(pair[0] - wanted))
