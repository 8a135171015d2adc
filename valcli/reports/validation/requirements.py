"""The guideline's requirements in its own order, each with how the study stands to it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from valcli.pipeline.validation.requirements import SHOWN, kinds_of
from valcli.pipeline.validation.results import RequirementOutcome, RequirementStatus, StudyResult
from valcli.pipeline.verdicts import Check, nearness
from valcli.reports.document import Block, Cell, Column, Mark, Paragraph, Section, Table
from valcli.reports.validation.verdicts import whom
from valcli.spec.requirements import BASIS_WORDS, rows_of
from valcli.text import counted, listing

MOST_FINDINGS = 3
_MARKS: dict[RequirementStatus, Mark] = {
    "met": Mark("pass", "met"),
    "failed": Mark("fail", "FAILED"),
    "not_done": Mark("incomplete", "not done"),
    "not_judged": Mark("not_run", "cannot judge"),
}
_COUNTS: dict[RequirementStatus, str] = {
    "met": "met",
    "failed": "failed",
    "not_done": "not done",
    "not_judged": "that valcli cannot judge",
}
_KEY = (
    'The requirements are paraphrased, and a guideline asks for more than they list. "not done" covers an experiment '
    "that is too small, and one that is absent or does not apply. An absent one changes the study's verdict only if "
    "it is required."
)

Finding = tuple[str, Check]  # an analyte's title, and one of its checks


def requirement_sections(result: StudyResult) -> Iterator[Section]:
    """One section, for the page and the workbook, unless the guideline lists no requirements."""
    if result.requirements:
        yield Section("Requirements", _blocks(result), "requirements")


def requirements_in_short(result: StudyResult) -> str:
    """`Of 25 requirements of ich-m10: 19 met, 6 that valcli cannot judge.`"""
    counts = Counter(outcome.status for outcome in result.requirements)
    parts = ", ".join(f"{counts[status]} {words}" for status, words in _COUNTS.items() if counts[status])
    return f"Of {counted(len(result.requirements), 'requirement')} of {result.guideline.name}: {parts}."


def _blocks(result: StudyResult) -> Iterator[Block]:
    guideline, outcomes = result.guideline, result.requirements
    yield Paragraph(requirements_in_short(result))
    yield Paragraph(f"{guideline.source} ({guideline.edition}). Its numbers checked: {guideline.checked}", quiet=True)
    row_of = rows_of([outcome.checks for outcome in outcomes])
    findings: list[list[Finding]] = [[] for _ in outcomes]
    for analyte in result.analytes:
        title = analyte.title
        for check in analyte.checks:
            if (row := row_of.get((check.id, check.part))) is not None:
                findings[row].append((title, check))
    rows: Iterator[list[Cell]] = (
        [
            outcome.section,
            outcome.rule,
            requirement_mark(outcome),
            _evidence(result, outcome, own),
            BASIS_WORDS[outcome.checked],
        ]
        for outcome, own in zip(outcomes, findings, strict=True)
    )
    columns = [
        Column("Section"),
        Column("Requirement", prose=True),
        Column("Status"),
        Column("Evidence", prose=True),
        Column("Rule from"),
    ]
    kept = len(columns) - (len({outcome.checked for outcome in outcomes}) == 1)  # the line above says it for all
    yield Table(columns[:kept], (row[:kept] for row in rows), note=_KEY, fixed_order=True)


def requirement_mark(outcome: RequirementOutcome) -> Mark:
    """How a requirement stands, in colour and in words."""
    if outcome.status == "met" and outcome.own_limits:
        return Mark("warn", "met, by own limit")
    return Mark("warn", "met, with a remark") if outcome.status == "met" and outcome.warned else _MARKS[outcome.status]


def _evidence(result: StudyResult, outcome: RequirementOutcome, findings: Sequence[Finding]) -> str:
    if outcome.status == "not_judged":
        return "See the laboratory's records."
    sentences = [f"The spec changes the guideline's {listing(outcome.own_limits)}."] if outcome.own_limits else []
    if outcome.status == "met" and not outcome.warned:
        return " ".join([*sentences, _of_a_pass(result, outcome, findings)])
    verdicts = ("fail",) if outcome.failed else ("incomplete", "not_run") if outcome.not_done else ("warn",)
    troubled = sorted((pair for pair in findings if pair[1].verdict in verdicts), key=lambda pair: nearness(pair[1]))
    concerned = outcome.failed or outcome.not_done or outcome.warned
    sentences += _messages(result, troubled) or [_for(result, concerned) + _why_no_check(outcome)]
    if outcome.failed and outcome.not_done:
        sentences.append(f"Not done for {whom(outcome.not_done, result.analytes)}.")
    return " ".join(sentences)


def _for(result: StudyResult, titles: Sequence[str]) -> str:
    """Whom a sentence concerns, unless it is all of them."""
    return "" if len(titles) == len(result.analytes) else f"{listing(titles, 3)}: "


def _messages(result: StudyResult, findings: Sequence[Finding]) -> list[str]:
    """The first few, each once."""
    titles: dict[str, dict[str, None]] = {}
    for title, check in findings:
        titles.setdefault(check.message, {})[title] = None
    sentences = [_for(result, [*own]) + message for message, own in [*titles.items()][:MOST_FINDINGS]]
    if (more := len(titles) - MOST_FINDINGS) > 0:
        analytes = whom([*dict.fromkeys(title for title, _ in findings)], result.analytes)
        sentences.append(f"And {more} more" + (f"; in all, for {analytes}." if len(result.analytes) > 1 else "."))
    return sentences


def _of_a_pass(result: StudyResult, outcome: RequirementOutcome, findings: Sequence[Finding]) -> str:
    """Of each kind of figure, the one that came closest to its limit. Or else what was counted."""
    if not findings:
        return f"The {SHOWN[outcome.shows][1]} is given for each analyte." if outcome.shows else ""
    if not (measured := [pair for pair in findings if pair[1].id != "design"]):
        first = findings[0][0]
        messages = {check.message for title, check in findings if title == first}
        shown = [(title, check) for title, check in findings if check.message in messages]
        concerned = [*dict.fromkeys(title for title, _ in shown)]
        return _for(result, concerned) + " ".join(dict.fromkeys(check.message for _, check in shown))
    kinds: dict[object, list[Finding]] = {}
    for title, check in measured:
        kinds.setdefault((check.id, check.part, check.bound), []).append((title, check))
    closest = (min(own, key=lambda pair: nearness(pair[1])) for own in kinds.values())
    several = len(result.analytes) > 1
    evidence = " ".join(f"{title}: " * several + check.message for title, check in closest)
    return evidence if len(measured) == len(kinds) else f"The closest of {len(measured)} checks: {evidence}"


def _why_no_check(outcome: RequirementOutcome) -> str:
    if outcome.shows:
        return f"The data give no {SHOWN[outcome.shows][1]}."
    kind, part = next(kinds_of(outcome.checks))
    if part in kind.unset:
        return kind.unset[part]
    if kind.settings and not part:
        return f"No limit is in force. The spec can set one with acceptance.{kind.settings[0]}."
    return "The study has no samples for this."
