"""The results of Shimadzu's LabSolutions Insight: a block for each compound, a row for each injection."""

from __future__ import annotations

from valcli.readers.builder import INTERNAL_STANDARD
from valcli.readers.declared import Columns, PeakList
from valcli.readers.draft import Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid
from valcli.readers.headings import heading_key
from valcli.readers.roles import role_named
from valcli.readers.table import Table
from valcli.readers.vendor_cleanup import finish
from valcli.readers.vendor_tables import block_table, blocks, mended, numbered_apart, refuse_cut_block, title_of
from valcli.text import fold


def _mend(table: Table, columns: Columns) -> Columns:
    """`RT` is the method's time if all injections share it. A standard that is no `Cal Point` is off the curve."""
    mends = {}
    if "rt" not in columns and (times := table.column("RT")) and len(set(filter(None, times.cells))) > 1:
        mends["rt"] = times
    if levels := columns.get("level"):
        mends["level"] = mended(levels, lambda cell: "" if cell == "0" else cell)
    if (points := table.column("Cal Point")) and (kinds := columns.get("sample_type")):
        pairs = zip(points.cells, kinds.cells, strict=True)
        left_out = [fold(point) == "no" and role_named(kind) == "calibrator" for point, kind in pairs]
        mends["vendor_excluded"] = points.with_cells(["yes" if is_out else "" for is_out in left_out])
    return mends


_BLOCK = PeakList(
    ("Data Filename|Sample Name",),
    {
        "sample": "Sample Name",
        "injection": "Data Filename",
        "acquired": "Acquired Date",
        "analyst": "Acquired By",
        "sample_type": "Sample Type",
        "compound_type": "Type",
        "level": "Level",
        "nominal": "Std. Conc.",
        "rt": "Found RT",
        "area": "Area",
        "height": "Height",
        "width": "Width(50%)",
        "sn": "S/N",
        INTERNAL_STANDARD: "ISTD Name",
        "is_area": "ISTD Area",
        "is_amount": "ISTD Amount",
        "response": "Area Ratio",
        "final_concentration": "Conc.",
        "dilution": "Dil. Factor",
        "unit": "Unit",
        "Sample ID": "Sample ID",
        **{f"ion_ratio_{n}": f"Ref {n} Actual Ratio" for n in range(1, 6)},
    },
    _mend,
)


def read(grid: Grid, draft: Draft) -> None:
    found = list(blocks(grid, lambda row: heading_key(row[0]) == "name"))
    names = numbered_apart(draft, [title_of(grid, grid.rows[block.start][1:]) for block in found])
    for name, block in zip(names, found, strict=True):
        end = next((at for at in block if _numbers_a_block(grid.rows[at])), block.stop)
        _BLOCK.add(draft, block_table(grid, range(block.start, end), *_BLOCK.headings), {"compound": name})
    refuse_cut_block(draft)


def _numbers_a_block(row: list[str]) -> bool:
    return bool(row) and row[0].startswith("#") and row[0][1:].isdecimal() and not any(row[1:])


FORMAT = Format(
    name="shimadzu-insight",
    vendor="Shimadzu",
    description="LabSolutions Insight results, by compound",
    maturity="verified",
    signature=Signature(
        "the lines `#1` and `Name` above `Data Filename`", markers=(r"^#\d+\nname\b",), headings=_BLOCK.headings
    ),
    read=read,
    finish=finish,
)
