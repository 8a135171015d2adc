"""TraceFinder's custom summary: a row for each injection, a column for each compound, a sheet for each measure."""

from __future__ import annotations

import re

import numpy as np

from valcli.readers.draft import Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid
from valcli.readers.headings import MEASURES, column_named
from valcli.readers.peak_table import PeakTable, ReadOptions
from valcli.readers.table import Table, find_table
from valcli.readers.vendor_tables import is_zero, without_remarks
from valcli.readers.wide import add_wide
from valcli.text import fold

_TITLE = re.compile(r"(area|height|response ratio|(?:sample|calculated) am(?:oun)?t)(?: - (n/?f|zero))?")
_MEASURES = {"area": "area", "height": "height", "response ratio": "response"}
_COLUMNS = {"injection": "Data File", "sample": "Sample Name", "sample_type": "Sample Type"}


def read(grid: Grid, draft: Draft) -> None:
    table = without_remarks(find_table(grid, "Data File"))
    files = table.require("Data File").position(0)
    table = table.where(lambda row: row[files])
    above = [cell for row in grid.head[: grid.head.index(list(table.headings))] for cell in row]
    title = next(filter(None, (_TITLE.fullmatch(fold(cell)) for cell in [*above, grid.sheet or ""])), None)
    if title is None:
        draft.warn(f'"{grid.sheet or grid.file}" was not read: no title says that it holds areas or amounts.')
        return
    if title[2] == "zero":
        rows = [[cell if at == files or not is_zero(cell) else "" for at, cell in enumerate(row)] for row in table.rows]
        table = Table(grid, table.headings, rows, table.lines)
    flags = table.position("All Flags")
    start, end = sorted([files, len(table.headings) if flags is None else flags])
    layout = {
        heading: {_MEASURES.get(title[1], "concentration"): at}
        for at, heading in enumerate(table.headings)
        if start < at < end and heading and not column_named(heading)
    }
    add_wide(draft, table, draft.pick(table, _COLUMNS), layout, {"signal": [grid.sheet or ""] * len(layout)})


def _join_sheets(table: PeakTable, _: ReadOptions) -> PeakTable:
    """One row for each compound in each injection, with each measure from the first sheet that gives it."""
    first: dict[tuple[int, str], int] = {}
    peaks = zip(table.injection_number.tolist(), map(fold, table.text["compound"]), strict=True)
    home = np.array([first.setdefault(peak, row) for row, peak in enumerate(peaks)])
    for name in table.numbers.keys() & MEASURES:
        given = np.flatnonzero(~np.isnan(table.numbers[name]))
        homes, earliest = np.unique(home[given], return_index=True)
        table.numbers[name][homes] = table.numbers[name][given[earliest]]
    table.text.pop("signal", None)
    return table.take(list(first.values()))


FORMAT = Format(
    name="tracefinder-wide",
    vendor="Thermo",
    description="TraceFinder's custom summary, with a column for each compound",
    maturity="provisional",
    signature=Signature(
        "`Batch Folder Path:` above a table with `Data File`", markers=(r"^batch folder path",), headings=("Data File",)
    ),
    read=read,
    finish=_join_sheets,
    joins_sheets=True,
)
