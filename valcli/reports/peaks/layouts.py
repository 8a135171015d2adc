"""The peak table laid out for writing, long or wide, under headings that the readers take back as they were meant."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence

from valcli.errors import InputError
from valcli.readers.headings import (
    FACTORS,
    MEASURES,
    NUMBER_COLUMNS,
    OTHER,
    column_named,
    is_known_column,
    is_number_column,
)
from valcli.readers.peak_table import PeakTable
from valcli.readers.wide import MEASURE_HEADING, is_compound_heading, is_unclaimed_heading
from valcli.text import counted, fold, listing, suggest

Value = str | int | float | None
Columns = dict[str, list[Value]]

_IDENTITY = ("sample", "injection", "acquired", "role", "day", *FACTORS, "replicate")
_DESIGN = ("level", "nominal", "unit", "lot", "condition")
_PEAK = ("compound", "compound_type", "signal", "area", "height", "response", "concentration", "rt", "width", "sn")
_LAST = ("internal_standard", "is_area", "is_amount", "dilution", "amount", "vendor_excluded", "bound", "notes")
_SOURCE = ("injection_number", "source_file", "source_line")
_COUNTS = ("day", "replicate", "source_line")


def long_columns(table: PeakTable) -> Columns:
    """A row for each compound in each injection. An empty cell is None."""
    columns: Columns = {name: [cell or None for cell in cells] for name, cells in table.text.items()}
    for name, values in table.numbers.items():
        columns[name] = [None if math.isnan(value) else value for value in values.tolist()]
    if columns.keys().isdisjoint(MEASURES):
        columns["area"] = [None] * len(table)  # nothing was found, but a table must say what was looked for
    if table.unit:
        columns["unit"] = [table.unit] * len(table)
    columns["injection_number"] = (table.injection_number + 1).tolist()
    for name, own in (("source_file", table.file), ("source_line", map(str, table.line.tolist()))):
        columns[name] = [first or now for first, now in zip(table.text_column(name), own, strict=True)]
    for name in columns.keys() & _COUNTS:
        counts = {cell: _as_count(cell) for cell in set(columns[name])}
        columns[name] = [counts[cell] for cell in columns[name]]
    ratios = sorted((name for name in table.numbers if name.startswith("ion_ratio_")), key=lambda n: (len(n), n))
    order = [name for name in (*_IDENTITY, *_DESIGN, *_PEAK, *ratios, *_LAST, *_SOURCE) if name in columns]
    laid_out = {name: columns.pop(name) for name in order}
    for name, cells in columns.items():
        is_copy = column_named(name) in (*FACTORS, "is_amount") and column_named(name) in laid_out
        laid_out[name if is_copy else _free_heading(name, laid_out, is_unclaimed_heading)] = cells
    return laid_out


def _as_count(cell: Value) -> Value:
    is_count = isinstance(cell, str) and cell.isascii() and cell.isdigit() and cell[0] != "0" and len(cell) < 10
    return int(str(cell)) if is_count else cell


def _free_heading(name: str, taken: Columns, is_harmless: Callable[[str], bool]) -> str:
    """One of the file's own columns, marked if a reader would otherwise give it a meaning."""
    while name in taken or not is_harmless(name):
        name += OTHER
    return name


def wide_fields(written: str) -> list[str]:
    """The columns that `--wide area,rt` asks for."""
    fields = []
    for word in written.split(","):
        name = column_named(word.strip())
        if name not in NUMBER_COLUMNS and not (name or "").startswith("ion_ratio_"):
            fix = suggest(word, [*NUMBER_COLUMNS, "ion_ratio_1"])
            raise InputError(f'--wide takes a column of numbers, such as area, and "{word}" is none.', fix)
        fields.append(str(name))
    return list(dict.fromkeys(fields))


