"""Headings in two rows: each compound's name above its RT and area, or each measure above its compounds."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import zip_longest

from valcli.readers.grid import Grid
from valcli.readers.headings import OTHER, column_named, is_number_column, split_unit
from valcli.readers.numbers import is_not_detected, looks_numeric
from valcli.readers.replicate_columns import split_replicate
from valcli.readers.table import Table
from valcli.readers.wide import is_compound_heading

_UNIT = re.compile(r"[(\[].*[)\]]|\w{1,4}[/*]\w{1,3}|pp[mbt]|min|s|sec|counts|cps|a\.?u\.?|\W+", re.IGNORECASE)
_OF_THE_INJECTION = ("dilution", "amount")


def table_at(grid: Grid, at: int) -> Table:
    """The table whose headings are in this row, joined with those just above or below it if they belong together."""
    rows = grid.rows
    filled = [cell for cell in rows[at] if cell]
    below = rows[at + 1] if at + 1 < len(rows) else []
    above = rows[at - 1] if at else []
    has_second_row = not any(looks_numeric(cell) or (cell and is_not_detected(cell)) for cell in below)
    needs_upper_row = len(set(filled)) < len(filled) or any(a == b != "" for a, b in zip(above, rows[at], strict=False))
    for upper, is_likely in ((at, has_second_row), (at - 1, needs_upper_row or not rows[at][0])):
        if is_likely and 0 <= upper < len(rows) - 1 and (headings := _joined(rows[upper], rows[upper + 1])):
            rows[upper + 1] += [""] * (len(headings) - len(rows[upper + 1]))
            return _below_both(grid, upper, headings)
    return Table.below(grid, at)


def _below_both(grid: Grid, upper: int, headings: list[str]) -> Table:
    top = grid.rows[upper]
    table = Table.below(grid, upper + 1).where(lambda row: row[: len(top)] != top)
    return Table(grid, headings, table.rows, table.lines)


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str] | None:
    """A label holds for the columns on its right too, until the next. None if the rows are not two of headings."""
    if any(column_named(cell) == "compound" for cell in (*upper[:400], *lower[:400])):
        return None
    headings, label, has_pairs = [], "", False
    for at, (above, below) in enumerate(zip_longest(upper, lower, fillvalue="")):
        if above:
            label = above if at and _pair(above, below) else ""
        pair = _pair(label, below) if label and below else None
        has_pairs |= pair is not None
        if not pair and label and below and not column_named(below):
            pair = f"{label} {below}{OTHER}"
        if not pair and above and _UNIT.fullmatch(below):
            pair = f"{above} ({below.strip('()[]')})"
        headings.append(pair or (above if column_named(above) and not column_named(below) else below or above))
    return headings if has_pairs else None


def _pair(label: str, below: str) -> str | None:
    """One heading for a compound and its value, whichever of them stands above."""
    if is_compound_heading(label) and below and (split_replicate(below) or re.fullmatch(r"\d\d?", below)):
        return f"{label} {below}"
    for compound, field in ((label, below), (below, label)):
        name = column_named(field) or ""
        if compound and is_number_column(name) and name not in _OF_THE_INJECTION and _is_name(compound):
            return f"{compound} {field}" if name == "rt" and split_unit(field)[1] else f"{name}: {compound}"
    return None


def _is_name(cell: str) -> bool:
    """Not a unit, as in a row of units beneath the headings."""
    return not _UNIT.fullmatch(cell) and (is_compound_heading(cell) or column_named(cell) == "internal_standard")
