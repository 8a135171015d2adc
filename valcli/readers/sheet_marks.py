"""What a sheet shows beside its values: merged cells, and rows that are hidden or struck through."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import IO

from valcli.readers.grid import MAX_CELLS, CellGrid

_TAG = rb"<(?:\w{1,9}:)?"
_FORMULA = re.compile(_TAG + rb"f[ >/]")
_MERGED = re.compile(rb'mergeCell\s+ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_HIDDEN_ROW = re.compile(_TAG + rb'row\s(?=[^<>]*\shidden="(?:1|true)")(?:[^<>]*\s)?r="(\d{1,7})"')
_FILLED_CELL = re.compile(_TAG + rb'c\s(?=[^<>]*\bs="(\d{1,9})")(?:[^<>]*\s)?r="[A-Z]{1,3}(\d{1,7})"[^<>/]*>(?!</)')


@dataclass
class SheetMarks:
    """Rows count from 1, and columns from 0."""

    merged: list[tuple[int, int, int]] = field(default_factory=list)  # column, first row, last row
    hidden: set[int] = field(default_factory=set)
    struck: set[int] = field(default_factory=set)
    has_formulas: bool = False

    def apply(self, grid: CellGrid) -> CellGrid:
        """A cell that is merged downwards holds for each of its rows that has cells of its own."""
        grid.hidden_lines, grid.struck_lines = self.hidden, self.struck
        room = MAX_CELLS  # ranges that overlap, as only a damaged file has them, must not take for ever
        for column, first, last in self.merged:
            top = grid.rows[first - 1] if 0 < first <= len(grid.rows) else []
            if column < len(top) and top[column] and room > 0:
                room -= last - first
                for row in filter(None, grid.rows[first:last]):
                    row += [""] * (column + 1 - len(row))
                    row[column] = row[column] or top[column]
        return grid


def xlsx_marks(sheet: IO[bytes], struck_styles: set[int]) -> SheetMarks:
    """From a sheet's XML, since openpyxl gives none of these while it streams the cells."""
    marks, rest = SheetMarks(), b""
    while chunk := sheet.read(1 << 22):
        text, row_end, rest = (rest + chunk).rpartition(b"row>")
        if not row_end and len(rest) > 1 << 24:
            text, rest = rest, b""
        _scan(text, struck_styles, marks)
    _scan(rest, struck_styles, marks)
    return marks


def _scan(xml: bytes, struck_styles: set[int], marks: SheetMarks) -> None:
    marks.has_formulas = marks.has_formulas or _FORMULA.search(xml) is not None
    marks.merged += [(_column(letters), int(first), int(last)) for letters, first, last in _MERGED.findall(xml)]
    if b'hidden="1"' in xml or b'hidden="true"' in xml:
        marks.hidden.update(map(int, _HIDDEN_ROW.findall(xml)))
    if struck_styles:
        marks.struck.update(int(row) for style, row in _FILLED_CELL.findall(xml) if int(style) in struck_styles)


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1
