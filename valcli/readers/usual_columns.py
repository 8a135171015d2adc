"""What the columns of someone's own table mean, by their headings and, where those can mean two things, their cells."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection

from valcli.readers.cell_words import BOUNDS, dilution_factor
from valcli.readers.dates import ORDERS, parse_time
from valcli.readers.draft import Draft
from valcli.readers.grid import shortened
from valcli.readers.headings import FACTORS, MEASURES, SPELLINGS, column_named, heading_key, heading_keys
from valcli.readers.numbers import is_not_detected, looks_numeric
from valcli.readers.roles import role_named
from valcli.readers.table import Column, Table
from valcli.text import fold, listing

VALUES = {*MEASURES, "final_concentration"}
_PEPTIDE = re.compile(r"[AC-IK-NP-TVWY]{5,}")
_SIGNS = {"<", "<=", "≤", ">", ">=", "≥"}
_TICKS = {"true": True, "yes": True, "x": True, "1": True, "false": False, "no": False, "0": False}


def known_columns(table: Table, draft: Draft) -> dict[str, Column]:
    """The peak table's columns: those that the user named, then those with a usual heading."""
    columns = draft.named_by_user(table)
    taken = {column.at for column in columns.values()}
    meant: dict[str, list[int]] = {}
    for at, heading in enumerate(table.headings):
        if at not in taken and (name := column_named(heading)) and name not in columns:
            meant.setdefault(name, []).append(at)
    for name, positions in meant.items():
        columns[name] = table.column_at(_best(table, name, positions))
    if "role" in meant and heading_key(columns["role"].heading) != "role":
        _place_type_column(columns, draft)
    if "internal_standard" in meant and columns["internal_standard"].heading != "internal_standard":
        _place_standard_column(columns)
    if "response" in meant and "area" not in columns and _is_own_response(columns):
        columns["area"] = columns.pop("response")
    _drop_namesakes(columns, meant)
    is_converted = "injection_number" in table.headings  # then each column is what its heading says
    if "compound" in meant and not is_converted:
        _place_analyte_column(table, columns)
    if "area" in meant and "area" in columns and heading_key(columns["area"].heading).startswith("analyte"):
        columns = draft.pick(table, {"is_area": ("Standard area", "Standard peak area")}) | columns
    _place_name_column(table, columns)
    _place_id_column(table, columns)
    _join_date_and_time(table, columns)
    _join_signs(table, columns, is_converted)
    if "acquired" in meant and not _holds_dates(columns["acquired"]):
        draft.warn(f'the column "{columns.pop("acquired").heading}" holds no dates, so it does not tell the days.')
    return columns


def _drop_namesakes(columns: dict[str, Column], by_heading: Collection[str]) -> None:
    """A column that has a usual heading and holds something else is only kept: a peptide's `Sequence`, say."""
    for name, fits in _CELLS_THAT_FIT.items():
        if name in by_heading and not fits(columns[name].heading, set(columns[name].cells) - {""}):
            del columns[name]


def _has_numbers(cells: Collection[str]) -> bool:
    return any(dilution_factor(cell)[0].isdigit() for cell in cells) or all(map(is_not_detected, cells))


_CELLS_THAT_FIT: dict[str, Callable[[str, set[str]], bool]] = {
    "bound": lambda _, cells: cells <= set(BOUNDS),
    "is_amount": lambda heading, cells: any(cell[0].isdigit() for cell in cells) or not cells,
    "dilution": lambda heading, cells: heading_key(heading) != "df" or _has_numbers(cells),
    "run": lambda heading, cells: fold(heading) != "sequence" or not all(map(_PEPTIDE.fullmatch, cells)),
}


def _place_type_column(columns: dict[str, Column], draft: Draft) -> None:
    """`Sample type` may give roles, or may just as well say `urine`."""
    column = columns.pop("role")
    roles = {cell: role_named(cell) for cell in dict.fromkeys(column.cells) if not is_not_detected(cell)}
    if set(roles.values()) - {None, "sample"}:
        columns["sample_type"] = column
        if unknown := [f'"{shortened(cell)}"' for cell, role in roles.items() if role is None]:
            draft.warn(f"these types are no role that valcli knows, and were read as samples: {listing(unknown)}.")


def _holds_dates(column: Column) -> bool:
    cells = [cell for cell in dict.fromkeys(column.cells) if cell]
    return not cells or any(parse_time(cell, order) for cell in cells for order in ORDERS)


def _place_standard_column(columns: dict[str, Column]) -> None:
    """Under `ISTD`, people write the standard's name, or its area, or tick the standard's own rows."""
    column = columns["internal_standard"]
    cells = {cell for cell in set(column.cells) if not is_not_detected(cell)}
    if set(map(fold, cells)) <= _TICKS.keys():
        kinds = {cell: "ISTD" if _TICKS.get(fold(cell)) else "" for cell in set(column.cells)}
        del columns["internal_standard"]
        columns.setdefault("compound_type", column.with_cells([kinds[cell] for cell in column.cells]))
    elif 2 * sum(map(looks_numeric, cells)) > len(cells):
        columns.setdefault("is_area", columns.pop("internal_standard"))


