"""What a reader fills: raw cells under the peak table's column names, each remembering where it stood."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass

from valcli.errors import InputError
from valcli.readers.grid import Grid
from valcli.readers.headings import FACTORS, OTHER, is_known_column, split_unit
from valcli.readers.numbers import NumberStyle
from valcli.readers.peak_table import ReadOptions
from valcli.readers.table import Column, Table
from valcli.text import suggest

Cells = Column | Sequence[str] | str | None  # a cell for each row; one for all rows; or no such column
_PLACE_ONLY: Sequence[str] = ()
_ALSO_KEPT = (*FACTORS, "is_amount", "notes")  # under the file's own heading too, by which a spec may know them


@dataclass(frozen=True, slots=True)
class _Block:
    start: int
    grid: Grid
    places: Mapping[str, Column]


class Draft:
    """Rows of raw, trimmed cells. `builder` turns them into numbers, times, roles and injections.

    Columns have the names in `PeakTable`; any other name is kept as text. A reader may also give:

    - `sample_type`: a vendor's word, in place of `role`. One that is not known means `sample`.
    - `injection_number`: any label that only the rows of one injection share, if the layout shows that.
    - `qualifier_area_1`...: gives `ion_ratio_1`... where that is empty.
    - `final_concentration`: a result that holds the dilution already. Gives `concentration` where that is empty.

    An empty `sample` is named after its `injection`, or else its line. A compound that is named as another's
    `internal_standard` gets that `compound_type`.
    """

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.grid = grid
        self.options = options
        self.columns: dict[str, list[str]] = {}
        self.lines: list[int] = []
        self.warnings: list[str] = []
        self.unit: str | None = None
        self.stated_units: dict[str, list[str]] = {}  # of columns that are put together from several
        self.style = NumberStyle(options.decimal, grid.delimiter)
        self.other_dates: list[str] = []  # written like the times of acquisition, so they may tell day from month
        self.used_column_setting = False
        self.qualifiers: dict[str, set[str]] = {}  # ion ratio -> the compounds for which it was sought
        self._blocks: list[_Block] = []

    def add_row(self, line: int, cells: Mapping[str, str | None]) -> None:
        """One row of a text report."""
        self.add([line], cells)

    def add(self, lines: Sequence[int], columns: Mapping[str, Cells]) -> None:
        """A row for each of `lines`. Errors name the heading and the cell of what is given as a `Column`."""
        start, count = len(self.lines), len(lines)
        places = {}
        for name, cells in columns.items():
            if isinstance(cells, Column):
                places[name], cells = cells.with_cells(_PLACE_ONLY), cells.cells
            if cells is None:
                continue
            if not isinstance(cells, str) and len(cells) != count:
                raise ValueError(f"{name} has {len(cells)} cells for {count} lines")
            column = self.columns.setdefault(name, [])
            column += [""] * (start - len(column))
            column += [cells] * count if isinstance(cells, str) else cells
        self.lines += lines
        self._blocks.append(_Block(start, self.grid, places))

    def pick(self, table: Table, spellings: Mapping[str, Sequence[str] | str]) -> dict[str, Column]:
        """Those of the columns that the table has."""
        found = {name: table.column(*([each] if isinstance(each, str) else each)) for name, each in spellings.items()}
        return {name: column for name, column in found.items() if column}

    def named_by_user(self, table: Table) -> dict[str, Column]:
        """The columns that the setting `columns` points at."""
        self.used_column_setting = True
        found = {}
        for name, heading in self.options.columns.items():
            if not (column := table.column(heading)):
                if name in self.options.optional_columns:
                    continue
                cause = f'There is no column "{heading}", which the setting columns gives for {name}.'
                raise table.grid.error(cause, suggest(heading, filter(None, table.headings)))
            found[name] = column
        return found

    def keep_others(self, table: Table, taken: Mapping[str, Column]) -> dict[str, Column]:
        """The rest of a table's columns that have a heading and hold something, under names of their own."""
        used = {
            column.at
            for name, column in taken.items()
            if isinstance(column.at, int) and (name not in _ALSO_KEPT or column.heading == name)
        }
        others: dict[str, Column] = {}
        for at, heading in enumerate(table.headings):
            if heading and at not in used and any((column := table.column_at(at)).cells):
                name = str(heading)
                while name in others or name == "sample_type" or is_known_column(name):
                    name += OTHER
                others[name] = column
        return others

    def note_qualifiers(self, compound: str, columns: Collection[str]) -> None:
        """The layout gives a compound these columns, so a qualifier among them that stays empty was not found."""
        for name in columns:
            if name.startswith("ion_ratio_") or (name.startswith("qualifier_area_") and "area" in columns):
                self.qualifiers.setdefault(name.replace("qualifier_area", "ion_ratio"), set()).add(compound)

    def warn(self, sentence: str) -> None:
        self.warnings.append(f"{self.grid.file}: {sentence}")

    def cells(self, name: str) -> list[str]:
        """A column at its full length."""
        column = self.columns.get(name, [])
        column += [""] * (len(self.lines) - len(column))
        return column

    def units(self, name: str) -> list[str]:
        """The units that the headings of a column state."""
        places = (block.places[name] for block in self._blocks if name in block.places)
        headings = {place.table.headings[place.at] for place in places if isinstance(place.at, int)}
        units = {unit for heading in headings if (unit := split_unit(heading)[1])}
        return sorted(units.union(self.stated_units.get(name, ())))

    def places(self) -> Iterator[tuple[str, Table, Sequence[int]]]:
        """Each column of the peak table, with the columns of a table that went into it."""
        seen = set()
        for block in self._blocks:
            for name, place in block.places.items():
                key = name, id(place.table), place.at if isinstance(place.at, int) else -id(place.at)
                if key not in seen:
                    seen.add(key)
                    yield name, place.table, [place.at] if isinstance(place.at, int) else place.at

    def tables(self) -> list[Table]:
        """The tables that columns were taken from."""
        return list(dict.fromkeys(place.table for block in self._blocks for place in block.places.values()))

    def lines_by_grid(self, left_out: Set[int]) -> dict[Grid, set[int]]:
        """The lines of each text file or sheet that gave a row, other than those left out."""
        lines: dict[Grid, set[int]] = {}
        for block, end in zip(self._blocks, [*(b.start for b in self._blocks[1:]), len(self.lines)], strict=False):
            grid = next((place.table.grid for place in block.places.values()), block.grid)
            given = self.lines[block.start : end]
            if left_out:
                given = [line for row, line in enumerate(given, block.start) if row not in left_out]
            lines.setdefault(grid, set()).update(given)
        return lines

    def error(self, name: str, row: int, cause: str, fix: str) -> InputError:
        """An error at the place where a cell came from."""
        block = self._blocks[bisect_right(self._blocks, row, key=lambda block: block.start) - 1]
        if place := block.places.get(name):
            at = place.position(row - block.start)
            return place.table.grid.error(cause, fix, self.lines[row], at, place.table.headings[at])
        return block.grid.error(cause, fix, self.lines[row], heading=name)
