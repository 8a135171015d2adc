"""Cells as the XML of a sheet (ECMA-376, part 1, 18.3.1).

XlsxWriter builds the workbook, its styles, its charts and its print set-up. Its cell writers take five times as long
as these, which matters with a million cells, so the rows are written here and `package` sets them into its sheets.
A cell names no address, and so follows the one before it, which makes the file a third smaller.
Text is always an inline string, which Excel never takes for a formula: only a `Formula` is one.
"""

from __future__ import annotations

import html
import math
import re
from bisect import bisect
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import orjson

from valcli.reports.columns import ColumnCells, Floats, cells_of
from valcli.reports.document import Cell, Column, Judged, Link, Mark, Missing
from valcli.reports.renderers.cells import Reasons, cell_text, cell_verdict
from valcli.reports.renderers.workbook.sizes import WIDEST_PROSE, WIDEST_TEXT, count_lines, row_height, text_width
from valcli.reports.renderers.workbook.styles import Styles, number_format
from valcli.rounding import Digits, notation, shown
from valcli.text import printable

MOST_CHARACTERS = 32_767  # Excel's limit for a cell
_POWERS_OF_TEN = [5e-324, *(10.0**power for power in range(-12, 16))]
_SIZES = np.array(_POWERS_OF_TEN)
_NO_NUMBER = len(_SIZES) + 1
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads _x0041_ as A
_MOST_REMEMBERED = 20_000
_WITH_TEXT = (Link, Mark)
_FLOATS: set[type] = {float, type(None)}
_REPEATING = {str, int, float, type(None)}


def text_cell(text: str, style: int) -> str:
    """The XML of a text cell."""
    text = text if text.isprintable() else printable(text)
    if len(text) > MOST_CHARACTERS // 2 and len(text.encode("utf-16-le")) // 2 > MOST_CHARACTERS:
        ending = " [cut: too long for a cell]"
        text = text.encode("utf-16-le")[: 2 * (MOST_CHARACTERS - len(ending))].decode("utf-16-le", "ignore") + ending
    text = html.escape(_LOOKS_ESCAPED.sub("_x005F_", text) if "_x" in text else text, quote=False)
    spaces = ' xml:space="preserve"' if text != text.strip() else ""
    return f'<c s="{style}" t="inlineStr"><is><t{spaces}>{text}</t></is></c>'


