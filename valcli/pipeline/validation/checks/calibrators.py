"""The checks of the curve and of its calibrators."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from valcli.pipeline.validation.check_kinds import SCATTER_BETWEEN_DAYS, SCATTER_WITHIN_RUNS, Advice, CheckKind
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
    with_single_runs,
)
from valcli.rounding import ROUGH, quantity
from valcli.spec.acceptance import CheckId
from valcli.study.records import Run, Study
from valcli.text import counted
from valcli.vocabulary import Verdict

_FIGURES: dict[CheckId, tuple[str, str, str]] = {  # the figure, its limit, and its name in a sentence
    "calibration.backcalc": ("backcalc_bias", "bias", "The back-calculation bias"),
    "accuracy.intraday": ("intraday_bias", "bias", "The intra-day bias"),
    "accuracy.interday": ("interday_bias", "bias", "The inter-day bias"),
    "precision.intraday": ("intraday_cv", "cv", "The intra-day CV"),
    "precision.interday": ("interday_cv", "cv", "The inter-day CV"),
}


def _fit(result: AnalyteResult, study: Study) -> Iterator[Check]:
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


def _accuracy_or_precision(id: CheckId, result: AnalyteResult, study: Study) -> Iterator[Check]:
    """One of the calibrators' figures at each level."""
    limits, (_, key, name) = result.method.acceptance, _FIGURES[id]
    rule = limits.calibrators if id == "calibration.backcalc" else limits.leave_out
    if getattr(limits, key) is None or rule == "reported":
        return
    if not result.calibrators:
        yield not_run(id, name, "there are no calibrators")
    elif rule == "each" and result.calibration:
        yield from _each_calibrator(result, study.runs)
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
            level=level,
            figure=figure,
            optimal=limits.bias_optimal if key == "bias" else None,
        )
        if id.startswith("accuracy"):
            check = with_single_runs(check, level.days, figure, "warn")
        yield check


@dataclass(frozen=True)
class _Calibrator:
    nominal: float
    run: int
    bias: float  # NaN if it is lost
    passes: bool


def _each_calibrator(result: AnalyteResult, runs: Sequence[Run]) -> Iterator[Check]:
    """Each calibrator on its run's curve. A run may lose a share of them; the levels that cost it the run fail."""
    limits, points = result.method.acceptance, result.points
    limit_at = {level.nominal: at_level(limits, "bias", not i) or 0.0 for i, level in enumerate(result.calibrators)}
    injected = (np.array(points.role) == "calibrator") & (points.nominal > 0)
    chosen = injected & points.judged
    columns = (points.nominal[chosen].tolist(), points.run[chosen].tolist(), points.bias_in_run[chosen].tolist())
    each = [
        _Calibrator(x, run, bias, holds(bias, "within", limit_at[x])) for x, run, bias in zip(*columns, strict=True)
    ]
    levels_made = Counter(
        run for run, _ in {*zip(points.run[injected].tolist(), points.nominal[injected], strict=True)}
    )
    by_run = {
        run: _run(result, runs[run], [point for point in each if point.run == run], levels_made[run])
        for run in sorted(set(columns[1]))
    }

    for level in result.calibrators:
        of_level = [point for point in each if point.nominal == level.nominal]
        worst = max(
            (point for point in of_level if not np.isnan(point.bias)), key=lambda point: abs(point.bias), default=None
        )
        where = as_given(level.nominal, result.unit)
        check = compare_level(
            "calibration.backcalc",
            f"The bias of the worst calibrator at {where}" + (f", on {runs[worst.run].name}," if worst else ""),
            worst.bias if worst else None,
            "within",
            limit_at[level.nominal],
            nominal=level.nominal * result.method.preparation_factor,
            level=level,
            figure="backcalc_bias",
            source=(level, "worst_bias"),
        )
        failing = [point for point in of_level if not point.passes]
        if failing and not too_many_lost(level.lost, level.injected):
            costs_a_run = any(by_run[point.run].verdict == "fail" for point in failing)
            check.verdict = "fail" if costs_a_run else "warn"
            check.message += f" {len(failing)} of {len(of_level)} do not pass"
            check.message += "." if costs_a_run else ", which their runs can bear."
        yield check
    if limits.calibrator_share < 1 or limits.calibrator_levels:
        yield from by_run.values()


def _run(result: AnalyteResult, run: Run, calibrators: list[_Calibrator], levels_made: int) -> Check:
    """A level passes in a run if at least half its calibrators do. One that is excluded there does not."""
    limits = result.method.acceptance
    passing = sum(point.passes for point in calibrators)
    subject = f"The share of calibrators that pass on {run.name}, {passing} of {len(calibrators)},"
    check = compare(
        "calibration.backcalc", subject, 100 * passing / len(calibrators), "at_least", 100 * limits.calibrator_share
    )
    outcomes: dict[float, list[bool]] = {}
    for point in calibrators:
        outcomes.setdefault(point.nominal, []).append(point.passes)
    levels = sum(2 * sum(passes) >= len(passes) for passes in outcomes.values())
    needed = min(limits.calibrator_levels or 0, levels_made)  # too small a design is the design check's matter
    if check.verdict == "pass" and levels < needed:
        message = f"On {run.name} the calibrators pass at {counted(levels, 'level')}, under the least of {needed}."
        return Check("calibration.backcalc", None, levels, needed, "fail", message, "at_least")
    return check


KINDS = (
    CheckKind(
        "calibration.fit",
        "Calibration fit",
        _fit,
        Advice(
            "a detector or ion source that saturates, levels that are mixed up, or too few levels with a peak",
            "Check the levels against the sample names. If the curve flattens, dilute or leave out the top level.",
        ),
    ),
    CheckKind(
        "calibration.backcalc",
        "Back-calculation",
        partial(_accuracy_or_precision, "calibration.backcalc"),
        Advice(
            "a wrongly made standard if one level is off, and a model or weight that does not suit if the ends are",
            "Make that level anew, and compare the candidate curves.",
        ),
        bounds_range=True,
        limit_words={("at_least", "%"): "{} of a run's calibrators", ("at_least", ""): "{} levels in a run"},
    ),
    CheckKind(
        "accuracy.intraday",
        "Intra-day accuracy",
        partial(_accuracy_or_precision, "accuracy.intraday"),
        Advice(
            "a wrongly made level, or drift from one sequence to the next",
            "Look at that level in each sequence, and at the internal standard along the sequence.",
        ),
        bounds_range=True,
    ),
    CheckKind(
        "accuracy.interday",
        "Inter-day accuracy",
        partial(_accuracy_or_precision, "accuracy.interday"),
        SCATTER_BETWEEN_DAYS,
        bounds_range=True,
    ),
    CheckKind(
        "precision.intraday",
        "Intra-day precision",
        partial(_accuracy_or_precision, "precision.intraday"),
        SCATTER_WITHIN_RUNS,
        bounds_range=True,
    ),
    CheckKind(
        "precision.interday",
        "Inter-day precision",
        partial(_accuracy_or_precision, "precision.interday"),
        SCATTER_BETWEEN_DAYS,
        bounds_range=True,
    ),
)
