"""Which rows of a batch table are injections. Working copies hold notes, means and further tables too."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from valcli.readers.dates import ORDERS, parse_time
from valcli.readers.draft import Draft
from valcli.readers.formats.masshunter.groups import (
    SAMPLE_FIELDS,
    Group,
    is_result_field,
    labelled_table,
    split_label,
)
from valcli.readers.grid import Grid
from valcli.readers.headings import FACTORS, column_named
from valcli.readers.numbers import is_not_detected, looks_numeric
from valcli.readers.table import Column, Table, is_summary
from valcli.text import listing

_IDENTITY = ("sample", "injection", "sample_type", "acquired")
_ADDED_BY_HAND = ("role", "day", "replicate", "nominal", "lot", "condition", *FACTORS)
_OF_THE_INJECTION = {"acquired", "role", "level", "dilution", "day", "replicate", "lot", "condition"}


def injection_rows(
    grid: Grid, labels: Sequence[str], groups: Sequence[Group], fields_at: int, draft: Draft
) -> tuple[Table, dict[str, Column]]:
    """The injections, and the columns of the sample group: all those left of the first compound."""
    sample_fields = grid.rows[fields_at][: groups[0].start]
    known = Table(grid, sample_fields, [], [])
    identity = {name: at for name in _IDENTITY if (at := known.position(*SAMPLE_FIELDS[name])) is not None}
    shape = _Shape(identity, sorted(at for group in groups if group.kind for at in group.result_positions))
    end = _end_of_table(grid, labels, fields_at, shape)
    if end is not None:
        draft.warn(f"what stands under the batch table, from line {grid.row_lines[end]} on, was not read.")
    table = labelled_table(grid, groups, fields_at, end).where(lambda row: row != _padded(labels, len(row)))
    grid.table_spans[fields_at] = None  # what stands beneath is passed over too
    table = _only_injections(table, shape, draft)
    samples = Table(grid, sample_fields, table.rows, table.lines)
    columns = draft.pick(samples, SAMPLE_FIELDS)
    for at, heading in enumerate(sample_fields):
        if (name := column_named(heading)) in _ADDED_BY_HAND and all(at != taken.at for taken in columns.values()):
            columns[name] = samples.column_at(at)
    columns |= draft.named_by_user(samples)
    _warn_of_strays(grid.rows[fields_at], groups, columns, draft)
    return table, columns | draft.keep_others(samples, columns)


def _warn_of_strays(fields: Sequence[str], groups: Sequence[Group], read: Mapping[str, Column], draft: Draft) -> None:
    """Among the results, a column such as `Dil.` may have been moved there, or belong to the analyst's own table."""
    missing = _OF_THE_INJECTION - read.keys() - ({"role"} if "sample_type" in read else set())
    others = dict.fromkeys(fields[at] for group in groups if group.kind != "method" for at in group.fields.values())
    if strays := [f'"{name}"' for name in others if column_named(name) in missing]:
        draft.warn(f"the columns {listing(strays)} were not read. To use them, move them left of the first compound.")


def _padded(row: Sequence[str], width: int) -> list[str]:
    return [*row[:width], *[""] * (width - len(row))]


@dataclass(frozen=True)
class _Shape:
    """Where the cells stand that show a row to be an injection."""

    identity: dict[str, int]
    results: Sequence[int]  # in rising order

    def cell(self, row: Sequence[str], name: str) -> str:
        at = self.identity.get(name, len(row))
        return row[at] if at < len(row) else ""

    def identifiers(self, row: Sequence[str]) -> list[str]:
        return [cell for name in self.identity if (cell := self.cell(row, name))]

    def values(self, row: Sequence[str]) -> list[str]:
        return list(filter(None, map(row.__getitem__, self.results[: bisect_left(self.results, len(row))])))

    def key(self, row: Sequence[str]) -> tuple[str, str]:
        return self.cell(row, "injection"), self.cell(row, "acquired")

    def continues(self, row: Sequence[str], above: Mapping[tuple[str, str], Sequence[str]]) -> bool:
        """Whether a row after a gap is one more injection, and not the start of the analyst's own table."""
        file, time = self.key(row)
        if file and (file, time) in above:
            return False
        if time and not any(parse_time(time, order) for order in ORDERS):
            return False
        values = self.values(row)
        readable = sum(looks_numeric(cell) or is_not_detected(cell) for cell in values)
        needed = min(2, len(self.identifiers(next(iter(above.values())))))
        return len(self.identifiers(row)) >= needed and 2 * readable >= len(values)


def _end_of_table(grid: Grid, labels: Sequence[str], fields_at: int, shape: _Shape) -> int | None:
    """The index of the row at which something else begins. Gaps and repeats of the headings do not end the table."""
    above: dict[tuple[str, str], list[str]] = {}
    after_gap = False
    for at in range(fields_at + 1, len(grid.rows)):
        row = grid.rows[at]
        values, identifiers = shape.values(row), shape.identifiers(row)
        if row in (labels, grid.rows[fields_at]) or not (values or identifiers):
            after_gap = True
        elif not values and len(identifiers) == 1:  # a subheading, or an injection without a peak
            continue
        elif above and (any(map(_is_heading, values[:3])) or (after_gap and not shape.continues(row, above))):
            return at
        else:
            file, time = shape.key(row)
            above[file, time] = above[file, ""] = row  # a copy may leave out the time
            after_gap = False
    return None


def _is_heading(cell: str) -> bool:
    return cell[0].isalpha() and (is_result_field(cell) or bool(split_label(cell)[1]))


def _only_injections(table: Table, shape: _Shape, draft: Draft) -> Table:
    """An injection has two of name, data file, type and time, if the export has that many."""
    needed = min(2, max((len(shape.identifiers(row)) for row in table.rows), default=0))

    def is_injection(row: list[str]) -> bool:
        identifiers = shape.identifiers(row)
        return len(identifiers) >= needed and not (len(identifiers) == 1 and is_summary(identifiers[0]))

    others = table.where(lambda row: not is_injection(row) and shape.values(row))
    if others.rows:
        lines = listing([str(line) for line in others.lines])
        draft.warn(f"these lines hold values but do not describe an injection, and were not read: {lines}.")
    return table.where(is_injection)
