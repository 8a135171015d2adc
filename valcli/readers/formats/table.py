"""Any other table: long, with a row for each compound in each injection, or wide, with a column for each compound."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise

from valcli.errors import InputError
from valcli.readers.amounts import is_bare_amount, place_amount
from valcli.readers.cell_words import peak_notes
from valcli.readers.draft import Cells, Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid
from valcli.readers.headings import FACTORS, column_named, heading_keys, is_number_column, split_field
from valcli.readers.numbers import looks_numeric
from valcli.readers.peak_table import PeakTable, ReadOptions
from valcli.readers.replicate_columns import ONLY_COMPOUND
from valcli.readers.stacked_headings import table_at
from valcli.readers.summary_rows import only_injections
from valcli.readers.table import Column, Table, find_row, has_headings
from valcli.readers.transitions import TRANSITION, merge_transitions, transition_columns
from valcli.readers.usual_columns import VALUES, is_vague, known_columns
from valcli.readers.wide import has_repeats, holds_a_compound, names_injections, read_wide

_NAMES = ("sample", "injection", "injection_number")
_DESIGN = ("role", "sample_type", "level", "day", "replicate")
_WIDE_KEYS = {"sample", "injection", "nominal", "level", "role"}
_UNIT = re.compile(
    r"[(\[].{0,20}[)\]]|[-–%]|[a-zµμ]{1,4}/[a-zµμ]{2}|[a-zµμ]{2,4}/[lg]|pp[mbt]|min|s|sec|counts|cps|a\.?u\.?",
    re.IGNORECASE,
)


def _known(row: Sequence[str]) -> set[str]:
    return {name for cell in set(row) if cell and not cell[0].isdigit() and (name := column_named(cell))}


def _heading_row(grid: Grid, named: Collection[str] = ()) -> int | None:
    """The row with the most known headings: a title such as `Sample: urine` has fewer."""
    scores: dict[int, int] = {}

    def score(row: list[str]) -> bool:
        known = _known(row)
        by_user = sum(has_headings(row, [heading]) for heading in named)
        has_key = by_user or known & _WIDE_KEYS or (known & VALUES and len(known) > 1) or has_headings(row, ["Name"])
        has_key = has_key or (not any(map(looks_numeric, row[:40])) and _starts_simple_sheet(row))
        if has_key and (width := sum(map(bool, row))) > 1:
            scores[id(row)] = 100 * by_user + len(known.difference(FACTORS)) + (width > 2)
        return bool(scores) and not has_key and sum(map(looks_numeric, row[:40])) > 2

    find_row(grid, score)
    best = max(scores, key=scores.__getitem__, default=None)
    return find_row(grid, lambda row: id(row) == best)


def _starts_simple_sheet(row: Sequence[str]) -> bool:
    """Compounds beside `Concentration`, or after `ID`."""
    headings = list(filter(None, row[:400]))
    keys = [heading_keys(heading)[-1] for heading in headings]
    return (keys[:1] == ["id"] or not {"concentration", "conc"}.isdisjoint(keys)) and not names_injections(headings)


def _has_table(grid: Grid) -> bool:
    at = _heading_row(grid)
    if at is None:
        return False
    known = _known(grid.rows[at])
    return bool(known & VALUES and len(known) > 1) or (
        find_row(grid, lambda row: any(map(looks_numeric, row[1:])), at + 1) is not None
    )


def read(grid: Grid, draft: Draft) -> None:
    at = _heading_row(grid, draft.options.columns.values())
    if at is None:
        raise grid.error(
            "No row has headings such as sample, nominal, compound and area.",
            "Say what the headings mean with columns: in the spec, or --column.",
        )
    table = only_injections(with_units_in_headings(table_at(grid, at)), draft)
    columns = known_columns(table, draft)
    if "compound" in columns and not columns.keys() & VALUES - {"concentration"} and has_repeats(table, columns):
        read_wide(table, columns, draft)
    elif "compound" in columns or (columns.keys() & VALUES and not _has_compound_columns(table, columns)):
        _refuse_areas_of_others(table, columns)
        _read_long(table, columns, draft)
    else:
        read_wide(table, columns, draft)


def with_units_in_headings(table: Table) -> Table:
    """A row of units under the headings is not an injection."""
    units = table.rows[0] if len(table) > 1 else []
    names = [column_named(heading) or "" for heading in table.headings]
    if not units or not all(not cell or _UNIT.fullmatch(cell) for cell in units):
        return table
    if any(cell.strip("-–([]) ") for name, cell in zip(names, units, strict=True) if name in ("sample", "compound")):
        return table
    headings = [
        f"{heading} ({unit})" if is_number_column(name) and (unit := cell.strip("-–([]) ")) else heading
        for heading, name, cell in zip(table.headings, names, units, strict=True)
    ]
    table.grid.heading_lines.add(table.lines[0])
    return Table(table.grid, headings, table.rows[1:], table.lines[1:])


def _has_compound_columns(table: Table, columns: dict[str, Column]) -> bool:
    """Beside `Concentration`, columns of numbers are compounds; beside `Area` they are not."""
    if (
        columns.keys() & VALUES != {"concentration"}
        or "nominal" in columns
        or not is_vague(columns["concentration"].heading)
    ):
        return False
    taken = {column.at for column in columns.values()}
    return any(holds_a_compound(table, at) for at, heading in enumerate(table.headings) if heading and at not in taken)


def _refuse_areas_of_others(table: Table, columns: dict[str, Column]) -> None:
    """Beside the areas of named compounds, a bare `Area` has lost its name, and is not the table's only compound."""
    if "area" in columns and columns.keys().isdisjoint(["compound", "injection_number"]):
        fields = filter(None, (split_field(heading) for heading in table.headings))
        if named := next((compound for name, compound in fields if name == "area"), None):
            cause = f'The column "{columns["area"].heading}" has no compound above it, though "{named}" has its own.'
            raise table.grid.error(cause, "Write each compound's name above the first of its columns.")


