"""What failed or is incomplete. A finding that many analytes share is said once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Check, as_given
from valcli.reports.validation.verdicts import CHECK_NAMES, whom
from valcli.text import listing
from valcli.vocabulary import Verdict

_MOST_SAID_SINGLY = 5  # analytes with one check


@dataclass(frozen=True)
class Finding:
    """One sentence about some analytes, which are given by their positions."""

    check: Check  # the worst of them
    analytes: list[int]
    sentence: str


def findings_of(analytes: Sequence[AnalyteResult], verdict: Verdict) -> list[Finding]:
    """Those that most analytes share come first; the others keep the analytes' order."""
    by_kind: dict[str, list[tuple[int, Check]]] = {}
    for position, analyte in enumerate(analytes):
        for check in analyte.checks:
            if check.verdict == verdict:
                by_kind.setdefault(check.id, []).append((position, check))
    findings = []
    for checks in by_kind.values():
        alike: dict[str, list[tuple[int, Check]]] = {}
        for position, check in checks:
            alike.setdefault(check.message, []).append((position, check))
        if min(len(alike), len({position for position, _ in checks})) > _MOST_SAID_SINGLY:
            findings.append(_summed_up(analytes, checks))
        else:
            findings += [Finding(same[0][1], _positions(same), message) for message, same in alike.items()]
    return sorted(findings, key=lambda finding: (-len(finding.analytes), finding.analytes[0]))


def _positions(checks: list[tuple[int, Check]]) -> list[int]:
    return list(dict.fromkeys(position for position, _ in checks))


def _summed_up(analytes: Sequence[AnalyteResult], checks: list[tuple[int, Check]]) -> Finding:
    position, worst = max(checks, key=lambda pair: _excess(pair[1]))
    positions = _positions(checks)
    at_level: dict[tuple[float, str], set[int]] = {}
    for at, check in checks:
        if check.nominal:
            at_level.setdefault((check.nominal, analytes[at].result_unit or ""), set()).add(at)
    of_all, of_some = (
        listing(
            [as_given(*level) for level in sorted(at_level) if (len(at_level[level]) == len(positions)) is shared], 3
        )
        for shared in (True, False)
    )
    where = f" at {of_all}" if of_all else ""
    if of_some:
        where += f", {'some also' if of_all else 'variously'} at {of_some}"
    sentence = f"{CHECK_NAMES[worst.id]}{where}. The worst is {analytes[position].title}: {worst.message}"
    return Finding(worst, positions, sentence)


def _excess(check: Check) -> float:
    """How far a value lies past its limit, as a share of that limit."""
    if check.value is None or not all(check.ends):
        return 0.0
    value = abs(check.value) if check.bound == "within" else check.value
    return min((abs(value / end - 1) for end in check.ends), default=0.0)


def in_a_sentence(finding: Finding, analytes: Sequence[AnalyteResult]) -> str:
    """The finding behind the analytes that it concerns."""
    names = [analytes[position].title for position in finding.analytes]
    if len(names) == len(analytes) > 1:
        return f"All analytes: {finding.sentence}"
    return (
        f"{whom(names, analytes) if len(names) <= _MOST_SAID_SINGLY else f'{len(names)} analytes'}: {finding.sentence}"
    )
