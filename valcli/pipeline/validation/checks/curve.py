"""The checks of how closely the curve follows its calibrators as a whole."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.validation.check_kinds import Advice, CheckKind
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Bound, Check, compare, not_run
from valcli.rounding import Digits, shown
from valcli.spec.acceptance import CheckId
from valcli.study.records import Study

_POOR_FIT = Advice(
    "a model or weight that does not suit, too wide a range, or a wrongly made standard",
    "Compare the candidate curves, or narrow the range.",
)


def _figure(result: AnalyteResult, id: CheckId, subject: str, figure: str, bound: Bound, unit: str) -> Iterator[Check]:
    if (limit := getattr(result.method.acceptance, figure)) is None:
        return
    if (curve := result.calibration) is None:
        yield not_run(id, subject, result.reasons["calibration"])
    elif (value := getattr(curve, figure)) is None:
        yield not_run(id, subject, curve.reasons.get(figure, "there are no more points than coefficients"))
    else:
        yield compare(id, subject, value, bound, limit, unit=unit, source=(curve, figure))


def _rse(result: AnalyteResult, study: Study) -> Iterator[Check]:
    return _figure(result, "calibration.rse", "The curve's relative standard error", "rse", "at_most", "%")


def _r2(result: AnalyteResult, study: Study) -> Iterator[Check]:
    for check in _figure(result, "calibration.r2", "The curve's R²", "r2", "at_least", ""):
        if check.value is not None:  # three figures would show 0.9996 as 1.00
            finding = check.message.rpartition(", ")[2]
            check.message = f"The curve's R² is {shown(check.value, Digits(decimals=4), check.ends)}, {finding}"
        yield check


KINDS = (
    CheckKind("calibration.rse", "Relative standard error", _rse, _POOR_FIT, settings=("rse",)),
    CheckKind("calibration.r2", "R²", _r2, _POOR_FIT, settings=("r2",)),
)
