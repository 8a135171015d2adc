"""What became of each column and row of a file. It follows from what a reader took, so no reader has to list it."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from itertools import filterfalse

from valcli.readers.draft import Draft
from valcli.readers.grid import Grid, shortened
from valcli.readers.headings import SCALING_COLUMNS, heading_keys, is_known_column, would_serve_as
from valcli.readers.numbers import is_not_detected, looks_numeric
from valcli.readers.peak_table import FileAccount, PassedRow
from valcli.readers.table import Table
from valcli.text import fold, listing

CONSULTED = "to interpret the rows"
_DIFFER = "its values differ"
_PUBLIC_NAMES = {"sample_type": "role", "transition": "signal", "declared_quantifier": "quantifier"}


def account_for(draft: Draft, left_out: Set[int] = frozenset()) -> FileAccount:
    """The account of a file that has been read, but for some rows of its draft.

    An unused column that could change a result gets a warning, and so do used rows that are hidden or struck through.
    """
    tables, grids = draft.tables(), draft.lines_by_grid(left_out)
    uses = _uses(draft, tables) if tables else _fields_of_report(draft)
    for heading in {heading for grid in grids for heading in grid.consulted}:
        if uses.get(heading) == "":
            uses[heading] = CONSULTED
    _warn_of_unused(draft, tables, [heading for heading, use in uses.items() if not use])
    for grid, lines in grids.items():
        for marked, how in ((grid.hidden_lines, "hidden"), (grid.struck_lines, "struck through")):
            if rows := list(map(str, sorted(lines & marked))):
                draft.warn(
                    f'these rows of sheet "{grid.sheet}" are {how}, and were read like the others: {listing(rows)}. '
                    "To leave an injection out, delete its rows or exclude it in the spec."
                )
    passed_over = [row for grid, lines in grids.items() for row in _passed_over(grid, lines)]
    return FileAccount(draft.grid.file, uses, tuple(passed_over))


def _uses(draft: Draft, tables: Sequence[Table]) -> dict[str, str]:
    """What each heading was used as. Tables that share their rows are views of one, under other headings."""
    by_position: dict[int, dict[int, str]] = defaultdict(dict)
    for name, table, positions in draft.places():
        if use := _PUBLIC_NAMES.get(name, name if is_known_column(name) else ""):
            known = by_position[id(table.rows)]
            for at in known.keys() & positions:
                known[at] += "" if use in known[at].split(", ") else f", {use}"
            known.update(dict.fromkeys(set(positions) - known.keys(), use))
    uses: dict[str, str] = {}
    for table in tables:
        known = by_position[id(table.rows)]
        for at, heading in enumerate(table.headings):
            if heading and not uses.get(heading):
                uses[heading] = known.get(at, "")
    return uses


def _fields_of_report(draft: Draft) -> dict[str, str]:
    """A printed report has a fixed layout, so its fields go by the names of the peak table."""
    names = (_PUBLIC_NAMES.get(name, name) for name, cells in draft.columns.items() if any(cells))
    return {name: name for name in names if is_known_column(name) and name != "injection_number"}


def _passed_over(grid: Grid, used: set[int]) -> Iterator[PassedRow]:
    """Rows beneath headings that gave no peak."""
    for heading_row, end in grid.table_spans.items():
        lines = grid.row_lines[heading_row + 1 : end]
        for line in filterfalse(used.__contains__, lines):
            row = grid.rows[heading_row + 1 + bisect_left(lines, line)]
            if row and row != grid.rows[heading_row] and line not in grid.heading_lines:
                yield PassedRow(line, grid.sheet, shortened(" | ".join(filter(None, row[:40]))))


def _warn_of_unused(draft: Draft, tables: Sequence[Table], unused: Sequence[str]) -> None:
    for heading in unused:
        name = would_serve_as(heading)
        if name is None or (name not in SCALING_COLUMNS and name in draft.columns):
            continue
        cells = [
            row[table.headings.index(heading)] for table in tables if heading in table.headings for row in table.rows
        ]
        if name in SCALING_COLUMNS:
            reason = _why_it_may_scale(draft, heading, name, cells)
        else:
            count = len(set(map(fold, set(cells))))
            reason = _DIFFER if count > 1 and (name != "run" or count < len(cells)) else None
        if not reason:
            continue
        option = f'columns: {{{name}: {heading}}} in the spec, or --column "{name}={heading}"'
        if name in draft.columns or re.search("vol|divisor|solids|moisture|matter", fold(heading)):
            fix = f"If it bears on the results, work it into the column {name}, and name that with columns (--column)."
        else:
            fix = f"To use it, give {option}."
        draft.warn(f'the column "{shortened(heading)}" was not used, though {reason}. {fix}')


def _why_it_may_scale(draft: Draft, heading: str, name: str, cells: Sequence[str]) -> str | None:
    """One weight or volume on every row is the method's own, but a factor other than 1 is always worth a word."""
    values = {fold(cell) for cell in set(cells) if not is_not_detected(cell)}
    if not any(cell[0].isdigit() or looks_numeric(cell) for cell in values):
        return None
    if heading_keys(heading) == ("mass",) and (
        draft.style.of_vendor or len(values) <= len(set(draft.cells("compound")))
    ):
        return None  # an ion's
    if len(values) > 1:
        return _DIFFER
    value, is_factor = values.pop(), name == "dilution" and "vol" not in fold(heading)
    is_neutral = re.fullmatch(r"[01]([.,]0*)?", value)
    return f"it holds {value}" if not is_neutral and (is_factor or "" in cells) else None
