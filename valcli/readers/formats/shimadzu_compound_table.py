"""The compound table of Shimadzu's LabSolutions browser: a block for each compound, a row for each injection."""

from __future__ import annotations

from valcli.readers.draft import Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid
from valcli.readers.headings import heading_key
from valcli.readers.table import Table
from valcli.readers.vendor_cleanup import finish
from valcli.readers.vendor_tables import (
    add_columns,
    block_table,
    blocks,
    columns_of,
    mended,
    numbered_apart,
    refuse_cut_block,
    title_of,
)

_INJECTION = "Data Filename|Sample Name"
_COLUMNS = {
    "sample": "Sample Name",
    "injection": "Data Filename",
    "acquired": "Date Acquired",
    "sample_type": "Sample Type",
    "level": ("Level#", "Level"),
    "nominal": "Std. Conc.",
    "rt": ("Ret. Time", "R.Time"),
    "area": "Area",
    "height": "Height",
    "is_area": "ISTD Area",
    "response": "Area Ratio",
    "final_concentration": "Conc.",
    "width": "Width(50%)",
    "sn": "S/N",
    "dilution": ("Dilution Factor", "Dil. Factor"),
    "unit": "Unit",
    "Sample ID": "Sample ID",
    **{f"ion_ratio_{n}": (f"Ref.{n} Act%", f"Ref.Ion{n} Ratio") for n in range(1, 6)},
}
_STATISTICS = {"average", "%rsd", "maximum", "minimum", "stddev"}


def read(grid: Grid, draft: Draft) -> None:
    found = list(blocks(grid, lambda row: heading_key(row[0]) == "name"))
    names = numbered_apart(draft, [title_of(grid, grid.rows[block.start][1:]) for block in found])
    for name, block in zip(names, found, strict=True):
        table = _injections(grid, block)
        columns = columns_of(draft, table, _COLUMNS)
        if "level" in columns:
            columns["level"] = mended(columns["level"], lambda cell: "" if cell == "0" else cell)
        add_columns(draft, table, {"compound": name, **columns})
    refuse_cut_block(draft)


def _injections(grid: Grid, block: range) -> Table:
    """A block runs on to the `ID#` of the next, and its statistics have no row number."""
    end = next((at for at in block if grid.rows[at] and heading_key(grid.rows[at][0]) == "id#"), block.stop)
    table = block_table(grid, range(block.start, end), _INJECTION)
    return table.where(lambda row: (row[0].isdecimal() and not table.headings[0]) or not _is_statistic(row))


def _is_statistic(row: list[str]) -> bool:
    return any(heading_key(cell) in _STATISTICS for cell in row)


FORMAT = Format(
    name="shimadzu-compound-table",
    vendor="Shimadzu",
    description="LabSolutions compound table, for several injections",
    maturity="verified",
    signature=Signature(
        "the lines `ID#` and `Name` above `Data Filename`", markers=(r"^id# \d+$", r"^name\b"), headings=(_INJECTION,)
    ),
    read=read,
    finish=finish,
)
