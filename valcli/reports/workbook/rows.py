"""Cells as the XML of a sheet (ECMA-376, part 1, 18.3.1).

XlsxWriter builds the workbook, its styles, its charts and its print set-up. Its cell writers take five times as long
as these, which matters with a million cells, so the rows are written here and `package` sets them into its sheets.
Text is always an inline string, which Excel never takes for a formula.
"""

from __future__ import annotations

import bisect
import html
import math
import re
from collections.abc import Sequence

from valcli.reports.cells import Reasons, cell_text, cell_verdict
from valcli.reports.document import Cell, Column, Judged, Link, Mark, Missing
from valcli.reports.workbook.styles import Styles, number_format
from valcli.rounding import Digits, notation, shown
from valcli.text import printable

MOST_CHARACTERS = 32_767  # Excel's limit for a cell
_POWERS_OF_TEN = [5e-324, *(10.0**power for power in range(-12, 16))]
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads _x0041_ as A
_MOST_REMEMBERED = 20_000


def text_cell(text: str, style: int) -> str:
    """The XML of a text cell, from after its address."""
    text = text if text.isprintable() else printable(text)
    if len(text) > MOST_CHARACTERS // 2 and len(text.encode("utf-16-le")) // 2 > MOST_CHARACTERS:
        ending = " [cut: too long for a cell]"
        text = text.encode("utf-16-le")[: 2 * (MOST_CHARACTERS - len(ending))].decode("utf-16-le", "ignore") + ending
    text = html.escape(_LOOKS_ESCAPED.sub("_x005F_", text) if "_x" in text else text, quote=False)
    spaces = ' xml:space="preserve"' if text != text.strip() else ""
    return f' s="{style}" t="inlineStr"><is><t{spaces}>{text}</t></is></c>'


class ColumnWriter:
    """Writes the cells of one column of a table, and notes how wide they are. What repeats is worked out once."""

    def __init__(self, column: Column, letter: str, styles: Styles, reasons: Reasons) -> None:
        self.start = f'<c r="{letter}'
        self.width = 0
        self.texts: dict[str, str] = {}
        self.by_size: dict[int, str] = {}  # a float's opening, by its power of ten
        self._digits = column.digits
        self._styles = styles
        self._reasons = reasons
        self._others: dict[object, str] = {}
        self._openings: dict[tuple[int, str, bool, str | None], str] = {}

    def cell(self, cell: Cell, linked: bool = False) -> str:
        """The XML of any cell, from after its address."""
        if isinstance(cell, Judged):
            if cell.value is None:
                return self._text(cell_text(cell), "missing", cell_verdict(cell))
            return self._number(cell.value, cell.digits or self._digits, cell.limits, cell_verdict(cell))
        if isinstance(cell, Mark):
            return self._text(cell.words, "centred", cell.verdict)
        if isinstance(cell, Missing):
            return self._text(self._reasons.text_of(cell), "missing")
        if isinstance(cell, str | bool | Link):
            xml = self._text(cell_text(cell), "link" if linked else "text")
            if isinstance(cell, str) and len(self.texts) < _MOST_REMEMBERED:
                self.texts[cell] = xml
            return xml
        if cell is None:
            return self._others.get(None) or self._others.setdefault(None, f' s="{self._styles.number_of("number")}"/>')
        return self._plain_number(cell)

    def _plain_number(self, value: float) -> str:
        if isinstance(value, int) or self._digits.trim:
            if value not in self._others:
                self._others[value] = self._number(value, self._digits)
            return self._others[value]
        xml = self._number(value, self._digits)
        if 1e-12 <= abs(value) < 1e15:
            self.by_size[bisect.bisect(_POWERS_OF_TEN, abs(value))] = xml[: xml.index("<v>") + 3]
        return xml

    def _number(self, value: float, digits: Digits, limits: Sequence[float] = (), verdict: str | None = None) -> str:
        if not math.isfinite(value):
            return self._text(shown(value), "missing", verdict)
        decimals, style = (0, "f") if isinstance(value, int) else notation(value, digits, limits)
        if digits.trim:
            decimals = len(shown(value, digits, limits).partition("e")[0].partition(".")[2])
        key = (decimals, style, digits.signed, verdict)
        if key not in self._openings:
            code = number_format(decimals, style, digits.signed)
            self._openings[key] = f' s="{self._styles.number_of("number", verdict, code)}"><v>'
        width = decimals + 2 + (5 if style == "e" else len(str(int(value))))
        if width > self.width:
            self.width = width
        return f"{self._openings[key]}{float(value)!r}".removesuffix(".0") + "</v></c>"

    def _text(self, text: str, look: str, verdict: str | None = None) -> str:
        key = (text, look, verdict)
        xml = self._others.get(key)
        if xml is None:
            self.width = max(self.width, math.ceil(len(text) * (1.15 if text.isupper() else 1.05)) + 1)
            xml = text_cell(text, self._styles.number_of(look, verdict))
            if len(self._others) < _MOST_REMEMBERED:
                self._others[key] = xml
        return xml


def row_xml(number: int, row: Sequence[Cell], columns: Sequence[ColumnWriter], links: Sequence[int] = ()) -> str:
    """One row of a table. `links` are the columns whose links lead somewhere."""
    address = f'{number}"'
    cells = [f'<row r="{address}>']
    for cell, column in zip(row, columns, strict=True):
        if type(cell) is float and (opening := column.by_size.get(bisect.bisect(_POWERS_OF_TEN, abs(cell)))):
            cells.append(f"{column.start}{address}{opening}{cell!r}</v></c>")
        elif type(cell) is str and (known := column.texts.get(cell)):
            cells.append(column.start + address + known)
        else:
            cells.append(column.start + address + column.cell(cell, len(cells) - 1 in links))
    cells.append("</row>")
    return "".join(cells)
