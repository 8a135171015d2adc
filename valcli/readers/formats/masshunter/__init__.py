"""Agilent MassHunter Quantitative Analysis: the batch table, and the same table transposed."""

from __future__ import annotations

from valcli.readers.derived import unround_responses
from valcli.readers.draft import Draft
from valcli.readers.format import Format, Signature
from valcli.readers.formats.masshunter.batch_table import read_batch_table
from valcli.readers.formats.masshunter.compound_table import read_compound_table
from valcli.readers.formats.masshunter.groups import find_labels, has_fields, is_compound_table
from valcli.readers.grid import Grid
from valcli.readers.peak_table import PeakTable, ReadOptions
from valcli.readers.table import find_row


def read(grid: Grid, draft: Draft) -> None:
    labels_at = find_labels(grid)
    if labels_at is None:
        cause = 'No row has MassHunter\'s labels, such as "Caffeine Results" or "Compound Method".'
        raise grid.error(cause, "Export the batch table with both its rows of headings.")
    labels = grid.rows[labels_at]
    fields_at = find_row(grid, any, labels_at + 1)
    if fields_at is None or not has_fields(labels, grid.rows[fields_at]):
        raise grid.error(
            "This MassHunter export is damaged: beneath its labels, the row of field names (RT, Area...) is missing.",
            "Export the batch table again, and keep both its rows of headings.",
            grid.row_lines[labels_at],
        )
    (read_compound_table if is_compound_table(labels) else read_batch_table)(grid, labels, fields_at, draft)


def finish(table: PeakTable, _: ReadOptions) -> PeakTable:
    unround_responses(table.numbers)
    return table


FORMAT = Format(
    name="masshunter",
    vendor="Agilent",
    description="MassHunter Quantitative batch table or compound table, in CSV or XLSX",
    maturity="verified",
    signature=Signature(
        "labels such as `Caffeine Results` or `Compound Method` above a row of field names",
        test=lambda grid: find_labels(grid) is not None,
    ),
    read=read,
    finish=finish,
)
