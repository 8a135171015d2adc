"""What a vendor's table still needs once its numbers are read: placeholders go, and internal standards are linked."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from valcli.readers.builder import INTERNAL_STANDARD
from valcli.readers.derived import half_last_digit
from valcli.readers.headings import FACTORS
from valcli.readers.numbers import Numbers
from valcli.readers.peak_table import PeakTable, ReadOptions
from valcli.readers.transitions import TRANSITION, merge_transitions
from valcli.readers.vendor_tables import spelt_alike
from valcli.text import fold, listing
from valcli.vocabulary import BLANK_ROLES

Rows = NDArray[np.intp]

_NOT_OF_THE_PEAK = ("nominal", "dilution", "amount", "is_area", "is_amount")
_OF_THE_INJECTION = (
    "sample",
    "injection",
    "acquired",
    "role",
    "day",
    "replicate",
    "level",
    "lot",
    "condition",
    *FACTORS,
)
_TOLERABLE_ROUNDING = 0.01


def finish(table: PeakTable, options: ReadOptions) -> PeakTable:
    """The table is the reader's own, so its columns are mended in place."""
    table.text.update({name: spelt_alike(table.text[name]) for name in table.text.keys() & {"compound", TRANSITION}})
    _clear_peaks_not_found(table)
    _clear_default_design(table)
    table = merge_transitions(table, options.quantifiers)
    warnings = []
    if table.numbers.keys() & {"is_area", "response"}:
        compounds = _rows_by_compound(table)
        _clear_unused_ratios(table, compounds)
        _link_standards(table, compounds)
        if coarse := _prefer_areas(table, compounds):
            warnings.append(
                f"{table.file[0]}: the response ratios of {listing(coarse)} have so few digits that some are off "
                "by more than 1%. Name the internal standard in the spec, so that the areas are used."
            )
        table = _with_rows_for_standards(table)
    return replace(
        table,
        text={name: cells for name, cells in table.text.items() if name == "compound" or any(cells)},
        numbers={
            name: values
            for name, values in table.numbers.items()
            if name in ("area", "height") or not np.isnan(values).all()
        },
        warnings=(*table.warnings, *warnings),
    )


def _rows_by_compound(table: PeakTable) -> dict[str, Rows]:
    rows = defaultdict(list)
    for row, compound in enumerate(table.text["compound"]):
        rows[compound].append(row)
    return {compound: np.array(found, dtype=np.intp) for compound, found in rows.items() if compound}


def _clear_peaks_not_found(table: PeakTable) -> None:
    """Several programs write a peak that they did not find as zeros."""
    absent = (table.number_column("rt") == 0) & ~(table.number_column("area") > 0)
    for name, values in table.numbers.items():
        if name not in _NOT_OF_THE_PEAK:
            values[absent] = np.nan


def _clear_default_design(table: PeakTable) -> None:
    """An unknown's level, and a nominal of 0 on all but calibrators, were never set and would contradict a spec."""
    roles = table.text_column("role")
    if "nominal" in table.numbers:
        nominal = table.numbers["nominal"]
        nominal[(nominal == 0) & (np.array(roles) != "calibrator")] = np.nan
    if "level" in table.text:
        levels = zip(table.text["level"], roles, strict=True)
        table.text["level"] = ["" if role in ("sample", *BLANK_ROLES) else level for level, role in levels]


def _clear_unused_ratios(table: PeakTable, compounds: dict[str, Rows]) -> None:
    """With no internal standard, its area and the ratio are written as 0, or the response repeats the area.

    Where the export shows standards' areas, the response of a compound that has none is no ratio to one.
    """
    area, is_area, response = map(table.number_column, ("area", "is_area", "response"))
    response[[not compound for compound in table.text["compound"]]] = np.nan
    shows_standards = (is_area > 0).any()
    for rows in compounds.values():
        if not (is_area[rows] > 0).any():
            is_area[rows] = np.nan
            if shows_standards and (area[rows] > 0).any():
                response[rows] = np.nan
        if not (response[rows] > 0).any() or np.array_equal(response[rows], area[rows], equal_nan=True):
            response[rows] = np.nan


