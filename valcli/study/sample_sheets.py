"""Sample sheets, joined to the exports whose design they give."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from valcli.errors import InputError
from valcli.readers.files import read_peak_tables
from valcli.readers.peak_table import PeakTable, ReadOptions, concatenate
from valcli.readers.sample_sheet import DESIGN_COLUMNS, beside_sample_sheet, read_sample_sheet
from valcli.stats.arrays import Ints
from valcli.study.labels import label, without_extension
from valcli.text import fold, listing

NOT_IN_SHEET = "not in the sample sheet"  # a column: filled where a sheet of weights or dilutions has no row
_NARROWING = ("day", "run", "replicate", "instrument", "matrix")  # where both tables state one, it must agree
_UNFILLED: dict[str, tuple[object, ...]] = {"role": ("sample",), "dilution": (0, 1), "amount": (0, 1), "nominal": (0,)}

File = tuple[Path, ReadOptions]


def read_with_sample_sheets(files: Sequence[File], sheets: Sequence[File]) -> list[PeakTable]:
    """The peak table of each file, with the design that the sheets give. The first also lists the sheets as inputs."""
    if not sheets:
        return read_peak_tables(files)
    sheet = concatenate([read_sample_sheet(path, options) for path, options in sheets])
    tables = read_peak_tables([(path, beside_sample_sheet(options, sheet)) for path, options in files])
    join = _Join(sheet)
    first, *others = [join.filled(table) for table in tables]
    first = replace(
        first,
        inputs=(*first.inputs, *sheet.inputs),
        accounts=(*first.accounts, *sheet.accounts),
        warnings=(*first.warnings, *sheet.warnings, *join.warnings()),
    )
    return [first, *others]


def _data_file(name: str) -> str:
    return fold(without_extension(name))


class _Join:
    def __init__(self, sheet: PeakTable) -> None:
        self.sheet, self.samples, self.data_files = sheet, sheet.text["sample"], sheet.text_column("injection")
        self.compounds = list(map(fold, sheet.text["compound"]))
        self.text = {name: sheet.text[name] for name in (*DESIGN_COLUMNS, "time") if name in sheet.text}
        self.text.pop("sample_type", None)
        self.numbers = {name: sheet.numbers[name] for name in DESIGN_COLUMNS if name in sheet.numbers}
        self.by_sample, self.by_data_file = defaultdict(list), defaultdict(list)
        for row, (sample, data_file) in enumerate(zip(self.samples, self.data_files, strict=True)):
            self.by_sample[fold(sample)].append(row)
            self.by_data_file[_data_file(data_file or sample)].append(row)
        self.used = np.zeros(len(sheet), bool)
        self.overruled: dict[str, dict[str, None]] = defaultdict(dict)

    def filled(self, table: PeakTable) -> PeakTable:
        """The table with each cell that the sheet has for it. A row for one compound goes before one for all."""
        for_all, for_compound = self._rows_for(table)
        text, numbers = dict(table.text), dict(table.numbers)
        for name, cells in self.text.items():
            stated = np.array([*cells, ""], object)
            given = np.where(stated[for_compound] != "", stated[for_compound], stated[for_all])
            exported = np.array(table.text_column(name), object)
            both = np.flatnonzero((given != "") & (exported != "") & (given != exported)).tolist()
            self._note(table, name, [(row, exported[row]) for row in both if _differ(given[row], exported[row])])
            text[name] = np.where(given != "", given, exported).tolist()
        for name, values in self.numbers.items():
            stated = np.append(values, np.nan)
            given = np.where(np.isnan(stated[for_compound]), stated[for_all], stated[for_compound])
            exported = table.number_column(name)
            differing = np.flatnonzero(np.abs(given - exported) > 0.01 * np.abs(given)).tolist()
            self._note(table, name, [(row, exported[row]) for row in differing])
            numbers[name] = np.where(np.isnan(given), exported, given)
        if self.numbers.keys() & {"amount", "dilution"}:
            listed = np.bincount(table.injection_number, (for_all >= 0) | (for_compound >= 0)) > 0
            text[NOT_IN_SHEET] = np.where(listed[table.injection_number], "", "yes").tolist()
        unit = self.sheet.unit if "nominal" in self.numbers else None
        return replace(table, text=text, numbers=numbers, unit=unit or table.unit)

    def _rows_for(self, table: PeakTable) -> tuple[Ints, Ints]:
        """For each row of a table, the sheet's row for all compounds of its injection and that for its own; or -1."""
        firsts = np.unique(table.injection_number, return_index=True)[1].tolist()
        of_injection = [self._by_compound(self._matching(table, row)) for row in firsts]
        for_all = np.array([rows.get("", [-1])[0] for rows in of_injection], np.intp)[table.injection_number]
        for_compound = np.full(len(table), -1, np.intp)
        for rows in of_injection:
            self.used[rows.get("", [])] = True
        if any(self.compounds):
            folded = {name: fold(name) for name in set(table.text["compound"])}
            for row, (at, name) in enumerate(zip(table.injection_number.tolist(), table.text["compound"], strict=True)):
                if name and (own := of_injection[at].get(folded[name])):
                    for_compound[row], self.used[own] = own[0], True
        return for_all, for_compound

    def _matching(self, table: PeakTable, row: int) -> list[int]:
        """The sheet's rows for the injection of a row: by its data file, or else by its sample name."""
        sample = table.text["sample"][row]
        data_file = table.text["injection"][row] if "injection" in table.text else ""
        by_name = [at for at in self.by_sample.get(fold(sample), []) if not (data_file and self.data_files[at])]
        by_file = self.by_data_file.get(_data_file(data_file or sample), [])
        matching = [at for at in by_file if self.data_files[at]] or by_name or by_file
        for name in (name for name in _NARROWING if name in self.text and name in table.text):
            if stated := table.text[name][row]:
                matching = [at for at in matching if not (self.text[name][at] and _differ(self.text[name][at], stated))]
        return matching

    def _by_compound(self, rows: list[int]) -> dict[str, list[int]]:
        """Several rows for one injection and compound must say the same."""
        grouped: dict[str, list[int]] = defaultdict(list)
        for row in rows:
            grouped[self.compounds[row]].append(row)
        for first, *repeats in grouped.values():
            for row in repeats:
                columns = [name for name, cells in self.text.items() if _differ(cells[first], cells[row])]
                columns += [name for name, values in self.numbers.items() if str(values[first]) != str(values[row])]
                if columns:
                    raise InputError(
                        f'"{self.samples[row]}" is on line {self.sheet.line[first]} too, with another {columns[0]}, '
                        "and nothing tells which row is for which injection.",
                        "Give it one row, or add the data file (a column injection) to the sheet and to the export.",
                        self.sheet.file[row],
                        int(self.sheet.line[row]),
                    )
        return dict(grouped)

    def _note(self, table: PeakTable, column: str, differing: list[tuple[int, object]]) -> None:
        """Keep the samples for which the sheet overrules what somebody entered, and not an instrument's default."""
        for row, exported in differing:
            if exported not in _UNFILLED.get(column, ()):
                self.overruled[column][table.text["sample"][row]] = None

    def warnings(self) -> list[str]:
        """What the join passed over, once all tables are filled."""
        sheet, idle = self.sheet, np.flatnonzero(~self.used).tolist()
        rows = [" ".join(filter(None, (self.samples[row], sheet.text["compound"][row]))) for row in idle]
        rows = [f"{name} (line {sheet.line[row]})" for name, row in zip(rows, idle, strict=True)]
        if not self.used.any():
            raise InputError(
                f"No row of the sample sheet matches an injection: {listing(rows, 3)}.",
                "Its names must be the export's sample names or data files, and its compounds the export's.",
                sheet.file[0],
            )
        warnings = [
            f"The sample sheet and the export differ on the {column} of {listing(list(samples))}. The sheet's counts."
            for column, samples in self.overruled.items()
        ]
        if idle:
            files = listing(list(dict.fromkeys(sheet.file[row] for row in idle)))
            warnings.append(f"{files}: these rows match no injection, so they are not used: {listing(rows, 10)}.")
        return warnings


def _differ(cell: str, other: str) -> bool:
    return fold(str(label(cell))) != fold(str(label(other)))
