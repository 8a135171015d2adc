"""What `valcli check` prints. The long lists come first, so that what matters most stays on the screen."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from valcli.pipeline.validation.overview import DesignRow, InjectionSeen, Overview
from valcli.reports.document import Block, Bullets, Cell, Column, Facts, Heading, Mark, Paragraph, Table
from valcli.reports.parts import without_empty_columns
from valcli.reports.planning.file_accounts import account_blocks
from valcli.rounding import LEVEL, quantity
from valcli.study.records import titled
from valcli.text import counted, listing
from valcli.vocabulary import FACTORS, Factor, Role

MOST_ANALYTES = 25
MOST_ROWS = 25
RUNS_ACROSS = 7


def overview_blocks(overview: Overview, all_analytes: bool = False) -> Iterator[Block]:
    """The injections, the analytes, the runs and factors, the design, and then what is missing."""
    yield Heading(overview.title)
    files = listing([f"{Path(read.file).name} ({read.format})" for read in overview.inputs])
    yield Facts([("Data", files), ("Guideline", overview.guideline), ("Unit", overview.unit or "not stated")])
    yield from account_blocks(overview.accounts, all_analytes)
    yield _injections(overview.injections, _runs_are_days(overview))
    yield _analytes(overview, None if all_analytes else MOST_ANALYTES)
    yield from _layout(overview, None if all_analytes else MOST_ROWS)
    yield from _design(overview)
    yield from _findings(overview)


def _table(title: str, headings: Sequence[str], rows: Sequence[Sequence[Cell]], note: str = "") -> Table:
    cells = ([None if cell == "" else cell for cell in row] for row in rows)
    return without_empty_columns(Table([*map(Column, headings)], cells, title, note))


def _role(role: Role | None) -> Cell:
    return role or Mark("warn", "no role")


def _span(nominals: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(quantity(nominal, None, LEVEL) for nominal in (*nominals[:1], *nominals[-1:])))


def _injections(injections: Sequence[InjectionSeen], runs_are_days: bool) -> Table:
    varying = [factor for factor in FACTORS if len({getattr(seen, factor) for seen in injections}) > 1]
    headings = ("Sample", "Role", "Day", "Run", "Level", "Rep.", "Nominal", "Note")
    rows = [
        [
            injection.sample,
            _role(injection.role),
            None if runs_are_days else injection.day,
            injection.run,
            injection.level,
            injection.replicate,
            _span(injection.weighed),
            _note(injection, varying),
        ]
        for injection in injections
    ]
    return _table("Injections, in run order", headings, rows)


def _note(injection: InjectionSeen, varying: Sequence[Factor]) -> str:
    time = None if injection.time is None else f"time {injection.time:g}"
    dilution = None if injection.dilution in (None, 1) else f"{injection.dilution:g}-fold"
    condition = None if (injection.condition or "") in injection.sample else injection.condition
    factors = (getattr(injection, factor) for factor in varying)
    return ", ".join(
        filter(None, (*factors, injection.lot and f"lot {injection.lot}", condition, time, dilution, injection.note))
    )


def _analytes(overview: Overview, most: int | None) -> Table:
    headings = ("Analyte", "Internal standard", "Surrogate", "Levels", "Range", "Peaks")
    rows: list[list[Cell]] = [
        [
            titled(analyte.name, analyte.group),
            analyte.internal_standard or "none",
            analyte.surrogate,
            len(analyte.levels),
            _span(analyte.levels)
            + (f" {analyte.unit}" if analyte.levels and analyte.unit not in (None, overview.unit) else ""),
            f"{analyte.detected}/{analyte.spiked}",
        ]
        for analyte in overview.analytes[:most]
    ]
    note = "Peaks: in how many of its spiked injections it was found."
    if more := len(overview.analytes) - len(rows):
        note += f" {counted(more, 'more analyte')} can be seen with --all."
    return _table("Analytes", headings, rows, note)


def _runs_are_days(overview: Overview) -> bool:
    return len(overview.runs) > 1 and all(run.run == run.day for run in overview.runs)


def _layout(overview: Overview, most: int | None) -> Iterator[Table]:
    """The runs, factors, weighed levels and repeat injections, where the study has any."""
    runs: list[list[Cell]] = [[run.name, run.injections, run.calibrators, run.qcs] for run in overview.runs]
    factors: list[list[Cell]] = [
        [each.factor, each.value, each.injections, listing(each.roles, 3), "yes" if each.is_part else "no"]
        for each in overview.factors
    ]
    levels: list[list[Cell]] = [
        [
            listing(level.analytes, 2) if len(overview.analytes) > 1 else None,
            listing(level.roles, 2),
            _span([level.nominal]),
            listing([f"{nominal:.6g}" for nominal in level.weighed], 4),
        ]
        for level in overview.weighed_levels
    ]
    repeats: list[list[Cell]] = [
        [each.sample, each.run, each.replicate, listing(each.data_files, 4)] for each in overview.repeat_injections
    ]
    named_runs = any(run.run is not None or run.instrument for run in overview.runs)
    for title, headings, rows in (
        ("Runs", ("Run", "Injections", "Calibrators", "QCs"), runs * named_runs),
        ("Factors", ("Factor", "Value", "Injections", "Roles", "Validated apart"), factors),
        ("Nominals that are one level", ("Analyte", "Role", "Level", "Weighed as"), levels),
        ("Repeat injections, whose mean is one result", ("Sample", "Run", "Rep.", "Data files"), repeats),
    ):
        if rows:
            more = len(rows) - len(rows[:most])
            yield _table(title, headings, rows[:most], f"{more} more can be seen with --all." if more else "")


def _design(overview: Overview) -> Iterator[Table]:
    differ = any(len(row.nominals) > 1 for row in overview.design)
    note = "The analytes differ in their nominals: --analyte NAME shows those of one." if differ else ""
    by_day = len(overview.runs) == len(overview.days) and not _runs_are_days(overview)
    names = [f"Day {run.day}" if by_day else run.name[0].upper() + run.name[1:] for run in overview.runs]
    title = f"Design: injections {'on each day' if by_day else 'in each run'}"
    across = max(3, min(RUNS_ACROSS, 50 // (2 + max(map(len, names)))))
    if len(names) > RUNS_ACROSS and all(len(set(row.run_counts)) == 1 for row in overview.design):
        names = ["Each day" if by_day else "Each run"]
    for start in range(0, len(names), across):
        shown = slice(start, min(start + across, len(names)))
        rows = [[_kind(row), row.level, _span(row.nominals), *row.run_counts[shown]] for row in overview.design]
        yield _table(title, ("Role", "Level", "Nominal", *names[shown]), rows, note if shown.stop == len(names) else "")


def _kind(row: DesignRow) -> Cell:
    details = (
        *row.group.values(),
        row.condition,
        row.dilution and f"{row.dilution:g}-fold",
        row.lots and counted(row.lots, "lot"),
    )
    return ", ".join([row.role, *(str(detail) for detail in details if detail)]) if row.role else _role(None)


def _findings(overview: Overview) -> Iterator[Block]:
    runs = f" in {counted(len(overview.runs), 'run')}" if len(overview.runs) > len(overview.days) else ""
    days, analytes = (
        counted(len(overview.days), "day"),
        counted(len({seen.name for seen in overview.analytes}), "analyte"),
    )
    if _runs_are_days(overview):
        days = f"{counted(len(overview.days), 'run')}, which count as days"
    when = f" {'in' if _runs_are_days(overview) else 'on'} {days}"
    yield Heading(f"{counted(len(overview.injections), 'injection')}{runs}{when}, {analytes}")
    findings = [*overview.notes, *overview.missing[:MOST_ANALYTES], *overview.gaps]
    if more := len(overview.missing[MOST_ANALYTES:]):
        findings.append(f"{counted(more, 'more shortfall')} of the design can be seen with --json.")
    if overview.unassigned:
        findings.append(f"These have no role, or no nominal, and take no part: {listing(overview.unassigned)}.")
    if unknowns := list(dict.fromkeys(seen.sample for seen in overview.injections if seen.role == "sample")):
        findings.append(f"Unknown samples take no part in a validation: {listing(unknowns)}.")
    by = Counter(excluded.by for excluded in overview.exclusions)
    if by["exclude"] + by["ignore"]:
        findings.append(f"The spec makes {counted(by['exclude'] + by['ignore'], 'exclusion')}.")
    if beyond := [excluded.sample for excluded in overview.exclusions if excluded.by == "range"]:
        findings.append(f"Beyond the range, and left out: {listing(list(dict.fromkeys(beyond)))}.")
    yield Bullets(findings)
    if overview.missing:
        yield Paragraph("Injections are missing, so the study cannot pass as it is.", "incomplete")
    elif not overview.gaps and not overview.unassigned:
        yield Paragraph("Every injection has a role, and no gap shows in the design.", "pass")
