"""Tables with one row for each injection and a column for each compound."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import islice
from operator import itemgetter

from valcli.readers.amounts import check_wide_amount, is_bare_amount
from valcli.readers.cell_words import bound_of
from valcli.readers.draft import Cells, Draft
from valcli.readers.headings import (
    MEASURES,
    OTHER,
    SCALING_COLUMNS,
    column_named,
    heading_keys,
    is_concentration_unit,
    is_number_column,
    split_field,
    split_unit,
    would_serve_as,
)
from valcli.readers.numbers import is_not_detected, looks_numeric, spreadsheet_fault
from valcli.readers.replicate_columns import add_repeats, repeats_in, split_replicate
from valcli.readers.roles import role_named
from valcli.readers.table import Column, Table
from valcli.text import listing
from valcli.vocabulary import BLANK_ROLES

Layout = dict[str, dict[str, int]]  # compound -> peak-table column -> position

MEASURE_HEADING = "measure"  # a column that says what the compounds' columns hold, if not areas
IF_IN_ROWS = "If so, say format: compounds-in-rows in the spec, or --format compounds-in-rows."
_SAMPLE_NAME = re.compile(r"sample[\W_]*\d+|.*\.(d|raw|wiff2?|lcd|cdf|mzx?ml)", re.IGNORECASE)
_BOOKKEEPING = re.compile(
    r"(#|n[or]?|id|index|row|line|order|(run|inj|injection|seq|sequence|sample|vial|batch)(order|no|nr|number|#|id|index)?"
    r"|pos|position|vialposition|well|plate|rack|tray|series|week|time"
    r"|operator|analyst|instrument|comments?|notes?|remarks?|temp(erature)?|ph|unnamed\d+|column\d+"
    r"|%?(accuracy|recovery|bias|dev|deviation|diff|error|rsd|cv|sd|mean|average|avg|stdev|stddev)%?"
    r"|slope|intercept)"
)
_FIELD = (
    r"peak area|area ratio|is area|area|height|response|rt|s/n|(?<=_)sn|fwhm|width|ion ratio"
    r"|nominal|conc\.?|concentration"
)
_HAS_FIELD = re.compile(_FIELD, re.IGNORECASE)
_WITH_FIELD = (
    re.compile(rf"(?P<compound>.*?\S)[\s_.:-]+[(\[]?(?P<field>{_FIELD})[)\]]?", re.IGNORECASE),
    re.compile(rf"(?P<field>{_FIELD}):?[\s_]+(?!\d+$)(?P<compound>[^\s(\[%].*)", re.IGNORECASE),
)


def add_wide(
    draft: Draft,
    table: Table,
    shared: Mapping[str, Column],
    layout: Layout,
    constants: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """A row for each compound in each injection. `constants` has a cell for each compound."""
    empty = len(table.headings)  # each row gets an empty cell here, for what a compound lacks
    positions = {}
    for name in dict.fromkeys(name for fields in layout.values() for name in fields):
        otherwise = shared[name].position(0) if name in shared else empty
        positions[name] = [fields.get(name, otherwise) for fields in layout.values()]
    getters = {name: itemgetter(*at, empty) for name, at in positions.items()}
    compounds = list(layout)
    for number, (row, line) in enumerate(zip(table.rows, table.lines, strict=True)):
        row = [*row, ""]
        cells: dict[str, Cells] = {"compound": compounds, **(constants or {})}
        cells |= {name: column.with_cells([column.cells[number]] * len(layout)) for name, column in shared.items()}
        cells |= {name: Column(getters[name](row)[:-1], table, at) for name, at in positions.items()}
        cells["injection_number"] = str(number)
        draft.add([line] * len(layout), cells)


def read_wide(table: Table, shared: dict[str, Column], draft: Draft) -> None:
    """Columns of numbers are compounds. `rt: X` or `X RT` is another value of compound X."""
    if "concentration" in shared and "nominal" not in shared:  # one concentration for all compounds was prepared
        shared["nominal"] = shared.pop("concentration")
    stated = table.column(MEASURE_HEADING)
    measure = _stated_measure(stated) if stated else "area"
    used = dict(shared) | ({MEASURE_HEADING: stated} if stated else {})
    taken = {column.at for column in used.values()}
    layout: Layout = {}
    for at, heading in enumerate(table.headings):
        if heading and at not in taken and (found := _compound_field(table, at, measure, stated is not None)):
            compound, name = found
            if layout.setdefault(compound, {}).setdefault(name, at) != at:
                raise table.grid.error(f'Two columns hold the {name} of "{compound}".', "Rename or delete one of them.")
            used[f"#{at}"] = Column((), table, at)
    if "is_area" in shared and column_named(name := shared["is_area"].heading) == "internal_standard":
        standard = shared.pop("is_area")  # a column `ISTD` is a compound, and the standard of all the others
        layout[name] = {measure: standard.position(0)}
        shared["internal_standard"] = standard.with_cells([name] * len(table))
    if table.rows and not any(map(is_number_column, {name for fields in layout.values() for name in fields})):
        raise table.grid.error(
            f"No column holds the areas of a compound. The headings are: {table.listed_headings}.",
            "Give each compound a column of numbers, or add the columns compound and area.",
        )
    _refuse_unheaded_numbers(table)
    if is_bare_amount(shared, draft):
        areas = [table.column_at(fields[measure]) for fields in islice(layout.values(), 20) if measure in fields]
        check_wide_amount(shared, areas, draft)
    _note_units(table, layout, draft)
    if not stated and "injection_number" not in shared and (repeats := repeats_in(layout, measure)):
        read = {at for compounds in repeats.values() for fields in compounds.values() for at in fields.values()}
        if others := [name for name, fields in layout.items() if read.isdisjoint(fields.values())]:
            draft.warn(f"the columns hold replicates, so these were not read as compounds: {listing(others)}.")
        add_repeats(draft, table, shared | draft.keep_others(table, used), repeats)
        return
    if "compound" in shared:
        cause = f"The columns beside the compound are not all replicates. The headings are: {table.listed_headings}."
        raise table.grid.error(cause, "Head them Rep 1, Rep 2..., or give each replicate a row.")
    runs_down = draft.options.format or shared.keys() & {"nominal", "level", "role", "sample_type", "injection_number"}
    if not (runs_down or "sample" in draft.options.columns) and names_injections(list(layout)):
        raise table.grid.error(
            f"The columns {listing(list(layout), 3)} look like samples, so each row may be a compound.",
            f"{IF_IN_ROWS} If not, say format: table.",
        )
    add_wide(draft, table, shared | draft.keep_others(table, used), layout)


def has_repeats(table: Table, columns: Mapping[str, Column]) -> bool:
    """Whether columns such as `Rep 1` and `Rep 2` stand beside these."""
    taken = {column.at for column in columns.values()}
    others = [at for at, heading in enumerate(table.headings[:400]) if at not in taken and split_replicate(heading)]
    return len(others) > 1 and all(holds_a_compound(table, at) for at in others[:2])


def _note_units(table: Table, layout: Layout, draft: Draft) -> None:
    """Those in headings such as `Caffeine RT (s)`, which must be the same for all compounds."""
    for name in ("rt", "width", "nominal"):
        headings = (table.headings[fields[name]] for fields in layout.values() if name in fields)
        units = {split_unit(heading)[1] or "" for heading in headings if not split_field(heading)}
        units = {unit if _is_unit(unit) else "" for unit in units}
        if len(units - {""}) > 1 or (len(units) > 1 and units & {"s", "sec"}):
            cause = f"The columns of {name} are in different units: {listing(sorted(units - {''}))}."
            raise table.grid.error(cause, "Write all in one unit, or give each compound a row and a column unit.")
        draft.stated_units[name] = list(units - {""})


def _is_unit(text: str) -> bool:
    return text.lower() in ("min", "s", "sec", "counts", "cps") or is_concentration_unit(text)


def compound_in_heading(heading: str) -> str:
    """The compound that a wide table's heading stands for: `caffeine` for `Area caffeine`."""
    if labelled := split_field(heading):
        return labelled[1]
    return parts["compound"] if (parts := _with_field(heading)) else heading


