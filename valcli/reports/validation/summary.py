"""The verdict in a sentence, and the summary for the terminal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from valcli.pipeline.nulls import Figure
from valcli.pipeline.validation.results import AnalyteResult, StudyResult
from valcli.pipeline.validation.suspects import suspect_warnings
from valcli.pipeline.verdicts import RAN
from valcli.reports.document import (
    VERDICT_WORDS,
    Block,
    Bullets,
    Cell,
    Column,
    Heading,
    Judged,
    Missing,
    Paragraph,
    Table,
    figure,
)
from valcli.reports.parts import unlisted_note, verdict_line
from valcli.reports.validation import statistics
from valcli.reports.validation.findings import findings_of, in_a_sentence
from valcli.reports.validation.lod_advice import lod_above_loq_notes
from valcli.reports.validation.suspects import terminal_suspects
from valcli.reports.validation.verdicts import CHECK_NAMES, MARKS, WORST_FIRST, every_analyte, whom
from valcli.rounding import LEVEL, ROUGH, SPREAD
from valcli.spec.acceptance import CheckId
from valcli.stats.models import model_named
from valcli.study.records import named_injections
from valcli.text import counted, listing
from valcli.vocabulary import Verdict

LARGE_PANEL = 30  # past so many analytes, the terminal shows only what needs a look
_MOST_SUSPECTS, _MOST_FINDINGS = 3, 24
_IN_A_LARGE_PANEL = {"suspects": 2, "findings": 3, "rows": 5, "warnings": 2}


def headline(result: StudyResult) -> str:
    """How many analytes pass and which do not, and what that verdict does not cover."""
    run, total = len(result.analytes), len(result.analytes) + len(result.analytes_left_out)
    part = [f"This covers only {run} of the study's {total} analytes."] if run < total else []
    first = [f"Look first at {named_injections(result.injections, [each.position])}." for each in result.suspects[:1]]
    return " ".join([_outcome(result), *first, *part, *_checks_not_run(result), *_exclusions(result)])


def _skipped(analytes: Sequence[AnalyteResult]) -> dict[CheckId, tuple[int, int]]:
    """For each check in force: in how many analytes it did not run at all, and in how many it ran in part."""
    wholly: Counter[CheckId] = Counter()
    partly: Counter[CheckId] = Counter()
    in_force: set[CheckId] = set()
    for analyte in analytes:
        ran = {check.id for check in analyte.checks if check.verdict != "not_run"}
        skipped = {check.id for check in analyte.checks if check.verdict == "not_run"}
        wholly.update(skipped - ran)
        partly.update(skipped & ran)
        in_force |= ran | skipped
    return {kind: (wholly[kind], partly[kind]) for kind in CHECK_NAMES if kind in in_force}


def _checks_not_run(result: StudyResult) -> Iterator[str]:
    counts = _skipped(result.analytes).values()
    never = sum(wholly == len(result.analytes) for wholly, _ in counts)
    in_part = sum(map(any, counts)) - never
    if never:
        yield f"{never} of {counted(len(counts), 'check')} did not run" + (
            f", and {in_part} ran in part." if in_part else "."
        )
    elif in_part:
        yield f"{in_part} of {counted(len(counts), 'check')} ran only in part."


def _exclusions(result: StudyResult) -> Iterator[str]:
    injections = {(each.by == "range", each.file, each.line, each.sample) for each in result.exclusions}
    beyond = sum(by_range for by_range, *_ in injections)
    if excluded := len(injections) - beyond:
        back = f"with {'it' if excluded == 1 else 'them'} put back"
        if status := result.status_without_exclusions:
            outcome = f"; {back}, the verdict is {VERDICT_WORDS[status].upper()}"
        else:
            outcome = f"; {back}, the study cannot be computed"
        yield f"{counted(excluded, 'injection')} {'is' if excluded == 1 else 'are'} excluded{outcome}."
    if beyond:
        yield f"{counted(beyond, 'injection')} {'lies' if beyond == 1 else 'lie'} beyond the spec's range."


def terminal_warnings(result: StudyResult, beside_summary: bool = False) -> list[str]:
    """In a large panel, the first few and a count of the others. The summary names the suspects itself."""
    said = suspect_warnings(result.injections, result.suspects) if beside_summary else []
    warnings, most = [warning for warning in result.warnings if warning not in said], _IN_A_LARGE_PANEL["warnings"]
    if len(result.analytes) <= LARGE_PANEL or len(warnings) <= most + 1:
        return warnings
    return [*warnings[:most], f"The reports list {counted(len(warnings) - most, 'more warning')}."]


def _outcome(result: StudyResult) -> str:
    total = len(result.analytes)
    failing, incomplete = (
        [a.title for a in result.analytes if a.status == status] for status in ("fail", "incomplete")
    )
    if result.status == "pass":
        return f"Every check that ran passed, for {every_analyte(total)}."
    sentences = [] if failing else ["No check failed."]
    for names, one, several in ((failing, "fails", "fail"), (incomplete, "is incomplete", "are incomplete")):
        verb = several if len(names) > 1 else one
        if len(names) == total:
            sentences.append(f"{every_analyte(total).capitalize()} {verb}." if total > 1 else f"{names[0]} {verb}.")
        elif names:
            sentences.append(f"{len(names)} of {total} analytes {verb}: {listing(names, 3)}.")
    if not any(check.verdict in RAN and check.id != "design" for a in result.analytes for check in a.checks):
        sentences.append("No check of the method's performance could run.")
        if not any(check.limit for a in result.analytes for check in a.checks) and not result.requirements:
            sentences.append("To judge its figures, give their limits under acceptance.")
    return " ".join(sentences)


def largest_uncertainty(analyte: AnalyteResult) -> Cell:
    """The largest expanded uncertainty of the levels in the validated range."""
    if not (ends := analyte.detection.validated_range):
        return Missing(analyte.detection.reasons.get("loq", ""))
    inside = [level for nominal, level in analyte.levels_with_nominal if ends[0] <= nominal <= ends[1]]
    if lacking := [level for level in inside if not level.uncertainty]:
        return Missing(lacking[0].reasons.get("uncertainty", ""))
    judged = analyte.method.acceptance.judged_uncertainty
    largest = max((getattr(level.uncertainty, judged) for level in inside), default=None)
    return _beside_limit(largest, analyte.method.acceptance.uncertainty)


def range_ends(analyte: AnalyteResult) -> list[Cell]:
    """The LOQ, and the top of the validated range."""
    detection = analyte.detection
    if detection.validated_range:
        return [_beside_limit(detection.loq, analyte.method.acceptance.loq), detection.validated_range[1]]
    return [Missing(detection.reasons.get("loq", ""))] * 2


def range_notes(analytes: Sequence[AnalyteResult]) -> Iterator[str]:
    """What goes under a table of ranges."""
    yield "Validated range: LOQ to ULOQ. U: the largest expanded uncertainty in that range."
    if unjudged := [
        a.title for a in analytes if a.detection.range_basis == "no_limits" and a.detection.validated_range
    ]:
        yield f"No limit was applied to the range of {whom(unjudged, analytes)}."
    yield from lod_above_loq_notes(analytes)


def shared_unit(analytes: Sequence[AnalyteResult]) -> tuple[str | None, bool]:
    """The result unit if all analytes have the same, and whether they differ."""
    units = {analyte.result_unit for analyte in analytes}
    return (None, True) if len(units) > 1 else (next(iter(units), None), False)


def _beside_limit(value: Figure, limit: Figure) -> Cell:
    return figure(value) if value is None or limit is None else Judged(value, limits=[limit])


def summary_blocks(result: StudyResult) -> Iterator[Block]:
    """The suspects, a row for each analyte, each finding once, what was not judged, and last the verdict."""
    analytes, is_large = result.analytes, len(result.analytes) > LARGE_PANEL
    yield Heading(result.title)
    yield from terminal_suspects(result, _IN_A_LARGE_PANEL["suspects"] if is_large else _MOST_SUSPECTS)
    yield from _table_of_a_large_panel(result) if is_large else [_table(analytes)]
    most = _IN_A_LARGE_PANEL["findings"] if is_large else _MOST_FINDINGS
    titles: dict[Verdict, str] = {"fail": "Failed", "incomplete": "Incomplete"}
    for verdict, title in titles.items():
        if findings := findings_of(analytes, verdict):
            sentences = [in_a_sentence(finding, analytes) for finding in findings[:most]]
            yield Heading(title)
            yield Bullets([*sentences, *filter(None, [unlisted_note(len(findings[most:]), "finding")])])
    if remarks := " ".join([*_remarks(result), statistics.in_a_line(analytes)]):
        yield Paragraph(remarks)
    yield verdict_line(result.status, headline(result))


def _table_of_a_large_panel(result: StudyResult) -> Iterator[Block]:
    """The first analytes that need a look, unless a suspect says where to look."""
    troubled = [analyte for analyte in result.analytes if analyte.status != "pass"]
    troubled.sort(key=lambda analyte: WORST_FIRST.index(analyte.status))
    if shown := [] if result.suspects else troubled[: _IN_A_LARGE_PANEL["rows"]]:
        yield replace(_table(shown), note=unlisted_note(len(result.analytes) - len(shown), "analyte"))


def _table(analytes: Sequence[AnalyteResult]) -> Table:
    unit, mixed = shared_unit(analytes)
    has_decision = any(analyte.decision for analyte in analytes)
    columns = [
        Column("Analyte"),
        Column("Curve"),
        Column("LOD", unit, ROUGH),
        Column("LOQ", unit, LEVEL),
        Column("ULOQ", unit, LEVEL),
        *([Column("CCα", unit)] if has_decision else []),
        *([Column("Unit")] if mixed else []),
        Column("U", "%", SPREAD),
        Column("Result"),
    ]
    rows = (
        [
            analyte.title,
            model_named(curve.model).label(curve.weight, short=True) if (curve := analyte.calibration) else "none",
            figure(analyte.detection.lod),
            *range_ends(analyte),
            *([figure(analyte.decision.cc_alpha) if analyte.decision else None] if has_decision else []),
            *([analyte.result_unit] if mixed else []),
            largest_uncertainty(analyte),
            MARKS[analyte.status],
        ]
        for analyte in analytes
    )
    return Table(columns, rows, note=" ".join(range_notes(analytes)))


def _remarks(result: StudyResult) -> Iterator[str]:
    """What a pass does not cover."""
    analytes = result.analytes
    if warned := sum(check.verdict == "warn" for analyte in analytes for check in analyte.checks):
        yield f"{counted(warned, 'check')} passed with a warning."
    skipped = [
        CHECK_NAMES[kind] + words + ("" if count == len(analytes) else f" ({counted(count, 'analyte')})")
        for kind, counts in _skipped(analytes).items()
        for words, count in zip(("", " in part"), counts, strict=True)
        if count
    ]
    if skipped:
        yield f"Not run: {', '.join(skipped)}."
