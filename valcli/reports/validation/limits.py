"""The limits that were applied, in words."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence

from valcli.pipeline.validation.check_kinds import check_kinds
from valcli.pipeline.validation.results import StudyResult
from valcli.pipeline.verdicts import RAN, Bound, Check, limit_in_words
from valcli.reports.document import Block, Column, Facts, Paragraph, Table
from valcli.reports.parts import NO_CLAIM_OF_COMPLIANCE
from valcli.reports.validation.verdicts import CHECK_NAMES, by_id, whom
from valcli.spec.acceptance import Acceptance, CheckId

_MOST_BANDS = 3


def limit_text(check: Check) -> str:
    """`±20%`, `S/N at most 3`, `85 to 115%`; nothing for a check that has no number."""
    return _limit_text(check.id, check.bound, check.unit, *check.ends)


@functools.lru_cache(maxsize=1024)
def _limit_text(kind: CheckId, bound: Bound | None, unit: str, *ends: float) -> str:
    words = limit_in_words(bound, unit, *ends)
    return words and check_kinds()[kind].limit_words.get((bound, unit), "{}").format(words)


def limits_applied(result: StudyResult) -> Iterator[Block]:
    """Where the limits came from, how far they were checked, and what they were."""
    guideline = result.guideline
    yield Facts(
        [
            ("Guideline", guideline.name + (f": {guideline.title}" if guideline.title else "")),
            ("Source", f"{guideline.source} ({guideline.edition})"),
            ("Its numbers checked", guideline.checked),
            ("Set by the spec", ", ".join(guideline.overridden) or "no limits of its own"),
        ]
    )
    yield Paragraph(NO_CLAIM_OF_COMPLIANCE)
    rows = [[CHECK_NAMES[kind], text, whom(names, result.analytes)] for kind, text, names in limits_in_force(result)]
    if not rows:
        yield Paragraph("No limit was applied.")
    yield Table([Column("Check"), Column("Limit", prose=True), Column("For", prose=True)], rows)


def limits_in_force(result: StudyResult) -> list[tuple[CheckId, str, list[str]]]:
    """Each limit by which a check was judged, with the analytes that it held for."""
    if result._limits_in_force is None:
        result._limits_in_force = _gathered(result)
    return result._limits_in_force


def _gathered(result: StudyResult) -> list[tuple[CheckId, str, list[str]]]:
    names: dict[CheckId, dict[str, list[str]]] = {kind: {} for kind in CHECK_NAMES}
    for analyte in result.analytes:
        ran = (check for check in analyte.checks if check.verdict in RAN)
        for kind, checks in by_id(ran).items():
            for text in (check_kinds()[kind].limits_applied or _of_figures)(checks, analyte.method.acceptance):
                names[kind].setdefault(text, []).append(analyte.title)
    return [(kind, text, concerned) for kind, texts in names.items() for text, concerned in texts.items()]


def _of_figures(checks: Sequence[Check], acceptance: Acceptance) -> Iterator[str]:
    """One text for each figure that these checks judge, such as a group's bias and its CV."""
    figures: dict[tuple[Bound | None, str, bool, bool], list[str]] = {}
    for check in checks:
        if text := limit_text(check):
            is_relative = check.part == "relative"
            text += " relative to the internal standard" * is_relative
            figures.setdefault((check.bound, check.unit, is_relative, check.only_warns), []).append(text)
    for (*_, only_warns), (first, *others) in figures.items():
        if only_warns:
            yield f"{first} (as a warning only)"
        elif set(others) <= {first}:
            yield first
        elif len(set(others)) == 1 and acceptance.lowest_level:
            yield f"{others[0]} ({first} at the lowest level)"
        elif len(distinct := dict.fromkeys([first, *others])) <= _MOST_BANDS:
            yield f"{', then '.join(distinct)}, from the lowest level up"
        else:
            yield f"from {first} to {others[-1]}, by level"
