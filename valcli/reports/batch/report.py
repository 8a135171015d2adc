"""The summary of a batch: every study and every analyte, and where their reports are."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from valcli.reports.batch.records import AnalyteSummary, BatchResult, StudyRecord
from valcli.reports.document import (
    Block,
    Bullets,
    Cell,
    Column,
    Heading,
    Judged,
    Link,
    Mark,
    Missing,
    Paragraph,
    Report,
    Section,
    Table,
)
from valcli.reports.parts import verdict_line
from valcli.reports.provenance import software_facts
from valcli.reports.saving.report_files import FILE_NAMES
from valcli.rounding import LEVEL, ROUGH, SPREAD
from valcli.text import listing

SUMMARY_NAMES: Mapping[str, str] = {"xlsx": "summary.xlsx", "json": "summary.json", "html": "index.html"}
_VERBS = {
    "pass": ("passes", "pass"),
    "fail": ("fails", "fail"),
    "incomplete": ("is incomplete", "are incomplete"),
    "error": ("ended in an error", "ended in an error"),
}


def batch_report(result: BatchResult) -> Report:
    """Describe a batch. Its links lead from the batch's folder to the studies' reports."""
    return Report(
        title=f"Batch of {count_of_studies(len(result.studies))}",
        kind="Summary of method validations",
        status=result.status,
        data=result,
        summary=lambda: _terminal_blocks(result),
        sections=lambda: _sections(result),
        headline=_headline(result.studies),
        warnings=[*_outdated(result.studies)],
    )


def count_of_studies(count: int) -> str:
    """`1 study`, `40 studies`."""
    return f"{count} {'study' if count == 1 else 'studies'}"


def study_line(study: StudyRecord) -> str:
    """How a study ended, in a line for a log."""
    if study.status != "error":
        return f"{study.spec}: {study.status}{' (unchanged)' if study.reused else ''}"
    cause = study.message.removeprefix(study.spec).lstrip(",: ").partition("\nFix: ")[0]
    return f"{study.spec}: error: {cause}"


def _headline(studies: Sequence[StudyRecord]) -> str:
    counts = Counter[str](study.status for study in studies)
    parts = [f"{counts[status]} {verbs[counts[status] > 1]}" for status, verbs in _VERBS.items() if counts[status]]
    return f"{count_of_studies(len(studies))}: {', '.join(parts)}."


def _outdated(studies: Sequence[StudyRecord]) -> Iterator[str]:
    for study in studies:
        if study.outdated:
            files = ", ".join(study.outdated)
            yield f'{study.spec}: the folder "{study.folder}" holds reports that are out of date: {files}.'


def _terminal_blocks(result: BatchResult) -> Iterator[Block]:
    columns = [Column("Study"), Column("Analytes"), Column("Passed"), Column("Warnings"), Column("Result")]
    yield Table(columns, ([study.spec, *_counts(study), Mark(study.status)] for study in result.studies))
    for title, status in (("Failed", "fail"), ("Incomplete", "incomplete"), ("Errors", "error")):
        if concerned := [study for study in result.studies if study.status == status]:
            yield Heading(title)
            yield Bullets(_with_spec(study) for study in concerned)
    if result.skipped:
        yield Heading("Skipped")
        yield Bullets(f"{entry.file}: {entry.reason}" for entry in result.skipped)
    if reused := sum(study.reused for study in result.studies):
        yield Paragraph(f"Unchanged, and not run again: {count_of_studies(reused)}. --force runs them all.")
    yield verdict_line(result.status, _headline(result.studies))


def _with_spec(study: StudyRecord) -> str:
    return study.message if study.message.startswith(study.spec) else f"{study.spec}: {study.message}"


def _counts(study: StudyRecord) -> list[Cell]:
    """Of its analytes, of those that pass, and of its warnings."""
    if study.status == "error":
        return [None] * 3
    return [len(study.analytes), sum(analyte.status == "pass" for analyte in study.analytes), len(study.warnings)]


def _sections(result: BatchResult) -> Iterator[Section]:
    outdated = [Paragraph(sentence, "warn") for sentence in _outdated(result.studies)]
    yield Section("Studies", [_studies_table(result.studies), *outdated], "studies")
    yield Section("Analytes", _analyte_blocks(result.studies), "analytes")
    if warnings := [[study.folder, warning] for study in result.studies for warning in study.warnings]:
        yield Section("Warnings", [Table([Column("Study"), Column("Warning", prose=True)], warnings)], "warnings")
    if result.skipped:
        rows = ([entry.file, entry.reason] for entry in result.skipped)
        yield Section("Skipped", [Table([Column("File", prose=True), Column("Why", prose=True)], rows)], "skipped")
    yield Section("Software", [software_facts()], "software")


def _studies_table(studies: Sequence[StudyRecord]) -> Table:
    columns = [
        Column("Study"),
        Column("Result"),
        *map(Column, ("Analytes", "Passed", "Warnings")),
        *(Column(heading, prose=True) for heading in ("Verdict or cause", "Title", "Spec")),
        Column("Workbook"),
    ]
    rows = (
        [
            _linked_name(study),
            Mark(study.status),
            *_counts(study),
            study.message,
            study.title,
            study.spec,
            _link(study, "open", ["xlsx"]),
        ]
        for study in studies
    )
    return Table(columns, rows, filterable=True)


def _linked_name(study: StudyRecord) -> Cell:
    return _link(study, study.folder, ["html", "summary", "xlsx", "json"]) or study.folder


def _link(study: StudyRecord, text: str, formats: Sequence[str]) -> Link | None:
    """A link to the first of these reports that is current."""
    files = [FILE_NAMES[name] for name in formats if FILE_NAMES[name] in study.reports]
    folder = f"./{study.folder}" if study.folder.startswith("#") else study.folder  # or it would be an anchor
    return Link(text, f"{folder}/{files[0]}") if files else None


def _analyte_blocks(studies: Sequence[StudyRecord]) -> Iterator[Block]:
    if not any(study.analytes for study in studies):
        yield Paragraph("No study gave a result.")
    columns = [
        *map(Column, ("Study", "Analyte", "Result")),
        Column("LOD", digits=ROUGH),
        Column("LOQ", digits=LEVEL),
        Column("ULOQ", digits=LEVEL),
        Column("Unit"),
        Column("Uncertainty", "%", SPREAD),
        Column("Remarks", prose=True),
    ]
    rows = ([study.folder, *_analyte_row(analyte)] for study in studies for analyte in study.analytes)
    note = "Validated range: LOQ to ULOQ. Uncertainty: the largest expanded uncertainty in that range."
    if broken := [study.folder for study in studies if study.status == "error"]:
        note += f" Not listed, because of an error: {listing(broken)}."
    yield Table(columns, rows, note=note, filterable=True)


def _analyte_row(analyte: AnalyteSummary) -> list[Cell]:
    def cell(value: float | None, name: str) -> Cell:
        if value is None:
            return Missing(analyte.reasons.get(name, ""))
        return Judged(value, limits=[analyte.limits[name]]) if name in analyte.limits else value

    ends = analyte.validated_range
    return [
        analyte.name,
        Mark(analyte.status),
        cell(analyte.lod, "lod"),
        cell(analyte.loq, "loq"),
        ends[1] if ends else cell(None, "loq"),
        analyte.unit,
        cell(analyte.uncertainty, "uncertainty"),
        " ".join(_remarks(analyte)) or None,
    ]


def _remarks(analyte: AnalyteSummary) -> Iterator[str]:
    yield from analyte.messages[:1]
    if len(analyte.messages) > 1:
        yield f"The study's report has {len(analyte.messages) - 1} more."
    if analyte.range_basis == "no_limits" and analyte.validated_range:
        yield "No limit was applied to the range."