def _areas_by_injection(table: PeakTable, compounds: dict[str, Rows]) -> Numbers:
    """A row for each compound and a column for each injection."""
    area = table.number_column("area")
    areas = np.full((len(compounds), table.injection_number.max() + 1), np.nan)
    for at, rows in enumerate(compounds.values()):
        areas[at, table.injection_number[rows]] = area[rows]
    return areas


def _link_standards(table: PeakTable, compounds: dict[str, Rows]) -> None:
    """Name a compound's standard where just one other compound explains its standard's areas, or its ratios."""
    area, is_area, response = map(table.number_column, ("area", "is_area", "response"))
    links = table.text.setdefault(INTERNAL_STANDARD, [""] * len(table))
    kinds = table.text.setdefault("compound_type", [""] * len(table))
    names, areas = list(compounds), _areas_by_injection(table, compounds)
    declared = np.array([at for at, rows in enumerate(compounds.values()) if kinds[rows[0]]], dtype=np.intp)
    for name, rows in compounds.items():
        if links[rows[0]] or kinds[rows[0]]:
            continue
        if len(shown := rows[is_area[rows] > 0]):
            likely = np.flatnonzero(areas[:, table.injection_number[shown[0]]] == is_area[shown[0]])
            fits = areas[np.ix_(likely, table.injection_number[shown])] == is_area[shown]
        elif len(shown := rows[response[rows] > 0]) > 1:
            likely, beside = declared, areas[np.ix_(declared, table.injection_number[shown])]
            slack = half_last_digit(response[rows]) + response[shown] * (1e-3 + 0.5 / np.fmax(area[shown], 1))
            fits = abs(area[shown] - response[shown] * beside) <= slack * beside
        else:
            continue
        if len(standards := [names[at] for at in likely[fits.all(axis=1)] if names[at] != name]) == 1:
            for row in rows:
                links[row] = standards[0]
            for row in compounds[standards[0]]:
                kinds[row] = INTERNAL_STANDARD


def _prefer_areas(table: PeakTable, compounds: dict[str, Rows]) -> list[str]:
    """Drop rounded ratios that follow from the areas. Returns the compounds that are left with coarse ones."""
    area, is_area, response = map(table.number_column, ("area", "is_area", "response"))
    coarse = []
    for name, rows in compounds.items():
        if not len(shown := rows[response[rows] > 0]):
            continue
        has_standard = (is_area[rows] > 0).any() or table.text[INTERNAL_STANDARD][rows[0]] in compounds
        if has_standard and (area[rows] > 0).any():
            if not np.allclose(response[shown] * is_area[shown], area[shown], rtol=1e-6, atol=0):
                response[rows] = np.nan
        elif len(shown) > 2 and half_last_digit(response[rows]) > _TOLERABLE_ROUNDING * response[shown].min():
            coarse.append(name)
    return coarse


def _with_rows_for_standards(table: PeakTable) -> PeakTable:
    """A standard that is shown only beside its analytes gets rows of its own, once for each injection."""
    present = set(map(fold, set(table.text["compound"])))
    links, injections = table.text[INTERNAL_STANDARD], table.injection_number.tolist()
    absent = {name for name in set(links) if name and fold(name) not in present}
    if not absent or "is_area" not in table.numbers:
        return table
    beside = list({(injections[row], name): row for row, name in enumerate(links) if name in absent}.values())
    count = len(table)
    longer = table.take([*range(count), *beside])
    for name, cells in longer.text.items():
        if name not in _OF_THE_INJECTION:
            cells[count:] = [""] * len(beside)
    for name, values in longer.numbers.items():
        if name != "dilution":
            values[count:] = table.numbers["is_area"][beside] if name == "area" else np.nan
    longer.text["compound"][count:] = [links[row] for row in beside]
    longer.text["compound_type"][count:] = [INTERNAL_STANDARD] * len(beside)
    return longer
