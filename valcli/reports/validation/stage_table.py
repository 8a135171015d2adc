"""A table of one stage's figures, described once: for one analyte on the page, and for all on a sheet."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.document import Cell, Column, Judged, Missing, Table
from valcli.reports.parts import without_empty_columns
from valcli.rounding import FIGURE, Digits

# These stand for the analyte's own units.
UNIT, RESULT_UNIT = "<unit>", "<result unit>"
_UNIT_HEADINGS = {UNIT: "Unit", RESULT_UNIT: "Result unit"}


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
        columns = _columns(self, analyte.unit, analyte.result_unit)
        return without_empty_columns(Table(columns, self._rows(analyte, self.records(analyte)), self.title, self.note))

    def of_all(self, analytes: Sequence[AnalyteResult]) -> Table:
        """One table for all analytes. Where their units differ, these get a column in place of the headings."""
        records = [list(self.records(analyte)) for analyte in analytes]
        return self._without_empty_options([row for own in records for row in own])._of_all(analytes, records)

    def _of_all(self, analytes: Sequence[AnalyteResult], records: Sequence[Iterable[Sequence[Any]]]) -> Table:
        units = [{UNIT: analyte.unit, RESULT_UNIT: analyte.result_unit} for analyte in analytes]
        used = {field.unit for group in self.fields for field in group}
        shared = {key: units[0][key] for key in _UNIT_HEADINGS if len({own[key] for own in units}) == 1}
        mixed = [key for key in _UNIT_HEADINGS if key in used and key not in shared]
        columns = [
            Column("Analyte"),
            *(Column(_UNIT_HEADINGS[key] if len(mixed) > 1 else "Unit") for key in mixed),
            *_columns(self, shared.get(UNIT), shared.get(RESULT_UNIT)),
        ]
        rows = (
            row
            for analyte, own, its_records in zip(analytes, units, records, strict=True)
            for row in self._rows(analyte, its_records, [analyte.title, *(own[key] for key in mixed)])
        )
        return Table(columns, rows)

    def _without_empty_options(self, rows: Sequence[Sequence[Any]]) -> StageTable:
        def is_filled(field: Field, group: int) -> bool:
            value = attrgetter(field.source) if isinstance(field.source, str) else field.source
            return any(row[group] and type(row[group]) is not Missing and value(row[group]) is not None for row in rows)

        fields = [
            [replace(field, optional=False) for field in group if not field.optional or is_filled(field, at)]
            for at, group in enumerate(self.fields)
        ]
        return replace(self, fields=fields)

    @functools.cached_property
    def _readers(self) -> list[Callable[[Any], Sequence[Any]]]:
        return [_reader([field.source for field in group]) for group in self.fields]

    def _rows(
        self, analyte: AnalyteResult, rows: Iterable[Sequence[Any]], opening: Sequence[Cell] = ()
    ) -> Iterator[list[Cell]]:
        checks_of = analyte.checks_by_record.get
        for records in rows:
            row = list(opening)
            for fields, read, record in zip(self.fields, self._readers, records, strict=True):
                if record is None or type(record) is Missing:
                    row += [record] * len(fields)
                    continue
                cells, checks = read(record), checks_of(id(record))
                if not checks and None not in cells:
                    row += cells
                    continue
                for field, cell in zip(fields, cells, strict=True):
                    if type(source := field.source) is not str:
                        row.append(cell)
                    elif cell is None:
                        lacking = missing(record if hasattr(record, "reasons") else records[0], source)
                        row.append(None if field.optional and not lacking.reason else lacking)
                    elif checks and (check := checks.get(source)):
                        row.append(Judged(cell, check.verdict, check.edges))
                    else:
                        row.append(cell)
            yield row


def _reader(sources: Sequence[str | Callable[[Any], Cell]]) -> Callable[[Any], Sequence[Any]]:
    """What takes all these figures from a record. Attributes are taken in one go, which is quickest."""
    names = [source for source in sources if isinstance(source, str)]
    if len(names) == len(sources) > 1:
        return attrgetter(*names)
    getters = [attrgetter(source) if isinstance(source, str) else source for source in sources]
    return lambda record: [get(record) for get in getters]


def missing(record: object, *names: str) -> Missing:
    """The reason that a record gives under the first of these names."""
    reasons = getattr(record, "reasons", {})
    return Missing(next((reasons[name] for name in names if name in reasons), ""))


@functools.lru_cache(maxsize=256)
def _columns(table: StageTable, unit: str | None, result_unit: str | None) -> list[Column]:
    units = {UNIT: unit, RESULT_UNIT: result_unit}
    fields = [field for group in table.fields for field in group]
    return [Column(field.heading, units.get(field.unit, field.unit), field.digits, field.prose) for field in fields]
