"""The sheets of an XLSX or XLS workbook as grids."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, redirect_stdout
from typing import Any

from valcli.errors import InputError
from valcli.readers.grid import MAX_CELLS, CellGrid, Grid, StoredNumber
from valcli.text import fold, suggest

MAX_UNPACKED_BYTES = 2 * 1024**3
MAX_ROWS = 1_048_576
_ROW_COST = 16  # even an empty row takes as long to read as this many empty cells
UNCALCULATED = "#UNCALCULATED"  # stands in for a formula whose result the file does not hold
_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FORMULA_TAG = re.compile(rb"<(?:\w{1,9}:)?f[ >/]")
_SAVE_AGAIN = "Export it again, or open it in a spreadsheet program and save it as XLSX or CSV."


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _COMPOUND_FILE))


def read_sheets(raw: bytes, file: str, sheet: str | None) -> list[Grid]:
    """Every sheet, or only the one asked for, by name or by its number from 1."""
    with _damage_reported(file):
        return _read_xlsx(raw, file, sheet) if raw.startswith(_ZIP) else _read_xls(raw, file, sheet)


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


def _read_xlsx(raw: bytes, file: str, sheet: str | None) -> list[Grid]:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError("The workbook unpacks to more than 2 GB.", "Split it, or save the table as CSV.", file)
        with closing(_open_xlsx(raw, values=True)) as book:
            chosen = _chosen([page.title for page in book.worksheets], sheet, file)
            pages = [book.worksheets[index] for index in chosen]
            for page in pages:
                _refuse_vast(page.max_row or 0, page.max_column or 0, file, page.title)
            grids: list[Grid] = []
            room = MAX_CELLS
            for page in pages:
                rows, spanned = _xlsx_rows(page, file, room)
                grids.append(CellGrid(file, rows, page.title, page.sheet_state != "visible"))
                room -= spanned
            if _holds_formulas(archive):
                with closing(_open_xlsx(raw, values=False)) as formulas:
                    for index, grid in zip(chosen, grids, strict=True):
                        _mark_uncalculated(grid, book.worksheets[index], formulas.worksheets[index], _is_stale(archive))
    return grids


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


def _holds_formulas(archive: zipfile.ZipFile) -> bool:
    for name in archive.namelist():
        if "sheet" in name.lower() and name.endswith(".xml"):
            with archive.open(name) as part:
                tail = b""
                while chunk := part.read(1 << 20):
                    if _FORMULA_TAG.search(tail + chunk):
                        return True
                    tail = chunk[-16:]
    return False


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

    book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO(), ragged_rows=True)
    grids: list[Grid] = []
    for index in _chosen(book.sheet_names(), sheet, file):
        page = book.sheet_by_index(index)
        rows = ([text(cell) for cell in cells] for cells in page.get_rows())
        grids.append(CellGrid(file, [row if any(row) else [] for row in rows], page.name, bool(page.visibility)))
    return grids


def cell_text(value: object) -> str:
    """A typed value as a grid holds it: numbers with every digit, dates in ISO 8601."""
    if value is None:
        return ""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        return StoredNumber(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime):
        return (value + datetime.timedelta(milliseconds=5)).isoformat(timespec="seconds").removesuffix("T00:00:00")
    return str(value)
