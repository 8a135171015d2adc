"""Long tables given column by column, which a workbook writes quickest, and columns that it can recalculate."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from valcli.reports.document import Cell
from valcli.stats.arrays import Floats as Floats


@dataclass(frozen=True, eq=False)
class Formula:
    """A spreadsheet's formula. It is valcli's own, and never holds text from a spec or an export.

    `{name}` in the `expression` stands for a cell of the column with that `key`: in the formula's own row or, if the
    column is of an earlier table, in that table's `row`, counted from 0.
    """

    expression: str
    row: int = 0


@dataclass(frozen=True)
class Calculated:
    """Numbers, each with the formula that gives it, or None."""

    values: Floats
    formulas: Sequence[Formula | None]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: slice) -> Calculated:
        return Calculated(self.values[rows], self.formulas[rows])


ColumnCells = Sequence[Cell] | Floats | Calculated  # in an array, NaN is an empty cell


@dataclass(frozen=True)
class ByColumn:
    """The `rows` of a table, as batches that each hold some rows of every column."""

    batches: Iterable[Sequence[ColumnCells]]

    def __iter__(self) -> Iterator[Sequence[Cell]]:
        for batch in self.batches:
            yield from zip(*map(cells_of, batch), strict=True)


def cells_of(column: ColumnCells) -> Sequence[Cell]:
    """A column as plain cells."""
    cells = column.values if isinstance(column, Calculated) else column
    if isinstance(cells, np.ndarray):
        return [value if math.isfinite(value) else None for value in cells.tolist()]
    return cells
