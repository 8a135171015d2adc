"""The checks of the curve and of its calibrators."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from valcli.pipeline.validation.check_kinds import SCATTER_BETWEEN_DAYS, SCATTER_WITHIN_RUNS, Advice, CheckKind
from valcli.pipeline.validation.checks.runs import each_calibrator
from valcli.pipeline.validation.day_effects import advice_on_the_worst_run
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import (
    Check,
    as_given,
    compare_level,
    limit_at,
    not_run,
    with_single_runs,
)
from valcli.rounding import ROUGH, quantity
from valcli.spec.acceptance import CheckId
from valcli.stats.models import model_named
from valcli.study.records import Study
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
        span = (
            span if curve.range[0] < curve.range[1] else f"which is one level, {as_given(curve.range[1], result.unit)}"
        )
        name = model_named(curve.model).adjective
        verdict, message = "pass", f"The {name} curve rises over its whole range, {span}."
        if not curve.rises:
            turn = curve.turning_point
            inside = turn is not None and curve.range[0] <= turn <= curve.range[1]
            where = f": it turns at {quantity(turn, result.unit, ROUGH, curve.range)}" if turn and inside else ""
            verdict, message = "fail", f"The {name} curve does not rise over its whole range, {span}{where}."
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
        yield from each_calibrator(result)
    else:
        yield from _each_level(result, id)


def _each_level(result: AnalyteResult, id: CheckId) -> Iterator[Check]:
    figure, key, name = _FIGURES[id]
    method, is_accuracy = result.method, id.startswith("accuracy")
    factor, optimal = method.preparation_factor, method.acceptance.bias_optimal if key == "bias" else None
    for position, level in enumerate(result.calibrators):
        check = compare_level(
            id,
            f"{name} at {as_given(level.nominal, result.unit)}",
            getattr(level, figure),
            "within" if key == "bias" else "at_most",
            limit_at(method, key, level.nominal * factor, position == 0) or 0.0,
            nominal=level.nominal * factor,
            level=level,
            figure=figure,
            optimal=optimal,
        )
        if is_accuracy:
            check = with_single_runs(check, level.days, figure, "warn")
        elif id == "precision.intraday":
            check = with_single_runs(check, level.days, "cv", "warn")
            if check.verdict == "fail" and isinstance(check.limit, float) and (check.value or 0) > check.limit:
                check.message += advice_on_the_worst_run(level, check.limit)
        yield check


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
        limit_words={
            ("at_least", "%"): "{} of a run's calibrators",
            ("at_least", ""): "{} levels in a run",
            ("at_least", "ends"): "both ends of the range in a run",
        },
        settings=(
            "bias",
            "lowest_level.bias",
            "calibrators",
            "calibrator_share",
            "calibrator_levels",
            "calibrator_ends",
        ),
        unset={"ends": "It is judged in the runs whose QCs give the accuracy and precision."},
    ),
    CheckKind(
        "accuracy.intraday",
        "Intra-day accuracy",
        partial(_accuracy_or_precision, "accuracy.intraday"),
        Advice(
            "a wrongly made level, or drift from one sequence to the next",
            "Look at that level in each sequence, and at the internal standard along the sequence.",
        ),
        settings=("bias", "leave_out"),
        bounds_range=True,
    ),
    CheckKind(
        "accuracy.interday",
        "Inter-day accuracy",
        partial(_accuracy_or_precision, "accuracy.interday"),
        SCATTER_BETWEEN_DAYS,
        settings=("bias", "leave_out"),
        bounds_range=True,
    ),
    CheckKind(
        "precision.intraday",
        "Intra-day precision",
        partial(_accuracy_or_precision, "precision.intraday"),
        SCATTER_WITHIN_RUNS,
        settings=("cv", "leave_out"),
        bounds_range=True,
    ),
    CheckKind(
        "precision.interday",
        "Inter-day precision",
        partial(_accuracy_or_precision, "precision.interday"),
        SCATTER_BETWEEN_DAYS,
        settings=("cv", "leave_out"),
        bounds_range=True,
    ),
)
