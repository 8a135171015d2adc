"""What the vendors' tables share: blocks under titles, names that repeat, words among numbers, and cut files."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise, takewhile

from valcli.readers.cell_words import peak_notes
from valcli.readers.draft import Cells, Draft
from valcli.readers.formats.table import with_units_in_headings
from valcli.readers.grid import Grid
from valcli.readers.headings import FACTORS, SPELLINGS
from valcli.readers.numbers import is_not_detected, looks_numeric
from valcli.readers.table import Column, Table, has_headings, is_mean, is_summary
from valcli.text import fold, listing

Spellings = Mapping[str, Sequence[str] | str]

EXPORT_AGAIN = "Export the file again."
_OF_ANY_VENDOR = ("day", "replicate", "lot", "condition", "level", "nominal", "dilution", "is_amount", *FACTORS)
_ADDED_BY_HAND = {name: SPELLINGS[name] for name in _OF_ANY_VENDOR}
_MOST_COMPARED = 500
_VALUES = ("area", "height", "response", "concentration", "final_concentration")


def columns_of(draft: Draft, table: Table, spellings: Spellings) -> dict[str, Column]:
    """A vendor's columns, those of the design that someone added, and those that the setting `columns` names."""
    columns = draft.pick(table, spellings)
    taken = {column.at for column in columns.values()}
    added = draft.pick(table, {**_ADDED_BY_HAND, "role": "role"})
    columns = {name: column for name, column in added.items() if column.at not in taken} | columns
    if notes := peak_notes(table):
        columns.setdefault("notes", notes)
    return columns | draft.named_by_user(table)


def without_remarks(table: Table) -> Table:
    """Leave out what people add: a remark alone in its row, a row of units on top, means, and totals beneath."""
    table = with_units_in_headings(table.where(lambda row: len(row) - row.count("") > 1 or len(row) == 1))
    table = table.where(lambda row: not is_mean(next(filter(None, row))))
    end = len(table)
    while end and _is_total(table, end - 1):
        end -= 1
    return Table(table.grid, table.headings, table.rows[:end], table.lines[:end])


def _is_total(table: Table, at: int) -> bool:
    """A compound may be called `CV` too, but then its row has a number or other words, or its name comes again."""
    first, *others = filter(None, table.rows[at])
    has_only_numbers = all(is_not_detected(cell) or looks_numeric(cell) for cell in others)
    return is_summary(first) and has_only_numbers and not any(first in row for row in table.rows[:at])


def spelt_alike(names: Sequence[str]) -> list[str]:
    """Names that differ only in letter case or spaces all take the first spelling."""
    first: dict[str, str] = {}
    spelling = {name: first.setdefault(fold(name), name) for name in dict.fromkeys(names)}
    return list(map(spelling.__getitem__, names))


def add_columns(draft: Draft, table: Table, columns: Mapping[str, Cells]) -> None:
    """A row for each row of a table, which must measure something."""
    if not any(columns.get(name) for name in _VALUES):
        table.require("Area")
    draft.add(table.lines, columns)


def mended(column: Column, mend: Callable[[str], str]) -> Column:
    return column.with_cells(list(map(mend, column.cells)))


def marked(column: Column | None, pattern: str, mark: str = "yes") -> Column | None:
    """`mark` where a cell fits the pattern, and nothing elsewhere."""
    fits = re.compile(pattern, re.IGNORECASE).fullmatch
    return column and mended(column, lambda cell: mark if fits(cell) else "")


def is_zero(cell: str) -> bool:
    return looks_numeric(cell) and not re.match(r"[^eE]*[1-9]", cell)


def file_name(path: str) -> str:
    """The last part of a path, as any system writes it."""
    return re.split(r"[\\/¥]", path.rstrip("\\/"))[-1].strip()


def title_of(grid: Grid, row: Sequence[str]) -> str:
    """A line of text that the delimiter may have cut, without any remark that stands apart from it."""
    return ("," if grid.delimiter == "," else " ").join(takewhile(bool, row))


def blocks(grid: Grid, starts_block: Callable[[list[str]], object]) -> Iterator[range]:
    """The rows from each title to the next."""
    grid.drop_margin()
    starts = [at for at, row in enumerate(grid.rows) if row and starts_block(row)]
    return (range(start, end) for start, end in pairwise([*starts, len(grid.rows)]))


