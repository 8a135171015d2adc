"""A figure against a limit: the verdict, and the sentence that gives it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal, NamedTuple, Protocol

from valcli.errors import InputError
from valcli.pipeline.nulls import Figure, Reasons
from valcli.rounding import AS_GIVEN, LEVEL, NOISE, PERCENT, ROUGH, SIGNED_PERCENT, Digits, quantity, shown
from valcli.spec.acceptance import CheckId
from valcli.spec.bands import band_limit, bounds_factor
from valcli.spec.fields import Mistake
from valcli.spec.method import Method
from valcli.vocabulary import Verdict

Bound = Literal[
    "within",  # the value is signed, and passes from -limit to +limit, or between the limit's two ends
    "at_most",
    "at_least",
    "between",  # the limit is [lower, upper]
]


Limit = float | tuple[float, float]
Source = tuple[object, str]  # a record, and the name of one of its figures


class Spiked(Protocol):
    """The record of some injections that are judged together: a level, or a group of stored or diluted samples."""

    @property
    def lost(self) -> int: ...

    @property
    def injected(self) -> int: ...

    @property
    def reasons(self) -> Reasons: ...

    def design_gives(self, figure: str) -> bool: ...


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
    section: str | None = None  # of the guideline
    checked: str | None = None  # how that section was checked: official, summary or memory
    _part: str | None = None  # which of its kind's rules it is, where a kind has several
    _source: Source | None = field(default=None, repr=False, compare=False)
    _level: Spiked | None = field(default=None, repr=False, compare=False)
    _optimal: Limit | None = None
    _only_warns: bool = False

    @property
    def source(self) -> Source | None:
        """The figure that was judged, so that a table can show the verdict on that very figure."""
        return self._source

    @property
    def level(self) -> Spiked | None:
        """The record of the level or the group that was judged."""
        return self._level

    @property
    def part(self) -> str | None:
        """Which of its kind's rules it is, for a guideline that gives these in different sections."""
        return self._part

    def as_part(self, part: str) -> Check:
        """This very check, marked as one of its kind's rules."""
        self._part = part
        return self

    @property
    def only_warns(self) -> bool:
        """Whether its limit is one that cannot fail."""
        return self._only_warns

    def as_warning(self) -> Check:
        """The same check under a limit that cannot fail."""
        return replace(self, verdict="warn" if self.verdict == "fail" else self.verdict, _only_warns=True)

    @property
    def ends(self) -> list[float]:
        """The one or two ends of the limit."""
        return _ends(self.limit)

    @property
    def edges(self) -> list[float]:
        """The values at which the verdict changes: the limit's ends, and where a pass becomes a warning."""
        return _ends(self.limit) if self._optimal is None else _ends(self.limit) + _ends(self._optimal)


def _ends(limit: Limit | list[float] | None) -> list[float]:
    return [] if limit is None else [*limit] if isinstance(limit, (list, tuple)) else [limit]


WORST_FIRST: tuple[Verdict, ...] = ("fail", "incomplete", "warn", "not_run", "pass")
RAN: frozenset[Verdict] = frozenset({"pass", "warn", "fail"})
_OPENINGS: dict[Bound | None, str] = {"within": "±", "at_most": "at most ", "at_least": "at least "}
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
    lowest, highest = _passing(bound, limit)
    return lowest <= value <= highest


@lru_cache(maxsize=4096)
def _passing(bound: Bound, limit: Limit) -> tuple[float, float]:
    """The lowest and the highest value that pass."""
    if isinstance(limit, tuple):
        return _passing("at_least", limit[0])[0], _passing("at_most", limit[1])[1]
    noise = NOISE * (limit if limit > 1 else 1.0)
    if bound == "at_least":
        return limit - noise, math.inf
    return -limit - noise if bound == "within" else -math.inf, limit + noise


@lru_cache(maxsize=4096)
def as_given(value: float, unit: str | None) -> str:
    """A nominal with its unit."""
    return quantity(value, unit, LEVEL)


def at_which_level(nominal: Figure, label: str | None, unit: str | None) -> str:
    """` at 5 ng/mL` or ` at level "low"`, for a sentence; nothing for the one level of samples that state neither."""
    if nominal is not None:
        return f" at {as_given(nominal, unit)}"
    return f' at level "{label}"' if label else ""


def _limit_text(bound: Bound, limit: Limit, unit: str) -> str:
    if isinstance(limit, tuple) and limit[0] < 0:
        return f"{quantity(limit[0], '')} to +{quantity(limit[1], unit)}"
    if isinstance(limit, tuple):
        return f"{quantity(limit[0], '')}-{quantity(limit[1], unit)}"
    return ("±" if bound == "within" else "") + quantity(limit, unit)


@lru_cache(maxsize=4096)
def limit_in_words(bound: Bound | None, unit: str, *ends: float) -> str:
    """`±20%`, `at most 3`, `85 to 115%`; nothing for a check that has no number."""
    if not ends:
        return ""
    opening = f"{shown(ends[0], AS_GIVEN)} to " if len(ends) == 2 else _OPENINGS.get(bound, "")
    return opening + "+" * (ends[0] < 0) + quantity(ends[-1], unit)


class _Rule(NamedTuple):
    """What a limit passes, and how a sentence gives a value against it. Thousands of checks share a few."""

    lowest: float
    highest: float
    digits: Digits
    edges: list[float]
    endings: dict[Verdict, str]


