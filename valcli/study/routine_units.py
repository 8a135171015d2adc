"""A later export in the units of its study."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from valcli.errors import InputError
from valcli.readers.peak_table import PeakTable
from valcli.spec.method import Method
from valcli.stats.arrays import some
from valcli.study.records import Study
from valcli.study.sources import Source
from valcli.text import fold
from valcli.units import conversion_factor

_SIGNALS = ("area", "height", "response")


def in_the_studys_units(study: Study, sources: Sequence[Source], tables: Sequence[PeakTable]) -> list[PeakTable]:
    """Convert the nominals and the concentrations of each table. A unit of another kind is refused."""
    compounds = [*study.targets.analytes, *study.surrogates.analytes]
    methods = {fold(name): compound.method for compound in compounds for name in compound.spec.names}
    if len({analyte.method.unit for analyte in study.targets.analytes}) == 1:
        methods[""] = study.targets.analytes[0].method  # of peaks with no name
    as_in_the_study = _overruled_units(methods, sources)
    return [_converted(table, methods, as_in_the_study) for table in tables]


def _stated_units(table: PeakTable) -> dict[tuple[str, str], list[int]]:
    """The rows of each compound and unit."""
    rows: dict[tuple[str, str], list[int]] = defaultdict(list)
    if table.unit or "unit" in table.text:
        for row, (compound, unit) in enumerate(zip(table.text["compound"], table.text_column("unit"), strict=True)):
            if stated := unit or table.unit:
                rows[compound, stated].append(row)
    return rows


def _overruled_units(methods: dict[str, Method], sources: Sequence[Source]) -> set[tuple[str, str | None]]:
    """The units in the study's own files, each with the spec's. The study is not converted, so nor is a run like it."""
    stated = {key for source in sources for key in _stated_units(source.table)}
    return {(fold(unit), methods[fold(name)].unit) for name, unit in stated if fold(name) in methods}


def _converted(table: PeakTable, methods: dict[str, Method], as_in_the_study: set[tuple[str, str | None]]) -> PeakTable:
    other = {
        (compound, unit): (rows, method)
        for (compound, unit), rows in _stated_units(table).items()
        if (method := methods.get(fold(compound))) and method.unit and conversion_factor(unit, method.unit) != 1
        if (fold(unit), method.unit) not in as_in_the_study
    }
    if not other:
        return table
    nominal, exported = table.number_column("nominal").copy(), table.number_column("concentration").copy()
    has_signal = some(~np.isnan(np.stack([table.number_column(name) for name in _SIGNALS], axis=-1)))
    units = np.array([unit or table.unit or "" for unit in table.text_column("unit")], object)
    for (compound, unit), (rows, method) in other.items():
        factor = conversion_factor(unit, method.unit or "")
        if factor is None:
            is_result = ~np.isnan(exported[rows]) & (method.use_exported_concentrations | ~has_signal[rows])
            for row in np.array(rows)[(nominal[rows] > 0) | is_result][:1].tolist():
                cause = f"{compound or 'The analyte'} is in {unit} here and in {method.unit} in the study."
                fix = f"valcli converts only between units that it knows, of one kind. Export the run in {method.unit}."
                raise InputError(cause, fix, table.file[row], int(table.line[row]))
            factor = conversion_factor(unit, method.result_unit or "") or np.nan  # the export's result is a witness
        nominal[rows] = [float(f"{value * factor:.12g}") if value else value for value in nominal[rows].tolist()]
        exported[rows] *= factor
        units[rows] = method.unit
    converted = {"nominal": nominal, "concentration": exported}
    numbers = {name: converted.get(name, values) for name, values in table.numbers.items()}
    return replace(table, numbers=numbers, text=table.text | {"unit": units.tolist()}, unit=None)
