"""The checks by their names, and what a reader is shown of their verdicts and limits."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from valcli.pipeline.validation.check_kinds import check_kinds
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import WORST_FIRST as WORST_FIRST
from valcli.pipeline.verdicts import Check
from valcli.reports.document import Mark
from valcli.spec.acceptance import CheckId
from valcli.text import listing

CHECK_NAMES = {id: kind.name for id, kind in check_kinds().items()}
MARKS = {verdict: Mark(verdict) for verdict in WORST_FIRST}
PARTLY_RUN = Mark("not_run", "partly run")
NOT_JUDGED = Mark("not_run", "not judged")


def by_id(checks: Iterable[Check]) -> dict[CheckId, list[Check]]:
    """The checks of each kind, in the order in which they come."""
    kinds: dict[CheckId, list[Check]] = {}
    for check in checks:
        kinds.setdefault(check.id, []).append(check)
    return kinds


def overall(checks: Iterable[Check]) -> Mark | None:
    """One mark for several checks: the worst. It is a pass only if every one of them ran."""
    verdicts = {check.verdict for check in checks}
    if len(verdicts) == 1:
        return MARKS[verdicts.pop()]
    if verdicts == {"pass", "not_run"}:
        return PARTLY_RUN
    return next((MARKS[verdict] for verdict in WORST_FIRST if verdict in verdicts), None)


def level_marks(analyte: AnalyteResult, levels: Sequence[object], counts: Callable[[Check], bool] = bool) -> list[Mark]:
    """The verdict of each of these levels' records, by all its checks or by those that `counts` chooses."""
    checks: dict[int, list[Check]] = {id(level): [] for level in levels}
    for check in analyte.checks:
        if (own := checks.get(id(check.level))) is not None and counts(check):
            own.append(check)
    return [overall(checks[id(level)]) or NOT_JUDGED for level in levels]


def whom(names: Sequence[str], analytes: Sequence[AnalyteResult], most: int = 3) -> str:
    """Some of a study's analytes, in a few words."""
    return every_analyte(len(names)) if len(names) == len(analytes) > 1 else listing(names, most)


def every_analyte(count: int) -> str:
    """`both analytes`, `all 18 analytes`."""
    return {1: "1 analyte", 2: "both analytes"}.get(count, f"all {count} analytes")
