"""A figure against a limit: the verdict, and the sentence that gives it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from valcli.pipeline.nulls import Figure
from valcli.rounding import LEVEL, NOISE, PERCENT, ROUGH, SIGNED_PERCENT, quantity
from valcli.spec.acceptance import Acceptance
from valcli.vocabulary import CheckId, Verdict

Bound = Literal[
    "within",  # the value is signed, and passes from -limit to +limit
    "at_most",
    "at_least",
    "between",  # the limit is [lower, upper]
]


@dataclass
class Check:
    """One verdict. Every check that is in force has at least one, `not_run` if the data do not allow it.

    `message` is a whole sentence with the value, the limit and the level, but not the analyte's name.
    `nominal` is in the result unit, and None where the check is not of one level.
    """

    id: CheckId
    nominal: Figure
    value: Figure
    limit: float | list[float] | None
    verdict: Verdict
    message: str
    bound: Bound | None = None
    unit: str = ""  # of the value and the limit
    reason: str | None = None  # why it did not run


Limit = float | tuple[float, float]
RAN: frozenset[Verdict] = frozenset({"pass", "warn", "fail"})
_WORDS: dict[Bound, tuple[str, str]] = {  # when it holds, and when it does not
    "within": ("within", "outside"),
    "between": ("within", "outside"),
    "at_most": ("within the limit of", "over the limit of"),
    "at_least": ("at or over the least of", "under the least of"),
}


def too_many_lost(lost: int, injected: int) -> bool:
    """With more than a quarter of its points gone, a level is not judged on the survivors."""
    return 4 * lost > injected


def holds(value: float, bound: Bound, limit: Limit) -> bool:
    """A value on its limit passes, floating-point noise aside."""
    if isinstance(limit, tuple):
        return holds(value, "at_least", limit[0]) and holds(value, "at_most", limit[1])
    noise = NOISE * max(limit, 1.0)
    if bound == "at_least":
        return value >= limit - noise
    return (abs(value) if bound == "within" else value) <= limit + noise


@lru_cache(maxsize=4096)
def as_given(value: float, unit: str | None) -> str:
    """A nominal with its unit."""
    return quantity(value, unit, LEVEL)


@lru_cache(maxsize=4096)
def _limit_text(bound: Bound, limit: Limit, unit: str) -> str:
    if isinstance(limit, tuple):
        return f"{quantity(limit[0], '')}-{quantity(limit[1], unit)}"
    return ("±" if bound == "within" else "") + quantity(limit, unit)


def compare(
    id: CheckId,
    subject: str,
    value: float,
    bound: Bound,
    limit: Limit,
    *,
    nominal: Figure = None,
    optimal: Limit | None = None,
    unit: str = "%",
) -> Check:
    """`subject` starts the sentence and names the level. Outside `optimal`, a pass becomes a warning."""
    edges = [*limit] if isinstance(limit, tuple) else [limit]
    if optimal is not None:
        edges += optimal if isinstance(optimal, tuple) else [optimal]
    digits = ROUGH if unit != "%" else SIGNED_PERCENT if bound == "within" else PERCENT
    verdict: Verdict = "pass" if holds(value, bound, limit) else "fail"
    finding = f"{_WORDS[bound][verdict == 'fail']} {_limit_text(bound, limit, unit)}"
    if verdict == "pass" and optimal is not None and not holds(value, bound, optimal):
        verdict, finding = "warn", f"{finding} but outside the optimal {_limit_text(bound, optimal, unit)}"
    message = f"{subject} is {quantity(value, unit, digits, edges)}, {finding}."
    return Check(id, nominal, value, [*limit] if isinstance(limit, tuple) else limit, verdict, message, bound, unit)


def not_run(id: CheckId, subject: str, reason: str, nominal: Figure = None) -> Check:
    return Check(id, nominal, None, None, "not_run", f"{subject} was not judged: {reason}.", reason=reason)


def compare_level(
    id: CheckId,
    subject: str,
    value: Figure,
    bound: Bound,
    limit: Limit,
    *,
    nominal: float,
    lost: int,
    injected: int,
    reason: str,
    optimal: Limit | None = None,
    unit: str = "%",
) -> Check:
    """Like `compare`, for a figure that may be missing, or may rest on too few of its level's points."""
    stated = [*limit] if isinstance(limit, tuple) else limit
    if too_many_lost(lost, injected):
        message = f"{subject} fails: {lost} of {injected} injections have no peak or no concentration, over a quarter."
        return Check(id, nominal, None, stated, "fail", message, bound, unit)
    if value is None:
        return replace(not_run(id, subject, reason, nominal), limit=stated, bound=bound, unit=unit)
    return compare(id, subject, value, bound, limit, nominal=nominal, optimal=optimal, unit=unit)


def with_single_days(check: Check, by_day: Iterable[tuple[object, Figure]], verdict: Verdict) -> Check:
    """Opposite errors cancel in a pooled figure, so give `verdict` if a single day is past the limit."""
    if check.verdict in ("pass", "warn") and check.bound and check.limit is not None:
        limit = (check.limit[0], check.limit[1]) if isinstance(check.limit, list) else check.limit
        past = [(day, value) for day, value in by_day if value is not None and not holds(value, check.bound, limit)]
        if past:
            day, value = max(past, key=lambda one: abs(one[1] - (100 if check.bound == "between" else 0)))
            edges = check.limit if isinstance(check.limit, list) else [check.limit]
            shown = quantity(value, "%", SIGNED_PERCENT if check.bound == "within" else PERCENT, edges)
            check.verdict, check.message = verdict, f"{check.message} Day {day} alone is past the limit, at {shown}."
            if verdict == "fail":
                check.value = value
    return check


def at_level(limits: Acceptance, key: str, lowest: bool) -> float | None:
    """The limit `bias` or `cv`, with its allowance at the lowest level."""
    limit: float | None = getattr(limits, key)
    allowance: float | None = getattr(limits.lowest_level, key) if lowest and limits.lowest_level else None
    return limit if limit is None or allowance is None else allowance
