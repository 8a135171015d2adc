"""Exports as one grid of compounds by injections, for standard mixes and designed experiments.

These have no roles, levels or aliases, and their rules differ from those of `responses.py`: any measure will do, one
measure serves for all files, 0 is never a value, and a compound counts once for each detector that saw it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from valcli.readers.peak_table import PeakTable, concatenate
from valcli.spec.fields import Mistake
from valcli.spec.synonyms import means_none
from valcli.stats.arrays import Bools, Floats, Ints, only
from valcli.study.sources import Source
from valcli.text import fold, suggest


@dataclass(frozen=True)
class Injected:
    """What the data say of one injection. Text that they do not give is empty."""

    sample: str
    injection: str
    acquired: str
    day: str
    role: str
    file: str
    line: int


@dataclass(frozen=True)
class CompoundResponses:
    """One compound in every injection. NaN stands for no peak, and for a missing internal standard."""

    values: Floats
    measure: str
    internal_standard: str | None
    undetected: Bools  # the compound was looked for, and has no peak
    no_standard: Bools  # it has a peak, and its internal standard has none


@dataclass(frozen=True)
class ResponseGrid:
    """`rows[compound, injection]` is a row of `table`, or -1."""

    table: PeakTable
    injections: list[Injected]
    compounds: list[str]
    rows: Ints

    @classmethod
    def of(cls, sources: Sequence[Source]) -> ResponseGrid:
        table = concatenate([source.table for source in sources])
        entries = [source.entry for source in sources for _ in range(len(source.table))]
        _, first_rows, injection_of = np.unique(table.injection_number, return_index=True, return_inverse=True)
        sample, injection, acquired, day, role = map(
            table.text_column, ("sample", "injection", "acquired", "day", "role")
        )
        injections = [
            Injected(
                sample[row],
                injection[row],
                acquired[row],
                entries[row].day or day[row],
                entries[row].role or role[row],
                table.file[row],
                int(table.line[row]),
            )
            for row in first_rows.tolist()
        ]
        compounds, compound_of = _compounds(table)
        rows = np.full((len(compounds), len(injections)), -1, dtype=np.intp)
        named = np.flatnonzero(compound_of >= 0)
        rows[compound_of[named], injection_of[named]] = named
        return cls(table, injections, compounds, rows)

    def among(self, injections: Sequence[int]) -> ResponseGrid:
        """Only these injections, in this order."""
        chosen = list(injections)
        return ResponseGrid(self.table, [self.injections[at] for at in chosen], self.compounds, self.rows[:, chosen])

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {fold(name): at for at, name in enumerate(self.compounds)}

    def has(self, compound: str) -> bool:
        return fold(compound) in self._positions

    def position(self, compound: str) -> int:
        if not self.has(compound):
            raise Mistake(f'The data have no compound "{compound}".', suggest(compound, self.compounds))
        return self._positions[fold(compound)]

    def analytes(self, standards: Sequence[str | None] = ()) -> list[str]:
        """The compounds that neither the data nor `standards` call an internal standard."""
        named = {fold(name) for name in standards if name}
        return [
            name
            for at, name in enumerate(self.compounds)
            if fold(name) not in named and "internal_standard" not in self._texts(at, "compound_type")
        ]

    def responses(self, compound: str, measure: str | None, internal_standard: str | None) -> CompoundResponses:
        """A compound's measure, over that of an internal standard: the one named, or else the export's own.

        One measure serves for all injections, so that a ratio is never held against an area.
        """
        at, opts_out = self.position(compound), means_none(internal_standard)
        usual = ("area", "height", "response") if internal_standard else ("response", "area", "height")
        filled = (name for name in (*usual, "concentration") if np.isfinite(self._numbers(at, name)).any())
        measure = measure or next(filled, "area")
        peaks = self._peaks(at, measure)
        divisor: Floats | None
        if internal_standard and not opts_out:
            standard_at = self.position(internal_standard)
            standard, divisor = self.compounds[standard_at], self._peaks(standard_at, measure)
        else:
            standard, divisor = ("", None) if opts_out else self._own_standard(at, measure)
        values = peaks if divisor is None else peaks / divisor
        undetected = np.isnan(peaks) & (self.rows[at] >= 0) & ~(self._numbers(at, "area") > 0)
        if divisor is not None:
            undetected &= np.isfinite(divisor)  # with no standard either, the injection failed
        return CompoundResponses(values, measure, standard or None, undetected, np.isfinite(peaks) & np.isnan(values))

    def _own_standard(self, at: int, measure: str) -> tuple[str, Floats | None]:
        """The standard that the export links a compound to, and what to divide by if the export has not."""
        names = self._texts(at, "internal_standard")
        name = names[0] if names else ""
        if measure == "area" and np.isfinite(areas := self._peaks(at, "is_area")).any():
            return name or "the export's", areas
        if measure in ("area", "height") and self.has(name):
            return name, self._peaks(self.position(name), measure)
        return name if measure in ("response", "concentration") else "", None

    def _texts(self, at: int, column: str) -> list[str]:
        cells = self.table.text.get(column)
        return [cells[row] for row in self.rows[at].tolist() if row >= 0 and cells[row]] if cells else []

    def _numbers(self, at: int, column: str) -> Floats:
        if column not in self.table.numbers:
            return np.full(len(self.injections), np.nan)
        return only(self.rows[at] >= 0, self.table.numbers[column][self.rows[at]])

    def _peaks(self, at: int, measure: str) -> Floats:
        """A value of 0 is no peak."""
        values = self._numbers(at, measure)
        return only((values > 0) & np.isfinite(values), values)


def _compounds(table: PeakTable) -> tuple[list[str], Ints]:
    """The names, and each row's position among them. A compound that several detectors saw counts once for each."""
    names, detectors = table.text["compound"], table.text_column("signal")
    folded = {name: fold(name) for name in set(names)}
    seen: set[tuple[str, int]] = set()
    repeated = set()
    for name, injection in zip(names, table.injection_number.tolist(), strict=True):
        if (folded[name], injection) in seen:
            repeated.add(folded[name])
        seen.add((folded[name], injection))
    known: dict[tuple[str, str], int] = {}
    compounds: list[str] = []
    positions = []
    for name, detector in zip(names, detectors, strict=True):
        key = (folded[name], detector if folded[name] in repeated else "")
        if name and key not in known:
            known[key] = len(compounds)
            compounds.append(f"{name} ({key[1]})" if key[1] else name)
        positions.append(known.get(key, -1))
    return compounds, np.array(positions, dtype=np.intp)
