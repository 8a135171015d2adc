"""The sheets of an XLSX, XLS or ODS workbook as grids.

python-calamine would be quicker, but it gives an error such as #REF! as an empty cell, which here means "not detected",
and it shows neither hidden rows nor formulas that were never calculated.
"""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, redirect_stdout, suppress
from typing import Any

from valcli.errors import InputError
from valcli.readers.grid import MAX_CELLS, UNCALCULATED, CellGrid, Grid, StoredNumber
from valcli.readers.ods import ods_sheets
from valcli.readers.sheet_marks import SheetMarks, xlsx_marks
from valcli.readers.xlsx_dialects import in_plain_dialect, is_strict, struck_styles
from valcli.text import fold, suggest

MAX_UNPACKED_BYTES = 2 * 1024**3
MAX_ROWS = 1_048_576
_ROW_COST = 16  # even an empty row takes as long to read as this many empty cells
_ESCAPED_CONTROL = re.compile(r"_x00(?:0[9AD])_", re.IGNORECASE)  # how a workbook writes a line break or a tab
_SAVE_AGAIN = "Open it in a spreadsheet program, and save it as XLSX or CSV without a password."


def read_sheets(raw: bytes, file: str, sheet: str | None) -> list[Grid]:
    """Every sheet, or only the one asked for, by name or by its number from 1."""
    with _damage_reported(file):
        return _read_zipped(raw, file, sheet) if raw.startswith(b"PK") else _read_xls(raw, file, sheet)


@contextmanager
def _damage_reported(file: str) -> Iterator[None]:
    try:
        # openpyxl warns, and even prints, about styles and extensions, which do not bear on the cells
        with warnings.catch_warnings(action="ignore"), redirect_stdout(io.StringIO()):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries raise errors of every kind on a damaged file
        cause = "This is not a workbook that can be opened: it is damaged, cut short, locked or of another kind."
        raise InputError(cause, _SAVE_AGAIN, file) from error


def _chosen(names: Sequence[str], sheet: str | None, file: str) -> Sequence[int]:
    if sheet is None:
        return range(len(names))
    for candidates in (names, [fold(name) for name in names], [str(n + 1) for n in range(len(names))]):
        for wanted in (sheet, fold(sheet)):
            if wanted in candidates:
                return [candidates.index(wanted)]
    raise InputError(f'The workbook has no sheet "{sheet}".', suggest(sheet, names), file)


def _read_zipped(raw: bytes, file: str, sheet: str | None) -> list[Grid]:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError("The workbook unpacks to more than 2 GB.", "Split it, or save the table as CSV.", file)
        names = archive.namelist()
        if "content.xml" in names:
            return _read_ods(archive, file, sheet)
        if "xl/workbook.bin" in names:
            raise InputError("This is a binary workbook (XLSB), which valcli does not read.", _SAVE_AGAIN, file)
        if not any(name.startswith("xl") for name in names):
            cause = "This is a ZIP archive or another program's document, and no workbook."
            raise InputError(cause, "If it holds the exports, unpack it and name them.", file)
        if not is_strict(archive):
            with suppress(TypeError, ValueError, KeyError, IndexError):  # as openpyxl rejects an odd style or name
                return _read_xlsx(raw, archive, file, sheet)
        return _read_xlsx(in_plain_dialect(archive), archive, file, sheet)


def _read_xlsx(raw: bytes, original: zipfile.ZipFile, file: str, sheet: str | None) -> list[Grid]:
    grids: list[Grid] = []
    room, struck = MAX_CELLS, struck_styles(original)
    with ExitStack() as books:
        book, formulas = books.enter_context(closing(_open_xlsx(raw, values=True))), None
        pages = {at: book.worksheets[at] for at in _chosen([page.title for page in book.worksheets], sheet, file)}
        for page in pages.values():
            _refuse_vast(page.max_row or 0, page.max_column or 0, file, page.title)
        for at, page in pages.items():
            rows, spanned = _xlsx_rows(page, file, room)
            room -= spanned
            grid = CellGrid(file, rows, page.title, page.sheet_state != "visible")
            with page._get_source() as xml:
                marks = xlsx_marks(xml, struck)
            if marks.has_formulas:
                formulas = formulas or books.enter_context(closing(_open_xlsx(raw, values=False)))
                _mark_uncalculated(grid, page, formulas.worksheets[at], _is_stale(original))
            grids.append(marks.apply(grid))
    return grids


