"""The filled-in run list of a designed experiment, as a spreadsheet saves it."""

from __future__ import annotations

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from valcli.errors import InputError
from valcli.readers.grid import Grid, shortened
from valcli.readers.headings import SPELLINGS, heading_key, heading_keys
from valcli.readers.numbers import table_numbers
from valcli.readers.peak_table import InputFile
from valcli.readers.source import grids_of, load
from valcli.readers.table import Table, find_row, is_summary
from valcli.spec.data import DataSource
from valcli.spec.doe import RUN, DoeModel
from valcli.stats.arrays import Floats
from valcli.text import did_you_mean, listing

MOST_RUNS = 5000
_LARGEST = 1e100  # its square must still be a number
_RUN_HEADINGS = (RUN, "run no", "run number", "run order", "experiment", "order")


@dataclass(frozen=True)
class RunList:
    """One file's runs. `responses` has those of the spec that are columns here, with NaN for an empty cell."""

    table: Table
    source: InputFile
    labels: list[str]  # empty where the file gives none, and likewise the samples
    samples: list[str]
    settings: Floats  # runs by factors
    responses: dict[str, Floats]
    warnings: list[str]

    def error(self, row: int, cause: str, fix: str) -> InputError:
        return self.table.grid.error(cause, fix, self.table.lines[row])


def read_run_list(spec: DoeModel, entry: DataSource, path: Path) -> RunList | None:
    """None for a file with no factor among its headings, which may be an instrument's export."""
    if entry.format or path.is_dir():
        return None
    raw, factors = load(path), list(spec.doe.factors)
    table = _find_table(grids_of(raw, str(path), entry.sheet), factors, entry)
    if table is None:
        return None
    columns = _columns(table, entry, [*factors, *spec.doe.response])
    table, warnings = _runs_only(table, [columns[name] for name in factors], columns.values())
    numbers = dict(
        zip(columns, table_numbers(table, list(columns.values()), entry.decimal or spec.decimal), strict=True)
    )
    for name, values in numbers.items():
        _refuse_unfit_cells(table, columns[name], values, name in factors)
    others = set(range(len(table.headings))) - set(columns.values())
    if len(set(_cells(table, SPELLINGS["compound"], others))) > 1:
        fix = "Give each compound a column of its own, or keep the peaks in a second file with the same sample names."
        raise table.grid.error("The run list has rows for several compounds, and needs one row for each run.", fix)
    return RunList(
        table,
        InputFile(str(path), hashlib.sha256(raw).hexdigest(), "run list"),
        _cells(table, [entry.columns[RUN]] if RUN in entry.columns else _RUN_HEADINGS, others),
        _cells(
            table, [entry.columns["sample"]] if "sample" in entry.columns else [*SPELLINGS["sample"], "name"], others
        ),
        np.column_stack([numbers.pop(name) for name in factors]),
        numbers,
        warnings,
    )


def _named_in(row: Sequence[str], factors: Sequence[str], entry: DataSource) -> list[str]:
    keys = {key for cell in row if cell for key in heading_keys(cell)}
    return [name for name in factors if heading_key(entry.columns.get(name, name)) in keys]


def _find_table(grids: Sequence[Grid], factors: Sequence[str], entry: DataSource) -> Table | None:
    shown = [grid for grid in grids if entry.sheet or not grid.hidden]
    if not any(grid.head for grid in grids):
        raise grids[0].error("It is empty.", "Save the run list or the export again.")
    rows = [(grid, find_row(grid, lambda row: len(_named_in(row, factors, entry)) == len(factors))) for grid in shown]
    tables = [Table.below(grid, at) for grid, at in rows if at is not None]
    if len(tables) > 1:
        sheets = listing([f'"{table.grid.sheet}"' for table in tables])
        fix = "Say which is meant with sheet: in the spec."
        raise InputError(f"Several sheets hold a run list: {sheets}.", fix, grids[0].file)
    if tables:
        return tables[0]
    for grid in shown:
        at = find_row(grid, lambda row: 2 * len(_named_in(row, factors, entry)) >= max(3, len(factors)))
        if at is not None:
            headings = grid.rows[at]
            missing = next(name for name in factors if name not in _named_in(headings, factors, entry))
            raise grid.error(*no_column("factor", missing, headings), grid.row_lines[at])
    return None


def no_column(kind: str, name: str, headings: Sequence[str]) -> tuple[str, str]:
    """The cause and the fix, when a factor or a response has no column."""
    filled = list(filter(None, headings))
    meant = did_you_mean(name, filled)
    return (
        f'There is no column for the {kind} "{name}". The headings are: {listing(filled, 30)}.',
        f"{meant}Use the same name in the spec and in the run list.",
    )


def _columns(table: Table, entry: DataSource, names: Sequence[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for name in names:
        positions = table.positions(entry.columns.get(name, name))
        if len(positions) > 1:
            raise table.grid.error(f'Two columns could be "{name}".', "Rename or delete one of them.")
        if twins := [other for other, at in columns.items() if at in positions]:
            cause = f'The column "{table.headings[positions[0]]}" could be "{twins[0]}" or "{name}".'
            raise table.grid.error(cause, "Give each a column, headed exactly as in the spec.")
        if positions:
            columns[name] = positions[0]
    return columns


def _runs_only(table: Table, factors: Sequence[int], numeric: Collection[int]) -> tuple[Table, list[str]]:
    """Leave out the notes and totals that people put under a table."""

    def is_run(row: list[str]) -> bool:
        return sum(map(bool, row)) > 1 and any(row[at] for at in factors) and not is_summary(row[0])

    runs = table.where(is_run)
    if not 0 < len(runs) <= MOST_RUNS:
        cause = f"The run list has {len(runs)} runs."
        raise table.grid.error(cause, f"Give from 2 to {MOST_RUNS}, one on each row under the headings.")
    totals = table.where(lambda row: not is_run(row) and sum(map(bool, row)) > 1 and any(row[at] for at in numeric))
    lines = listing([str(line) for line in totals.lines])
    return runs, [f"{table.grid.file}: totals, and rows with no settings, are left out (line {lines})."] * bool(lines)


def _refuse_unfit_cells(table: Table, at: int, values: Floats, is_factor: bool) -> None:
    """`n.d.` could be a lost run or a response of 0, which pull a model in very different ways."""
    for cell, value, line in zip(table.column_at(at).cells, values.tolist(), table.lines, strict=True):
        if abs(value) < _LARGEST or not (cell or is_factor):
            continue
        cause = f'"{shortened(cell)}" is not a number that can be used.' if cell else "This run's setting is missing."
        fix = "Write the response: 0 if there was no peak. Leave the cell empty if the run was lost."
        raise table.grid.error(cause, "Write the setting used." if is_factor else fix, line, at, table.headings[at])


def _cells(table: Table, spellings: Sequence[str], among: Collection[int]) -> list[str]:
    at = next((at for spelling in spellings for at in table.positions(spelling) if at in among), None)
    return [""] * len(table) if at is None else list(map(str, table.column_at(at).cells))
