"""Which compounds are validated, and which rows of the peak table are theirs."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from valcli.bundles import bundle
from valcli.errors import InputError
from valcli.readers.peak_table import PeakTable
from valcli.readers.wide import compound_in_heading
from valcli.spec.loader import Location
from valcli.spec.study import AnalyteSpec, StudySpec
from valcli.spec.synonyms import means_none
from valcli.stats.arrays import Bools, Ints
from valcli.study.injections import InjectionList
from valcli.study.records import named_injections
from valcli.text import fold, listing, suggest

NO_ROW = -1
_IDENTIFYING_KEYS = {"aliases", "rt", "quantifier", "signal"}
_NO_ROWS = np.zeros(0, np.intp)


@bundle
class CompoundRows:
    """A compound's row in each injection that it was looked for in, in run order."""

    injections: Ints
    rows: Ints  # NO_ROW where a list of peaks has none for it
    warnings: list[str]


def spec_standard(analyte: AnalyteSpec) -> str | None:
    """The internal standard that the spec names for an analyte."""
    name = analyte.method.internal_standard
    return None if means_none(name) else name


def marked_standards(table: PeakTable) -> list[str]:
    """The compounds that the exports themselves call an internal standard."""
    kinds = zip(table.text["compound"], table.text_column("compound_type"), strict=True)
    return list(dict.fromkeys(name for name, kind in kinds if kind))


