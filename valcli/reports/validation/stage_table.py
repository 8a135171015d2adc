"""A table of one stage's figures, described once: for one analyte on the page, and for all on a sheet."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter, itemgetter
from typing import Any

from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.columns import ByColumn
from valcli.reports.document import Cell, Column, Judged, Missing, Table
from valcli.rounding import FIGURE, Digits

# These stand for the analyte's own units.
UNIT, RESULT_UNIT = "<unit>", "<result unit>"
_UNIT_HEADINGS = {UNIT: "Unit", RESULT_UNIT: "Result unit"}
_UNIT_OF = {UNIT: attrgetter("unit"), RESULT_UNIT: attrgetter("result_unit")}
_NO_RECORD = {type(None), Missing}
_NO_REASON = Missing()
_ROWS_AT_ONCE = 2000


@dataclass(frozen=True, slots=True)
class Field:
    """A column, and where a record holds its figure: an attribute's name, or a function.

    A figure that is named takes the colour of the check that judged it, and shows which side of the limit it is on.
    """

    heading: str
    source: str | Callable[[Any], Cell]
    unit: str = ""
    digits: Digits = FIGURE
    optional: bool = False  # most designs leave it empty, and then it has no column
    prose: bool = False  # a sentence, which may wrap


def itself(cell: Cell) -> Cell:
    """The source of a field whose record is already a cell."""
    return cell


@dataclass(frozen=True, eq=False)
class StageTable:
    """`records` yields a tuple for each row: one record for each group of `fields`, or None or Missing for all."""

    title: str
    fields: Sequence[Sequence[Field]]
    records: Callable[[AnalyteResult], Iterable[Sequence[Any]]]
    note: str = ""

    def has_rows(self, analytes: Sequence[AnalyteResult]) -> bool:
        return any(True for analyte in analytes for _ in self.records(analyte))

    def of_one(self, analyte: AnalyteResult) -> Table:
        """The table of one analyte, without the columns that are empty for it."""
        rows = list(self.records(analyte))
        cells = self._cells(rows, [analyte] * len(rows)) if rows else ()
        described = zip(_columns(self, analyte.unit, analyte.result_unit), cells, strict=bool(rows))
        filled = [(column, own) for column, own in described if _is_filled(own)]
        return Table([column for column, _ in filled], ByColumn([[own for _, own in filled]]), self.title, self.note)

    def of_all(self, analytes: Sequence[AnalyteResult]) -> Table:
        """One table for all analytes. Where their units differ, these get a column in place of the headings."""
        rows: list[Sequence[Any]] = []
        owners: list[AnalyteResult] = []
        titles: list[Cell] = []
        for analyte in analytes:
            rows += (own := list(self.records(analyte)))
            owners += [analyte] * len(own)
            titles += [analyte.title] * len(own)
        fields = [field for group in self.fields for field in group]
        units = {key: set(map(unit_of, analytes)) for key, unit_of in _UNIT_OF.items()}
        mixed = [key for key in units if len(units[key]) > 1 and any(field.unit == key for field in fields)]
        shared = (own.pop() if len(own) == 1 else None for own in units.values())
        filled = [(Column("Analyte"), titles)]
        for key in mixed:
            filled.append((Column(_UNIT_HEADINGS[key] if len(mixed) > 1 else "Unit"), [*map(_UNIT_OF[key], owners)]))
        for field, column, cells in zip(fields, _columns(self, *shared), self._cells(rows, owners), strict=True):
            if not field.optional or any(cell is not None and type(cell) is not Missing for cell in cells):
                filled.append((column, cells))
        batches = ([own[at : at + _ROWS_AT_ONCE] for _, own in filled] for at in range(0, len(rows), _ROWS_AT_ONCE))
        return Table([column for column, _ in filled], ByColumn(batches))

    def _cells(self, rows: Sequence[Sequence[Any]], owners: Sequence[AnalyteResult]) -> Iterator[list[Cell]]:
        """Column by column, which is quickest. `owners` has each row's analyte."""
        judging = list(map(attrgetter("checks_by_record"), owners))
        for group, fields in enumerate(self.fields):
            records = list(map(itemgetter(group), rows))
            is_whole = _NO_RECORD.isdisjoint(map(type, records))
            checks = [] if fields[0].source is itself else list(map(dict.get, judging, map(id, records)))
            judged = set().union(*filter(None, checks))
            for field in fields:
                source = field.source
                read = attrgetter(source) if isinstance(source, str) else source
                cells: list[Any] = (
                    list(map(read, records))
                    if is_whole
                    else [record if type(record) in _NO_RECORD else read(record) for record in records]
                )
                if source in judged:
                    cells = [
                        Judged(cell, check.verdict, check.edges)
                        if own and cell is not None and (check := own.get(source))
                        else cell
                        for cell, own in zip(cells, checks, strict=True)
                    ]
                if isinstance(source, str):
                    for at in [at for at, cell in enumerate(cells) if cell is None and records[at] is not None]:
                        lacking = missing(records[at] if hasattr(records[at], "reasons") else rows[at][0], source)
                        cells[at] = None if field.optional and not lacking.reason else lacking
                yield cells


def _is_filled(cells: Sequence[Cell]) -> bool:
    return cells[0] is not None or any(cell is not None for cell in cells)


def missing(record: object, *names: str) -> Missing:
    """The reason that a record gives under the first of these names."""
    reasons = getattr(record, "reasons", {})
    for name in names:
        if name in reasons:
            return Missing(reasons[name])
    return _NO_REASON


@functools.lru_cache(maxsize=256)
def _columns(table: StageTable, unit: str | None, result_unit: str | None) -> list[Column]:
    units = {UNIT: unit, RESULT_UNIT: result_unit}
    fields = [field for group in table.fields for field in group]
    return [Column(field.heading, units.get(field.unit, field.unit), field.digits, field.prose) for field in fields]
