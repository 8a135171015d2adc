"""The peak table of LECO's ChromaTOF, for one injection in one or two dimensions."""

from __future__ import annotations

import re

from valcli.readers.declared import Columns, PeakList
from valcli.readers.format import Format, Signature
from valcli.readers.grid import StoredNumber
from valcli.readers.table import Column, Table, has_headings
from valcli.readers.vendor_tables import mended

_SECONDS = ("1st Dimension Time (s)", "X1st Dimension Time (s)", "R.T. (s)")  # R puts an X before a digit
_MINUTES = ("R.T. (min)", "1st Dimension Time (min)")
_TIME_HEADING = re.compile(
    r"(?:R\.T\.|X?1st.Dimension.Time)(?:[\s._]*[(\[](?:s|min:sec)[)\]]|[\s._]+s\.?)", re.IGNORECASE
)
_IN_SECONDS = re.compile(r"[\s._]s\.?$", re.IGNORECASE)
_UNIDENTIFIED = re.compile(r"(?:Peak|Unknown|Analyte)\s*\d+", re.IGNORECASE)  # the number means nothing in another file
_SECOND_DIMENSION = re.compile(r"(?:[,;]\s+\d[\d.,]*|,\d\d?\.\d+)$")
_CLOCK = re.compile(r"(\d{1,4}):(\d\d(?:\.\d+)?)")


def _mend(table: Table, columns: Columns) -> Columns:
    mends = {}
    if names := columns.get("compound"):
        mends["compound"] = mended(names, lambda name: "" if _UNIDENTIFIED.fullmatch(name) else name)
    if times := columns.get("rt"):
        mends["rt"] = mended(times, _first_dimension)
        if "1st" in times.heading or any(map(_SECOND_DIMENSION.search, times.cells)):
            columns.pop("width", None)  # it is of the second dimension, and the time of the first
    for name, column in (columns | mends).items():
        if name in ("rt", "width") and _IN_SECONDS.search(column.heading):
            mends[name] = _in_seconds(column)
    return mends


def _first_dimension(cell: str) -> str:
    """`555, 0.832` is 555, in the unit of its heading. `9:15` is 9.25 minutes."""
    time = _SECOND_DIMENSION.sub("", cell).strip() if _SECOND_DIMENSION.search(cell) else cell
    clock = _CLOCK.fullmatch(time)
    return StoredNumber(int(clock[1]) + float(clock[2]) / 60) if clock else time


def _in_seconds(column: Column) -> Column:
    """R writes `(s)` as `.s.`, which no longer reads as a unit."""
    table = column.table
    headings = [_IN_SECONDS.sub(" (s)", each) if each == column.heading else each for each in table.headings]
    return Column(column.cells, Table(table.grid, headings, table.rows, table.lines), column.at)


_PEAKS = PeakList(
    ("Name", "Area|Height"),
    {
        "sample": ("Sample", "Sample Name"),
        "compound": "Name",
        "rt": (*_SECONDS, "R.T. (min:sec)", *_MINUTES),
        "area": "Area",
        "height": "Height",
        "width": "FWHH (s)",
        "sn": ("Quant S/N", "Peak S/N", "S/N"),
        "final_concentration": "Concentration",
        "unit": "Conc. Units",
    },
    _mend,
    has_library_names=True,
)


def _is_heading_row(row: list[str]) -> bool:
    """Anyone's table may have `RT (s)`, but only ChromaTOF writes it with points."""
    in_minutes = _MINUTES[1] in row[:400] or has_headings(row[:400], [_MINUTES[0], "Quant Masses|UniqueMass|Quant S/N"])
    return in_minutes or any(_TIME_HEADING.fullmatch(cell) for cell in row[:400])


FORMAT = Format(
    name="chromatof",
    vendor="LECO",
    description="ChromaTOF peak table, GC and GCxGC, with a file for each injection",
    maturity="verified",
    signature=Signature(
        "the headings `Name` and `R.T. (s)` or `1st Dimension Time (s)`",
        headings=_PEAKS.headings,
        test=lambda grid: any(map(_is_heading_row, grid.head)),
    ),
    read=_PEAKS.read,
)