class Catalogue:
    """The compounds of a study's files, by name."""

    def __init__(self, spec: StudySpec, injected: InjectionList, *, routine: bool = False) -> None:
        self.spec, self.injected, self.table, self.routine = spec, injected, injected.table, routine
        by_spelling = defaultdict(list)
        for row, name in enumerate(self.table.text["compound"]):
            by_spelling[name].append(row)
        self.rows: dict[str, Ints] = {}
        self.names: dict[str, str] = {}
        for name, rows in by_spelling.items():
            self.rows[fold(name)] = np.concatenate([self.rows.get(fold(name), _NO_ROWS), rows])
            self.names.setdefault(fold(name), name)
        self.names.pop("", None)
        self.unnamed = self.rows.pop("", _NO_ROWS)
        self.listed = {fold(name): analyte for analyte in spec.analytes for name in analyte.names}
        for name in dict.fromkeys([*(analyte.name for analyte in spec.analytes), *self._named_standards()]):
            self._find_by_heading(name)
        self.size = np.fmax(self.table.number_column("area"), self.table.number_column("height"))
        self.peak_lists = np.unique(injected.of_row[self.unnamed])

    def _named_standards(self) -> list[str]:
        """The internal standards and surrogates that the spec names."""
        methods = [self.spec.method, *(analyte.method for analyte in self.spec.analytes)]
        named = [method.internal_standard for method in methods]
        named += [method.surrogate.compound for method in methods if method.surrogate]
        return [name for name in dict.fromkeys(named) if name]

    def _find_by_heading(self, name: str) -> None:
        """A spec may name a compound by its column's whole heading, such as `Area caffeine`."""
        inner = name if fold(name) in self.rows else compound_in_heading(name)
        if inner != name and fold(inner) in self.rows and fold(inner) not in self.listed:
            compound = self.described(name)
            entry = compound.entry.model_copy(update={"aliases": (*compound.entry.aliases, inner)})
            self.listed[fold(name)] = self.listed[fold(inner)] = replace(compound, entry=entry)

    def described(self, name: str) -> AnalyteSpec:
        """What the spec says of a compound, listed or not."""
        return self.listed.get(fold(name)) or self.spec.unlisted(self.names.get(fold(name), name))

    def analytes(self) -> list[AnalyteSpec]:
        """Those that the spec lists or, if it lists none, every compound that is no standard."""
        standards = {fold(self.described(name).name) for name in self._named_standards()}
        in_spec = [self.described(analyte.name) for analyte in self.spec.analytes]
        if listed := [analyte for analyte in in_spec if not self._is_only_a_standard(analyte, standards)]:
            return listed
        standards |= set(map(fold, marked_standards(self.table)))
        in_data = [self.described(name) for name in self.names.values()]
        if others := [analyte for analyte in in_data if fold(analyte.name) not in standards]:
            return others
        fix = "List the analytes, each with the window of its retention time: analytes: {Caffeine: {rt: [4.1, 4.3]}}."
        raise self.spec.error(["data"], "The data name no compound that could be validated.", fix)

    def _is_only_a_standard(self, analyte: AnalyteSpec, standards: set[str]) -> bool:
        """A standard may be listed just to give it an alias or a window."""
        standard = spec_standard(analyte)
        keys = analyte.entry.model_fields_set
        only_identified = bool(keys) and keys <= _IDENTIFYING_KEYS and fold(analyte.name) in standards
        return only_identified or (standard is not None and self.listed.get(fold(standard)) is analyte)

    def is_present(self, compound: AnalyteSpec) -> bool:
        by_window = compound.entry.rt is not None and len(self.unnamed) > 0
        return by_window or any(fold(name) in self.rows for name in compound.names)

    def absent(self, name: str, what: str, location: Location) -> InputError:
        """The error for a compound that the spec names and the data lack."""
        if self.routine:
            fix = "Export it too. If the run spells it otherwise, list it under analytes with that name in aliases."
            return InputError(f'The {what} "{name}" is not in this run.', fix, self.table.file[0])
        fix = suggest(name, self.names.values()) or "Their peaks have no names: claim one with rt: [from, to]."
        return self.spec.error(location, f'The {what} "{name}" is not in the data.', fix)

    def find(self, compound: AnalyteSpec) -> CompoundRows:
        """Its rows by name, by alias, and by its window among the unnamed peaks."""
        names = dict.fromkeys(map(fold, compound.names))
        rows = self._of_signal(np.concatenate([self.rows.get(name, _NO_ROWS) for name in names]), compound)
        rows = self._one_in_each_injection(rows, compound)
        warnings = []
        looked_for = self.peak_lists
        if compound.entry.rt:
            rows, crowded = self._with_claimed_peaks(rows, compound)
            looked_for = np.unique(self.injected.of_row[~np.isnan(self.table.number_column("rt"))])
            if len(crowded):
                where = named_injections(self.injected.injections, crowded.tolist())
                warnings.append(f"Several peaks fall in the rt window of {compound.name}; the largest counts: {where}.")
        injections = self.injected.of_row[rows]
        if len(looked_for):
            without_peak = np.setdiff1d(looked_for, injections)
            injections = np.concatenate([injections, without_peak])
            rows = np.concatenate([rows, np.full(len(without_peak), NO_ROW)])
        order = np.argsort(injections)
        return CompoundRows(injections[order], rows[order], warnings)

    def _of_signal(self, rows: Ints, compound: AnalyteSpec) -> Ints:
        wanted = compound.method.signal
        if wanted is None or "signal" not in self.table.text:
            return rows
        signals = self.table.text["signal"]
        known = sorted(set(signals) - {""})
        meant = [signal for signal in known if fold(signal) == fold(wanted)] or [
            k for k in known if fold(wanted) in fold(k)
        ]
        if len(meant) != 1:
            cause = f'"{wanted}" does not name one of the signals in the data.'
            raise self.spec.error(self.spec.location(compound, "signal"), cause, f"Use one of: {listing(known)}.")
        return rows[[signals[row] in ("", meant[0]) for row in rows.tolist()]]

    def _one_in_each_injection(self, rows: Ints, compound: AnalyteSpec) -> Ints:
        self._refuse_several_signals(rows[~np.isnan(self.size[rows])], compound)
        if len(set(self.injected.of_row[rows].tolist())) == len(rows):
            return rows
        ranked, repeats = self._ranked(rows)
        if len(clashes := ranked[repeats & ~np.isnan(self.size[ranked])]):
            row = int(clashes[0])
            cause = f'{compound.name} has two peaks in "{self.table.text["sample"][row]}", under different names.'
            raise InputError(cause, "Remove one of its aliases.", self.table.file[row], int(self.table.line[row]))
        return ranked[~repeats]

    def _refuse_several_signals(self, rows: Ints, compound: AnalyteSpec) -> None:
        """Two detectors' areas are not replicates, and the larger is not the right one."""
        if "signal" in self.table.text:
            signals = [self.table.text["signal"][row] for row in rows.tolist()]
            if len(known := sorted(set(signals) - {""})) > 1:
                cause = f"{compound.name} has peaks on several signals: {listing(known)}."
                fix = f'Name the one to use, as in signal: "{known[0]}".'
                raise self.spec.error(("analytes", compound.name), cause, fix)

    def _with_claimed_peaks(self, named: Ints, compound: AnalyteSpec) -> tuple[Ints, Ints]:
        """The rows with the largest unnamed peak in the window, and the injections that have several there."""
        assert compound.entry.rt
        start, end = compound.entry.rt
        rt = self.table.number_column("rt")[self.unnamed]
        inside = self._of_signal(self.unnamed[(rt >= start) & (rt <= end)], compound)
        inside = inside[
            ~np.isin(self.injected.of_row[inside], self.injected.of_row[named[~np.isnan(self.size[named])]])
        ]
        self._refuse_several_signals(inside, compound)
        ranked, repeats = self._ranked(inside, compound.method.measure)
        unclaimed = named[~np.isin(self.injected.of_row[named], self.injected.of_row[inside])]
        return np.concatenate([unclaimed, ranked[~repeats]]), np.unique(self.injected.of_row[ranked[repeats]])

    def _ranked(self, rows: Ints, measure: str = "area") -> tuple[Ints, Bools]:
        """Rows by injection, the largest peak first, and which of them are not the first of their injection."""
        size = self.table.number_column(measure)[rows]
        ranked = rows[np.lexsort((-np.nan_to_num(size, nan=-np.inf), self.injected.of_row[rows]))]
        return ranked, np.diff(self.injected.of_row[ranked], prepend=-1) == 0
