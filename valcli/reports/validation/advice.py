"""What usually causes each failure, and what to try."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.validation.check_kinds import check_kinds
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Check
from valcli.rounding import LEVEL, SIGNED_PERCENT, quantity, shown
from valcli.stats.models import model_named

_NO_DATA = "Add the injections that this check needs. If they were run, valcli check shows which role they got."


def advice(analyte: AnalyteResult, check: Check) -> str:
    """The usual causes of a check that failed or is incomplete, and what to try."""
    if check.verdict == "incomplete" and check.id != "design" and check.value is None:
        return _NO_DATA
    usual = check_kinds()[check.id].advice
    return " ".join([f"Usual causes: {usual.causes}. What to try: {usual.remedy}", *_from_these_data(analyte, check)])


def _from_these_data(analyte: AnalyteResult, check: Check) -> Iterator[str]:
    if check.id == "calibration.backcalc":
        yield from _better_curve(analyte, check)
    if check_kinds()[check.id].bounds_range and check.nominal is not None:
        yield from _narrower_range(analyte)


def _better_curve(analyte: AnalyteResult, check: Check) -> Iterator[str]:
    """Another candidate whose every level lies within the limit."""
    curve, limit = analyte.calibration, analyte.method.acceptance.bias
    if not curve or not isinstance(limit, float) or check.bound != "within":
        return
    within = [
        (abs(other.worst_bias), other.worst_bias, other.model, other.weight)
        for other in curve.candidates
        if other.worst_bias is not None and abs(other.worst_bias) <= limit and not other.unreached
        if (other.model, other.weight) != (curve.model, curve.weight)
    ]
    if within:
        _, bias, model, weight = min(within)
        worst = quantity(bias, "%", SIGNED_PERCENT, [limit])
        kind = model_named(model)
        weighted = "" if kind.own_weight else f" with weight {weight}"
        yield f"On a {kind.adjective} curve{weighted}, the worst level's mean would be off by {worst}."


def _narrower_range(analyte: AnalyteResult) -> Iterator[str]:
    """The validated range, unless it rests on QCs and calibrators fail inside it."""
    ends = analyte.detection.validated_range
    failing = (
        check.nominal for check in analyte.checks if check.verdict == "fail" and check_kinds()[check.id].bounds_range
    )
    if ends and ends[0] < ends[1] and not any(ends[0] <= at <= ends[1] for at in failing if at is not None):
        top = quantity(ends[1], analyte.result_unit, LEVEL)
        yield f"Or narrow the range: from {shown(ends[0], LEVEL)} to {top}, accuracy and precision pass at every level."
