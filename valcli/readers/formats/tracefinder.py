"""The results grid of Thermo TraceFinder: a row for each peak, on one sheet or on one for each compound."""

from __future__ import annotations

import re

from valcli.readers.draft import Cells, Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid, StoredNumber
from valcli.readers.headings import is_number_column
from valcli.readers.table import Column, Table, find_table
from valcli.readers.thousands import AMBIGUOUS
from valcli.readers.transitions import transition_columns
from valcli.readers.vendor_cleanup import finish
from valcli.readers.vendor_tables import add_columns, columns_of, marked, mended, warn_of_cut_table, without_remarks

_HEADINGS = ("Compound|Compound Name", "Filename", "Peak Label|Actual RT|Calculated Amt|Theoretical Amt|ISTD Response")
_COLUMNS = {
    "sample": "Sample Name",
    "compound": ("Compound", "Compound Name"),
    "compound_type": ("Type", "Compound Type"),
    "injection": "Filename",
    "acquired": ("Acquisition Date", "Acquisition Time"),
    "sample_type": "Sample Type",
    "level": "Level",
    "nominal": "Theoretical Amt",
    "rt": "Actual RT",  # RT is the expected time
    "area": "Area",
    "height": "Height",
    "is_area": ("ISTD Response", "ISTD Area"),
    "response": "Response Ratio",
    "concentration": "Calculated Amt",
    "final_concentration": "Sample Amt",
    "dilution": ("Dilution Factor", "Conversion Factor"),
    "unit": ("Units", "Final Units"),
    "sn": "S/N",
    "vendor_excluded": "Excluded",
}
_LIST = re.compile(r", |\.\d+,|,.*,|^<multiple>$")
_WITH_COMMA = re.compile(r"-?\d+,\d+")


def read(grid: Grid, draft: Draft) -> None:
    table = without_remarks(find_table(grid, *_HEADINGS[:2]))
    if labels := table.column("Peak Label"):  # T1 is the target, T1C1 confirms it; isotopes and fragments do not
        at = labels.position(0)
        table = table.where(lambda row: not re.match(r"T\d+[IF]\d", row[at]))
    columns = columns_of(draft, table, _COLUMNS)
    for name in columns.keys() & {"rt", "sn"}:  # a compound of several peaks has one area, and a list of their times
        columns[name] = mended(columns[name], lambda cell: "" if _LIST.search(cell) else cell)
    cells: dict[str, Cells] = {**columns, **_comma_columns(table, columns)}
    if labels := table.column("Peak Label"):
        labels = mended(labels, lambda label: label.partition(":")[0].strip())
        cells |= transition_columns(labels.cells, marked(labels, "T1"))
    add_columns(draft, table, cells)
    if grid.sheet is None:
        warn_of_cut_table(draft)


def _comma_columns(table: Table, columns: dict[str, Column]) -> dict[str, Column]:
    """TraceFinder writes times with a point, and beside them some columns with the computer's decimal comma."""
    times, masses = table.column("Actual RT", "RT"), table.column("m/z (Expected)")
    if not times or not any("." in cell for cell in times.cells):
        return {}

    def shows_decimal_comma(column: Column | None) -> bool:
        return column is not None and any(
            _WITH_COMMA.fullmatch(cell) and (column is masses or not AMBIGUOUS.fullmatch(cell)) for cell in column.cells
        )

    def with_point(cell: str) -> str:
        return StoredNumber(cell.replace(",", ".")) if _WITH_COMMA.fullmatch(cell) else cell

    return {
        name: mended(column, with_point)
        for name, column in columns.items()
        if is_number_column(name)
        and (shows_decimal_comma(column) or (name == "nominal" and shows_decimal_comma(masses)))
    }


FORMAT = Format(
    name="tracefinder",
    vendor="Thermo",
    description="TraceFinder's results grid as a workbook; provisionally, as CSV",
    maturity="verified",
    signature=Signature("the headings `Compound` and `Filename`, with `Peak Label` or `Actual RT`", headings=_HEADINGS),
    read=read,
    finish=finish,
    joins_sheets=True,
)
