"""Agilent MSD ChemStation's RESULTS.CSV. Its peaks have no names: a library's best guess is not taken for one."""

from __future__ import annotations

import re

from valcli.readers.draft import Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid
from valcli.readers.numbers import table_numbers
from valcli.readers.printed import msd_signal
from valcli.readers.table import Table
from valcli.readers.vendor_tables import EXPORT_AGAIN, add_columns, blocks, columns_of, file_name, title_of
from valcli.text import fold

_COLUMNS = {"rt": ("R.T.", "RT"), "area": "Area", "height": "Height"}
_LEAST_TOTAL_PERCENT = 99.9


def read(grid: Grid, draft: Draft) -> None:
    sections = list(blocks(grid, lambda row: row[0].startswith("[")))
    data_file, signals = "", set[str]()
    for at, section in enumerate(sections):
        title = title_of(grid, grid.rows[section.start]).strip("[]")
        rows = {fold(grid.rows[row][0]): row for row in section if grid.rows[row]}
        if fold(title) == "contents":
            if sum(bool(re.fullmatch(r"\d+=", key)) for key in rows) >= len(sections) - at:
                raise grid.error("A section that the contents list is missing: the file is cut short.", EXPORT_AGAIN)
            data_file = file_name(title_of(grid, grid.rows[rows["name="]][1:])) if "name=" in rows else ""
            signals.clear()
        elif fold(title).startswith("int "):
            line, signal = grid.row_lines[section.start], msd_signal(title[4:])
            if signal in signals:
                raise grid.error(f"{signal} is integrated twice.", "Delete the section that is out of date.", line)
            if "header=" not in rows:
                raise grid.error("This section has no headings: the file is cut short.", EXPORT_AGAIN, line)
            signals.add(signal)
            facts = {"injection": data_file, "compound": "", "signal": signal}
            if table := Table.below(grid, rows["header="], section.stop):
                add_columns(draft, table, {**facts, **columns_of(draft, table, _COLUMNS)})
                _check_total(table, draft)
            elif grid.ends_mid_line and section.stop == len(grid.rows):
                raise grid.error("This section stops at its headings: the file is cut short.", EXPORT_AGAIN, line)
            else:
                draft.add_row(line, {**facts, "area": ""})


def _check_total(table: Table, draft: Draft) -> None:
    """The file has no last line of its own, but its percentages tell whether every peak is there."""
    shares, times = table.position("Pct Total"), table.position(*_COLUMNS["rt"])
    if shares is not None and times is not None:
        mark = draft.options.decimal or ("," if any("," in row[times] + row[shares] for row in table.rows) else ".")
        total = table_numbers(table, [shares], mark)[0].sum()
        if total + 0.0005 * len(table) < _LEAST_TOTAL_PERCENT:
            cause = f'The column "Pct Total" adds up to {total:.1f}%: rows are missing, or the file is cut short.'
            raise table.grid.error(cause, EXPORT_AGAIN, table.lines[-1])


FORMAT = Format(
    name="chemstation-results-csv",
    vendor="Agilent",
    description="MSD ChemStation RESULTS.CSV",
    maturity="verified",
    signature=Signature("the lines `[contents]` and `count=`", markers=(r"^\[contents\]", r"^count ?=")),
    read=read,
    report_files=("results.csv",),
    report_rank=1,
)
