"""What a check declares. Each module of `checks` lists its own in `KINDS`, and is found without being named here."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from valcli.bundles import bundle
from valcli.pipeline.validation import checks
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Bound, Check
from valcli.spec.acceptance import CHECK_IDS, Acceptance, CheckId
from valcli.study.records import Study


@dataclass(frozen=True)
class Advice:
    """What usually makes a check fail, as a list in words, and what to try, as whole sentences."""

    causes: str
    remedy: str


@bundle
class CheckKind:
    """One check: its rule, and all that a report says of it.

    `rule` yields nothing where the check is not in force, and else at least one verdict.
    `limit_words` words a limit, by its bound and unit, where the name does not say what is limited: `S/N {}`.
    `limits_applied` replaces those words in the list of limits, for a check whose verdicts do not all show its limit.
    `settings` are its keys under `acceptance`, its limit first. `unset` says why a part of it is not in force.
    """

    id: CheckId
    name: str
    rule: Callable[[AnalyteResult, Study], Iterable[Check]]
    advice: Advice
    bounds_range: bool = False  # a level at which it fails is not in the validated range
    limit_words: Mapping[tuple[Bound | None, str], str] = field(default_factory=dict)
    limits_applied: Callable[[Sequence[Check], Acceptance], Iterable[str]] | None = None
    settings: tuple[str, ...] = ()
    unset: Mapping[str, str] = field(default_factory=dict)


SCATTER_WITHIN_RUNS = Advice(
    "uneven integration of small peaks, unsteady injection or pipetting, or an internal standard that does not "
    "follow the analyte",
    "Look at the integration of the points furthest out, and at the internal standard in the same injections.",
)
SCATTER_BETWEEN_DAYS = Advice(
    "working solutions made anew or aged, a source or liner that changed between days, or one bad day",
    "Compare the days' own figures, and look in that day's records for what was different.",
)


@cache
def check_kinds() -> dict[CheckId, CheckKind]:
    """Every check, in the order of a report."""
    names = (f"{checks.__name__}.{entry.name}" for entry in pkgutil.iter_modules(checks.__path__))
    kinds = {kind.id: kind for name in names for kind in getattr(importlib.import_module(name), "KINDS", ())}
    return {id: kinds[id] for id in CHECK_IDS if id in kinds} | kinds
