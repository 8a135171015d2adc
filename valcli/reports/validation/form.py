"""The form to sign: a validation in a few pages. Long lists are cut, and each says how many the reports add."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from valcli.pipeline.validation.results import AnalyteResult, StudyResult
from valcli.pipeline.verdicts import Check, nearness
from valcli.reports.checksums import result_checksum
from valcli.reports.document import (
    Block,
    Bullets,
    Cell,
    Column,
    Form,
    Judged,
    Missing,
    Paragraph,
    Section,
    Signatures,
    Table,
)
from valcli.reports.parts import NO_CLAIM_OF_COMPLIANCE, unlisted_note
from valcli.reports.provenance import code_checksum
from valcli.reports.renderers.cells import cell_text
from valcli.reports.validation.findings import findings_of, in_a_sentence
from valcli.reports.validation.limits import limits_in_force
from valcli.reports.validation.overview import check_value, exclusions, key_figures
from valcli.reports.validation.requirements import requirement_mark, requirements_in_short
from valcli.reports.validation.verdicts import CHECK_NAMES, MARKS, WORST_FIRST, by_id, overall
from valcli.rounding import SIGNED_PERCENT, SPREAD
from valcli.spec.acceptance import CheckId
from valcli.text import counted, listing

_MOST = {"finding": 10, "row": 10, "requirement": 6, "warning": 4, "input": 4, "limit": 2, "check": 4}
_LONGEST_SENTENCE = 300
_OF_THE_LEVELS = "Bias and RSD: the worst of all levels, of the QCs or else of the calibrators, over all runs."
_WHERE_IT_STOOD = ("File", "Line")


def form_of(result: StudyResult) -> Form:
    """Describe the form of a validated study."""
    sections = [
        Section("Key figures", [_key_figures(result.analytes)]),
        Section("Guideline and checks", _checks(result)),
        Section("Failures", _failures(result)),
        Section("Checks not run", _not_run(result.analytes)),
        Section("Exclusions", _exclusions(result)),
        *([Section("Warnings", _first(result.warnings, "warning"))] if result.warnings else []),
        Section("Inputs", _inputs(result)),
        Section("Approval", [Signatures()], "approval"),
    ]
    return Form(result_checksum(result), sections)


def _key_figures(analytes: Sequence[AnalyteResult]) -> Table:
    table = key_figures(analytes, linked=False)
    columns = [*table.columns, Column("Worst bias", "%", SIGNED_PERCENT), Column("Worst RSD", "%", SPREAD)]
    rows = [[*row, *_worst_of_levels(analyte)] for row, analyte in zip(table.rows, analytes, strict=True)]
    if any(analyte.status != "pass" for analyte in analytes):
        columns.append(Column("Failed or incomplete", prose=True))
        rows = [[*row, _troubled_checks(analyte)] for row, analyte in zip(rows, analytes, strict=True)]
    return replace(table, columns=columns, rows=rows, note=f"{table.note} {_OF_THE_LEVELS}")


def _worst_of_levels(analyte: AnalyteResult) -> Iterator[Cell]:
    """The bias and the RSD that are furthest from 0, each with its verdict if it was judged."""
    for names in (("bias",), ("rsd_ip", "rsd_r")):
        figures = [(getattr(level, name), id(level), name) for level in analyte.levels for name in names]
        if not (known := [figure for figure in figures if figure[0] is not None]):
            yield Missing()
            continue
        value, record, name = max(known, key=lambda figure: abs(figure[0]))
        check = analyte.checks_by_record.get(record, {}).get(name)
        yield Judged(value, check.verdict, check.edges) if check else value


def _troubled_checks(analyte: AnalyteResult) -> str:
    troubled = [check for check in analyte.checks if check.verdict in ("fail", "incomplete")]
    troubled.sort(key=lambda check: WORST_FIRST.index(check.verdict))
    return listing([CHECK_NAMES[kind] for kind in by_id(troubled)], _MOST["check"]) if troubled else ""


def _checks(result: StudyResult) -> Iterator[Block]:
    """The guideline, and each check that ran with its limit, its verdicts and its worst value."""
    guideline, analytes = result.guideline, result.analytes
    named = guideline.name + (f": {guideline.title}" if guideline.title else "")
    own = f" The spec sets its own {listing(guideline.overridden)}." if guideline.overridden else ""
    yield Paragraph(f"{named}. {guideline.source} ({guideline.edition}).{own} {NO_CLAIM_OF_COMPLIANCE}")
    yield from _requirements(result)
    limits: dict[CheckId, list[str]] = {}
    for kind, text, names in limits_in_force(result):
        limits.setdefault(kind, []).append(text + ("" if len(names) == len(analytes) else f" for {listing(names, 1)}"))
    by_kind: dict[CheckId, list[tuple[str, list[Check]]]] = {kind: [] for kind in CHECK_NAMES}
    for analyte in analytes:
        for kind, checks in by_id(analyte.checks).items():
            by_kind[kind].append((analyte.title, checks))
    columns = [Column("Check"), Column("Limit", prose=True), *map(Column, ("Verdict", "Analytes", "Worst value", "Of"))]
    rows = (_check_row(kind, limits.get(kind, []), own) for kind, own in by_kind.items())
    yield Table(columns, filter(None, rows), "Checks that ran")


def _requirements(result: StudyResult) -> Iterator[Block]:
    """Their counts, and the first of those that are not met."""
    if not result.requirements:
        return
    changed = [each.section for each in result.requirements if each.status == "met" and each.own_limits]
    own = f" Met by the spec's own limit, and not the guideline's: {listing(changed)}." if changed else ""
    yield Paragraph(requirements_in_short(result) + own)
    unmet = [each for status in ("failed", "not_done") for each in result.requirements if each.status == status]
    shown = unmet[: _MOST["requirement"]]
    yield Bullets([requirement_mark(each), f" {each.section}: {_cut(each.rule)}"] for each in shown)
    yield from _more(len(unmet) - len(shown), "requirement")


def _check_row(kind: CheckId, limits: Sequence[str], by_analyte: Sequence[tuple[str, list[Check]]]) -> list[Cell]:
    """It is empty for a check that never ran."""
    ran = [(check, title) for title, checks in by_analyte for check in checks if check.verdict != "not_run"]
    if not ran:
        return []
    counts = Counter(filter(None, (overall(checks) for _, checks in by_analyte)))
    marks = sorted(counts, key=lambda mark: WORST_FIRST.index(mark.verdict))
    tally = ", ".join(f"{counts[mark]} {mark.words}" for mark in marks)
    more = len(limits) - _MOST["limit"]
    stated = "; ".join([*limits[: _MOST["limit"]], *([counted(more, "more limit")] if more > 0 else [])])
    worst, title = min(ran, key=lambda pair: nearness(pair[0]))
    value = f"{cell_text(check_value(worst))}{'%' if worst.unit == '%' else f' {worst.unit}'}".strip()
    has_value = worst.value is not None and worst.limit is not None and kind != "design"
    return [CHECK_NAMES[kind], stated, marks[0], tally, *((value, title) if has_value else (None, None))]


def _failures(result: StudyResult) -> Iterator[Block]:
    findings = [*findings_of(result.analytes, "fail"), *findings_of(result.analytes, "incomplete")]
    if not findings:
        yield Paragraph("No check failed, and none is incomplete.")
    shown = findings[: _MOST["finding"]]
    yield Bullets([MARKS[each.check.verdict], " ", _cut(in_a_sentence(each, result.analytes))] for each in shown)
    yield from _more(len(findings) - len(shown), "finding")


def _not_run(analytes: Sequence[AnalyteResult]) -> Iterator[Block]:
    """Checks that lack the same data share a sentence."""
    lacking: dict[str, dict[CheckId, dict[str, None]]] = {}
    for analyte in analytes:
        for check in analyte.checks:
            if check.verdict == "not_run":
                lacking.setdefault(check.reason or "", {}).setdefault(check.id, {})[analyte.title] = None
    ran = {(analyte.title, check.id) for analyte in analytes for check in analyte.checks if check.verdict != "not_run"}

    def named(kind: CheckId, titles: list[str]) -> str:
        part = " in part" * any((title, kind) in ran for title in titles)
        return CHECK_NAMES[kind] + part + ("" if len(titles) == len(analytes) else f" ({listing(titles, 2)})")

    sentences = [
        f"{', '.join(named(kind, [*titles]) for kind, titles in kinds.items())}: {reason}."
        for reason, kinds in lacking.items()
    ]
    yield from _first(sentences, "row", "reason") if sentences else [Paragraph("Every check in force ran.")]


def _exclusions(result: StudyResult) -> Iterator[Block]:
    for block in exclusions(result):
        if isinstance(block, Table):
            rows = _alike_together(block.rows) if block.columns[0].heading == "Analyte" else list(block.rows)
            kept = [at for at, column in enumerate(block.columns) if column.heading not in _WHERE_IT_STOOD]
            shown = [[row[at] for at in kept] for row in rows[: _MOST["row"]]]
            note = unlisted_note(len(rows) - len(shown), "row") or block.note
            yield replace(block, columns=[block.columns[at] for at in kept], rows=shown, note=note)
        else:
            yield block


def _alike_together(rows: Iterable[Sequence[Cell]]) -> list[Sequence[Cell]]:
    """One row for the analytes of which the same is said."""
    names: dict[tuple[Cell, ...], list[str]] = {}
    for name, *cells in rows:
        names.setdefault(tuple(cells), []).append(cell_text(name))
    return [[listing(own, 3), *cells] for cells, own in names.items()]


def _inputs(result: StudyResult) -> Iterator[Block]:
    files = [result.spec, *result.inputs]
    rows: list[list[Cell]] = [[file.file, file.sha256] for file in files[: _MOST["input"]]]
    note = unlisted_note(len(files) - len(rows), "input")
    rows.append([f"The code of valcli {result.version}", code_checksum()])
    yield Table([Column("File", prose=True), Column("SHA-256", prose=True)], rows, note=note)


def _first(sentences: Sequence[str], kind: str, noun: str = "") -> list[Block]:
    return [Bullets(map(_cut, sentences[: _MOST[kind]])), *_more(len(sentences) - _MOST[kind], noun or kind)]


def _more(count: int, noun: str) -> list[Block]:
    return [Paragraph(unlisted_note(count, noun), quiet=True)] if count > 0 else []


def _cut(sentence: str) -> str:
    return sentence if len(sentence) <= _LONGEST_SENTENCE else f"{sentence[:_LONGEST_SENTENCE].rpartition(' ')[0]} […]"