def _read_ods(archive: zipfile.ZipFile, file: str, sheet: str | None) -> list[Grid]:
    with archive.open("content.xml") as content:
        pages = ods_sheets(content, lambda rows, columns, name: _refuse_vast(rows, columns, file, name))
    chosen = (pages[at] for at in _chosen([page.name for page in pages], sheet, file))
    return [page.marks.apply(CellGrid(file, page.rows, page.name, page.hidden)) for page in chosen]


def _open_xlsx(raw: bytes, values: bool) -> Any:
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=values, keep_links=False)


def _refuse_vast(rows: int, columns: int, file: str, sheet: str, room: int = MAX_CELLS) -> None:
    if rows * columns > room or rows > MAX_ROWS:
        raise InputError(
            f"The sheet claims a range of {rows:,} rows by {columns:,} columns; "
            f"the limit for a workbook is {MAX_CELLS:,} cells.",
            "Delete the empty rows and columns around the table, or copy the table to a new workbook.",
            file,
            place=f'sheet "{sheet}"',
        )


def _xlsx_rows(page: Any, file: str, room: int) -> tuple[list[list[str]], int]:
    """The rows, and how many cells their range spans. It is measured first, since empty cells cost time too."""
    page.reset_dimensions()  # some programs state too small a range, which would cut the table
    rows: list[Sequence[object]] = []
    widest = _ROW_COST
    for values in page.iter_rows(values_only=True):
        widest = max(widest, len(values))
        rows.append(() if values.count(None) == len(values) else values)
        _refuse_vast(len(rows), widest, file, page.title, room)
    cells = (["" if value is None else cell_text(value) for value in values] for values in rows)
    return [row if any(row) else [] for row in cells], len(rows) * widest


def _is_stale(archive: zipfile.ZipFile) -> bool:
    """Programs that write formulas without calculating them store 0 and ask for a calculation on opening."""
    name = "xl/workbook.xml"
    return name in archive.namelist() and bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name)))


def _mark_uncalculated(grid: Grid, results: Any, formulas: Any, stale: bool) -> None:
    formulas.reset_dimensions()
    for row, result_cells, formula_cells in zip(grid.rows, results.iter_rows(), formulas.iter_rows(), strict=False):
        for at, (result, formula) in enumerate(zip(result_cells, formula_cells, strict=False)):
            if formula.data_type == "f" and result.data_type == "n" and result.value in (None, 0 if stale else None):
                row.extend([""] * (at + 1 - len(row)))
                row[at] = UNCALCULATED


def _read_xls(raw: bytes, file: str, sheet: str | None) -> list[Grid]:
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1e6:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return cell_text(moment.time() if cell.value < 1 else moment)
        return cell_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    try:
        book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO(), ragged_rows=True, formatting_info=True)
    except Exception:  # some programs write styles that xlrd rejects
        book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO(), ragged_rows=True)
    struck = {at for at, style in enumerate(book.xf_list) if _is_struck(book, style)}
    grids: list[Grid] = []
    for index in _chosen(book.sheet_names(), sheet, file):
        page = book.sheet_by_index(index)
        marks = SheetMarks([(column, first + 1, end) for first, end, column, _ in page.merged_cells])
        marks.hidden = {at + 1 for at, row in page.rowinfo_map.items() if row.hidden}
        rows = []
        for line, cells in enumerate(page.get_rows(), 1):
            while cells and cells[-1].ctype in (xlrd.XL_CELL_BLANK, xlrd.XL_CELL_EMPTY):
                cells.pop()
            if struck and any(cell.xf_index in struck and cell.value != "" for cell in cells):
                marks.struck.add(line)
            rows.append(row if any(row := [text(cell) for cell in cells]) else [])
        grids.append(marks.apply(CellGrid(file, rows, page.name, bool(page.visibility))))
    return grids


def _is_struck(book: Any, style: Any) -> bool:
    return style.font_index < len(book.font_list) and bool(book.font_list[style.font_index].struck_out)


def cell_text(value: object) -> str:
    """A typed value as a grid holds it: numbers with every digit, dates in ISO 8601."""
    if value is None:
        return ""
    if isinstance(value, str):
        return (_ESCAPED_CONTROL.sub(" ", value) if "_x00" in value else value).strip()
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        return StoredNumber(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime):
        return (value + datetime.timedelta(milliseconds=5)).isoformat(timespec="seconds").removesuffix("T00:00:00")
    return str(value)
