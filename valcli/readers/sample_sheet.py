"""A sample sheet: a second table that gives the design of the injections, and no signals."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from pathlib import Path

from valcli.errors import InputError
from valcli.readers.builder import build
from valcli.readers.dates import settle
from valcli.readers.draft import Cells, Draft
from valcli.readers.formats.table import with_units_in_headings
from valcli.readers.grid import Grid
from valcli.readers.headings import FACTORS, SPELLINGS, column_named
from valcli.readers.peak_table import InputFile, PeakTable, ReadOptions
from valcli.readers.source import grids_of, load
from valcli.readers.table import Table, find_row, has_headings
from valcli.readers.usual_columns import is_vague, known_columns
from valcli.text import listing

_NAMES = ("sample", "injection")
DESIGN_COLUMNS = (
    *("nominal", "amount", "dilution", "is_amount", "unit", "role", "sample_type"),
    *("day", "level", "replicate", "lot", "condition", *FACTORS),
)


def read_sample_sheet(path: Path, options: ReadOptions) -> PeakTable:
    """A row for each row of the sheet. `compound` is empty where a row holds for all compounds.

    A row with only a data file has that name, without its ending, as its `sample` too. The options are those of the
    data, so their `format`, and any of their `columns` that the sheet lacks, are passed over.
    """
    raw = load(path)
    options = replace(options, optional_columns=frozenset(options.columns))
    grid, heading_row = _find_sheet(raw, str(path), options)
    draft = Draft(grid, options)
    table = with_units_in_headings(Table.below(grid, heading_row)).where(lambda row: sum(map(bool, row)) > 1)
    columns = known_columns(table, draft)
    if "concentration" in columns and is_vague(columns["concentration"].heading):
        columns.setdefault("nominal", columns["concentration"])
    columns = {name: column for name, column in columns.items() if name in (*_NAMES, "compound", *DESIGN_COLUMNS)}
    if columns.keys().isdisjoint(_NAMES):
        raise _no_names(grid)
    if not table or columns.keys().isdisjoint(DESIGN_COLUMNS):
        raise grid.error(
            "The sample sheet gives no nominal, amount, dilution, role, day or run. "
            f"Its headings are: {table.listed_headings}.",
            "Say what a heading means with columns: in the spec, or --column, as in --column amount=Weight.",
        )
    cells: dict[str, Cells] = {**columns, **draft.keep_others(table, columns)}
    draft.add(table.lines, cells | {"source_line": None, "injection_number": list(map(str, table.lines))})
    built = build(draft, InputFile(str(path), hashlib.sha256(raw).hexdigest(), "sample-sheet"))
    return built.dated(*settle([built.dates])[0])


def beside_sample_sheet(options: ReadOptions, sheet: PeakTable) -> ReadOptions:
    """The options for the data: they need not have those of the `columns` that the sample sheet has."""
    headings = [heading for account in sheet.accounts for heading in account.columns]
    in_sheet = {name for name, heading in options.columns.items() if has_headings(headings, [heading])}
    return replace(options, optional_columns=options.optional_columns | in_sheet)


def _find_sheet(raw: bytes, file: str, options: ReadOptions) -> tuple[Grid, int]:
    """The one sheet with a column of names, and the index of its row of headings."""
    named = [heading for name, heading in options.columns.items() if name in _NAMES]
    names = "|".join([*named, *SPELLINGS["sample"], *SPELLINGS["injection"], "Name", "ID"])

    def is_heading_row(row: list[str]) -> bool:
        has_more = sum(map(bool, row)) > 2 or sum(bool(column_named(cell)) for cell in row) > 1
        is_title = not has_more and any(cell.endswith(":") for cell in row)
        return sum(map(bool, row)) > 1 and has_headings(row, [names]) and not is_title

    grids = grids_of(raw, file, None, options.encoding)
    chosen = [grid for grid in grids if options.sheet and grid.sheet == options.sheet]
    rows = {grid: find_row(grid, is_heading_row) for grid in chosen or grids if chosen or not grid.hidden}
    tables = [(grid, at) for grid, at in rows.items() if at is not None]
    if len(tables) > 1:
        sheets = listing([f'"{grid.sheet}"' for grid, _ in tables])
        raise InputError(f"Several sheets could be the sample sheet: {sheets}.", "Name one with sheet (--sheet).", file)
    if not tables:
        raise _no_names(grids[0])
    return tables[0]


def _no_names(grid: Grid) -> InputError:
    return grid.error(
        "The sample sheet has no column of sample names or data files.",
        'Head that column "sample" or "injection", or name it with columns: in the spec, or --column.',
    )
