"""Exports that are one table of peaks, read from a few declared facts; and the `key, value` pairs above a table."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from valcli.errors import InputError
from valcli.readers.draft import Cells, Draft
from valcli.readers.grid import Grid
from valcli.readers.headings import heading_key
from valcli.readers.numbers import Numbers, parse_columns
from valcli.readers.table import Column, Table, find_table
from valcli.readers.vendor_tables import (
    Spellings,
    add_columns,
    columns_of,
    file_name,
    without_remarks,
)
from valcli.text import fold, listing

Columns = dict[str, Column]


@dataclass(frozen=True)
class PeakList:
    """A table with a row for each peak. If no column names the injections, the sheet or the file is one."""

    headings: tuple[str, ...]  # these mark the row of headings
    columns: Spellings
    mend: Callable[[Table, Columns], Columns] = lambda table, columns: {}  # gives columns to add or replace
    has_library_names: bool = False  # so several peaks of one injection may share a name

    def read(self, grid: Grid, draft: Draft) -> None:
        self.add(draft, without_remarks(find_table(grid, *self.headings)))

    def add(self, draft: Draft, table: Table, shared: Mapping[str, Cells] | None = None) -> None:
        """The peaks of one table. `shared` is what the report says of them elsewhere."""
        columns = columns_of(draft, table, self.columns)
        columns |= self.mend(table, columns)
        if self.has_library_names and "compound" in columns:
            columns["compound"] = _numbered_in_each_injection(draft, columns)
        cells: dict[str, Cells] = {**(shared or {}), **columns}
        if not (cells.get("sample") or cells.get("injection")):
            cells["sample"] = _own_name(table.grid)
        add_columns(draft, table, cells)
        if not table.rows and isinstance(cells.get("sample"), str):  # a clean blank is a result
            facts = {name: cell for name, cell in cells.items() if isinstance(cell, str)}
            draft.add_row(table.grid.row_lines[table.grid.rows.index(list(table.headings))], facts)


def _own_name(grid: Grid) -> str:
    """The sheet's name, or the file's if that says nothing."""
    is_default = grid.sheet is None or heading_key(grid.sheet) in ("sheet1", "sheet")
    return file_name(grid.file).rsplit(".", 1)[0] if is_default else str(grid.sheet)


def _numbered_in_each_injection(draft: Draft, columns: Columns) -> Column:
    """Of the peaks that share a name in one injection the largest keeps it, and the next is `Name (2)`."""
    names = list(columns["compound"].cells)
    injections = (columns[name].cells for name in ("sample", "injection") if name in columns)
    peaks: dict[tuple[str, ...], list[int]] = {}
    for row, (name, *injection) in enumerate(zip(names, *injections, strict=True)):
        peaks.setdefault((fold(name), *injection), []).append(row)
    if not (shared := [rows for (name, *_), rows in peaks.items() if name and len(rows) > 1]):
        return columns["compound"]
    sizes = _sizes(draft, columns)
    for rows in shared:
        for rank, row in enumerate(sorted(rows, key=lambda row: -sizes[row])[1:], 2):
            names[row] += f" ({rank})"
    quoted = dict.fromkeys(f'"{columns["compound"].cells[rows[0]]}"' for rows in shared)
    draft.warn(
        f"several peaks of one injection are named {listing(list(quoted), 3)}. The largest keeps the name, and the "
        "others get (2), (3)... If that is the wrong one, delete its row."
    )
    return columns["compound"].with_cells(names)


def _sizes(draft: Draft, columns: Columns) -> Numbers:
    """The area or else the height of each peak. The times are read too, since they may show the decimal mark."""

    def complain(name: str, row: int, cause: str, fix: str) -> InputError:
        table = columns[name].table
        return table.grid.error(cause, fix, table.lines[row], columns[name].position(row), columns[name].heading)

    cells = {name: column.cells for name, column in columns.items() if name in ("area", "height", "rt")}
    numbers = parse_columns(cells, deepcopy(draft.style), complain)
    return np.nan_to_num(numbers.get("area", numbers.get("height", np.zeros(len(columns["compound"].cells)))))


def facts_in(
    rows: Iterable[Sequence[str]], keys: Mapping[str, str], other_keys: Collection[str] = ()
) -> dict[str, str]:
    """The peak-table columns that a report's header gives as `Key: value`, or as a key with its value to the right.

    `keys` has the spellings of each column as `A|B`. `other_keys` may follow an empty value in its row.
    """
    wanted = {heading_key(key): name for name, spellings in keys.items() for key in spellings.split("|")}
    labels = wanted.keys() | set(map(heading_key, other_keys))
    facts: dict[str, str] = {}
    for row in rows:
        filled = list(filter(None, row[:200]))
        for at, cell in enumerate(filled):
            key, _, value = cell.partition(":")
            if name := wanted.get(heading_key(key)):
                beside = next((other for other in filled[at + 1 :] if other != cell), "")  # a merged key repeats
                facts.setdefault(name, value.strip() or ("" if heading_key(beside) in labels else beside))
    if "injection" in facts:
        facts["injection"] = file_name(facts["injection"])
    return facts
