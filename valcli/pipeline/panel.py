"""Analytes that share their settings, so that each stage computes them all at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from valcli.spec.method import Method
from valcli.stats.arrays import Bools
from valcli.stats.groups import Groups
from valcli.study.records import Analyte, Compounds, Injection, Peaks, Study, named_injections

MOST_ANALYTES = 250  # in one panel: its arrays then stay in the processor's cache
_FIGURE_SETTINGS = (
    "unit",
    "use_exported_concentrations",
    "calibration",
    "detection",
    "preparation",
    "trueness",
    "profile",
    "uncertainty",
)


@dataclass(frozen=True)
class Panel:
    """Its arrays have a row for each analyte and a column for each of its injections."""

    study: Study
    positions: Sequence[int]  # of its analytes among the study's
    analytes: list[Analyte]
    peaks: Peaks
    warnings: list[list[str]]

    @classmethod
    def of(cls, study: Study, compounds: Compounds, positions: Sequence[int]) -> Panel:
        analytes = [compounds.analytes[position] for position in positions]
        return cls(study, positions, analytes, compounds.panel(positions), [[*one.warnings] for one in analytes])

    def __len__(self) -> int:
        return len(self.analytes)

    @property
    def method(self) -> Method:
        """The settings that figures depend on. Limits and standards are each analyte's own."""
        return self.analytes[0].method

    @cached_property
    def days(self) -> Groups:
        return Groups(self.peaks.day, (len(self.study.days),))

    @cached_property
    def runs(self) -> Groups:
        return Groups(self.peaks.run, (len(self.study.runs),))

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


def panels(study: Study, positions: Sequence[int]) -> Iterator[Panel]:
    """The chosen analytes of a study, in as few panels as their settings allow."""
    alike: dict[tuple[object, ...], list[int]] = {}
    for position in positions:
        method = study.targets.analytes[position].method
        alike.setdefault(tuple(getattr(method, key) for key in _FIGURE_SETTINGS), []).append(position)
    for group in alike.values():
        for start in range(0, len(group), MOST_ANALYTES):
            yield Panel.of(study, study.targets, group[start : start + MOST_ANALYTES])
