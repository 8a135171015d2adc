"""One sheet: its lines of text, its tables and its charts, from top to bottom."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from valcli.reports.columns import ByColumn, Calculated, ColumnCells
from valcli.reports.document import Cell, Link, Mark, Outcome, Table
from valcli.reports.renderers.cells import Reasons, is_number
from valcli.reports.renderers.workbook.charts import CHART_HEIGHT, CHART_WIDTH
from valcli.reports.renderers.workbook.formulas import FormulaWriter, Place
from valcli.reports.renderers.workbook.package import Compressed, SheetRows, compressed
from valcli.reports.renderers.workbook.rows import ColumnWriter, row_heights, text_cell
from valcli.reports.renderers.workbook.sizes import WIDEST_TEXT, count_lines, row_height, text_width
from valcli.reports.renderers.workbook.styles import Styles

MOST_ROWS = 1_048_576 - 100  # Excel's limit, less room for the last block
MOST_LINKS = 65_530  # Excel's limit; further links stay as text
_ROWS_AT_ONCE = 1000
_LAST_FROZEN_ROW = 9
_ROWS_THAT_FIT = 28  # on a printed page, with lines to sign under them
_USUAL_WIDTH = 11  # in characters, as Excel counts
_PAGE_WIDTH = 130
_ROWS_OF_A_CHART = math.ceil(CHART_HEIGHT / 20) + 1
_TEXT_SCALES = {"title": 1.5, "subtitle": 1.2}
_BOLD = 1.1  # the width of bold text
_A4 = 9
_LONGEST_HEADING = 230

Batch = Sequence[ColumnCells]  # some rows of a table, as columns


def batches_of(table: Table) -> Iterator[Batch]:
    """A table's rows, many at a time."""
    if isinstance(table.rows, ByColumn):
        yield from (batch for batch in table.rows.batches if len(batch[0]))
        return
    rows = iter(table.rows)
    while batch := list(itertools.islice(rows, _ROWS_AT_ONCE)):
        yield list(zip(*batch, strict=True))


@dataclass(frozen=True)
class _Line:
    """Text across the sheet, or across all but its first column, which then holds `name`."""

    row: int
    text: str
    look: str
    verdict: Outcome | None
    name: str | None