def is_vague(heading: str) -> bool:
    """`Concentration` may be the nominal or the result, and `Response` an area or a ratio."""
    return heading_keys(heading)[-1] in ("concentration", "conc", "response")


def _is_own_response(columns: dict[str, Column]) -> bool:
    """Beside `ISTD Response`, `Response` is the analyte's area and not a ratio."""
    beside_standard = "is_area" in columns and "resp" in heading_key(columns["is_area"].heading)
    return beside_standard and is_vague(columns["response"].heading)


def _best(table: Table, name: str, positions: list[int]) -> int:
    """Of the columns that could be `name`, the one with the likeliest heading. Two of that heading are an error."""
    positions = [at for at in positions if not is_vague(table.headings[at])] or positions
    for spelling in SPELLINGS.get(name, ()) if len(positions) > 1 else ():
        same = [at for at in table.positions(spelling) if at in positions]
        if name not in FACTORS and len({tuple(table.column_at(at).cells) for at in same}) > 1:
            headings = " and ".join(f'"{table.headings[at]}"' for at in same[:2])
            fix = "Rename or delete one of them." + " Head replicates Area 1, Area 2..." * (name == "area")
            raise table.grid.error(f"Two columns could be {name}: {headings}.", fix)
        if same:
            return same[0]
    return positions[0]


def _place_name_column(table: Table, columns: dict[str, Column]) -> None:
    """`Name` is the sample, unless another column is and the compound has none."""
    column = table.column("Name")
    if column is None or any(other.at == column.at for other in columns.values()):
        return
    if "compound" not in columns and columns.keys() & VALUES and columns.keys() & {"sample", "rt"}:
        columns["compound"] = column
    else:
        columns.setdefault("sample", column)


def _place_analyte_column(table: Table, columns: dict[str, Column]) -> None:
    """Numbers under `Analyte`, in a table with no other signal, are its areas, and those under `Standard` are too."""
    cells = [cell for cell in columns["compound"].cells[:200] if not is_not_detected(cell)]
    has_result = "concentration" in columns and (
        columns.keys() & {"nominal", "rt"} or not is_vague(columns["concentration"].heading)
    )
    if has_result or columns.keys() & {"area", "height", "response"} or not cells:
        return
    if all(map(looks_numeric, cells)) and len(set(cells)) > 0.8 * len(cells):
        if "concentration" in columns:
            if "sample" in columns and len(set(columns["sample"].cells[:200])) < 0.8 * len(cells):
                return  # numbered congeners in each sample
            columns["nominal"] = columns.pop("concentration")
        columns["area"] = columns.pop("compound")
        standard = table.column("Standard", "Std")
        if standard and "nominal" in columns and standard.at != columns["nominal"].at:
            columns.setdefault("is_area", standard)


def _place_id_column(table: Table, columns: dict[str, Column]) -> None:
    """`ID` names the samples if nothing else does, unless it counts the peaks or numbers the compounds."""
    at = table.position("ID")
    if at is None or columns.keys() & {"sample", "injection"} or any(other.at == at for other in columns.values()):
        return
    column = table.column_at(at)
    ids = set(column.cells)
    if "compound" in columns:
        compounds = columns["compound"].cells
        pairs, several = len(set(zip(column.cells, compounds, strict=True))), len(set(compounds)) > 1
        if several and pairs == len(ids) and (pairs == len(set(compounds)) or all(map(looks_numeric, ids))):
            return
    elif "rt" in columns and "nominal" not in columns and all(map(looks_numeric, ids)):
        return
    columns["sample"] = column


def _join_signs(table: Table, columns: dict[str, Column], is_converted: bool) -> None:
    """A LIMS writes `< 20` in two columns, and may head the one of signs `Operator`."""
    results = columns.keys() & {"concentration", "final_concentration"}
    named = [column.at for name, column in columns.items() if is_converted or name in ("sample", "injection")]
    for at in range(min(len(table.headings), 100)) if results else ():
        signs = table.column_at(at).cells
        if at in named or not (kinds := set(signs) - {"", "="}) or not kinds <= _SIGNS:
            continue
        table.grid.consulted.add(table.headings[at])
        for name, column in list(columns.items()):
            if column.at == at:
                del columns[name]
            elif name in results:
                pairs = zip(signs, column.cells, strict=True)
                columns[name] = column.with_cells(
                    [f"{sign} {cell}" if sign in _SIGNS and cell[:1].isdigit() else cell for sign, cell in pairs]
                )


def _join_date_and_time(table: Table, columns: dict[str, Column]) -> None:
    dates = table.column("Acquisition Date", "Acq. Date", "Injection Date", "Analysis Date", "Run Date", "Date")
    times = table.column("Acquisition Time", "Acq. Time", "Injection Time", "Time")
    if dates and times and "acquired" in columns and columns["acquired"].at in (dates.at, times.at):
        clocks = [time if re.match(r"\d\d?:\d\d", time) else "" for time in times.cells]
        if any(clocks):
            joined = [
                f"{date} {clock}".strip() if date else "" for date, clock in zip(dates.cells, clocks, strict=True)
            ]
            columns["acquired"] = dates.with_cells(joined)
