"""What `valcli check` prints. The long lists come first, so that what matters most stays on the screen."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from valcli.pipeline.validation.overview import DesignRow, InjectionSeen, Overview
from valcli.reports.document import Block, Bullets, Cell, Column, Facts, Heading, Mark, Paragraph, Table
from valcli.reports.parts import without_empty_columns
from valcli.rounding import LEVEL, quantity
from valcli.text import counted, listing
from valcli.vocabulary import Role

MOST_ANALYTES = 25
DAYS_ACROSS = 7


def overview_blocks(overview: Overview, all_analytes: bool = False) -> Iterator[Block]:
    """The injections, the analytes, the design by days, and then what is missing."""
    yield Heading(overview.title)
    files = listing([f"{Path(one.file).name} ({one.format})" for one in overview.inputs])
    yield Facts([("Data", files), ("Guideline", overview.guideline), ("Unit", overview.unit or "not stated")])
    yield _injections(overview.injections)
    yield _analytes(overview, None if all_analytes else MOST_ANALYTES)
    yield from _design(overview)
    yield from _findings(overview)


def _table(title: str, headings: Sequence[str], rows: Sequence[Sequence[Cell]], note: str = "") -> Table:
    cells = ([None if cell == "" else cell for cell in row] for row in rows)
    return without_empty_columns(Table([*map(Column, headings)], cells, title, note))


def _role(role: Role | None) -> Cell:
    return role or Mark("warn", "no role")


def _span(nominals: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(quantity(one, None, LEVEL) for one in (*nominals[:1], *nominals[-1:])))


def _injections(injections: Sequence[InjectionSeen]) -> Table:
    headings = ("Sample", "Role", "Day", "Level", "Rep.", "Nominal", "Note")
    rows = [
        [one.sample, _role(one.role), one.day, one.level, one.replicate, _span(one.nominals), _note(one)]
        for one in injections
    ]
    return _table("Injections, in run order", headings, rows)


def _note(one: InjectionSeen) -> str:
    time = None if one.time is None else f"time {one.time:g}"
    dilution = None if one.dilution in (None, 1) else f"{one.dilution:g}-fold"
    condition = None if (one.condition or "") in one.sample else one.condition
    return ", ".join(filter(None, (one.lot and f"lot {one.lot}", condition, time, dilution, one.note)))


def _analytes(overview: Overview, most: int | None) -> Table:
    headings = ("Analyte", "Internal standard", "Surrogate", "Levels", "Range", "Peaks")
    rows: list[list[Cell]] = [
        [
            one.name,
            one.internal_standard or "none",
            one.surrogate,
            len(one.levels),
            _span(one.levels) + (f" {one.unit}" if one.levels and one.unit not in (None, overview.unit) else ""),
            f"{one.detected}/{one.spiked}",
        ]
        for one in overview.analytes[:most]
    ]
    note = "Peaks: in how many of its spiked injections it was found."
    if more := len(overview.analytes) - len(rows):
        note += f" {counted(more, 'more analyte')} can be seen with --all."
    return _table("Analytes", headings, rows, note)


def _design(overview: Overview) -> Iterator[Table]:
    differ = any(len(row.nominals) > 1 for row in overview.design)
    note = "The analytes differ in their nominals: --analyte NAME shows those of one." if differ else ""
    for start in range(0, len(overview.days), DAYS_ACROSS):
        days = slice(start, start + DAYS_ACROSS)
        headings = ("Role", "Level", "Nominal", *(f"Day {day}" for day in overview.days[days]))
        rows = [[_kind(row), row.level, _span(row.nominals), *row.counts[days]] for row in overview.design]
        yield _table("Design: injections on each day", headings, rows, note if days.stop >= len(overview.days) else "")


def _kind(row: DesignRow) -> Cell:
    details = (row.condition, row.dilution and f"{row.dilution:g}-fold", row.lots and counted(row.lots, "lot"))
    return ", ".join([row.role, *(str(detail) for detail in details if detail)]) if row.role else _role(None)


def _findings(overview: Overview) -> Iterator[Block]:
    found = [counted(len(of), noun) for of, noun in ((overview.injections, "injection"), (overview.days, "day"))]
    yield Heading(f"{' on '.join(found)}, {counted(len(overview.analytes), 'analyte')}")
    findings = [*overview.missing[:MOST_ANALYTES], *overview.gaps]
    if more := len(overview.missing[MOST_ANALYTES:]):
        findings.append(f"{counted(more, 'more shortfall')} of the design can be seen with --json.")
    if overview.unassigned:
        findings.append(f"These have no role, or no nominal, and take no part: {listing(overview.unassigned)}.")
    if unknowns := list(dict.fromkeys(one.sample for one in overview.injections if one.role == "sample")):
        findings.append(f"Unknown samples take no part in a validation: {listing(unknowns)}.")
    if overview.exclusions:
        findings.append(f"The spec makes {counted(len(overview.exclusions), 'exclusion')}.")
    yield Bullets(findings)
    if overview.missing:
        yield Paragraph("Injections are missing, so the study cannot pass as it is.", "incomplete")
    elif not overview.gaps and not overview.unassigned:
        yield Paragraph("Every injection has a role, and no gap shows in the design.", "pass")
