"""The points of several compounds as flat columns: one for each compound in each injection."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np

from valcli.bundles import bundle
from valcli.errors import InputError
from valcli.spec.levels import level_key
from valcli.stats.arrays import Bools, Floats, Ints, only
from valcli.study.compounds import NO_ROW, CompoundRows
from valcli.study.injections import InjectionList
from valcli.study.records import ROLE_CODES, Analyte, named_injections

Item = TypeVar("Item", bound=Hashable)


def coded(items: Sequence[Item]) -> tuple[Ints, list[Item]]:
    """Each item's position among the distinct items, and these."""
    positions = {item: position for position, item in enumerate(dict.fromkeys(items))}
    return np.fromiter(map(positions.__getitem__, items), np.intp, len(items)), list(positions)


def combined(*codes: Ints) -> Ints:
    """One number, from 0 up, for each combination of codes."""
    together = np.zeros(len(codes[0]), np.intp)
    for part in codes:
        shifted = part - part.min(initial=0)
        together = _ranks(together * (shifted.max(initial=0) + 1) + shifted)
    return together


def _ranks(codes: Ints) -> Ints:
    """Each code's position among the distinct codes, without sorting if they are few."""
    if codes.max(initial=0) > 4 * len(codes):
        return np.unique(codes, return_inverse=True)[1]
    return np.asarray((np.bincount(codes) > 0).cumsum()[codes] - 1, np.intp)


def anywhere(group: Ints, flag: Bools) -> Bools:
    """For each point, whether any point of its group has the flag."""
    return np.asarray(np.bincount(group, flag)[group] > 0)


def extent(group: Ints, values: Floats, groups: int) -> tuple[Floats, Floats]:
    """Each group's lowest and highest value."""
    lowest, highest = np.full((2, groups), np.nan)
    np.fmin.at(lowest, group, values)
    np.fmax.at(highest, group, values)
    return lowest, highest


@bundle
class Selection:
    """The points of compound i run from `starts[i]` to `starts[i + 1]`."""

    injected: InjectionList
    analytes: list[Analyte]
    starts: Ints
    analyte: Ints
    injection: Ints
    row: Ints

    @classmethod
    def of(cls, injected: InjectionList, analytes: list[Analyte], located: Sequence[CompoundRows]) -> Selection:
        counts = np.array([len(compound.rows) for compound in located], np.intp)
        none = np.zeros(0, np.intp)
        injections = np.concatenate([none, *(compound.injections for compound in located)])
        rows = np.concatenate([none, *(compound.rows for compound in located)])
        return cls(
            injected, analytes, np.append(0, counts.cumsum()), np.arange(len(located)).repeat(counts), injections, rows
        )

    def span(self, position: int) -> slice:
        """Where one compound's points lie."""
        return slice(self.starts[position], self.starts[position + 1])

    def taken(self, points: Ints, analytes: list[Analyte], counts: Ints) -> Selection:
        """Some of the points, shared out among other analytes: `counts` has the number for each."""
        of, starts = np.arange(len(analytes)).repeat(counts), np.append(0, counts.cumsum())
        return Selection(self.injected, analytes, starts, of, self.injection[points], self.row[points])

    def numbers(self, column: str) -> Floats:
        """A number column of the peak table."""
        return only(self.row != NO_ROW, self.injected.table.number_column(column)[self.row])

    def texts(self, column: str, first: Sequence[str] = (), last: Sequence[str] = ()) -> tuple[Ints, list[str]]:
        """A text column, coded; 0 is empty. `first` and `last` have a value for each injection, to go before and
        after the row's own."""
        cells = self.injected.table.text.get(column, []) if len(self.row) else []
        codes, texts = coded(["", *first, *cells, *last])
        before, of_row, after = np.split(codes[1:], [len(first), len(first) + len(cells)])
        chosen = after[self.injection] if len(after) else np.zeros(len(self.row), np.intp)
        if len(of_row):
            chosen = np.where((self.row != NO_ROW) & (of_row[self.row] > 0), of_row[self.row], chosen)
        if len(before):
            chosen = np.where(before[self.injection] > 0, before[self.injection], chosen)
        return chosen, texts

    def where(self, condition: Callable[[Analyte], object]) -> Bools:
        """The points of the compounds that meet a condition."""
        return np.array([bool(condition(analyte)) for analyte in self.analytes], bool)[self.analyte]

    @cached_property
    def role(self) -> Ints:
        """Each point's ROLE_CODES: the spec's role for the injection, or else the row's own."""
        in_spec = [sighting.in_spec.get("role", "") for sighting in self.injected.sightings]
        codes, roles = self.texts("role", in_spec, [injection.role or "" for injection in self.injected.injections])
        return np.array([ROLE_CODES[role or None] for role in roles], np.intp)[codes]

    @cached_property
    def level_labels(self) -> tuple[Ints, list[str], Ints]:
        """Each point's level label, coded; the labels; and a code that labels of the same meaning share. 0 is none."""
        in_spec = [sighting.in_spec.get("level", "") for sighting in self.injected.sightings]
        label, labels = self.texts("level", in_spec, [injection.level or "" for injection in self.injected.injections])
        return label, labels, coded([level_key(text) for text in labels])[0][label]

    @cached_property
    def run(self) -> Ints:
        """Each point's position in the list of runs."""
        return self.injected.run_of[self.injection]

    @cached_property
    def dilution(self) -> Floats:
        """Each point's dilution factor, or NaN."""
        return np.array([injection.dilution for injection in self.injected.injections], float)[self.injection]

    @cached_property
    def files(self) -> tuple[Ints, list[str]]:
        """Each point's file, coded."""
        codes, names = coded(self.injected.table.file)
        of_injection = np.zeros(len(self.injected.injections), np.intp)
        of_injection[self.injected.of_row] = codes
        return np.where(self.row != NO_ROW, codes[self.row], of_injection[self.injection]), names

    @cached_property
    def in_file(self) -> Ints:
        """One group for each compound in each file."""
        return combined(self.analyte, self.files[0])

    @cached_property
    def lines(self) -> Ints:
        of_injection = np.array([injection.line for injection in self.injected.injections], np.intp)
        return np.where(self.row != NO_ROW, self.injected.table.line[self.row], of_injection[self.injection])

    def analyte_at(self, point: int) -> Analyte:
        return self.analytes[int(self.analyte[point])]

    def described(self, point: int) -> str:
        """`Caffeine in "CAL1_1"`."""
        return f'{self.analyte_at(point).title} in "{self.injected.injections[self.injection[point]].sample}"'

    def error(self, point: int, cause: str, fix: str) -> InputError:
        """An error at a point's file and line."""
        codes, names = self.files
        return InputError(cause, fix, names[codes[point]], int(self.lines[point]))

    def warn(self, points: Bools, sentence: str) -> None:
        """Tell each compound that has such points. `{}` in the sentence stands for their injections."""
        for position in np.unique(self.analyte[points]).tolist():
            span = self.span(position)
            where = named_injections(self.injected.injections, self.injection[span][points[span]].tolist())
            self.analytes[position].warnings.append(sentence.format(where))