def wide_columns(table: PeakTable, fields: Sequence[str], warn: Callable[[str], None]) -> Columns:
    """A row for each injection, and a column of the first field for each compound.

    Further fields, and whatever of the design differs by compound, get columns such as `nominal: Caffeine`.
    """
    if missing := [name for name in fields if name not in table.numbers]:
        raise InputError(f"The data have no {missing[0]}.", f"Give --wide one of: {', '.join(table.numbers)}.")
    pivot = _Pivot(table, warn)
    shared: Columns = {}
    by_compound: Columns = {}
    for name in pivot.long:
        if name in fields or name in ("compound", "signal") or (is_number_column(name) and not pivot.needs(name)):
            continue
        if (cells := pivot.per_injection(name)) is not None:
            heading = name if is_known_column(name) else _free_heading(name, shared, _is_no_compound)
            shared[heading] = cells
        elif is_known_column(name):
            by_compound |= pivot.labelled(name)
    values = pivot.per_compound(fields[0])
    if fields[0] != "area" or not all(map(_holds_something, values.values())):
        shared[MEASURE_HEADING] = [fields[0]] * len(pivot.injections)
    for compound, cells in values.items():
        shared[compound if is_compound_heading(compound) else f"{fields[0]}: {compound}"] = cells
    for name in fields[1:]:
        shared |= pivot.labelled(name)
    return shared | by_compound


def _is_no_compound(heading: str) -> bool:
    return is_unclaimed_heading(heading) and not is_compound_heading(heading, suffixes=False)


def _holds_something(cells: Iterable[Value]) -> bool:
    return any(cell is not None for cell in cells)


class _Pivot:
    """The rows of a long table, by injection and by compound."""

    def __init__(self, table: PeakTable, warn: Callable[[str], None]) -> None:
        self.long = long_columns(table)
        self.is_standard = list(map(bool, table.text_column("compound_type")))
        numbers = table.injection_number.tolist()
        self.injections: list[list[int]] = [[] for _ in range(max(numbers) + 1)]
        self.compounds: dict[str, dict[int, int]] = {}  # compound -> injection -> row
        for row, (compound, number) in enumerate(zip(_compound_names(table), numbers, strict=True)):
            self.injections[number].append(row)
            if compound:
                self.compounds.setdefault(compound, {})[number] = row
        if not self.compounds:
            raise InputError("No peak has a name, so there can be no column for each compound.", "Leave out --wide.")
        if unnamed := table.text["compound"].count(""):
            warn(f"A wide table has no place for peaks without a name: {counted(unnamed, 'peak')} left out.")
        if partial := [name for name, rows in self.compounds.items() if len(rows) < len(self.injections)]:
            warn(f"Some injections have no row for {listing(partial)}; in a wide table that reads as not detected.")

    def needs(self, name: str) -> bool:
        """Whether a column of numbers is kept beside the chosen fields: the design, and a standard without rows."""
        if name == "is_area":
            standards = set(self.long.get("internal_standard", ())) - {None}
            return not standards or not standards <= self.compounds.keys()
        return name in ("nominal", "dilution", "amount", "is_amount")

    def per_injection(self, name: str) -> list[Value] | None:
        """One cell for each injection, or None if its compounds differ."""
        cells, found = self.long[name], []
        if name in ("compound_type", "internal_standard", "is_area", "bound", "notes"):
            return None
        for rows in self.injections:
            values = {cells[row] for row in rows} - {None}
            if name in ("nominal", "level", "vendor_excluded"):  # here an analyte's empty cell says something too
                values |= {cells[row] for row in rows if not self.is_standard[row]} or {None}
            if len(values) > 1 and name not in ("sample", "injection", *_SOURCE):
                return None
            found.append(next((cells[row] for row in rows if cells[row] is not None), None))
        return found

    def per_compound(self, name: str) -> Columns:
        cells, numbers = self.long[name], range(len(self.injections))
        return {
            compound: [cells[rows[number]] if number in rows else None for number in numbers]
            for compound, rows in self.compounds.items()
        }

    def labelled(self, name: str) -> Columns:
        """Columns such as `rt: Caffeine`, for the compounds that have a value."""
        implied = set(self.long.get("internal_standard", ())) if name == "compound_type" else ()
        return {
            f"{name}: {compound}": cells
            for compound, cells in self.per_compound(name).items()
            if _holds_something(cells) and compound not in implied
        }


def _compound_names(table: PeakTable) -> list[str]:
    """One spelling for each compound. One that was seen on several signals is named once for each."""
    peaks = list(zip(table.text["compound"], table.text_column("signal"), strict=True))
    spellings: dict[str, str] = {}
    signals: dict[str, set[str]] = {}
    for compound, signal in dict.fromkeys(peaks):
        signals.setdefault(spellings.setdefault(fold(compound), compound), set()).add(signal)
    names = {}
    for compound, signal in set(peaks):
        name = spellings[fold(compound)]
        names[compound, signal] = f"{name} [{signal}]" if name and signal and len(signals[name]) > 1 else name
    return [names[peak] for peak in peaks]
