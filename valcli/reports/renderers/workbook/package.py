"""The finished file: XlsxWriter's workbook, with our rows set into its sheets."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterable, Mapping
from typing import BinaryIO, NamedTuple

_SHEET_DATA = re.compile(rb"<sheetData/>|<sheetData>.*</sheetData>", re.DOTALL)
_DIMENSION = re.compile(rb'<dimension ref="[^"]*"/>')


class SheetRows(NamedTuple):
    """The XML of a sheet's rows, and the address of its last cell."""

    last_cell: str
    chunks: Iterable[bytes]


def write_package(outline: BinaryIO, sheets: Mapping[int, SheetRows], stream: BinaryIO) -> None:
    """Copy the workbook `outline` to `stream`, with these rows in the sheets of these numbers, counted from 1."""
    by_part = {f"xl/worksheets/sheet{number}.xml": rows for number, rows in sheets.items()}
    with zipfile.ZipFile(outline) as source, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, True, 1) as target:
        for part in source.namelist():
            with target.open(part, "w") as written:  # a part opened by name carries no date: the bytes repeat
                if part not in by_part:
                    written.write(source.read(part))
                    continue
                head, tail = _SHEET_DATA.split(source.read(part))
                written.write(_DIMENSION.sub(f'<dimension ref="A1:{by_part[part].last_cell}"/>'.encode(), head))
                written.write(b"<sheetData>")
                for chunk in by_part[part].chunks:
                    written.write(chunk)
                written.write(b"</sheetData>" + tail)