def _read_long(table: Table, columns: dict[str, Column], draft: Draft) -> None:
    if is_bare_amount(columns, draft):
        place_amount(columns, draft)
    if "concentration" not in draft.options.columns and _is_nominal(columns):
        columns["nominal"] = columns.pop("concentration")
    if not any(map(is_number_column, columns.keys() - {"nominal", "dilution", "amount", "is_amount"})):
        name, heading = ("concentration", columns["amount"].heading) if "amount" in columns else ("area", "HEADING")
        raise table.grid.error(
            f"No column holds an area, height, response or concentration. The headings are: {table.listed_headings}.",
            f"Say which one does, as with columns: {{{name}: {heading}}} in the spec, or --column {name}={heading}.",
        )
    if "injection_number" not in columns and (notes := peak_notes(table)):
        columns.setdefault("notes", notes)
    cells: dict[str, Cells] = {**columns, **draft.keep_others(table, columns)}
    if "compound" not in columns and ("nominal" in columns or "rt" not in columns):
        cells["compound"] = ONLY_COMPOUND
    elif columns.keys().isdisjoint([*_NAMES, "compound"]):
        _name_peak_list(table, columns, cells)
    if "compound" in columns:
        _name_rows(table, columns, cells)
        transitions = table.column("Transition", "MRM Transition", "MRM")
        if transitions and not columns.keys() & {"signal", "injection_number"}:
            cells.pop(transitions.heading, None)
            cells |= transition_columns(transitions.cells)
    draft.add(table.lines, cells)


def _name_rows(table: Table, columns: dict[str, Column], cells: dict[str, Cells]) -> None:
    """With several compounds, a row with no name could not be paired with its internal standard."""
    names = [columns[name].cells for name in _NAMES if name in columns]
    if (names and all(names[0])) or len(compounds := Counter(columns["compound"].cells)) < 2:
        return
    if not names:
        design = [columns[name].cells for name in _DESIGN if name in columns]
        if "replicate" in columns and "level" in columns:
            cells["sample"] = [" ".join(filter(None, parts)) for parts in zip(*design, strict=True)]
        elif "nominal" not in columns and not design:
            counts = {count for compound, count in compounds.items() if compound}
            if len(counts) > 1 and min(counts) > 1:
                raise _no_names(table)
            cells["sample"] = _file_stem(table)
        return
    for line, *row in zip(table.lines, *names, strict=True):
        if not any(row):
            raise table.grid.error("This row has no sample name.", "Fill in the name on every row.", line)


def _name_peak_list(table: Table, columns: dict[str, Column], cells: dict[str, Cells]) -> None:
    """Unnamed peaks at different times are one injection. At one time, they are one peak in several injections."""
    try:
        times = [float(cell.replace(",", ".")) for cell in columns["rt"].cells if looks_numeric(cell)]
    except ValueError:
        return  # the cell is named when the numbers are read
    if not times or max(times) < 1.05 * min(times):
        return
    restarts = [at for at, (before, time) in enumerate(pairwise(times), 1) if time < before]
    lists = [times[start:end] for start, end in pairwise([0, *restarts, len(times)])]
    is_several = len(lists) > 1 and all(len(each) > 1 and each[0] < 1.2 * min(times) for each in lists)
    if is_several and columns.keys().isdisjoint([*_DESIGN, "acquired", "run"]):
        raise _no_names(table)
    design = [columns[name].cells for name in _DESIGN if name in columns]
    cells["sample"] = [" ".join(filter(None, parts)) for parts in zip(*design, strict=True)] or _file_stem(table)


def _file_stem(table: Table) -> str:
    return re.split(r"[\\/]", table.grid.file)[-1].rsplit(".", 1)[0]


def _no_names(table: Table) -> InputError:
    return table.grid.error(
        f"The rows are of several injections, but no column names them. The headings are: {table.listed_headings}.",
        "Add a column sample, or say which it is with columns: {sample: HEADING} in the spec, or --column.",
    )


def _is_nominal(columns: dict[str, Column]) -> bool:
    """In a sheet of calibrators with no names, `Concentration` beside the signal holds the few that were prepared."""
    if "concentration" not in columns or not is_vague(columns["concentration"].heading):
        return False
    if columns.keys() & {*_NAMES, "nominal", "compound", "rt"} or not columns.keys() & {"area", "height", "response"}:
        return False
    cells = columns["concentration"].cells
    return len(set(cells)) <= len(cells) / 2 or all(len(re.sub(r"\D", "", cell).strip("0")) < 4 for cell in cells)


def finish(table: PeakTable, options: ReadOptions) -> PeakTable:
    """Choose the quantifiers. In a converted table they are chosen already, and the spec must not name others."""
    labels = table.text.get(TRANSITION)
    if labels and labels == table.text.get("signal"):
        return merge_transitions(table, options.quantifiers)
    if labels and options.quantifiers:
        for row in {peak: row for row, peak in enumerate(zip(table.text["compound"], labels, strict=True))}.values():
            merge_transitions(table.take([row]), options.quantifiers)
    return table


FORMAT = Format(
    name="table",
    vendor="any",
    description="A long or wide table in CSV, TSV, XLSX, XLS, ODS or JSON",
    maturity="verified",
    signature=Signature("usual headings, or those named by `columns`", test=_has_table),
    read=read,
    finish=finish,
    generic=True,
)
