"""CSV and TSV that a spreadsheet opens safely, and that valcli reads back unchanged."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterable, Sequence

from valcli.readers.grid import FORMULA_START
from valcli.text import printable

_SIGNED_NUMBER = re.compile(r"[+-]\d+([.,]\d+)?([eE][+-]?\d+)?", re.ASCII)


def delimited_text(rows: Iterable[Sequence[object]], delimiter: str = ",") -> str:
    """The rows, headings first. None is an empty cell, and numbers keep every digit."""
    guarded = _Guarded()
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(
        [guarded[cell] if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def file_content(text: str) -> bytes:
    """Excel takes UTF-8 for UTF-8 only after a byte-order mark, so one is written where it matters."""
    return (b"" if text.isascii() else codecs.BOM_UTF8) + text.encode()


class _Guarded(dict[str, str]):
    """Text that a spreadsheet would run as a formula gets an apostrophe, which the readers take off again."""

    def __missing__(self, cell: str) -> str:
        text = printable(cell.replace("\r\n", "\n")).strip()
        self[cell] = f"'{text}" if FORMULA_START.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text
        return self[cell]
