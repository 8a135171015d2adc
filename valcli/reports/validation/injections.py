"""Every analyte in every injection, with the file and the line that it came from."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence

from valcli.pipeline.validation.results import AnalyteResult, StudyResult
from valcli.reports.document import Block, Cell, Column, Paragraph, Table
from valcli.rounding import LEVEL, PERCENT, ROUGH, SIGNED_PERCENT, Digits
from valcli.stats.arrays import Floats
from valcli.vocabulary import FACTORS

_NOTE = "Found is read off the curve: for a calibrator, the curve of all calibrators."
_FINAL = "The final result has every correction and the sample preparation applied."


def injection_blocks(result: StudyResult) -> Iterator[Block]:
    """The table, without the columns that would say nothing, so that it prints larger."""
    analytes = result.analytes
    units = {(analyte.unit, analyte.result_unit) for analyte in analytes}
    mixed = len(units) != 1
    numbers = _number_columns(analytes, *((None, None) if mixed else units.pop()))
    labels = [
        name
        for name in ("sample", "injection", "day", "run", *FACTORS, "replicate")
        if any(getattr(one, name) is not None for one in result.injections)
    ]
    described = [[getattr(injection, name) for name in labels] for injection in result.injections]
    files = {file for analyte in analytes for file in analyte.points.file}
    folder = _shared_folder(files)
    short_names = {file: file.removeprefix(folder) for file in files}

    def rows(analyte: AnalyteResult) -> Iterator[Sequence[Cell]]:
        points, count = analyte.points, len(analyte.points.role)
        return zip(
            [analyte.title] * count,
            *zip(*[described[at] for at in points.injection.tolist()], strict=True),
            points.role,
            *(_cells(getattr(points, name)) for name in numbers),
            *([[analyte.unit] * count, [analyte.result_unit] * count] if mixed else []),
            [short_names[file] for file in points.file],
            points.line.tolist(),
            points.note,
            strict=True,
        )

    notes = [_NOTE, _FINAL if "result" in numbers else "", f"The files are in {folder}" if folder else ""]
    yield Paragraph(" ".join(filter(None, notes)), quiet=True)
    columns = [
        *(Column(name.capitalize()) for name in ("analyte", *labels, "role")),
        *numbers.values(),
        *map(Column, (*(("Unit", "Result unit") if mixed else ()), "File", "Line", "Note")),
    ]
    yield Table(columns, (row for analyte in analytes for row in rows(analyte)))


def _number_columns(analytes: Sequence[AnalyteResult], unit: str | None, result_unit: str | None) -> dict[str, Column]:
    """By their names in `Points`."""
    columns = {
        "weighed": Column("Nominal", unit, LEVEL),
        "area": Column(" or ".join(sorted({analyte.method.measure for analyte in analytes})).capitalize()),
        "is_area": Column("Internal standard"),
        "response": Column("Response"),
        "found": Column("Found", unit),
        "background": Column("Added for background", unit),
        "bias": Column("Bias", "%", SIGNED_PERCENT),
        "result": Column("Final result", result_unit),
        "residual": Column("Standardised residual", digits=ROUGH),
        "rt": Column("RT", "min", Digits(decimals=3)),
        "sn": Column("S/N", digits=PERCENT),
    }
    if not any((abs(analyte.points.result - analyte.points.found) > 0).any() for analyte in analytes):
        del columns["result"]
    if not any(analyte.background for analyte in analytes):
        del columns["background"]
    return {name: one for name, one in columns.items() if any(_has_any(getattr(a.points, name)) for a in analytes)}


def _has_any(values: Floats) -> bool:
    return not all(map(math.isnan, values))


def _cells(values: Floats) -> list[Cell]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def _shared_folder(files: set[str]) -> str:
    """With its closing slash; nothing if the files have none in common."""
    first = min(files, default="")
    folders = [first[: at + 1] for at, letter in enumerate(first) if letter in ("/", os.sep)]
    return max((folder for folder in folders if all(file.startswith(folder) for file in files)), key=len, default="")