def names_injections(headings: Sequence[str]) -> bool:
    """Whether headings such as `Cal 1`, `Blank` and `QC low` prevail."""
    roles = ("calibrator", "qc", *BLANK_ROLES)
    count = sum(role_named(heading) in roles or bool(_SAMPLE_NAME.fullmatch(heading)) for heading in headings)
    return count > 1 and 2 * count >= len(headings)


def _stated_measure(column: Column) -> str:
    names = {column_named(cell) for cell in set(column.cells) if cell} or {"area"}
    name = names.pop()
    if names or name is None or not is_number_column(name):
        cause = f'The column "{MEASURE_HEADING}" must say the same on every row: one of {", ".join(MEASURES)}.'
        raise column.table.grid.error(cause, "Correct it, or rename the column.")
    return name


def holds_a_compound(table: Table, at: int) -> bool:
    return _compound_field(table, at, "area", may_be_empty=False) is not None


def _compound_field(table: Table, at: int, measure: str, may_be_empty: bool) -> tuple[str, str] | None:
    """The compound and the peak-table column that a column holds; None if it is about the injection."""
    heading = str(table.headings[at])
    if labelled := split_field(heading):
        return labelled[1], labelled[0]
    if not is_compound_heading(heading, suffixes=False):
        return None
    filled = [cell for cell in table.column_at(at).cells if cell]
    values = (cell for cell in filled if _is_value(cell))
    half = (len(filled) + 1) // 2
    if (not filled and not may_be_empty) or len(list(islice(values, half))) < half:
        return None
    if found := _with_field(heading):
        if heading_keys(found["compound"])[-1] in ("mean", "average", "avg", "sd", "rsd", "cv"):
            return None
        return found["compound"], column_named(found["field"]) or measure
    return heading, measure


