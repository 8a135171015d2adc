"""A file's bytes, within the limit on size, and the grids that they hold."""

from __future__ import annotations

import re
from pathlib import Path
from typing import BinaryIO

from valcli.errors import InputError
from valcli.readers.grid import Grid, TextGrid
from valcli.text import decode, nearest

MAX_FILE_BYTES = 1024**3
_WORKBOOKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # a ZIP archive, and the compound file of XLS
_LIST_OF_OBJECTS = re.compile(r"\s*\[\s*\{")
_SPREADSHEET_MARKUP = re.compile(
    r"\s*(?:MIME-Version:|(?=<).*?(?:<html|<table[\s>]|<!doctype html|office:spreadsheet))", re.IGNORECASE | re.DOTALL
)


def load(path: Path) -> bytes:
    try:
        _refuse_large(path.stat().st_size, str(path))
        with path.open("rb") as stream:
            return stream.read() if path.is_file() else load_stream(stream, str(path))
    except FileNotFoundError:
        meant = nearest(path.name, [other.name for other in path.parent.glob("*")])
        raise InputError(
            "There is no such file.", f'Did you mean "{meant}"?' if meant else "Check the path.", path
        ) from None
    except (OSError, ValueError) as error:
        cause = f"The file cannot be read: {getattr(error, 'strerror', None) or error}."
        raise InputError(cause, "Check the path, and close the file in any program that locks it.", path) from None


def load_stream(stream: BinaryIO, name: str) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(1 << 24):
        size += len(chunk)
        _refuse_large(size, name)
        chunks.append(chunk)
    return b"".join(chunks)


def _refuse_large(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError("The file is larger than the limit of 1 GB.", "Split it, or export fewer columns.", name)


def grids_of(raw: bytes, name: str, sheet: str | None = None, encoding: str | None = None) -> list[Grid]:
    """The sheets of a workbook, or the one grid of a text file. The content decides, not the name."""
    if raw.startswith(_WORKBOOKS):
        from valcli.readers.workbook import read_sheets

        sheets = read_sheets(raw, name, sheet)
        if not sheets:
            raise InputError("The workbook has no sheet of cells.", "Name the workbook that holds the results.", name)
        return sheets
    if raw.startswith(b"%PDF"):
        raise InputError("This is a PDF, which valcli does not read.", "Export the table as text, CSV or XLSX.", name)
    text = decode(raw, name, encoding)
    if _SPREADSHEET_MARKUP.match(text[:4000]):
        cause = "This is a web page or XML that a spreadsheet program can show, but no workbook, whatever its name."
        raise InputError(cause, "Open it in the spreadsheet program, and save it as XLSX.", name)
    if _LIST_OF_OBJECTS.match(text):
        from valcli.readers.records import read_records

        return [read_records(text, name)]
    grid = TextGrid(name, text)
    grid.garbled = None if encoding else grid.garbled
    return [grid]
