"""Analytes that share their settings, so that each stage computes them all at once."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from valcli.bundles import bundle
from valcli.pipeline.repeats import with_repeats_merged
from valcli.spec.method import Method
from valcli.stats.arrays import Bools, Floats, only
from valcli.stats.formulas import FORMULAS, Formulas
from valcli.stats.groups import Groups, distinct, share_of_nominal
from valcli.study.records import NO_ROLE, Analyte, Compounds, Injection, Peaks, Study, named_injections
from valcli.text import fold

MOST_ANALYTES = 250  # in one panel: its arrays then stay in the processor's cache
_PAST_ANY_NOMINAL = 1e200
_FIGURE_SETTINGS = (
    "unit",
    "statistics",
    "use_exported_concentrations",
    "calibration",
    "detection",
    "background",
    "preparation",
    "trueness",
    "profile",
    "uncertainty",
    "matrix_sets",
    "stability",
)


@bundle
class Panel:
    """Its arrays have a row for each analyte and a column for each of its injections."""

    study: Study
    positions: Sequence[int]  # of its analytes among the study's
    analytes: list[Analyte]
    peaks: Peaks  # repeat injections of one preparation are one point
    injected: Peaks  # each injection as it was made
    warnings: list[list[str]]

    @classmethod
    def of(cls, study: Study, compounds: Compounds, positions: Sequence[int]) -> Panel:
        analytes = [compounds.analytes[position] for position in positions]
        injected, warnings = compounds.panel(positions), [[*analyte.warnings] for analyte in analytes]
        return cls(study, positions, analytes, with_repeats_merged(injected), injected, warnings)

    def __len__(self) -> int:
        return len(self.analytes)

    @property
    def method(self) -> Method:
        """The settings that figures depend on. Limits and standards are each analyte's own."""
        return self.analytes[0].method

    @property
    def formulas(self) -> Formulas:
        """The set that the key `statistics` chooses."""
        return FORMULAS[self.method.statistics]

    @cached_property
    def days(self) -> Groups:
        return Groups(self.peaks.day, (len(self.study.days),))

    @cached_property
    def runs(self) -> Groups:
        return Groups(self.peaks.run, (len(self.study.runs),))

    @property
    def has_repeats(self) -> bool:
        return self.peaks is not self.injected

    @property
    def each_injection(self) -> Panel:
        """The panel with repeat injections kept apart, for what is judged in every injection."""
        return replace(self, peaks=self.injected) if self.has_repeats else self

    @cached_property
    def spiked(self) -> Bools:
        """The points that hold the analyte by design, whether or not their nominal is known."""
        return np.asarray(np.abs(self.peaks.level) > 0)

    @cached_property
    def to_level(self) -> Floats:
        """What scales a point's result from its own nominal to its level's."""
        return share_of_nominal(self.peaks.nominal, self.peaks.weighed)

    @cached_property
    def dilution(self) -> Floats:
        """The dilution factor of each point's injection; 1 where it has none."""
        factors = np.array([injection.dilution for injection in self.study.injections], float)
        return np.where(factors > 0, factors, 1.0)[self.peaks.injection]

    def levels(self, chosen: Bools) -> Levels:
        """The levels of the chosen points that are spiked: the lowest first, and those with no nominal last."""
        key = only(chosen & self.spiked, self.peaks.level)
        groups, keys = distinct(np.where(key < 0, key * -_PAST_ANY_NOMINAL, key))
        return Levels(self, groups, only(keys < _PAST_ANY_NOMINAL / 1e9, keys))

    def grouped(self, chosen: Bools, name_of: Callable[[Injection], str | None]) -> tuple[Groups, list[Injection]]:
        """The chosen points by a name of their injections, in any letter case, and each group's first injection."""
        first: dict[str, tuple[int, Injection]] = {}
        codes = np.full(len(self.study.injections), -1)
        for position in np.unique(self.peaks.injection[chosen]).tolist():
            injection = self.study.injections[position]
            if name := name_of(injection):
                codes[position] = first.setdefault(fold(name), (len(first), injection))[0]
        groups = Groups(np.where(chosen, codes[self.peaks.injection], -1), (max(len(first), 1),))
        return groups, [injection for _, injection in first.values()]

    def without(self, points: Bools) -> Panel:
        """The panel for the stages that must not use these points. It shares this one's warnings."""
        if not points.any():
            return self
        peaks = replace(self.peaks, role=np.where(points, NO_ROLE, self.peaks.role))
        return replace(self, peaks=peaks, injected=self.injected if self.has_repeats else peaks)

    def injection(self, row: int, column: int) -> Injection:
        return self.study.injections[int(self.peaks.injection[row, column])]

    def warn(self, points: Bools, sentence: str) -> None:
        """Tell each analyte that has such points. `{}` in the sentence stands for their injections."""
        for row in np.flatnonzero(points.any(axis=-1)).tolist():
            where = named_injections(self.study.injections, self.peaks.injection[row, points[row]].tolist())
            self.warnings[row].append(sentence.format(where))

    def warn_analytes(self, chosen: Bools, sentence: str) -> None:
        for row in np.flatnonzero(chosen).tolist():
            self.warnings[row].append(sentence)


@bundle
class Levels:
    """Some points of a panel, level by level."""

    panel: Panel
    groups: Groups
    nominals: Floats  # in `unit`; NaN for a level that has none

    @property
    def in_result_unit(self) -> Floats:
        return self.nominals * self.panel.method.preparation_factor

    @cached_property
    def present(self) -> list[list[int]]:
        """The positions of each analyte's levels."""
        counts = self.groups.count(self.groups.index >= 0).tolist()
        return [[level for level, count in enumerate(row) if count] for row in counts]

    def label(self, row: int, level: int) -> str | None:
        """What a level with no nominal is called."""
        if not math.isnan(self.nominals[row, level]):
            return None
        return self.panel.injection(row, int(np.argmax(self.groups.index[row] == level))).level


def panels(study: Study, positions: Sequence[int]) -> Iterator[Panel]:
    """The chosen analytes of a study, in as few panels as their settings allow."""
    alike: dict[tuple[object, ...], list[int]] = {}
    for position in positions:
        method = study.targets.analytes[position].method
        alike.setdefault(tuple(getattr(method, key) for key in _FIGURE_SETTINGS), []).append(position)
    for group in alike.values():
        for start in range(0, len(group), MOST_ANALYTES):
            yield Panel.of(study, study.targets, group[start : start + MOST_ANALYTES])
