"""A laid-out peak table as CSV, TSV, JSON or XLSX. Each is valid input."""

from __future__ import annotations

import io
import math
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import orjson

from valcli.errors import InputError
from valcli.reports.peaks.layouts import Columns, Value
from valcli.reports.provenance import report_time
from valcli.reports.renderers.delimited import delimited_text, file_content
from valcli.text import printable, suggest

KINDS = ("csv", "tsv", "json", "xlsx")
_DELIMITERS = {"csv": ",", "tsv": "\t"}
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384


def output_kind(asked: str | None, output: Path | None) -> str:
    """From `--to`, or else from the ending of `-o`. CSV if there is neither."""
    ending = output.suffix.lower().removeprefix(".") if output else ""
    if asked is None:
        if ending in ("xls", "xlsm", "ods"):
            raise InputError(f"valcli writes no .{ending} files.", "End the name with .xlsx.", output)
        return ending if ending in KINDS else {"txt": "tsv", "tab": "tsv"}.get(ending, "csv")
    if asked.lower() not in KINDS:
        raise InputError(f'--to cannot write "{asked}".', suggest(asked, KINDS))
    return asked.lower()


def write_peaks(columns: Columns, kind: str, stream: BinaryIO, in_pipe: bool = False) -> None:
    """Text in a pipe is plain UTF-8, with no byte-order mark."""
    if kind == "xlsx":
        stream.write(_workbook(columns))
    elif kind == "json":
        _write_json(columns, stream)
    else:
        text = delimited_text(_rows(columns), _DELIMITERS[kind])
        stream.write(text.encode() if in_pipe else file_content(text))


def _rows(columns: Columns) -> Iterator[Sequence[Value]]:
    yield list(columns)
    yield from zip(*columns.values(), strict=True)


def _written(columns: Columns, infinity: Value) -> Iterator[Sequence[Value]]:
    """The rows, with text that any program can hold, and a stand-in for an infinite S/N."""
    fit: Columns = {}
    for name, cells in columns.items():
        changes: dict[Value, Value] = {
            cell: printable(cell) for cell in set(cells) if isinstance(cell, str) and not cell.isprintable()
        }
        changes[math.inf] = infinity
        fit[printable(name)] = [changes.get(cell, cell) for cell in cells]
    return _rows(fit)


def _write_json(columns: Columns, stream: BinaryIO) -> None:
    """A list of rows, one on each line. JSON has no infinity, and null would mean "not detected"."""
    rows = _written(columns, sys.float_info.max)
    names = next(rows)
    for number, row in enumerate(rows):
        stream.write((b",\n" if number else b"[\n") + orjson.dumps(dict(zip(names, row, strict=True))))
    stream.write(b"\n]\n")


def _workbook(columns: Columns) -> bytes:
    import xlsxwriter

    height, width = 1 + len(columns["sample"]), len(columns)
    if height > _SHEET_ROWS or width > _SHEET_COLUMNS:
        raise InputError(f"{height:,} rows by {width:,} columns do not fit on a sheet.", "Convert to CSV instead.")
    packed = io.BytesIO()  # a pipe cannot seek
    try:
        with xlsxwriter.Workbook(packed, {"constant_memory": True}) as book:
            _add_sheet(book, columns)
    except (OSError, xlsxwriter.exceptions.FileCreateError) as error:
        cause = f"The workbook's temporary files cannot be written: {error}."
        raise InputError(cause, "Free some space, or convert to CSV instead.") from None
    return packed.getvalue()


def _add_sheet(book: Any, columns: Columns) -> None:
    book.set_properties({"created": report_time()})
    sheet, bold = book.add_worksheet("Peaks"), book.add_format({"bold": True})
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(columns["sample"]), len(columns) - 1)
    for at, (name, cells) in enumerate(columns.items()):
        longest = max((len(cell) for cell in set(cells) if isinstance(cell, str)), default=9)
        sheet.set_column(at, at, min(max(longest, len(name) + 2) + 2, 45))
    for number, row in enumerate(_written(columns, "inf")):
        for at, cell in enumerate(row):
            if isinstance(cell, str):
                sheet.write_string(number, at, cell, None if number else bold)
            elif cell is not None:
                sheet.write_number(number, at, cell)
