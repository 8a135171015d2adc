"""The checks of the curve and of its calibrators."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import (
    Check,
    as_given,
    at_level,
    compare,
    compare_level,
    holds,
    not_run,
    too_many_lost,
    with_single_days,
)
from valcli.rounding import ROUGH, quantity
from valcli.text import counted
from valcli.vocabulary import CheckId, Day, Verdict

_FIGURES: dict[CheckId, tuple[str, str, str]] = {  # the figure, its limit, and its name in a sentence
    "calibration.backcalc": ("backcalc_bias", "bias", "The back-calculation bias"),
    "accuracy.intraday": ("intraday_bias", "bias", "The intra-day bias"),
    "accuracy.interday": ("interday_bias", "bias", "The inter-day bias"),
    "precision.intraday": ("intraday_cv", "cv", "The intra-day CV"),
    "precision.interday": ("interday_cv", "cv", "The inter-day CV"),
}


def fit_check(result: AnalyteResult) -> Iterator[Check]:
    """There is a curve, and it rises over its whole range."""
    curve, why = result.calibration, result.reasons.get("calibration", "")
    verdict: Verdict
    unmeasured = not any(level.n for level in result.calibrators)
    already_quantified = unmeasured and any(level.injected > level.lost for level in result.calibrators)
    if curve is None and (already_quantified or not result.calibrators):
        yield not_run("calibration.fit", "The calibration", why)
        return
    if curve is None:
        verdict = "fail" if any(not level.n and level.lost for level in result.calibrators) else "incomplete"
        message = f"No curve could be fitted: {why}."
    else:
        span = f"from {as_given(curve.range[0], '')} to {as_given(curve.range[1], result.unit)}"
        verdict, message = "pass", f"The {curve.model} curve rises over its whole range, {span}."
        if not curve.rises:
            turn = curve.turning_point
            inside = turn is not None and curve.range[0] <= turn <= curve.range[1]
            where = f": it turns at {quantity(turn, result.unit, ROUGH, curve.range)}" if turn and inside else ""
            verdict, message = "fail", f"The {curve.model} curve does not rise over its whole range, {span}{where}."
    yield Check("calibration.fit", None, None, None, verdict, message)


def calibrator_checks(result: AnalyteResult, days: Sequence[Day]) -> Iterator[Check]:
    limits = result.method.acceptance
    for id, (_, key, name) in _FIGURES.items():
        rule = limits.calibrators if id == "calibration.backcalc" else limits.leave_out
        if getattr(limits, key) is None or rule == "reported":
            continue
        if not result.calibrators:
            yield not_run(id, name, "there are no calibrators")
        elif rule == "each" and result.calibration:
            yield from _each_calibrator(result, days)
        else:
            yield from _each_level(result, id)


def _each_level(result: AnalyteResult, id: CheckId) -> Iterator[Check]:
    figure, key, name = _FIGURES[id]
    limits, factor = result.method.acceptance, result.method.preparation_factor
    for position, level in enumerate(result.calibrators):
        check = compare_level(
            id,
            f"{name} at {as_given(level.nominal, result.unit)}",
            getattr(level, figure),
            "within" if key == "bias" else "at_most",
            at_level(limits, key, position == 0) or 0.0,
            nominal=level.nominal * factor,
            lost=level.lost,
            injected=level.injected,
            reason=level.reasons.get(figure, ""),
            optimal=limits.bias_optimal if key == "bias" else None,
        )
        if id.startswith("accuracy"):
            check = with_single_days(check, [(day.day, getattr(day, figure)) for day in level.days], "warn")
        yield check


@dataclass(frozen=True)
class _Calibrator:
    nominal: float
    day: int
    bias: float  # NaN if it is lost
    passes: bool


def _each_calibrator(result: AnalyteResult, days: Sequence[Day]) -> Iterator[Check]:
    """Each calibrator on its run's curve. A run may lose a share of them; the levels that cost it the run fail."""
    limits, points = result.method.acceptance, result.points
    limit_at = {level.nominal: at_level(limits, "bias", not i) or 0.0 for i, level in enumerate(result.calibrators)}
    injected = (np.array(points.role) == "calibrator") & (points.nominal > 0)
    chosen = injected & points.judged
    columns = (points.nominal[chosen].tolist(), points.day[chosen].tolist(), points.bias_in_run[chosen].tolist())
    each = [
        _Calibrator(x, day, bias, holds(bias, "within", limit_at[x])) for x, day, bias in zip(*columns, strict=True)
    ]
    levels_made = Counter(
        day for day, _ in {*zip(points.day[injected].tolist(), points.nominal[injected], strict=True)}
    )
    runs = {
        day: _run(result, days[day], [one for one in each if one.day == day], levels_made[day])
        for day in sorted(set(columns[1]))
    }

    for level in result.calibrators:
        own = [one for one in each if one.nominal == level.nominal]
        worst = max((one for one in own if not np.isnan(one.bias)), key=lambda one: abs(one.bias), default=None)
        where = as_given(level.nominal, result.unit)
        check = compare_level(
            "calibration.backcalc",
            f"The bias of the worst calibrator at {where}" + (f", on day {days[worst.day]}," if worst else ""),
            worst.bias if worst else None,
            "within",
            limit_at[level.nominal],
            nominal=level.nominal * result.method.preparation_factor,
            lost=level.lost,
            injected=level.injected,
            reason=level.reasons.get("backcalc_bias", "no run's curve reaches its calibrators"),
        )
        failing = [one for one in own if not one.passes]
        if failing and not too_many_lost(level.lost, level.injected):
            costs_a_run = any(runs[one.day].verdict == "fail" for one in failing)
            check.verdict = "fail" if costs_a_run else "warn"
            check.message += f" {len(failing)} of {len(own)} do not pass"
            check.message += "." if costs_a_run else ", which their runs can bear."
        yield check
    if limits.calibrator_share < 1 or limits.calibrator_levels:
        yield from runs.values()


def _run(result: AnalyteResult, day: Day, calibrators: list[_Calibrator], levels_made: int) -> Check:
    """A level passes in a run if at least half its calibrators do. One that is excluded there does not."""
    limits = result.method.acceptance
    passing = sum(one.passes for one in calibrators)
    subject = f"The share of calibrators that pass on day {day}, {passing} of {len(calibrators)},"
    check = compare(
        "calibration.backcalc", subject, 100 * passing / len(calibrators), "at_least", 100 * limits.calibrator_share
    )
    outcomes: dict[float, list[bool]] = {}
    for one in calibrators:
        outcomes.setdefault(one.nominal, []).append(one.passes)
    levels = sum(2 * sum(passes) >= len(passes) for passes in outcomes.values())
    needed = min(limits.calibrator_levels or 0, levels_made)  # too small a design is the design check's matter
    if check.verdict == "pass" and levels < needed:
        message = f"On day {day} the calibrators pass at {counted(levels, 'level')}, under the least of {needed}."
        return Check("calibration.backcalc", None, levels, needed, "fail", message, "at_least")
    return check
