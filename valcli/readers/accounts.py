"""What became of each column and row of a file. It follows from what a reader took, so no reader has to list it."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from itertools import filterfalse

from valcli.readers.draft import Draft
from valcli.readers.grid import Grid, shortened
from valcli.readers.headings import column_named, heading_keys, is_known_column
from valcli.readers.numbers import is_not_detected, looks_numeric
from valcli.readers.peak_table import FileAccount, PassedRow
from valcli.readers.table import Table
from valcli.text import fold, listing

CONSULTED = "to interpret the rows"
_PUBLIC_NAMES = {"sample_type": "role", "transition": "signal", "declared_quantifier": "quantifier"}
_COULD_CHANGE_A_RESULT = {  # the peak table's column that would use it -> headings, as `heading_key` gives them
    "amount": r"(sample|dry|wet|fresh|net|tissue|aliquot)?(weight|wt|size)|einwaage|(dry|wet)mass|(sample|tot)?amt",
    "dilution": r"(sample|user|conversion|correction|prep|scale|scaling|conc)?(factor|multiplier|divisor)\d?|mult"
    r"|dil(ution|uted|n)\w{0,8}|(sample|final|extract|extraction|total|inj|injection|aliquot)?vol(ume)?",
    "run": r"(batch|plate|worklist)(id|no|nr|number|#)?|series|assay",
    "vendor_excluded": r"exclude[d]?|outlier|reject(ed)?|omit(ted)?|invalid|ignore[d]?",
    "notes": r"(peak|qc|quality)?flags?|use[d]?|include[d]?|valid|accepted",
}
_HINT = re.compile(  # the quick way past the thousands of other headings of a large panel
    "w(?:eigh|t|aage|orkl)|size|mass|am(?:oun)?t|factor|mult|di[lv]|df|vol|batch|plate|series|assay|[ei][xn]clu|outl"
    "|reject|omit|valid|ignor|flag|use|accepted",
    re.IGNORECASE,
)
_NUMERIC = ("amount", "dilution")


def account_for(draft: Draft, left_out: Set[int] = frozenset()) -> FileAccount:
    """The account of a file that has been read, but for some rows of its draft.

    An unused column that could change a result gets a warning, and so do used rows that are hidden or struck through.
    """
    tables, grids = draft.tables(), draft.lines_by_grid(left_out)
    uses = _uses(draft, tables) if tables else _fields_of_report(draft)
    for heading in {heading for grid in grids for heading in grid.consulted}:
        if uses.get(heading) == "":
            uses[heading] = CONSULTED
    _warn_of_unused(draft, tables, [heading for heading, use in uses.items() if not use and _HINT.search(heading)])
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
        name = _would_serve_as(heading)
        if name is None or (name not in _NUMERIC and name in draft.columns):
            continue
        cells = [
            row[table.headings.index(heading)] for table in tables if heading in table.headings for row in table.rows
        ]
        values = {fold(cell) for cell in set(cells) if name not in _NUMERIC or not is_not_detected(cell)}
        if len(values) < 2 or (name in _NUMERIC and not any(map(looks_numeric, values))):
            continue
        if name == "run" and len(values) == len(cells):
            continue
        option = f'columns: {{{name}: {heading}}} in the spec, or --column "{name}={heading}"'
        if name in draft.columns or (name == "dilution" and re.search("vol|divisor", fold(heading))):
            fix = f"If it bears on the results, work it into the column {name}, and name that with columns (--column)."
        else:
            fix = f"To use it, give {option}."
        draft.warn(f'the column "{shortened(heading)}" was not used, though its values differ. {fix}')


def _would_serve_as(heading: str) -> str | None:
    if (name := column_named(heading)) in _NUMERIC:
        return name
    key = heading_keys(heading)[-1]
    return next((name for name, form in _COULD_CHANGE_A_RESULT.items() if re.fullmatch(form, key)), None)