class ColumnWriter:
    """Writes the cells of one column of a table, and notes how wide they are. What repeats is worked out once."""

    def __init__(self, column: Column, styles: Styles, reasons: Reasons) -> None:
        self.width = 0.0
        self.lines: dict[Any, int] = {}  # of the texts that wrap
        self._widest = WIDEST_PROSE if column.prose else WIDEST_TEXT
        self._digits = column.digits
        self._styles = styles
        self._reasons = reasons
        self._known: dict[Any, str] = {None: f'<c s="{styles.number_of("number")}"/>'}  # texts, counts and nominals
        self._by_size = np.full(_NO_NUMBER + 1, "", object)  # a float's opening, by its power of ten
        self._by_size[_NO_NUMBER] = self._known[None]
        self._judged: dict[tuple[int, str | None, Digits | None], tuple[str, float]] = {}
        self._texts: dict[tuple[str, str, str | None], str] = {}
        self._openings: dict[tuple[int, str, bool, str | None], str] = {}

    def pieces(self, cells: Sequence[Cell] | Floats, kinds: set[type]) -> list[list[str]]:
        """The XML of each cell, in one list or in two. `kinds` are the types in a list."""
        if isinstance(cells, np.ndarray):
            if not self._digits.trim:
                return self.numbers(cells)
            nominals, places = np.unique(cells, return_inverse=True)
            return [np.array(self.pieces(cells_of(nominals), _FLOATS)[0], object)[places].tolist()]
        known, new = self._known.get, self._new
        if (float in kinds or Judged in kinds) and not self._digits.trim:
            return self._figures(cells, kinds)
        if kinds <= _REPEATING:
            xml = {cell: known(cell) or new(cell) for cell in dict.fromkeys(cells)}
            return [list(map(xml.__getitem__, cells))]
        by_id = dict(zip(map(id, cells), cells, strict=True))  # marks are shared
        xml_by_id = {key: (type(cell) in _REPEATING and known(cell)) or new(cell) for key, cell in by_id.items()}
        return [list(map(xml_by_id.__getitem__, map(id, cells)))]

    def _figures(self, cells: Sequence[Cell], kinds: set[type]) -> list[list[str]]:
        """Floats, some of which may be judged, and whatever else stands among them."""
        floats = cells
        if not kinds <= _FLOATS:
            floats = [cell.value if type(cell) is Judged else cell for cell in cells]
            floats = [cell if type(cell) is float else None for cell in floats]
        values = np.array(floats, float)
        openings, numerals = self.numbers(values)
        for at in np.flatnonzero(~np.isfinite(values)).tolist():
            if (cell := cells[at]) is not None:
                openings[at] = self._new(cell)
        if Judged in kinds:
            for at, cell in enumerate(cells):
                if type(cell) is Judged and numerals[at]:
                    openings[at] = self._judged_opening(cell, cast(float, cell.value))
        return [openings, numerals]

    def numbers(self, values: Floats) -> list[list[str]]:
        """Each cell's opening, and its value. A formula goes between the two."""
        sizes = np.where(np.isfinite(values), _SIZES.searchsorted(np.abs(values), "right"), _NO_NUMBER)
        for size in np.flatnonzero(np.bincount(sizes)).tolist():
            if not self._by_size[size]:
                self._by_size[size] = self._opening(float(values[np.argmax(sizes == size)]), self._digits)[0]
        numerals = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)  # as exact as repr
        elements = f"<v>{numerals[1:-1].decode().replace(',', '</v></c>,<v>')}</v></c>".split(",")
        for at in np.flatnonzero(sizes == _NO_NUMBER).tolist():
            elements[at] = ""
        return [self._by_size[sizes].tolist(), elements]

    def link(self, cell: Cell) -> str:
        """The XML of a link that leads somewhere."""
        return self._text(cell_text(cell), "link")

    def _new(self, cell: Cell) -> str:
        if isinstance(cell, str):
            xml = self._measured(cell, "text")
            if len(self._known) < _MOST_REMEMBERED:
                self._known[cell] = xml
            return xml
        if isinstance(cell, Judged):
            if cell.value is None:
                return self._text(cell_text(cell), "missing", cell_verdict(cell))
            return self._number(cell.value, cell.digits or self._digits, cell.limits, cell_verdict(cell))
        if isinstance(cell, Mark):
            return self._text(cell.words, "centred", cell.verdict)
        if isinstance(cell, Missing):
            return self._text(self._reasons.text_of(cell), "missing")
        if isinstance(cell, bool | Link) or cell is None:
            return self._text(cell_text(cell), "text")
        xml = self._number(cell, self._digits)
        if isinstance(cell, int) or self._digits.trim:
            self._known[cell] = xml
        return xml

    def _judged_opening(self, cell: Judged, value: float) -> str:
        """Away from its limits, a number looks like any other of its size and its verdict."""
        digits, size = cell.digits or self._digits, abs(value)
        if not digits.trim:
            key = (bisect(_POWERS_OF_TEN, size), cell.verdict, cell.digits)
            if key not in self._judged:
                self._judged[key] = self._opening(value, digits, (), cell_verdict(cell))
            opening, last_digit = self._judged[key]
            for limit in cell.limits:
                if abs(size - abs(limit)) <= last_digit:
                    break
            else:
                return opening
        return self._opening(value, digits, cell.limits, cell_verdict(cell))[0]

    def _number(self, value: float, digits: Digits, limits: Sequence[float] = (), verdict: str | None = None) -> str:
        if not math.isfinite(value):
            return self._text(shown(value), "missing", verdict)
        numeral = repr(float(value)).removesuffix(".0")
        return f"{self._opening(value, digits, limits, verdict)[0]}<v>{numeral}</v></c>"

    def _opening(
        self, value: float, digits: Digits, limits: Sequence[float] = (), verdict: str | None = None
    ) -> tuple[str, float]:
        """The style of a number's cell, and what its last digit is worth: infinite in scientific notation."""
        decimals, style = (0, "f") if isinstance(value, int) else notation(value, digits, limits)
        if digits.trim:
            decimals = len(shown(value, digits, limits).partition("e")[0].partition(".")[2])
        key = (decimals, style, digits.signed, verdict)
        if key not in self._openings:
            code = number_format(decimals, style, digits.signed)
            self._openings[key] = f'<c s="{self._styles.number_of("number", verdict, code)}">'
        width = decimals + 3 + (5 if style == "e" else len(str(int(value))))
        if width > self.width:
            self.width = width
        return self._openings[key], 10.0**-decimals if style == "f" else math.inf

    def _text(self, text: str, look: str, verdict: str | None = None) -> str:
        key = (text, look, verdict)
        if key not in self._texts:
            self._texts[key] = self._measured(text, look, verdict)
        return self._texts[key]

    def _measured(self, text: str, look: str, verdict: str | None = None) -> str:
        width = text_width(text) + (1.5 if look == "centred" else 3)
        if width > self._widest or "\n" in text:
            self.lines[text] = count_lines(text, self._widest - 3)
            look = "text" if look == "centred" else look  # which wraps
        if width > self.width:
            self.width = min(width, self._widest)
        return text_cell(text, self._styles.number_of(look, verdict))


def row_heights(columns: Sequence[ColumnCells], writers: Sequence[ColumnWriter]) -> list[str]:
    """Each row's attributes. LibreOffice does not fit a row to its wrapped text, so the height is set here."""
    lines = np.ones(len(columns[0]), int)
    for column, writer in zip(columns, writers, strict=True):
        if writer.lines:
            cells = cells_of(column)
            texts = [cell if type(cell) is str else cell.text if isinstance(cell, _WITH_TEXT) else "" for cell in cells]
            lines = np.maximum(lines, [writer.lines.get(text, 1) for text in texts])
    attributes = {count: f' ht="{row_height(count)}" customHeight="1"' * (count > 1) for count in set(lines.tolist())}
    return list(map(attributes.__getitem__, lines.tolist()))
