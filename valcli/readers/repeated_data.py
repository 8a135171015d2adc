"""Measurements that are there twice: written again by a vendor's software, pasted again, or in a copy of a file."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from valcli.errors import InputError
from valcli.readers.headings import FACTORS, MEASURES
from valcli.readers.numbers import Numbers
from valcli.readers.peak_table import PeakTable
from valcli.text import listing

_LABELS = ("sample", "injection", "acquired", "day", "replicate", "lot", "condition", *FACTORS)
_BEYOND_CHANCE = 7  # digits that agree, not counting the first two of each value, which replicates share anyway
_LEAST_BLOCK = 3


def rows_written_again(text: Mapping[str, Sequence[str]], numbers: Mapping[str, Numbers]) -> list[int]:
    """Rows that repeat an earlier one's data file and signals, as a bracketing standard's do."""
    signals = [numbers[name] for name in ("area", "height", "response") if name in numbers]
    signals = signals or [numbers[name] for name in MEASURES if name in numbers]
    values = [np.nan_to_num(column, nan=-1).tolist() for column in (*signals, numbers.get("rt", signals[0]))]
    names = [text[name] for name in ("injection", "sample", "acquired", "compound", "signal") if name in text]
    first: dict[Hashable, int] = {}
    peaks = enumerate(zip(*names, *values, strict=True))
    return [row for row, peak in peaks if first.setdefault(peak, row) != row and peak[0]]


@dataclass(frozen=True)
class _Injection:
    table: PeakTable
    number: int  # in its table
    row: int  # its first

    def compounds(self) -> set[tuple[str, str]]:
        """Each compound with its detector or channel."""
        names, signals = self.table.text["compound"], self.table.text.get("signal")
        rows = np.flatnonzero(self.table.injection_number == self.number).tolist()
        return {(names[row], signals[row] if signals else "") for row in rows}

    def peaks(self) -> list[tuple[str, float]]:
        """Each compound with its signal. Digits past the tenth may be lost when a file is saved again."""
        rows = np.flatnonzero(self.table.injection_number == self.number)
        compounds = [self.table.text["compound"][row].casefold() for row in rows.tolist()]
        return sorted(
            (compound, float(f"{value:.10g}"))
            for signal in _signals(self.table)
            for compound, value in zip(compounds, signal[rows].tolist(), strict=True)
            if value > 0
        )


def refuse_repeated_data(tables: Sequence[PeakTable]) -> None:
    """Refuse injections with the names, days and signals of earlier ones, where that cannot be chance."""
    first: dict[Hashable, _Injection] = {}
    for table in tables:
        repeats = [
            (first[key], injection)
            for key, injection in _fingerprints(table)
            if first.setdefault(key, injection) is not injection and first[key].peaks() == injection.peaks()
        ]
        starts = [at for at, pair in enumerate(pairwise(repeats), 1) if not _continues(*pair)]
        for start, end in pairwise([0, *starts, len(repeats)] if repeats else []):
            digits = [_telling_digits(again) for _, again in repeats[start:end]]
            if sum(digits) >= _BEYOND_CHANCE and (len(digits) >= _LEAST_BLOCK or max(digits) >= _BEYOND_CHANCE):
                raise _counted_twice(*repeats[start], len(repeats))


def injections_exported_again(tables: Sequence[PeakTable]) -> list[str]:
    """A warning for each file that has another's data files, times and compounds, as after a second integration."""
    first: dict[tuple[str, str], _Injection] = {}
    samples: dict[tuple[str, str], list[str]] = {}
    for table in (table for table in tables if len(tables) > 1 and table.text.keys() >= {"injection", "acquired"}):
        for _, again in _fingerprints(table):
            key = table.text["injection"][again.row], table.text["acquired"][again.row]
            earlier = first.setdefault(key, again)
            if all(key) and earlier.table is not table and earlier.compounds() == again.compounds():
                files = table.file[again.row], earlier.table.file[earlier.row]
                samples.setdefault(files, []).append(table.text["sample"][again.row])
    return [
        f"{file}: {listing(names, 3)} are in {other} too, with the same data files and times but other signals, "
        "so they count twice. If one file is an earlier integration, leave it out."
        for (file, other), names in samples.items()
    ]


def _signals(table: PeakTable) -> list[Numbers]:
    """The first measure that the table has, and the standard's areas if it has no rows. The rest follow from these."""
    measured = (table.numbers[name] for name in MEASURES if name in table.numbers)
    signals = [next((values for values in measured if (values > 0).any()), np.zeros(len(table)))]
    has_own_rows = "compound_type" in table.text
    return signals if has_own_rows or "is_area" not in table.numbers else [*signals, table.numbers["is_area"]]


def _fingerprints(table: PeakTable) -> Iterator[tuple[Hashable, _Injection]]:
    """The labels and the sum of the signals of each injection that has a peak."""
    totals = np.bincount(table.injection_number, np.fmax(_signals(table)[0], 0))
    rows = np.zeros(len(totals), dtype=np.intp)
    rows[table.injection_number[::-1]] = np.arange(len(table))[::-1]
    for number, (row, total) in enumerate(zip(rows.tolist(), totals.tolist(), strict=True)):
        if total > 0:
            labels = [table.text[name][row] if name in table.text else "" for name in _LABELS]
            labels[0] = "" if labels[0] == f"line {table.line[row]}" else labels[0]
            yield (*labels, f"{total:.9g}"), _Injection(table, number, row)


def _continues(before: tuple[_Injection, _Injection], after: tuple[_Injection, _Injection]) -> bool:
    """Whether two repeats are neighbours, or both come from one other file."""
    if before[0].table is not after[0].table:
        return False
    return after[0].table is not after[1].table or all(
        later.number == earlier.number + 1 for earlier, later in zip(before, after, strict=True)
    )


def _telling_digits(injection: _Injection) -> int:
    lengths = (len(f"{value:.5e}".partition("e")[0].replace(".", "").rstrip("0")) for _, value in injection.peaks())
    return sum(max(length - 2, 0) for length in lengths)


def _counted_twice(first: _Injection, again: _Injection, count: int) -> InputError:
    file, other_file = again.table.file[again.row], first.table.file[first.row]
    where = f"line {first.table.line[first.row]}" + (f" of {other_file}" if other_file != file else "")
    more = f", and {count - 1} more repeat likewise" if count > 1 else ""
    return InputError(
        f'"{again.table.text["sample"][again.row]}" has the same signals as on {where}{more}, '
        "so the same data would count twice.",
        "Delete the repeated rows." if other_file == file else "If one file is a copy of the other, leave it out.",
        file,
        int(again.table.line[again.row]),
    )
