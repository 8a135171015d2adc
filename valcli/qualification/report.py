"""The record of a qualification, for the terminal, the page and the workbook."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from statistics import median

from valcli.qualification.comparison import Comparison
from valcli.qualification.qualify import Qualification, ReferenceResult
from valcli.reports.document import (
    Block,
    Bullets,
    Cell,
    Column,
    Facts,
    Heading,
    Judged,
    Link,
    Mark,
    Missing,
    Paragraph,
    Report,
    Section,
    Signatures,
    Table,
)
from valcli.reports.parts import verdict_line
from valcli.reports.provenance import provenance_section
from valcli.rounding import Digits
from valcli.text import counted

MOST_MISMATCHES_LISTED = 10
TITLE = "Qualification of valcli"
_DIGITS = Digits(decimals=1)
_COMPARED = [
    Column("Of"),
    Column("Figure"),
    Column("Expected"),
    Column("Found"),
    Column("Tolerance", digits=Digits(2)),
    Column("Digits of agreement", digits=_DIGITS),
    Column("Verdict"),
]
_RULES = (
    "Each data set went through the readers, the calculations and the JSON report of this installation. Expected is "
    "the figure as its source prints it. The tolerance is half a unit of its last digit, unless a note gives a reason "
    "for another. Digits of agreement are -log10(|found - expected| / |expected|), so a figure that is printed with "
    "few digits can show only few."
)


def qualification_report(record: Qualification) -> Report:
    """The terminal summary, the JSON, the workbook and the page."""
    return Report(
        title=f"{TITLE} {record.version}",
        kind="Software qualification record",
        status=record.status,
        data=record,
        summary=lambda: _summary(record),
        sections=lambda: _sections(record),
        headline=_headline(record),
    )


def _headline(record: Qualification) -> str:
    figures = counted(sum(len(reference.comparisons) for reference in record.references), "published figure")
    if record.status == "pass":
        return f"This installation reproduces all {figures}."
    mismatches = sum(len(reference.mismatches) for reference in record.references)
    broken = sum(reference.error is not None for reference in record.references)
    faults = [f"It does not reproduce {mismatches} of {figures}."] if mismatches else []
    faults += [f"{counted(broken, 'reference')} could not be run."] if broken else []
    return " ".join(["Do not use this installation.", *faults, "Install valcli again, and qualify it anew."])


def _overview(record: Qualification, linked: bool = False) -> Table:
    def row(one: ReferenceResult) -> list[Cell]:
        digits = [each.digits for each in one.comparisons if each.digits is not None]
        title = Link(one.title, f"#{one.name}") if linked else one.title
        return [title, len(one.comparisons), len(one.mismatches), median(digits) if digits else None, Mark(one.status)]

    counts = [Column("Figures"), Column("Mismatches"), Column("Median digits", digits=_DIGITS)]
    return Table([Column("Reference", prose=True), *counts, Column("Verdict")], map(row, record.references))


def _faults(record: Qualification) -> Bullets:
    faults = [f"{one.title}: {one.error}" for one in record.references if one.error]
    faults += [
        f"{one.title}, {each.row}, {each.figure}: expected {each.printed}, found "
        + ("nothing." if each.found is None else f"{each.found}.")
        for one in record.references
        for each in one.mismatches
    ]
    others = len(faults) - MOST_MISMATCHES_LISTED
    return Bullets(faults[:MOST_MISMATCHES_LISTED] + [f"The record lists {others} more."] * (others > 0))


def _summary(record: Qualification) -> Iterator[Block]:
    yield Heading(f"{TITLE} {record.version}")
    yield Facts([("Date", record.date), ("Platform", record.platform), ("Python", record.software["python"])])
    yield _overview(record)
    if record.status == "fail":
        yield _faults(record)
    yield verdict_line(record.status, _headline(record))


def _sections(record: Qualification) -> Iterator[Section]:
    yield Section("Summary", _opening(record, linked=True), "summary", only="html")
    yield Section("Summary", _opening(record, linked=False), only="xlsx")
    for one in record.references:
        yield Section(one.title, _reference_blocks(one), one.name, one.status, only="html")
    rows = ([one.title, each.table, *_cells(each)] for one in record.references for each in one.comparisons)
    yield Section("Figures", [Table([Column("Reference"), Column("Table"), *_COMPARED], rows)], only="xlsx")
    yield Section("Sources", _sources(record), only="xlsx")
    yield provenance_section(dict.fromkeys(file for one in record.references for file in one.inputs))


def _opening(record: Qualification, linked: bool) -> Iterator[Block]:
    yield Facts(
        [
            ("Date", record.date),
            ("Computer", record.computer),
            ("Platform", record.platform),
            ("Python", record.software["python"]),
            ("Installed at", record.installed_at),
            ("SHA-256 of the code", record.code_sha256),
        ]
    )
    yield _overview(record, linked)
    if record.status == "fail":
        yield _faults(record)
    yield Paragraph(_RULES, quiet=True)
    yield Signatures()


def _described(one: ReferenceResult) -> Facts:
    error = [("Error", one.error)] if one.error else []
    return Facts([("Source", one.source), ("Tests", one.shows), ("Command", one.command), *error])


def _reference_blocks(one: ReferenceResult) -> Iterator[Block]:
    yield _described(one)
    for title, comparisons in groupby(one.comparisons, lambda each: each.table):
        yield Table(_COMPARED, list(map(_cells, comparisons)), title, one.notes.get(title, ""))


def _sources(record: Qualification) -> Iterator[Block]:
    for one in record.references:
        yield Heading(one.title)
        yield _described(one)
        yield Bullets([f"{title}: {note}" for title, note in one.notes.items()])


def _cells(one: Comparison) -> list[Cell]:
    """What was found is shown with two more digits than the source has."""
    printed_digits = len(one.printed.lower().partition("e")[0].replace(".", "").lstrip("-0")) or 1

    def number(value: float | str | None, digits: int) -> Cell:
        if value is None:
            return Missing("The result does not have this figure.")
        return value if isinstance(value, str) else Judged(float(value), digits=Digits(min(digits, 15)))

    expected, found = number(one.expected, printed_digits), number(one.found, printed_digits + 2)
    return [one.row, one.figure, expected, found, one.tolerance, one.digits, Mark(one.status)]
