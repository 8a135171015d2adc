"""Every analyte in every injection, with the file and the line that it came from."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter

import numpy as np

from valcli.pipeline.validation.results import AnalyteResult, Points, StudyResult
from valcli.reports.columns import ByColumn, Calculated, ColumnCells, Formula
from valcli.reports.document import Block, Cell, Column, Paragraph, Table
from valcli.reports.validation.curve_sheet import RESPONSE, readings
from valcli.rounding import LEVEL, PERCENT, ROUGH, SIGNED_PERCENT, Digits
from valcli.stats.arrays import Floats
from valcli.vocabulary import FACTORS

_NOTE = (
    "Found is a formula on the response and on the coefficients of the curve that is named beside it, in the sheet "
    '"Curves of the runs". The other cells are values, and do not follow a change.'
)
_EXPORTED = "exported"  # in place of a curve's name
_FINAL = "The final result has every correction and the sample preparation applied."
_LABELS = ("sample", "injection", "acquired", "day", "run", *FACTORS, "replicate")
_ROWS_AT_ONCE = 2000
_NET = Formula("{found}+{background}")

Numbers = Callable[[Points], Floats]


def injection_blocks(result: StudyResult) -> Iterator[Block]:
    """The table, without the columns that would say nothing, so that it prints larger."""
    analytes = result.analytes
    units = {(analyte.unit, analyte.result_unit) for analyte in analytes}
    mixed = len(units) != 1
    numbers = _number_columns(analytes, *((None, None) if mixed else units.pop()))
    labels = {name: [getattr(injection, name) for injection in result.injections] for name in _LABELS}
    labels["acquired"] = [time and time.replace("T", " ") for time in labels["acquired"]]
    described = {name: np.array(cells, object) for name, cells in labels.items() if set(cells) != {None}}
    files = {file for analyte in analytes for file in set(analyte.points.file)}
    folder = _shared_folder(files)
    short_names = {file: file.removeprefix(folder) for file in files}

    def batch(chosen: Sequence[tuple[AnalyteResult, list[tuple[str, Formula]]]]) -> list[ColumnCells]:
        points = [analyte.points for analyte, _ in chosen]
        positions = np.concatenate([own.injection for own in points])

        def of_analyte(name: str) -> list[Cell]:
            return [cell for analyte, _ in chosen for cell in [getattr(analyte, name)] * len(analyte.points.role)]

        cells: list[ColumnCells] = [of_analyte("title"), *(texts[positions].tolist() for texts in described.values())]
        cells.append([role for own in points for role in own.role])
        for column, numbers_of in numbers:
            values = np.concatenate([numbers_of(own) for own in points])
            if column.key == "found":
                cells += _found(values, chosen)
            elif column.key == "net":
                cells.append(Calculated(values, [None if empty else _NET for empty in np.isnan(values).tolist()]))
            else:
                cells.append(values)
        return [
            *cells,
            *map(of_analyte, ("unit", "result_unit") if mixed else ()),
            [short_names[file] for own in points for file in own.file],
            np.concatenate([own.line for own in points]).astype(float),
            [note for own in points for note in own.note],
        ]

    def batches() -> Iterator[list[ColumnCells]]:
        pairs, at_once = zip(analytes, readings(analytes), strict=True), _ROWS_AT_ONCE // (len(result.injections) or 1)
        while chosen := list(itertools.islice(pairs, at_once + 1)):
            yield batch(chosen)

    keys = {column.key for column, _ in numbers}
    notes = [
        _NOTE * any(analyte.calibration for analyte in analytes),
        _FINAL * ("result" in keys),
        f"The files are in {folder}" if folder else "",
    ]
    yield Paragraph(" ".join(filter(None, notes)), quiet=True)
    columns = [Column(name.capitalize()) for name in ("analyte", *described, "role")]
    for column, _ in numbers:
        columns += [Column("Curve"), column] if column.key == "found" else [column]
    columns += map(Column, (*(("Unit", "Result unit") if mixed else ()), "File"))
    yield Table([*columns, Column("Line", digits=Digits(decimals=0)), Column("Note")], ByColumn(batches()))


def _found(values: Floats, chosen: Sequence[tuple[AnalyteResult, list[tuple[str, Formula]]]]) -> list[ColumnCells]:
    """The curve that each concentration was read off, and the concentration with its formula."""
    pairs: list[tuple[str | None, Formula | None]] = []
    for analyte, curves in chosen:
        pairs += map([*curves, (_EXPORTED, None)].__getitem__, analyte.points.curve.tolist())  # NO_CURVE is the last
    for at in np.flatnonzero(np.isnan(values)).tolist():
        pairs[at] = (None, None)
    return [[name for name, _ in pairs], Calculated(values, [formula for _, formula in pairs])]


def _number_columns(
    analytes: Sequence[AnalyteResult], unit: str | None, result_unit: str | None
) -> list[tuple[Column, Numbers]]:
    """Those that have a number, each with where it is in `Points`."""
    measure = " or ".join(sorted({analyte.method.measure for analyte in analytes}))
    columns: list[tuple[Column, str | Numbers]] = [
        (Column("Nominal", unit, LEVEL), "weighed"),
        (Column(measure.capitalize()), "area"),
        (Column("Internal standard"), "is_area"),
        (Column("Response", key=RESPONSE), "response"),
        (Column("Found", unit, key="found"), "found"),
    ]
    if any(analyte.background for analyte in analytes):
        columns.append((Column("Added for background", unit, key="background"), "background"))
        columns.append((Column("Found with background", unit, key="net"), lambda own: own.found + own.background))
    columns.append((Column("Bias", "%", SIGNED_PERCENT), "bias"))
    if any((abs(analyte.points.result - analyte.points.found) > 0).any() for analyte in analytes):
        columns.append((Column("Final result", result_unit, key="result"), "result"))
    columns.append((Column("Standardised residual", digits=ROUGH), "residual"))
    columns.append((Column("RT", "min", Digits(decimals=3)), "rt"))
    columns.append((Column("S/N", digits=PERCENT), "sn"))
    for qualifier in range(len(analytes[0].points.ion_ratios) if analytes else 0):
        columns.append((Column(f"Ion ratio {qualifier + 1}"), _ion_ratio(qualifier)))
    getters = [(column, attrgetter(source) if isinstance(source, str) else source) for column, source in columns]
    return [pair for pair in getters if any(not np.isnan(pair[1](analyte.points)).all() for analyte in analytes)]


def _ion_ratio(qualifier: int) -> Numbers:
    return lambda points: points.ion_ratios[qualifier]


def _shared_folder(files: set[str]) -> str:
    """With its closing slash; nothing if the files have none in common."""
    first = min(files, default="")
    folders = [first[: at + 1] for at, letter in enumerate(first) if letter in ("/", os.sep)]
    return max((folder for folder in folders if all(file.startswith(folder) for file in files)), key=len, default="")
