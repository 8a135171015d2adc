"""A JSON list of rows, as `valcli convert --to json` writes it, as a grid."""

from __future__ import annotations

import orjson

from valcli.errors import InputError
from valcli.readers.grid import MAX_CELLS, CellGrid, shortened
from valcli.readers.workbook import cell_text

_CONVERT_AGAIN = "A peak table in JSON is a list of rows, each with names and plain values. Write it again."


class _Records(CellGrid):
    def error(
        self, cause: str, fix: str = "", line: int | None = None, column: int | None = None, heading: str = ""
    ) -> InputError:
        parts = [f"row {line - 1}" if line else "", f'"{shortened(heading)}"' if heading else ""]
        return InputError(cause, fix, self.file, place=", ".join(filter(None, parts)))


def read_records(text: str, file: str) -> CellGrid:
    """The first row holds every name that any record has."""
    try:
        records = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        raise InputError("This JSON is damaged or cut short.", _CONVERT_AGAIN, file, error.lineno) from None
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict) or not {dict, list}.isdisjoint(map(type, record.values())):
            raise InputError("This is not a row of a peak table.", _CONVERT_AGAIN, file, place=f"row {number}")
    names = list(dict.fromkeys(name for record in records for name in record))
    if len(names) * len(records) > MAX_CELLS:
        raise InputError(f"The table has more than {MAX_CELLS:,} cells.", "Split it, or write it as CSV.", file)
    rows = [[name.strip() for name in names], *([cell_text(record.get(name)) for name in names] for record in records)]
    return _Records(file, [row if any(row) else [] for row in rows])
