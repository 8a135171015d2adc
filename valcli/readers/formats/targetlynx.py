"""The summary reports of Waters TargetLynx and QuanLynx: a block for each compound, or for each sample."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import compress

from valcli.readers.draft import Cells, Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid
from valcli.readers.peak_table import PeakTable, ReadOptions
from valcli.readers.table import Table
from valcli.readers.vendor_cleanup import finish
from valcli.readers.vendor_tables import (
    add_columns,
    block_table,
    blocks,
    columns_of,
    marked,
    mended,
    numbered_apart,
    refuse_cut_block,
    title_of,
)

_COMPOUND = re.compile(r"Compound\s+(?:\d+|name)\s*:\s*(.*)", re.IGNORECASE)
_SAMPLE = re.compile(r"(?:Sample\s+)?Name\s*:\s*(.*?)(?:[\s,]+(?:Sample\s+ID|Date)\s*:.*)?", re.IGNORECASE)
_PAGE_TOP = re.compile(r"Quantify\s.*Report|Printed\b|Dataset:", re.IGNORECASE)
_UNIT = re.compile(r"[fpnuµμm]?(?:g|mol)(?:[/_ ]?[nuµμmdk]?[lg])?|[fpnuµμm]M|pp[mbt]|\w+/[uµμmd]?l", re.IGNORECASE)
_FLAGS = ("Primary Flags", "Detection Flags")
_COLUMNS = {
    "sample_type": ("Type", "Sample Type"),
    "nominal": "Std. Conc",
    "rt": ("RT", "Found RT"),
    "area": "Area",
    "height": "Height",
    "is_area": "IS Area",
    "response": "Response",
    "concentration": "Conc.",
    "sn": ("S/N", "Sig/Noise"),
    "Sample Text": "Sample Text",
    "Primary Flags": _FLAGS,
    **{f"qualifier_area_{n}": (f"{n}º Area", f"{n}° Area") for n in range(1, 5)},
}


def read(grid: Grid, draft: Draft) -> None:
    """A file with both reports holds each peak twice, so the one by compound is read."""
    found = list(blocks(grid, lambda row: any(each.match(row[0]) for each in (_COMPOUND, _SAMPLE, _PAGE_TOP))))
    titles = [title_of(grid, grid.rows[block.start]) for block in found]
    compounds = {block: one[1] for block, title in zip(found, titles, strict=True) if (one := _COMPOUND.match(title))}
    for block, name in zip(compounds, numbered_apart(draft, list(compounds.values())), strict=True):
        table = block_table(grid, block, "Name|Sample Text|ID")
        files = table.column("Name")
        place = None if files or table.headings[0] else table.column_at(0)
        sample = files or table.column("Sample Text", "ID")
        _add(draft, table, {"compound": name, "sample": sample, "injection": files, "injection_number": place})
    for block, title in zip(found, titles, strict=True):
        if not compounds and (named := _SAMPLE.fullmatch(title)):
            table = block_table(grid, block, "Name")
            names = numbered_apart(draft, table.require("Name").cells)
            _add(draft, table, {"compound": names, "sample": named[1], "injection": named[1]})
    refuse_cut_block(draft)


def _add(draft: Draft, table: Table, names: dict[str, Cells]) -> None:
    columns: dict[str, Cells] = {"vendor_excluded": marked(table.column(*_FLAGS), r".*X.*"), **_result_by_unit(table)}
    if dates := table.column("Acq.Date"):
        times = table.column("Acq.Time") or mended(dates, lambda _: "")
        pairs = zip(dates.cells, times.cells, strict=True)
        columns["acquired"] = dates.with_cells([f"{date} {time}".strip() if date else "" for date, time in pairs])
    add_columns(draft, table, {**columns, **names, **columns_of(draft, table, _COLUMNS)})


def _finish(table: PeakTable, options: ReadOptions) -> PeakTable:
    """With no column Type, the calibrators are the injections that have a Std. Conc, if the others have none.

    An internal standard has its Std. Conc in every injection, so a compound that never lacks one tells nothing.
    """
    table = finish(table, options)
    if "role" in table.text or "nominal" not in table.numbers:
        return table
    compounds, is_spiked = table.text["compound"], table.numbers["nominal"] > 0
    analytes = set(compress(compounds, ~is_spiked))
    calibrators = set(table.injection_number[is_spiked & [name in analytes for name in compounds]].tolist())
    if not 0 < len(calibrators) <= table.injection_number.max():
        return table
    roles = ["calibrator" if number in calibrators else "sample" for number in table.injection_number.tolist()]
    warning = (
        f"{table.file[0]}: there is no column Type, so injections with a Std. Conc were taken as calibrators, and the "
        "others as samples. Give QCs and blanks their roles under samples in the spec."
    )
    return replace(table, text=table.text | {"role": roles}, warnings=(*table.warnings, warning))


def _result_by_unit(table: Table) -> dict[str, Cells]:
    """If the method names a unit, that is the heading of the calculated concentration."""
    at = next((at for at, heading in enumerate(table.headings) if _UNIT.fullmatch(heading)), None)
    return {} if at is None else {"concentration": table.column_at(at), "unit": table.headings[at]}


FORMAT = Format(
    name="targetlynx",
    vendor="Waters",
    description="TargetLynx and QuanLynx summary report, by compound or by sample",
    maturity="verified",
    signature=Signature(
        "the title `Quantify Compound Summary Report` or `Quantify Sample Summary Report`",
        markers=(r"^quantify (compound|sample) summary report|^compound \d+ ?:.*\n(# )?(.* )?name (.* )?(area|rt)\b",),
    ),
    read=read,
    finish=_finish,
)
