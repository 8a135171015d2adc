"""The results tables of SCIEX MultiQuant, SCIEX OS and Analyst: a row for each component in each injection."""

from __future__ import annotations

import re
from collections import defaultdict

from valcli.readers.builder import INTERNAL_STANDARD
from valcli.readers.draft import Cells, Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid
from valcli.readers.replicate_columns import ONLY_COMPOUND
from valcli.readers.table import Column, Table, are_among, keys_in
from valcli.readers.transitions import transition_columns
from valcli.readers.vendor_cleanup import finish
from valcli.readers.vendor_tables import (
    add_columns,
    columns_of,
    file_name,
    marked,
    mended,
    spelt_alike,
    warn_of_cut_table,
    without_remarks,
)
from valcli.text import fold

_MULTIQUANT = ("Sample Name", "Component Name", "Area|Height|Area Ratio|Calculated Concentration")
_COLUMNS = {  # MultiQuant's and SCIEX OS's heading, then Analyst's
    "sample": "Sample Name",
    "injection_number": "Sample Index",
    "compound": ("Component Name", "Analyte Peak Name"),
    "acquired": ("Acquisition Date & Time", "Acquisition Date"),
    "sample_type": "Sample Type",
    "nominal": ("Actual Concentration", "Analyte Concentration"),
    "rt": ("Retention Time", "Analyte Retention Time"),
    "area": ("Area", "Analyte Peak Area"),
    "height": ("Height", "Analyte Peak Height"),
    "width": ("Width at 50%", "Analyte Peak Width at 50% Height"),
    "sn": ("Signal / Noise", "Analyte Signal To Noise"),
    INTERNAL_STANDARD: ("IS Name", "IS Peak Name"),
    "is_area": ("IS Area", "IS Peak Area"),
    "response": "Area Ratio",
    "final_concentration": "Calculated Concentration",
    "dilution": "Dilution Factor",
    "unit": ("Conc. Units", "Concentration Units", "Analyte Units"),
    "Sample ID": "Sample ID",
}
_TRANSITION_SUFFIX = re.compile(r"[\s_.-]*\(?(?:q?\d|qua[nl]\w*\s*\d?)?\)?")


def _is_heading_row(row: list[str]) -> bool:
    row = row[:400]
    if are_among(keys := keys_in(row), _MULTIQUANT):
        return True
    return are_among(keys, ["Sample Name|File Name"]) and any(
        re.match(r"analyte peak (name|area \(counts|height \(cps)", fold(cell)) for cell in row
    )


def _heading_row(grid: Grid) -> int | None:
    """Analyst describes every analyte's curve above its table, which can take hundreds of lines."""
    has_preamble = any(fold(row[0]).startswith("peak name:") for row in grid.head[:5])
    headings = next(filter(_is_heading_row, filter(None, grid.rows) if has_preamble else grid.head), None)
    return None if headings is None else grid.rows.index(headings)


def read(grid: Grid, draft: Draft) -> None:
    at = _heading_row(grid)
    if at is None:
        cause = 'No row has the headings "Sample Name", "Component Name" and "Area", or those of Analyst.'
        raise grid.error(cause, "Export the table with these columns.")
    table = without_remarks(Table.below(grid, at))
    columns = columns_of(draft, table, _COLUMNS)
    if standards := columns.get(INTERNAL_STANDARD):
        columns[INTERNAL_STANDARD] = mended(standards, lambda name: "" if fold(name) == "(no is)" else name)
    cells: dict[str, Cells] = {
        "compound": ONLY_COMPOUND,
        "compound_type": marked(table.column("IS"), "true|1|yes", INTERNAL_STANDARD)
        or marked(table.column("Component Type"), "internal standards?", INTERNAL_STANDARD),
        "vendor_excluded": marked(table.column("Used", "Use Record"), "false|0[.,]?0*"),
        **_data_files(table, columns),
        **columns,
    }
    add_columns(draft, table, cells | _grouped_transitions(table, columns))
    warn_of_cut_table(draft)


def _data_files(table: Table, columns: dict[str, Column]) -> dict[str, Cells]:
    """One .wiff file may hold a whole batch, and then it names no injection."""
    if not (paths := table.column("Original Filename", "File Name")):
        return {}
    files = mended(paths, file_name)
    compounds = columns["compound"].cells if "compound" in columns else [""] * len(table)
    names_injections = len(set(zip(files.cells, compounds, strict=True))) == len(table)
    return {"injection" if names_injections else "Original Filename": files}


def _grouped_transitions(table: Table, columns: dict[str, Column]) -> dict[str, Cells]:
    """`Atrazine 1` and `Atrazine 2` in the group `Atrazine` are one compound; the lipids of a class are not."""
    groups, names = table.column("Component Group Name"), columns.get("compound")
    if not groups or not names:
        return {}
    members: dict[str, set[str]] = defaultdict(set)
    for group, name in zip(spelt_alike(groups.cells), names.cells, strict=True):
        members[group].add(name)
    compound = {
        name: group
        for group, each in members.items()
        if group and len(each) > 1 and all(_is_transition_of(group, name) for name in each)
        for name in each
    }
    if not compound:
        return {}
    renamed = {
        column: mended(columns[column], lambda name: compound.get(name, name))
        for column in columns.keys() & {"compound", INTERNAL_STANDARD}
    }
    labels = [name if name in compound else "" for name in names.cells]
    return {**renamed, **transition_columns(labels, marked(table.column("Component Type"), "quantifiers?"))}


def _is_transition_of(group: str, name: str) -> bool:
    return fold(name).startswith(fold(group)) and bool(_TRANSITION_SUFFIX.fullmatch(fold(name)[len(fold(group)) :]))


FORMAT = Format(
    name="sciex",
    vendor="SCIEX",
    description="MultiQuant results table; provisionally, those of SCIEX OS and Analyst",
    maturity="verified",
    signature=Signature(
        "the headings `Sample Name` and `Component Name`, or `Analyte Peak Area (counts)`",
        test=lambda grid: _heading_row(grid) is not None,
    ),
    read=read,
    finish=finish,
)