def _is_value(cell: str) -> bool:
    if cell.replace(".", "", 1).isdecimal():
        return True
    return looks_numeric(cell) or is_not_detected(cell) or bool(bound_of(cell) or spreadsheet_fault(cell))


def _with_field(heading: str) -> re.Match[str] | None:
    """`Caffeine RT`, `Caffeine (area)` or `RT Caffeine`."""
    if len(heading) >= 200 or not _HAS_FIELD.search(heading):
        return None
    name, unit = split_unit(heading)
    heading = name if unit and _is_unit(unit) else heading
    return next(filter(None, (form.fullmatch(heading) for form in _WITH_FIELD)), None)


def is_compound_heading(heading: str, suffixes: bool = True) -> bool:
    """Whether a heading would be taken, whole, for a compound's name."""
    if not is_unclaimed_heading(heading) or heading.endswith(OTHER):
        return False
    if any(map(_BOOKKEEPING.fullmatch, heading_keys(heading))) or would_serve_as(heading) in SCALING_COLUMNS:
        return False
    return not (suffixes and (": " in heading or _with_field(heading)))


def is_unclaimed_heading(heading: str) -> bool:
    """Whether a heading has no meaning of its own in a table."""
    if heading.endswith(OTHER):
        return True
    return not (column_named(heading) or split_field(heading) or heading_keys(heading)[-1] in ("name", MEASURE_HEADING))


def _refuse_unheaded_numbers(table: Table) -> None:
    """The first column may count the rows, but any other full of numbers is a compound that lost its name."""
    for at, heading in enumerate(table.headings):
        if at and not heading and table.rows and all(looks_numeric(row[at]) for row in table.rows):
            cause = f"Column {at + 1} holds numbers but has no heading."
            raise table.grid.error(cause, "Write the compound's name above it, or delete it.", table.lines[0], at)