def block_table(grid: Grid, block: range, *headings: str) -> Table:
    """The table under a block's title. Its first column, which has no heading, numbers the rows."""
    at = next((at for at in block[1:] if grid.rows[at] and has_headings(grid.rows[at], headings)), None)
    if at is None:
        cause = f'This block has no row of headings with "{headings[0].split("|")[0]}": it is cut short or was edited.'
        raise grid.error(cause, EXPORT_AGAIN, grid.row_lines[block.start])
    names = grid.rows[at]
    rows = [row for row in grid.rows[at + 1 : block.stop] if row]
    if not rows and grid.ends_mid_line and block.stop == len(grid.rows):
        raise grid.error("This block stops at its headings: the file is cut short.", EXPORT_AGAIN, grid.row_lines[at])
    if names[0] and rows and len(rows[0]) > len(names) and rows[0][names[0] == "#"].isdecimal():
        names.insert(0, "")  # lost where an editor trimmed the line
    return without_remarks(Table.below(grid, at, block.stop))


def numbered_apart(draft: Draft, names: Sequence[str]) -> list[str]:
    """The second compound of one name becomes `Name (2)`, with a warning."""
    seen: Counter[str] = Counter()
    distinct, taken = [], set(map(fold, names))
    for name in names:
        seen[fold(name)] += 1
        while seen[fold(name)] > 1 and fold(f"{name} ({seen[fold(name)]})") in taken:
            seen[fold(name)] += 1
        distinct.append(f"{name} ({seen[fold(name)]})" if name and seen[fold(name)] > 1 else name)
    if renamed := [f'"{new}"' for new, old in zip(distinct, names, strict=True) if new != old]:
        draft.warn(f"some peaks share a name, so the later ones are called {listing(renamed)}.")
    return distinct


def stops_early(draft: Draft) -> bool:
    """Whether the last compound or injection has only the first rows of those that the one before it has."""
    injections = list(zip(*(_given(draft, name) for name in ("sample", "injection", "injection_number")), strict=True))
    peaks = list(zip(*(_given(draft, name) for name in ("compound", "signal")), strict=True))
    for outer, inner in ((injections, peaks), (peaks, injections)):
        runs = [[inner[row] for row in rows] for _, rows in groupby(range(len(outer)), outer.__getitem__)]
        is_regular = len(runs) > 1 and runs[0] == runs[-2] and len(set(runs[0])) == len(runs[0])
        if is_regular and len(runs[-1]) < len(runs[0]) and runs[-1] == runs[0][: len(runs[-1])]:
            return True
    return False


def _given(draft: Draft, name: str) -> list[str]:
    return draft.cells(name) if name in draft.columns else [""] * len(draft.lines)


def refuse_cut_block(draft: Draft) -> None:
    """For programs that give every block the same rows."""
    if stops_early(draft):
        cause = "The last block has fewer rows than the others: the file is cut short."
        raise draft.grid.error(cause, EXPORT_AGAIN, draft.lines[-1])


def warn_of_cut_number(draft: Draft) -> None:
    """A saved table ends with a line break. Without one, a last cell that is shorter than its like above may be cut."""
    grid = draft.grid
    if not grid.ends_mid_line or draft.lines[-1] != grid.row_lines[-1] or not (last := grid.rows[-1]):
        return
    above = [row for row in grid.rows[-_MOST_COMPARED:-1] if len(row) == len(last)][1:]
    filled = [row for row in above if looks_numeric(row[-1])]
    if not filled or (not looks_numeric(last[-1]) and (last[-1] or len(filled) < max(len(above), 5))):
        return
    likeness = [sum(cell == other != "" for cell, other in zip(row, last, strict=True)) for row in filled]
    alike = [row for row, equal in zip(filled, likeness, strict=True) if equal == max(likeness) > 1]
    whole_digits = [len(re.split("[.,]", row[-1])[0]) for row in (last, *alike)]
    if len(last[-1]) < min(len(row[-1]) for row in filled) or whole_digits[0] < min(whole_digits[1:], default=0):
        end = f'"{last[-1]}"' if last[-1] else "an empty cell"
        draft.warn(f"the file stops at {end} with no line break. Check that line {draft.lines[-1]} is not cut short.")


def warn_of_cut_table(draft: Draft) -> None:
    """For tables from which people may filter rows."""
    if stops_early(draft):
        draft.warn(f"rows seem to be missing after line {draft.lines[-1]}. Check that the file is not cut short.")
