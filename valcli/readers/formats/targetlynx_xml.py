"""The XML export of Waters TargetLynx: samples that hold compounds that hold a peak, with all values as attributes."""

from __future__ import annotations

import re
from collections.abc import Mapping

from valcli.readers.builder import INTERNAL_STANDARD
from valcli.readers.draft import Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid, TextGrid
from valcli.readers.peak_table import PeakTable, ReadOptions
from valcli.readers.vendor_cleanup import finish
from valcli.readers.vendor_tables import is_zero, numbered_apart
from valcli.readers.xml_elements import elements
from valcli.text import listing

Row = dict[str, str]

_SAMPLE = {
    "sample": "name",
    "injection": "name",
    "sample_type": "type",
    "Sample Text": "desc",
    "Sample ID": "sampleid",
    "instrument": "instrument",
    "analyst": "user",
}
_PEAK = {
    "rt": "foundrt",
    "area": "area",
    "height": "height",
    "response": "response",
    "concentration": "analconc",
    "sn": "signoise",
}
_FACTORS = ("dilutionfac", "userdilutionfac", "initamount", "extractvolume")
_QUALIFIER = re.compile(r"CONFIRMATIONIONPEAK([1-9])")
_OWN_STANDARD = "is its own standard"  # a column that lasts until `finish`


def read(grid: Grid, draft: Draft) -> None:
    """The standards are named last, by their ids, which hold within one group of samples."""
    if not isinstance(grid, TextGrid):
        raise grid.error("This is a sheet, not XML.", "Check the setting format.")
    draft.style.any_mark = True
    rows: list[tuple[int, str, Row]] = []  # the line, the compound's id and the cells
    names: dict[str, str] = {}
    standards: dict[str, str] = {}
    factors: dict[str, None] = {}
    sample: Row = {}
    group, samples, calibrated = 0, 0, ""
    for path, attributes, line in elements(grid.text, grid.file):
        key = f"{group}/{attributes.get('id') or attributes.get('name')}"
        match path:
            case [*_, "GROUP"]:
                group += 1
            case [*_, "SAMPLE"]:
                samples += 1
                date, time = attributes.get("createdate"), attributes.get("createtime", "")
                sample = _cells(attributes, _SAMPLE) | {"injection_number": str(samples)}
                sample["acquired"] = f"{date} {time}".strip() if date else ""
                factors |= {name: None for name in _FACTORS if _is_set(attributes.get(name, ""))}
            case [*_, "SAMPLE", "COMPOUND"]:
                cells = _cells(attributes, {"compound": "name", "nominal": "stdconc"})
                names.setdefault(key, cells["compound"])
                rows.append((line, key, {**sample, **cells, "area": ""}))
            case [*_, "SAMPLE", "COMPOUND", "PEAK"]:
                rows[-1][2].update(_peak(attributes))
            case [*_, "SAMPLE", "COMPOUND", "PEAK", "ISPEAK"]:
                rows[-1][2].update(_cells(attributes, {"is_area": "area"}))
            case [*_, "SAMPLE", "COMPOUND", "PEAK", name] if ion := _QUALIFIER.fullmatch(name):
                rows[-1][2][f"qualifier_area_{ion[1]}"] = _peak(attributes).get("area", "")
            case [*_, "CALIBRATIONDATA", "COMPOUND"]:
                calibrated = key
            case [*_, "CALIBRATIONDATA", "COMPOUND", "RESPONSE"] if (
                "external" not in attributes.get("type", "").lower()
            ):
                standards[calibrated] = f"{group}/{attributes.get('ref')}"
    grid.ends_mid_line = False  # XML that is cut short has been refused
    _add(draft, rows, _distinct(draft, names), standards)
    if factors:
        draft.warn(f"the samples' {listing(list(factors))} is not applied to the areas. Give such factors in the spec.")


def _cells(attributes: Mapping[str, str], columns: Mapping[str, str]) -> Row:
    return {name: attributes.get(attribute, "").strip() for name, attribute in columns.items()}


def _is_set(factor: str) -> bool:
    return bool(factor) and not is_zero(factor) and not re.fullmatch(r"1([.,]0*)?", factor)


def _peak(attributes: Mapping[str, str]) -> Row:
    """A peak that was deleted by hand has the flag `-`, and keeps the area that it had. `X` excludes a point."""
    flags = attributes.get("pkflags", "")
    cells = {} if "-" in flags else _cells(attributes, _PEAK)
    return cells | {"Primary Flags": flags, "vendor_excluded": "yes" if "X" in flags else ""}


def _distinct(draft: Draft, names: dict[str, str]) -> dict[str, str]:
    """Each compound's name by its id. Two of one name in a group are told apart."""
    distinct: dict[str, str] = {}
    for group in dict.fromkeys(key.partition("/")[0] for key in names):
        keys = [key for key in names if key.startswith(f"{group}/")]
        distinct |= dict(zip(keys, numbered_apart(draft, [names[key] for key in keys]), strict=True))
    return distinct


def _add(draft: Draft, rows: list[tuple[int, str, Row]], names: dict[str, str], standards: dict[str, str]) -> None:
    for _, key, cells in rows:
        cells[INTERNAL_STANDARD] = names.get(standards.get(key, ""), "")
        cells[_OWN_STANDARD] = "yes" if standards.get(key) == key else ""
        cells["compound"] = names[key]
    columns = dict.fromkeys(name for *_, cells in rows for name in cells)
    draft.add([line for line, *_ in rows], {name: [cells.get(name, "") for *_, cells in rows] for name in columns})


def _finish(table: PeakTable, options: ReadOptions) -> PeakTable:
    """The last standard in a chain of them refers to itself, and the table says so as the file does."""
    table = finish(table, options)
    if marks := table.text.pop(_OWN_STANDARD, None):
        rows = zip(table.text["compound"], table.text_column(INTERNAL_STANDARD), marks, strict=True)
        table.text[INTERNAL_STANDARD] = [compound if mark else standard for compound, standard, mark in rows]
    return table


FORMAT = Format(
    name="targetlynx-xml",
    vendor="Waters",
    description="TargetLynx XML export",
    maturity="verified",
    signature=Signature("the element `QUANDATASET`", xml_root="QUANDATASET"),
    read=read,
    finish=_finish,
)
