"""The validated range and the LOQ: the longest run of neighbouring levels that pass."""

from __future__ import annotations

from itertools import groupby, pairwise

from valcli.pipeline.validation.checks.intervals import profile_limit
from valcli.pipeline.validation.figures.levels import Level
from valcli.pipeline.validation.range_top import top_of_range
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import RAN, Check, as_given, holds, too_many_lost
from valcli.stats.models import model_named
from valcli.text import listing


def settle_range(result: AnalyteResult, per_level: list[Check]) -> None:
    """With no per-level check in force, it is the levels from the LOD up."""
    detection = result.detection
    failing = {check.nominal for check in per_level if check.verdict == "fail"}
    judged = {check.nominal for check in per_level if check.verdict in RAN}
    falling = _where_the_curve_falls(result)
    detection.range_basis = "limits" if per_level else "no_limits"

    def passes(nominal: float, level: Level) -> bool:
        if per_level:
            return nominal in judged and nominal not in failing and nominal not in falling
        measured = level.n > 0 and not too_many_lost(level.lost, level.injected)
        return measured and nominal >= (detection.lod or 0) and nominal not in falling

    levels = result.levels_with_nominal
    runs = [[nominal for nominal, _ in run] for passed, run in groupby(levels, lambda pair: passes(*pair)) if passed]
    if runs:
        longest = max(runs, key=len)  # the first, so the lower, on a tie
        detection.loq, detection.validated_range = longest[0], [longest[0], top_of_range(result, longest[-1], failing)]
        _warn_of_weak_calibration(result, longest[0], longest[-1], {x for x in failing if x is not None})
    else:
        why = "no level passes every check" if judged else "no level could be judged"
        why = why if per_level else "no level with results lies at or over the LOD"
        why = why if levels else "no level has a nominal"
        detection.reasons |= dict.fromkeys(["loq", "validated_range"], result.reasons.get("levels", why))
        if per_level and levels and not failing:
            result.warnings.append("No level could be judged, so there is no validated range and no LOQ.")
    if result.method.acceptance.profile is not None:
        detection.profile_crossings = [x for pair in pairwise(result.levels) if (x := _crossing(result, *pair))]


def _where_the_curve_falls(result: AnalyteResult) -> set[float]:
    """The levels at which the curve falls, so that a response stands for no one concentration."""
    curve, nominals = result.calibration, [nominal for nominal, _ in result.levels_with_nominal]
    if curve is None or result.method.use_exported_concentrations or not nominals:
        return set()
    x = [nominal / result.method.preparation_factor for nominal in nominals]
    if curve.rises and curve.range[0] <= x[0] and x[-1] <= curve.range[1]:
        return set()
    slopes = model_named(curve.model).slopes(curve.coefficients, x)
    return {nominal for nominal, slope in zip(nominals, slopes, strict=True) if not slope > 0}


def _warn_of_weak_calibration(result: AnalyteResult, lowest: float, top: float, failing: set[float]) -> None:
    """A range that rests on QCs may span calibrators that fail, or reach past them."""
    if result.levels_from != "qc" or result.calibration is None:
        return
    if inside := [as_given(nominal, result.result_unit) for nominal in sorted(failing) if lowest < nominal < top]:
        result.warnings.append(
            f"The validated range is that of the QCs; inside it, calibrators fail at {listing(inside)}."
        )
    first, last = (end * result.method.preparation_factor for end in result.calibration.range)
    if first < last and (lowest < first * (1 - 1e-9) or top > last * (1 + 1e-9)):
        result.warnings.append("The validated range reaches past the calibrators, so its QCs there are extrapolated.")


def _crossing(result: AnalyteResult, low: Level, high: Level) -> float | None:
    """Between a level that passes and one that fails, on straight lines in concentration (Hubert et al. 2007)."""
    excess: list[list[float]] = []
    for level in (low, high):
        limit = profile_limit(result.method.acceptance, level)
        if limit is None or level.profile is None or level.nominal is None:
            return None
        ends = (level.profile.upper, -level.profile.lower)
        excess.append([0.0 if holds(end, "between", (limit, limit)) else level.nominal * (end - limit) for end in ends])
    low_fails, high_fails = (max(own) > 0 for own in excess)
    if low_fails == high_fails or low.nominal is None or high.nominal is None:
        return None
    sides = zip(excess[0], excess[1], strict=True)
    shares = [at_low / (at_low - at_high) for at_low, at_high in sides if max(at_low, at_high) > 0]
    return low.nominal + (high.nominal - low.nominal) * (max(shares) if low_fails else min(shares))
