"""The parts that the reports of several commands share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from valcli.reports.document import (
    VERDICT_WORDS,
    Block,
    Bullets,
    Cell,
    Column,
    Heading,
    Mark,
    Outcome,
    Paragraph,
    Section,
    Signatures,
    Table,
    first_filled,
)
from valcli.rounding import AS_GIVEN
from valcli.stats.models import model_named
from valcli.text import counted

NO_CLAIM_OF_COMPLIANCE = "This report says which limits were applied. It does not claim compliance with any guideline."
APPROVAL = Section("Approval", [Signatures()], "approval", only="html")
_INJECTION_COLUMNS = {
    "dilution": Column("Dilution", digits=AS_GIVEN),
    "amount": Column("Amount", digits=AS_GIVEN),
    "reason": Column("Reason", prose=True),
    "file": Column("File", prose=True),
}


def verdict_line(status: Outcome, headline: str) -> Paragraph:
    """The last word of a summary: `FAIL. 1 of 5 analytes fails.`"""
    return Paragraph([Mark(status, VERDICT_WORDS[status].upper()), f". {headline}"])


def unlisted_note(count: int, noun: str) -> str:
    """Under a table that the terminal shows only a part of."""
    return f"The reports list {counted(count, f'more {noun}')}." if count else ""


def warning_blocks(warnings: Sequence[str]) -> list[Block]:
    """For the summary of a short report."""
    return [Heading("Warnings"), Bullets(warnings)] if warnings else []


def warning_sections(warnings: Sequence[str]) -> Iterator[Section]:
    """For a long report: a list on the page, and in the workbook a table that can be filtered."""
    none = Paragraph("There are no warnings about the data.")
    table = Table([Column("Warning", prose=True)], ([warning] for warning in warnings))
    yield Section("Warnings", [Bullets(warnings) if warnings else none], "warnings", only="html")
    yield Section("Warnings", [table if warnings else none], only="xlsx")


def injections_table(injections: Sequence[object], fields: Sequence[str], title: str = "") -> Table:
    """Injections, or exclusions of them, with a column for each of these fields that any of them has."""
    columns = [_INJECTION_COLUMNS.get(field) or Column(field.capitalize()) for field in fields]
    return without_empty_columns(Table(columns, ([_cell(one, field) for field in fields] for one in injections), title))


def _cell(injection: object, field: str) -> Cell:
    cell: Cell = getattr(injection, field)
    if field == "analyte":
        return cell or "all"
    return str(cell) if field == "day" else cell  # a day is a label, whether a number or a date


def without_empty_columns(table: Table) -> Table:
    """The table, less the columns in which every cell is None."""
    rows = list(table.rows)
    if not rows or None not in rows[0]:
        return replace(table, rows=rows)
    kept = [at for at in range(len(table.columns)) if first_filled(rows, at) is not None]
    return replace(table, columns=[table.columns[at] for at in kept], rows=[[row[at] for at in kept] for row in rows])


def equations(models: Iterable[str]) -> str:
    """The equation of each of these calibration models, once."""
    return " ".join(f"{name.capitalize()}: {model_named(name).equation()}." for name in dict.fromkeys(models))
