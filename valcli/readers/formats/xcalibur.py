"""The Excel export of Thermo Xcalibur's Quan Browser: a sheet for each component, a row for each injection."""

from __future__ import annotations

from itertools import zip_longest

from valcli.readers.draft import Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid
from valcli.readers.roles import role_named
from valcli.readers.table import Table, has_headings
from valcli.readers.vendor_cleanup import finish
from valcli.readers.vendor_tables import EXPORT_AGAIN, add_columns, blocks, columns_of, marked
from valcli.text import fold

_COLUMNS = {
    "sample": "Sample Name",
    "injection": "Filename",
    "acquired": "Acq Date",
    "sample_type": "Sample Type",
    "level": "Level",
    "nominal": ("Exp Amt", "Specified Amount"),
    "rt": "RT",
    "area": "Area",
    "height": "Height",
    "is_area": "ISTD Area",
    "response": ("Response Ratio", "Area Ratio"),
    "final_concentration": ("Calc Amt", "Calculated Amount"),
    "unit": "Units",
    "sn": "S/N",
    "dilution": "Dilution Factor",
    "Peak Status": "Peak Status",
}


def read(grid: Grid, draft: Draft) -> None:
    for block in blocks(grid, lambda row: fold(row[0]) == "component name"):
        filled = [at for at in block[1:] if grid.rows[at]]
        heading = next((at for at in filled if has_headings(grid.rows[at], ["Filename"])), None)
        if heading is None:
            raise grid.error('No row of headings with "Filename" follows.', EXPORT_AGAIN, grid.row_lines[block.start])
        above = [grid.rows[at] for at in filled if at < heading]
        if table := _injections(grid, heading, block.stop, above[1] if len(above) > 1 else []):
            if not (above and above[0][0]):  # the sheet's name is cut short, so it cannot stand in
                raise grid.error("The component has no name.", EXPORT_AGAIN, grid.row_lines[block.start] + 1)
            excluded = marked(table.column("Peak Status"), r".*Excluded.*")
            columns = columns_of(draft, table, _COLUMNS)
            add_columns(draft, table, {"compound": above[0][0], "vendor_excluded": excluded, **columns})


def _injections(grid: Grid, heading: int, end: int, upper_headings: list[str]) -> Table:
    """The rows down to the signature. Past an empty row, only those with a sample type are injections."""
    rows = range(heading + 1, end)
    end = next((at for at in rows if grid.rows[at] and fold(grid.rows[at][0]).startswith("created by")), end)
    table = Table.below(grid, heading, end)
    pairs = list(zip_longest(upper_headings, table.headings, fillvalue=""))[: len(table.headings)]
    headings = [f"{upper} {lower}".strip() if fold(lower) == "amount" else lower for upper, lower in pairs]
    files, kinds = table.require("Filename").cells, table.column("Sample Type")
    kept: list[int] = []
    for row, line in enumerate(table.lines):
        unbroken = line == grid.row_lines[heading] + len(kept) + 1
        if files[row] and (unbroken or not kinds or role_named(kinds.cells[row])):
            kept.append(row)
    return Table(grid, headings, [table.rows[row] for row in kept], [table.lines[row] for row in kept])


FORMAT = Format(
    name="xcalibur-quan",
    vendor="Thermo",
    description="Xcalibur Quan Browser's Excel export",
    maturity="verified",
    signature=Signature(
        "`Component Name` above a table with `Filename`",
        markers=(r"^component name( curve index.*)?$",),
        headings=("Filename",),
    ),
    read=read,
    finish=finish,
    joins_sheets=True,
)