@lru_cache(maxsize=4096)
def _rule(bound: Bound, limit: Limit, optimal: Limit | None, unit: str) -> _Rule:
    digits = ROUGH if unit != "%" else SIGNED_PERCENT if bound == "within" else PERCENT
    after = unit if unit in ("", "%") else f" {unit}"
    within, outside = (f"{after}, {words} {_limit_text(bound, limit, unit)}" for words in _WORDS[bound])
    endings: dict[Verdict, str] = {"pass": f"{within}.", "fail": f"{outside}."}
    if optimal is not None:
        endings["warn"] = f"{within} but outside the optimal {_limit_text(bound, optimal, unit)}."
    return _Rule(*_passing(bound, limit), digits, _ends(limit) + _ends(optimal), endings)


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
    source: Source | None = None,
    level: Spiked | None = None,
) -> Check:
    """`subject` starts the sentence and names the level. Outside `optimal`, a pass becomes a warning."""
    rule = _rule(bound, limit, optimal, unit)
    verdict: Verdict = "pass"
    if not rule.lowest <= value <= rule.highest:
        verdict = "fail"
    elif optimal is not None and not holds(value, bound, optimal):
        verdict = "warn"
    message = f"{subject} is {shown(value, rule.digits, rule.edges)}{rule.endings[verdict]}"
    stated = [*limit] if isinstance(limit, tuple) else limit
    check = Check(id, nominal, value, stated, verdict, message, bound, unit)
    check._source, check._level, check._optimal = source, level, optimal
    return check


def not_run(id: CheckId, subject: str, reason: str, nominal: Figure = None) -> Check:
    return Check(id, nominal, None, None, "not_run", f"{subject} was not judged: {reason}.", reason=reason)


def compare_level(
    id: CheckId,
    subject: str,
    value: Figure,
    bound: Bound,
    limit: Limit,
    *,
    nominal: Figure,
    level: Spiked,
    figure: str,
    source: Source | None = None,
    optimal: Limit | None = None,
    unit: str = "%",
) -> Check:
    """Like `compare`, for a level's `figure`, which may be missing or may rest on too few of the level's points.

    `source` is for a value that is not that figure itself.
    """
    stated = [*limit] if isinstance(limit, tuple) else limit
    if too_many_lost(lost := level.lost, injected := level.injected) and level.design_gives(figure):
        message = f"{subject} fails: {lost} of {injected} injections have no peak or no concentration, over a quarter."
        return Check(id, nominal, None, stated, "fail", message, bound, unit, _level=level)
    if value is None:
        skipped = not_run(id, subject, level.reasons.get(figure, ""), nominal)
        return replace(skipped, limit=stated, bound=bound, unit=unit, _level=level)
    source = source or (level, figure)
    return compare(
        id, subject, value, bound, limit, nominal=nominal, optimal=optimal, unit=unit, source=source, level=level
    )


class OfOneRun(Protocol):
    """The record of one run's share of a level."""

    @property
    def run_name(self) -> str: ...


def with_single_runs(check: Check, runs: Iterable[OfOneRun], figure: str, verdict: Verdict, offset: float = 0) -> Check:
    """Opposite errors cancel in a pooled figure, so give `verdict` if one run's `figure` is past the limit.

    `offset` is added to that figure: 100 turns a bias into a recovery.
    """
    if check.verdict in ("pass", "warn") and check.bound and check.limit is not None:
        limit = (check.limit[0], check.limit[1]) if isinstance(check.limit, list) else check.limit
        past = []
        for run in runs:
            value = getattr(run, figure)
            plainly_within = value is None or (type(limit) is float and -limit < value + offset < limit)
            if not plainly_within and not holds(value + offset, check.bound, limit):
                past.append((run, value))
        if past:
            run, value = max(past, key=lambda pair: abs(pair[1]))
            name = run.run_name[0].upper() + run.run_name[1:]
            text = quantity(value + offset, "%", SIGNED_PERCENT if check.bound == "within" else PERCENT, check.ends)
            check.verdict, check.message = verdict, f"{check.message} {name} alone is past the limit, at {text}."
            if verdict == "fail":
                check.value, check._source = value + offset, (run, figure)
    return check


def limit_at(method: Method, key: str, nominal: Figure, lowest: bool = False) -> Limit | None:
    """The limit `bias`, `cv` or `matrix_effect_cv` at a nominal in the result unit. Only a bias can have two ends.

    `lowest` asks for the allowance at the lowest calibrator. With no nominal, the band of the top holds.
    """
    limits = method.acceptance
    limit = getattr(limits, key)
    if limit is None:
        return None
    allowance: float | None = getattr(limits.lowest_level, key, None) if lowest else None
    if allowance is not None:
        return allowance
    if not isinstance(limit, tuple):
        return float(limit)
    try:
        factor = bounds_factor(limit, limits.unit, method.result_unit)
    except Mistake as mistake:
        raise InputError(mistake.cause, mistake.fix) from None
    return limit[-1].limit if nominal is None else band_limit(limit, nominal * factor)


def signed_ends(limit: Limit) -> tuple[float, float]:
    """The lowest and the highest bias that pass."""
    return limit if isinstance(limit, tuple) else (-limit, limit)


def nearness(check: Check) -> tuple[int, float]:
    """Sorts the worst verdict first and, within it, the value that has the least room to its limit."""
    value, limit = check.value, check.limit
    if value is None or not limit:
        room = 0.0
    elif isinstance(limit, list):
        room = min(value - limit[0], limit[1] - value) / limit[1]
    else:
        room = value / limit - 1 if check.bound == "at_least" else 1 - abs(value) / limit
    return WORST_FIRST.index(check.verdict), room
