"""The peak table: what every reader yields. One row for each compound in each injection, held as columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, chain
from typing import Literal

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class ReadOptions:
    """What a spec or the command line says about one file."""

    format: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # peak-table column -> the file's heading
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    quantifiers: Mapping[str, str] = field(default_factory=dict)  # compound -> its quantifier transition
    encoding: str | None = None  # of a text file with no byte-order mark, as Python names it: cp1250, shift_jis
    optional_columns: frozenset[str] = frozenset()  # those of `columns` that another file may hold instead


@dataclass(frozen=True)
class InputFile:
    """Provenance of one file that was read."""

    file: str
    sha256: str
    format: str


@dataclass(frozen=True, slots=True)
class PassedRow:
    """A row beneath the headings that gave no peak, with the start of its text."""

    line: int
    sheet: str | None
    text: str


@dataclass(frozen=True)
class FileAccount:
    """What became of the columns and rows of one file."""

    file: str
    columns: dict[str, str]  # heading -> the peak table's columns that it fills, or "" if it is unused
    passed_over: tuple[PassedRow, ...]


@dataclass(frozen=True)
class PeakTable:
    """Columns of equal length. A column that the file does not give is absent.

    `text` always holds `sample` and `compound`, and may hold `injection`, `acquired` (ISO 8601), `role`
    (one of `vocabulary.ROLES`), `day`, `replicate`, `level`, `lot`, `condition`, `internal_standard`,
    `compound_type` (`internal_standard` on a standard's own rows), `signal`, `vendor_excluded` (`yes`), `run`,
    `matrix`, `instrument`, `analyst`, `bound`, `notes` and any other column of the file. Cells are trimmed, and an
    empty cell is "".

    `bound` is `below` or `above` where a cell gives a limit (`<LOQ`, `> 100`) and `no_root` where the vendor's curve
    gave no result. That cell's number is NaN, but the row may still have an area. `notes` holds a vendor's flag on the
    peak (`truncated`), or the words that stood in place of its signal.

    `numbers` may hold `nominal`, `area`, `height`, `response`, `concentration`, `rt`, `width`, `sn`,
    `ion_ratio_1`..., `is_area`, `is_amount`, `dilution` and `amount`. An empty or not-detected cell is NaN.
    """

    text: dict[str, list[str]]
    numbers: dict[str, NDArray[np.float64]]
    injection_number: NDArray[np.intp]  # shared by the rows of one injection; 0, 1, 2... as they first appear
    file: list[str]  # where each row came from
    line: NDArray[np.intp]  # its line, or its row in a sheet, from 1
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...] = ()
    unit: str | None = None  # of the nominals, where the file states one
    date_doubt: str | None = None  # set if the order of day and month had to be guessed: a sentence that says so
    accounts: tuple[FileAccount, ...] = ()

    def __len__(self) -> int:
        return len(self.line)

    def text_column(self, name: str) -> list[str]:
        """A text column, empty if the file has none."""
        return self.text[name] if name in self.text else [""] * len(self)

    def number_column(self, name: str) -> NDArray[np.float64]:
        """A number column, all NaN if the file has none."""
        return self.numbers[name] if name in self.numbers else np.full(len(self), np.nan)

    def take(self, rows: Sequence[int]) -> PeakTable:
        """These rows, in this order."""
        at = np.array(rows, dtype=np.intp)
        return replace(
            self,
            text={name: [cells[row] for row in rows] for name, cells in self.text.items()},
            numbers={name: values[at] for name, values in self.numbers.items()},
            injection_number=in_order_of_appearance(self.injection_number[at]),
            file=[self.file[row] for row in rows],
            line=self.line[at],
        )


def in_order_of_appearance(codes: NDArray[np.intp]) -> NDArray[np.intp]:
    """7, 3, 7, 5 becomes 0, 1, 0, 2."""
    _, first_rows, ranks = np.unique(codes, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first_rows))[ranks]


def concatenate(tables: Sequence[PeakTable]) -> PeakTable:
    """The rows of one or more tables, in order. No injection is shared between two of them.

    If their units differ, the result has none, and each row's own is in the text column `unit`.
    """
    if len(tables) == 1:
        return tables[0]
    text = {
        name: list(chain.from_iterable(table.text_column(name) for table in tables))
        for name in dict.fromkeys(name for table in tables for name in table.text)
    }
    units = {table.unit for table in tables if table.unit}
    if len(units) > 1:
        text["unit"] = [unit or table.unit or "" for table in tables for unit in table.text_column("unit")]
    starts = accumulate((int(table.injection_number.max(initial=-1)) + 1 for table in tables), initial=0)
    return PeakTable(
        text=text,
        numbers={
            name: np.concatenate([table.number_column(name) for table in tables])
            for name in dict.fromkeys(name for table in tables for name in table.numbers)
        },
        injection_number=np.concatenate([t.injection_number + start for t, start in zip(tables, starts, strict=False)]),
        file=list(chain.from_iterable(table.file for table in tables)),
        line=np.concatenate([table.line for table in tables]),
        inputs=tuple(dict.fromkeys(source for table in tables for source in table.inputs)),
        warnings=tuple(dict.fromkeys(warning for table in tables for warning in table.warnings)),
        unit=units.pop() if len(units) == 1 else None,
        date_doubt=next((table.date_doubt for table in tables if table.date_doubt), None),
        accounts=tuple(account for table in tables for account in table.accounts),
    )
