"""What keeps a single result from being released, whatever its run's verdict, and its side of a legal limit."""

from __future__ import annotations

from collections.abc import Sequence

from valcli.pipeline.routine.results import FAILED_INJECTION, Flag, Reportable, Result
from valcli.pipeline.validation.results import AnalyteResult
from valcli.text import listing

_HOLDS: dict[Flag | None, str] = {**dict.fromkeys(FAILED_INJECTION, "no result"), "unvalidated": "no validated range"}


def settle_release(results: Sequence[Result], validated: AnalyteResult, outside: Sequence[str | None]) -> None:
    """`outside` says, if it is not empty, why the study does not cover each result."""
    failed = [f"The analyte failed validation ({listing(validated.failed, 3)})."] if validated.status == "fail" else []
    for result in results:
        if result.flag in _HOLDS:
            result.holds += (_HOLDS[result.flag],)
        if result.identity == "fail":
            result.holds += ("identity in doubt",)
        if failed:
            result.notes[:0] = failed
            result.cautions += ("failed validation",)
    for result, why in zip(results, outside, strict=False):
        if why:
            result.notes.append(f"{why}.")
            result.holds += ("outside the study",)
    settle_legal_limit(results, validated)


def settle_legal_limit(results: Sequence[Reportable], validated: AnalyteResult) -> None:
    """Say of each unknown whether it is under the study's CCalpha, if that has one."""
    if validated.decision and (cc_alpha := validated.decision.cc_alpha) is not None:
        for result in results:
            if not isinstance(result, Result) or result.role == "sample":
                result.under_cc_alpha = _is_under(result, cc_alpha)


def _is_under(result: Reportable, cc_alpha: float) -> bool | None:
    """Whether a result is under CCalpha; one on it is not (Regulation (EU) 2021/808, article 5).

    Outside the range, a result tells only as much as the limit that it passed does.
    """
    if result.flag in FAILED_INJECTION:
        return None
    if result.flag == "above_range":
        return False if max(result.uloq or 0.0, result.value or 0.0) >= cc_alpha else None
    if result.flag in ("not_detected", "below_lod", "below_loq"):
        limit = result.loq if result.flag == "below_loq" or result.lod is None else result.lod
        return True if limit is not None and limit <= cc_alpha else None
    return None if result.value is None else result.value < cc_alpha
