"""A table inside a grid: a row of headings and the rows beneath it, with columns found by heading."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, compress, islice
from operator import itemgetter

from valcli.errors import InputError
from valcli.readers.grid import HEAD_ROWS, MAX_CELLS, Grid, shortened
from valcli.readers.headings import heading_key, heading_keys

_MEND = "Mend the line."
_CUT = "Copy or export the file again, or complete the line."
_MEAN = r"mean|average|avg\.?|median|mittelwert|moyenne|promedio|gemiddelde"
_SUMMARY = re.compile(
    rf"(total|sum|{_MEAN}|sd|stdev|std\.? ?dev\.?|standard deviation|%? ?(rsd|cv) ?%?)( ?\((%|n ?= ?\d+)\))?:?", re.I
)
_NAMED_MEAN = re.compile(rf"({_MEAN})([\s_:(-].*)?|.*[\s_(-]({_MEAN})\)?:?", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Column:
    """Raw cells, and where they stand in their table: in one column, or each in its own."""

    cells: Sequence[str]
    table: Table
    at: int | Sequence[int]

    def position(self, row: int) -> int:
        return self.at if isinstance(self.at, int) else self.at[row]

    @property
    def heading(self) -> str:
        return str(self.table.headings[self.position(0)])

    def error(self, row: int, cause: str, fix: str) -> InputError:
        """An error at one of the cells."""
        at = self.position(row)
        return self.table.grid.error(cause, fix, self.table.lines[row], at, self.table.headings[at])

    def with_cells(self, cells: Sequence[str]) -> Column:
        """The same place with mended cells."""
        return Column(cells, self.table, self.at)


class Table:
    """`rows` all have the length of `headings`, and `lines` gives the line of each."""

    def __init__(self, grid: Grid, headings: Sequence[str], rows: list[list[str]], lines: Sequence[int]) -> None:
        self.grid = grid
        self.headings = headings
        self.rows = rows
        self.lines = lines
        self._cells: list[str] = []

    @classmethod
    def below(cls, grid: Grid, heading_row: int, end: int | None = None) -> Table:
        """The table whose headings are `grid.rows[heading_row]`, down to the row before `end`.

        Empty rows and repeats of the headings are left out. Rows that were cut or shifted are refused.
        """
        headings = grid.rows[heading_row]
        grid.table_spans[heading_row] = end
        rows, lines = grid.rows[heading_row + 1 : end], grid.row_lines[heading_row + 1 : end]
        kept = [row != headings and row for row in rows] if headings in rows else rows
        table = cls(grid, headings, list(compress(rows, kept)), list(compress(lines, kept)))
        if grid.open_quote in table.lines:
            raise grid.error('A quotation mark (") is opened and never closed.', _MEND, grid.open_quote)
        width = len(headings)
        if set(map(len, table.rows)) - {width}:
            if grid.delimiter:
                table._refuse_uneven_rows()
            if width * len(table) - sum(map(len, table.rows)) > MAX_CELLS:
                cause = f"The headings claim {width:,} columns, which {len(table):,} rows leave nearly all empty."
                raise grid.error(cause, "Delete the empty columns.", grid.row_lines[heading_row])
            table.rows = [row if len(row) == width else (row + [""] * width)[:width] for row in table.rows]
        return table

    def _refuse_uneven_rows(self) -> None:
        """Empty cells may be left off the end of every row, or added to every row, but not of just a few."""
        width = len(self.headings)
        lengths = {len(row) for row in self.rows if len(row) > 1}
        padded = self.headings[-1] and any(len(row) == width and not row[-1] for row in self.rows)
        for row, line in zip(self.rows, self.lines, strict=True):
            counts = f"This line has {len(row)} cells, but there are {width} headings"
            if len(row) > width and (any(row[width:]) or (self.grid.delimiter == "," and len(lengths) > 1)):
                fix = f'Put quotation marks around a name or number that holds "{self.grid.delimiter}".'
                raise self.grid.error(f"{counts}.", fix, line)
            if len(row) == 1 and width > 2 and any(row[0].count(mark) == width - 1 for mark in "\t;,"):
                fix = "Use one separator in the whole file."
                raise self.grid.error("This line has another separator between its cells than the headings.", fix, line)
            cut = self.grid.ends_mid_line and line == self.grid.row_lines[-1] and len(row) < min(width, self._least())
            if cut and (len(row) > 1 or not is_note(row[0])):
                raise self.grid.error(f"{counts}: the file is cut short.", _CUT, line)
            if padded and 1 < len(row) < width and not is_note(row[0]):
                raise self.grid.error(f"{counts}: a cell is missing.", _MEND, line)

    def _least(self) -> int:
        """The length of the shortest row before the last."""
        return min((len(row) for row in self.rows[:-1] if len(row) > 1), default=len(self.headings))

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, keep: Callable[[list[str]], object]) -> Table:
        """Only the rows that pass a test."""
        kept = [at for at, row in enumerate(self.rows) if keep(row)]
        return Table(self.grid, self.headings, [self.rows[at] for at in kept], [self.lines[at] for at in kept])

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        exact: dict[str, list[int]] = {}
        with_unit: dict[str, list[int]] = {}
        for at, heading in enumerate(self.headings):
            for found, key in zip((exact, with_unit), heading_keys(heading), strict=False):
                found.setdefault(key, []).append(at)
        return with_unit | exact

    def positions(self, spelling: str) -> list[int]:
        """Every column with this heading. Case, spaces, punctuation and a unit in brackets do not count."""
        key = heading_key(spelling)
        found = self._positions.get(key, []) if key else []
        return [at for at in found if self.headings[at] == spelling] or found

    def position(self, *spellings: str) -> int | None:
        """The first column with the first of these headings that the table has."""
        return next((at for spelling in spellings for at in self.positions(spelling)), None)

    def freeze(self) -> None:
        """No row will change, so the cells go into one list, from which columns are cut much more quickly."""
        if set(map(len, self.rows)) == {len(self.headings)}:
            self._cells = list(chain.from_iterable(self.rows))

    def column_at(self, at: int) -> Column:
        return Column(self._cells[at :: len(self.headings)] or list(map(itemgetter(at), self.rows)), self, at)

    def column(self, *spellings: str) -> Column | None:
        at = self.position(*spellings)
        if at is None:
            return None
        self.grid.consulted.add(self.headings[at])
        return self.column_at(at)

    def require(self, *spellings: str) -> Column:
        if column := self.column(*spellings):
            return column
        cause = f'There is no column "{spellings[0]}". The headings are: {self.listed_headings}.'
        raise self.grid.error(cause, "Export it too.")

    @property
    def listed_headings(self) -> str:
        """The headings, as a message quotes them."""
        return shortened(", ".join(filter(None, self.headings)), 300)


def is_note(cell: str) -> bool:
    """Whether a cell that is alone in its row is a remark, and not a name."""
    return cell.startswith("#") or ": " in f"{cell} " or len(cell.split()) > 2 or not any(map(str.isalnum, cell))


def is_summary(cell: str) -> bool:
    """Whether a cell names a total or a mean, as people put them under a table."""
    return _SUMMARY.fullmatch(cell) is not None


def is_mean(cell: str) -> bool:
    """Whether a cell names a mean: `Mean`, `Average QC low`, `CAL1 mean`."""
    return len(cell) < 60 and _NAMED_MEAN.fullmatch(cell) is not None


def has_headings(row: Sequence[str], headings: Sequence[str]) -> bool:
    """Whether a row holds all these headings. `A|B` stands for either."""
    return are_among(keys_in(row), headings)


def keys_in(row: Sequence[str]) -> set[str]:
    """The forms in which the words of a row are compared with headings."""
    return {key for cell in set(row) if cell and not cell[0].isdigit() for key in heading_keys(cell)}


def are_among(keys: Set[str], headings: Sequence[str]) -> bool:
    return all(not keys.isdisjoint(map(heading_key, heading.split("|"))) for heading in headings)


def find_row(grid: Grid, test: Callable[[list[str]], object], start: int = 0) -> int | None:
    """The index of the first row near `start` that passes a test, past any titles and empty rows."""
    filled = (at for at in range(start, len(grid.rows)) if grid.rows[at])
    return next((at for at in islice(filled, HEAD_ROWS) if test(grid.rows[at])), None)


def find_table(grid: Grid, *headings: str) -> Table:
    """The table under the first row that holds all these headings. `A|B` stands for either."""
    at = find_row(grid, lambda row: has_headings(row, headings))
    if at is None:
        wanted = ", ".join(f'"{heading.split("|")[0]}"' for heading in headings)
        raise grid.error(f"No row has the headings {wanted}.", "Export the table with these columns.")
    return Table.below(grid, at)
