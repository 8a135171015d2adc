"""The summary of a Chromeleon sequence: a row for each injection, under headings in several rows.

Beneath each column's field stand its unit, its channel and its component. Such tables may be side by side or stacked.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from valcli.readers.declared import Columns
from valcli.readers.draft import Cells, Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid
from valcli.readers.headings import heading_key, heading_keys
from valcli.readers.numbers import is_not_detected, looks_numeric
from valcli.readers.table import Table, has_headings
from valcli.readers.vendor_cleanup import finish
from valcli.readers.vendor_tables import columns_of, mended

_NAME = ("Injection Name", "Sample Name")
_NUMBER = {"no", "injno", "sampleno", "injectionnumber", "sample", "inj"}
_OF_THE_INJECTION = {
    "sample": _NAME,
    "sample_type": ("Type", "Injection Type", "Sample Type"),
    "level": ("Level", "Calibration Level"),
    "acquired": ("Inject Time", "Injection Date/Time", "Inj. Date/Time"),
    "dilution": ("Dilution Factor", "Dil.Fac.", "Dilution"),
}
_SPELLINGS = {
    "rt": "Ret.Time|Retention Time|Time|RT",
    "area": "Area",
    "height": "Height",
    "width": "Width (50%)",
    "sn": "S/N",
    "final_concentration": "Amount",
}
_FIELDS = {heading_key(spelling): name for name, spellings in _SPELLINGS.items() for spelling in spellings.split("|")}
_CHANNEL = re.compile(
    r"(?:UV_VIS|E?CD|ED|RI|RID|[DMV][AW]D\d?|FLD\d?|CAD|ELSD?|Emission|Int_Chan|MS|SIM|Channel)_\w+"
    r"|EXT\d+NM|TIC|MS Quantitation.*|(?:Front|Back|GC_)\w*|(?:FID|TCD|ECD)\d?[A-D]?",
    re.IGNORECASE,
)
_STATISTIC = re.compile(
    r"(?:sum|total|average|mean|maximum|minimum|(?:rel(?:ative|\.)? ?)?(?:standard deviation|std\.? ?dev\.?)|%?rsd):?",
    re.IGNORECASE,
)
_TITLES = ("summary", "sequencedetails", "bycomponent")
_TYPES = {"matrix": "blank", "validate": "qc"}


@dataclass
class _Component:
    """One component in one channel, for one list of injections."""

    table: Table
    columns: Columns
    unit: str = ""
    twice: list[str] = field(default_factory=list)  # headings that come again with other numbers


def _name_columns(headings: Sequence[str]) -> Iterator[int]:
    return (at for at, heading in enumerate(headings) if has_headings([heading], ["|".join(_NAME)]))


def _number_column(headings: Sequence[str], name: int) -> int:
    """The column that numbers the injections, left of their names; or that of the names, if there is none."""
    return name - 1 if name and heading_key(headings[name - 1]) in _NUMBER else name


def _is_heading_row(row: list[str]) -> bool:
    return has_headings(row[:400], ["|".join(_NAME)]) and any(map(_field_of, row[:400]))


def _field_of(heading: str) -> str | None:
    return next(filter(None, map(_FIELDS.get, heading_keys(heading))), None)


def _lower_headings(grid: Grid, top: int) -> dict[int, list[str]]:
    """The rows under the fields, down to the first injection, by their lines."""
    name, width = next(_name_columns(grid.rows[top])), len(grid.rows[top])
    lower = {}
    for at in range(top + 1, min(top + 6, len(grid.rows))):
        row = (grid.rows[at] + [""] * width)[:width]
        if row[name] not in ("", grid.rows[top][name], "Name") or (name and looks_numeric(row[name - 1])):
            break
        if any(row):
            lower[grid.row_lines[at]] = row
    return lower


def _is_summary(grid: Grid) -> bool:
    """The rows under the headings hold words: a channel's name, unless a title or a heading is Chromeleon's own."""
    top = next((grid.rows.index(row) for row in grid.head if _is_heading_row(row)), None)
    if top is None or len(lower := _lower_headings(grid, top).values()) < 2:
        return False
    has_title = any(heading_key(cell) in _TITLES[1:] for row in grid.head for cell in row[:9])
    beneath = [row[at] for at, heading in enumerate(grid.rows[top][:400]) if _field_of(heading) for row in lower]
    is_own = has_headings(grid.rows[top][:9], _NAME[:1]) or any(map(_CHANNEL.fullmatch, beneath))
    return has_title or (is_own and not any(map(looks_numeric, beneath)))


def read(grid: Grid, draft: Draft) -> None:
    tops = [at for at, row in enumerate(grid.rows) if row and _is_heading_row(row)]
    all_numbered = all(_number_column(grid.rows[top], at) < at for top in tops for at in _name_columns(grid.rows[top]))
    components: dict[tuple[str, str, tuple[str, ...]], _Component] = {}
    for top, end in pairwise([*tops, len(grid.rows)]):
        grid.heading_lines.update(by_line := _lower_headings(grid, top))
        lower = list(by_line.values())
        for table, keys in _side_by_side(grid, top, end, all_numbered):
            shared = columns_of(draft, _without_components(table, lower), _OF_THE_INJECTION)
            for at, name, unit, channel, compound in _labelled_columns(table, lower, grid.row_lines[top]):
                component = components.setdefault((compound, channel, keys), _Component(table, dict(shared)))
                column = table.column_at(at)
                if component.columns.setdefault(name, column).cells != column.cells:
                    component.twice.append(column.heading)
                elif name == "final_concentration":
                    component.unit = unit
    if not components:
        cause = 'No column of "Area" or "Amount" beside "Injection Name" has the name of a component beneath it.'
        raise grid.error(cause, "Export the summary with all its rows of headings.")
    for (compound, channel, keys), component in components.items():
        _add(draft, component, {"compound": compound, "signal": channel, "injection_number": keys})


def _side_by_side(grid: Grid, top: int, end: int, by_number: bool) -> Iterator[tuple[Table, tuple[str, ...]]]:
    """A table for each column of injection names, headed only in its own columns, and a key for each of its rows."""
    titles = (at for at in range(top, end) if grid.rows[at] and heading_key(grid.rows[at][0]) in _TITLES)
    whole = Table.below(grid, top, next(titles, end))
    names = list(_name_columns(whole.headings))
    numbers = [_number_column(whole.headings, at) for at in names]
    for number, name, (start, stop) in zip(
        numbers, names, pairwise([0, *numbers[1:], len(whole.headings)]), strict=True
    ):
        seen: Counter[str] = Counter()
        rows, lines, keys = [], [], []
        for row, line in zip(whole.rows, whole.lines, strict=True):
            is_numbered = number < name and looks_numeric(row[number])
            is_named = row[name] and not any(map(_STATISTIC.fullmatch, (row[number], row[name])))
            if line not in grid.heading_lines and (is_numbered or is_named):
                seen[row[name]] += 1
                rows.append(row)
                lines.append(line)
                keys.append(row[number] if by_number and is_numbered else f"{row[name]}/{seen[row[name]]}")
        own = [heading if start <= at < stop else "" for at, heading in enumerate(whole.headings)]
        yield Table(grid, own, rows, lines), tuple(keys)


def _without_components(table: Table, lower: list[list[str]]) -> Table:
    """A peak has a `Type` too, with the name of its component beneath it."""
    is_shared = (sum(row[at] not in ("", heading) for row in lower) < 2 for at, heading in enumerate(table.headings))
    headings = [heading if keep else "" for heading, keep in zip(table.headings, is_shared, strict=True)]
    return Table(table.grid, headings, table.rows, table.lines)


def _labelled_columns(table: Table, lower: list[list[str]], line: int) -> Iterator[tuple[int, str, str, str, str]]:
    """The position, field, unit, channel and component of each column of results. Version 6 has the channel last."""
    for at, heading in enumerate(table.headings):
        if (name := _field_of(heading)) and len(lower) > 1:
            *units, channel, compound = (row[at] for row in lower)
            if _CHANNEL.fullmatch(compound) and not _CHANNEL.fullmatch(channel):
                channel, compound = compound, channel
            elif not units and not _CHANNEL.fullmatch(channel):
                units, channel = [channel], ""
            unit = "" if not units or is_not_detected(units[-1]) else units[-1]
            if name in ("rt", "width") and unit not in ("", "min"):
                raise table.grid.error(f'"{heading}" is in {unit}.', "Report it in minutes.", line, at)
            if compound not in ("", "n.a."):
                yield at, name, unit, channel, compound
            elif compound and any(looks_numeric(row[at]) for row in table.rows):
                cause = f'The component of this "{heading}" is "{compound}".'
                raise table.grid.error(cause, "Write its name in the last row of headings.", line, at)


def _add(draft: Draft, component: _Component, names: dict[str, Cells]) -> None:
    columns = component.columns
    if kinds := columns.get("sample_type"):
        columns["sample_type"] = mended(kinds, lambda kind: _TYPES.get(kind.lower(), kind))
    for heading in component.twice:
        draft.warn(f'"{names["compound"]}" has two columns "{heading}" that differ. The first was read.')
    draft.add(component.table.lines, {**names, **columns, "unit": component.unit})


FORMAT = Format(
    name="chromeleon",
    vendor="Thermo",
    description="Chromeleon summary of a sequence, for one component or several",
    maturity="provisional",
    signature=Signature(
        "the heading `Injection Name` above rows of units, channels and components",
        headings=("|".join(_NAME),),
        test=_is_summary,
    ),
    read=read,
    finish=finish,
)