class Sheet:
    """A sheet being filled. `threads` compress its tables; lines of text wait for the columns' widths."""

    def __init__(
        self, worksheet: Any, styles: Styles, address_of: Callable[[str], str | None], threads: Executor
    ) -> None:
        self.worksheet = worksheet
        self.row = 0  # the next free row, from 0
        self._styles = styles
        self._address_of = address_of
        self._threads = threads
        self._pieces: list[_Line | Future[Compressed]] = []
        self._widths: dict[int, float] = {}
        self._tables: list[tuple[int, int, int]] = []  # the row of headings, the last row and the last column
        self._may_be_sorted = True
        self._links = 0
        self._page_breaks: list[int] = []

    @property
    def is_full(self) -> bool:
        return self.row >= MOST_ROWS

    def add_line(self, text: str, look: str = "prose", verdict: Outcome | None = None, name: str | None = None) -> None:
        """A line of running text, or a value beside its name."""
        if name is not None:
            self._widen(0, min(len(name) + 3, WIDEST_TEXT))
        self._pieces.append(_Line(self.row, text, look, verdict, name))
        self.row += 1

    def add_rows(
        self, table: Table, batch: Batch | None, batches: Iterator[Batch], reasons: Reasons, places: dict[str, Place]
    ) -> Batch | None:
        """A table's headings, and its rows from `batch` on. What the sheet cannot hold of a batch is given back.

        `places` has the columns that formulas can name, and gains those of this table.
        """
        assert batch
        writers = [ColumnWriter(column, self._styles, reasons) for column in table.columns]
        letters = {column.key: xl_col_to_name(at) for at, column in enumerate(table.columns) if column.key}
        formulas, first = FormulaWriter(letters, places), self.row
        xml = self._headings(table, batch).encode()
        while batch and (self.row == first + 1 or not self.is_full):
            room = max(1, MOST_ROWS - self.row)
            rest = [column[room:] for column in batch] if len(batch[0]) > room else None
            xml += self._rows_xml([column[:room] for column in batch] if rest else batch, writers, formulas)
            self._pieces.append(self._threads.submit(compressed, xml))
            xml = b""
            batch = rest or next(batches, None)
        for at, writer in enumerate(writers):
            self._widen(at, writer.width)
        self._tables.append((first, self.row - 1, len(writers) - 1))
        self._may_be_sorted &= not table.fixed_order
        places |= {key: Place(self.worksheet.name, letter, first + 2) for key, letter in letters.items()}
        return batch

    def _rows_xml(self, columns: Batch, writers: Sequence[ColumnWriter], formulas: FormulaWriter) -> bytes:
        """Column by column, which is quickest: the pieces of all rows are joined in one go."""
        count = len(columns[0])
        numbers = list(map(str, range(self.row + 1, self.row + count + 1)))
        pieces: list[list[str]] = []
        for at, (cells, writer) in enumerate(zip(columns, writers, strict=True)):
            if isinstance(cells, Calculated):
                openings, values = writer.numbers(cells.values)
                pieces += [openings, formulas.elements(cells.formulas, numbers), values]
            else:
                pieces += (
                    writer.pieces(cells, set()) if isinstance(cells, np.ndarray) else self._listed(at, cells, writer)
                )
        starts = [
            f'<row r="{number}"{height}>' for number, height in zip(numbers, row_heights(columns, writers), strict=True)
        ]
        in_order = ["</row>"] * (count * (len(pieces) + 2))
        for at, piece in enumerate([starts, *pieces]):
            in_order[at :: len(pieces) + 2] = piece
        self.row += count
        return "".join(in_order).encode()

    def _listed(self, column: int, cells: Sequence[Cell], writer: ColumnWriter) -> list[list[str]]:
        kinds: set[type] = set(map(type, cells))
        pieces = writer.pieces(cells, kinds)
        for down, cell in enumerate(cells if Link in kinds else ()):
            if self._add_link(self.row + down, column, cell):
                pieces[0][down] = writer.link(cell)
        return pieces

    def _headings(self, table: Table, batch: Batch) -> str:
        """The row of headings, with room under each for the button of the filter."""
        self.row += 1
        cells, lines = [], 1
        for at, column in enumerate(table.columns):
            cells_below = batch[at]
            first = (
                next((cell for cell in cells_below if cell is not None), None)
                if isinstance(cells_below, Sequence)
                else 0.0
            )
            look = "centred heading" if isinstance(first, Mark) else "right heading" if is_number(first) else "heading"
            if table.upright and isinstance(first, Mark):
                look, lines = "upright", max(lines, 7)
                self._widen(at, 6)
            else:
                width = max([text_width(column.title) / 2, *map(text_width, column.title.split())])
                self._widen(at, min(_BOLD * width + 2.5, WIDEST_TEXT))
                lines = max(lines, count_lines(column.title, (self._widths[at] - 2) / _BOLD))
            cells.append(text_cell(column.title, self._styles.number_of(look)))
        return self._row(self.row - 1, cells, row_height(min(lines, 8) + 1))

    def _add_link(self, row: int, column: int, cell: Cell) -> bool:
        address = self._address_of(cell.target) if isinstance(cell, Link) and self._links < MOST_LINKS else None
        if address:
            self.worksheet.write_url(row, column, address, string="link")
            self._links += 1
        return bool(address)

    def keep_with_last_table(self) -> None:
        """Where the sheet may not fit one printed page, its last page starts with the last rows of its last table."""
        if self._tables and self.row > _ROWS_THAT_FIT:
            first, last, _ = self._tables[-1]
            self._page_breaks.append(last - 2 if last - first > 4 else first - 1)

    def add_charts(self, charts: Sequence[tuple[Any, str]]) -> None:
        """Charts with their descriptions, two abreast and four to a printed page."""
        for count, (chart, description) in enumerate(charts):
            top = self.row + count // 2 * _ROWS_OF_A_CHART
            if count % 4 == 0 and (count or self.row > _LAST_FROZEN_ROW):
                self._page_breaks.append(top)
            placing = {"x_offset": 2 + count % 2 * (CHART_WIDTH + 10), "y_offset": 2, "description": description}
            self.worksheet.insert_chart(top, 0, chart, placing)
        self.row += math.ceil(len(charts) / 2) * _ROWS_OF_A_CHART

    def _widen(self, column: int, width: float) -> None:
        self._widths[column] = max(self._widths.get(column, 0), width)

    def finish(self, heading: str, footing: str) -> SheetRows:
        """Set the widths, the filter and the print set-up, and give the rows."""
        widths = [self._widths.get(at, _USUAL_WIDTH) for at in range(max(self._widths, default=0) + 1)]
        while len(widths) < 2 or sum(widths) < _PAGE_WIDTH:
            widths.append(_USUAL_WIDTH)
        for at, width in enumerate(widths):
            self.worksheet.set_column(at, at, width)
        across = next(at for at, total in enumerate(itertools.accumulate(widths)) if at and total >= _PAGE_WIDTH - 1)
        pieces = list(self._compressed(widths[: across + 1]))
        self._pieces.clear()
        self._set_up_main_table()
        self._set_up_printing(heading, footing)
        return SheetRows(f"{xl_col_to_name(len(widths) - 1)}{max(1, self.row)}", pieces)

    def _compressed(self, widths: Sequence[float]) -> Iterator[Compressed]:
        for are_lines, pieces in itertools.groupby(self._pieces, lambda piece: isinstance(piece, _Line)):
            if are_lines:
                yield compressed(b"".join(self._line(line, widths) for line in pieces if isinstance(line, _Line)))
            else:
                yield from (piece.result() for piece in pieces if isinstance(piece, Future))

    def _line(self, line: _Line, widths: Sequence[float]) -> bytes:
        """Excel does not fit a row's height to merged cells, so it is estimated here."""
        first = 0 if line.name is None else 1
        style = self._styles.number_of(line.look, line.verdict)
        scale = _TEXT_SCALES.get(line.look, 1)
        lines = count_lines(line.text, sum(widths[first:]) / scale)
        cells = [f'<c s="{style}"/>' for _ in range(first + 1, len(widths))]
        cells.insert(0, text_cell(line.text, style))
        if line.name is not None:
            name_style = self._styles.number_of("signature" if line.look == "signature" else "quiet")
            cells.insert(0, text_cell(line.name, name_style))
            lines = max(lines, count_lines(line.name, widths[0]))
        if first < len(widths) - 1:
            self.worksheet.merge.append([line.row, first, line.row, len(widths) - 1])  # `merge_range` writes cells too
        height = 42 if line.look == "signature" else row_height(scale * lines)
        return self._row(line.row, cells, height).encode()

    def _row(self, row: int, cells: Sequence[str], height: int) -> str:
        self.worksheet.set_row(row, height)  # XlsxWriter places the charts by the heights that it knows
        return f'<row r="{row + 1}" ht="{height}" customHeight="1">{"".join(cells)}</row>'

    def _set_up_main_table(self) -> None:
        if not self._tables:
            return
        first, last, last_column = max(self._tables, key=lambda table: table[1] - table[0])
        if self._may_be_sorted:
            self.worksheet.autofilter(first, 0, last, last_column)
        if first <= _LAST_FROZEN_ROW and len(self._tables) == 1:
            self.worksheet.freeze_panes(first + 1, 1)
        if len(self._tables) == 1:
            self.worksheet.repeat_rows(first)

    def _set_up_printing(self, heading: str, footing: str) -> None:
        sheet = self.worksheet
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.set_margins(left=0.4, right=0.4, top=0.65, bottom=0.6)
        sheet.fit_to_pages(1, 0)
        sheet.set_h_pagebreaks(self._page_breaks)
        sheet.set_header(f"&L&9 {_as_heading(heading)}&R&9&A")
        sheet.set_footer(f"&L&9 {footing}&R&9Page &P of &N")


def _as_heading(text: str) -> str:
    """Text for the head of a printed page, which holds 255 characters, and where `&` starts a code.

    XlsxWriter takes even the doubled `&` of `P&&G` for the code of a picture, so bold is switched on and off between.
    """
    codes = [re.sub(r"&&(?=[G[])", "&&&B&B", piece.replace("&", "&&")) for piece in re.findall("&[G[]|.", text[:100])]
    lengths = itertools.accumulate(map(len, codes))
    return "".join(code for code, length in zip(codes, lengths, strict=True) if length <= _LONGEST_HEADING)
