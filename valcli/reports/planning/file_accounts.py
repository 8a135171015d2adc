"""What became of each file's columns and rows, as `valcli check` shows it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from valcli.readers.peak_table import FileAccount
from valcli.reports.document import Block, Cell, Column, Table
from valcli.text import counted, listing

_MOST_HEADINGS, _MOST_UNUSED, _MOST_ROWS = 6, 40, 15


def account_blocks(accounts: Sequence[FileAccount], show_all: bool = False) -> Iterator[Block]:
    """A table of columns for each layout among the files, and one of the rows that were passed over."""
    layouts: dict[tuple[tuple[str, str], ...], list[str]] = defaultdict(list)
    for account in accounts:
        if account.columns:
            layouts[tuple(account.columns.items())].append(Path(account.file).name)
    for columns, files in layouts.items():
        yield _columns(columns, list(dict.fromkeys(files)), show_all)
    rows: list[list[Cell]] = [
        [Path(account.file).name + (f", {row.sheet}" if row.sheet else ""), row.line, row.text]
        for account in accounts
        for row in account.passed_over
    ]
    if rows:
        shown = rows if show_all else rows[:_MOST_ROWS]
        note = f"{counted(len(rows) - len(shown), 'more row')} can be seen with --all." if shown != rows else ""
        yield Table([Column("File"), Column("Line"), Column("Text")], shown, "Rows that were passed over", note)


def _columns(columns: Sequence[tuple[str, str]], files: Sequence[str], show_all: bool) -> Table:
    headings: dict[str, list[str]] = defaultdict(list)
    for heading, use in sorted(columns, key=lambda column: not column[1]):
        headings[use].append(heading)
    rows: list[list[Cell]] = [
        [use or "not used", listing(names, len(names) if show_all else _MOST_HEADINGS if use else _MOST_UNUSED)]
        for use, names in headings.items()
    ]
    return Table([Column("Used as"), Column("Heading")], rows, f"Columns of {listing(files, 3)}")
