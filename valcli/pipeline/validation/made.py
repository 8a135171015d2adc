"""What was made for an analyte: the samples that its design, and each run's count, go by."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from valcli.stats.arrays import Bools, Ints
from valcli.study.records import NO_ROLE, Injection, Study
from valcli.vocabulary import ROLES, Role


class Made(NamedTuple):
    """One sample. An excluded one was made too."""

    role: Role
    nominal: float | None  # its level's, in the result unit
    day: int
    run: int
    injection: Injection
    is_excluded: bool
    standard_area: float  # of the internal standard; NaN if it has none


def counted_points(study: Study, position: int) -> Bools:
    """An analyte's points, less those beyond its `range`. Repeat injections of one preparation count once."""
    peaks, span = study.targets.peaks, study.targets.span(position)
    exclusion, preparation = peaks.exclusion[span], peaks.preparation[span]
    counted: Bools = peaks.role[span] != NO_ROLE
    for point in np.flatnonzero(exclusion >= 0).tolist() if study.exclusions else ():
        counted[point] &= study.exclusions[exclusion[point]].by == "exclude"
    if (preparation != peaks.injection[span]).any():
        kept_first: Ints = np.argsort(exclusion >= 0, kind="stable")
        is_first = np.zeros(len(counted), bool)
        is_first[kept_first[np.unique(preparation[kept_first], return_index=True)[1]]] = True
        counted &= is_first
    return counted


def made_for(study: Study, position: int) -> list[Made]:
    """An analyte's samples, less the runs that are excluded whole."""
    peaks, span, counted = study.targets.peaks, study.targets.span(position), counted_points(study, position)
    factor = study.targets.analytes[position].method.preparation_factor
    columns = (peaks.role, peaks.nominal, peaks.day, peaks.run, peaks.injection, peaks.exclusion, peaks.is_area)
    samples = [
        Made(ROLES[role], nominal * factor if nominal > 0 else None, day, run, study.injections[at], out >= 0, area)
        for role, nominal, day, run, at, out, area in zip(
            *(column[span][counted].tolist() for column in columns), strict=True
        )
    ]
    kept = {sample.run for sample in samples if not sample.is_excluded}
    return [sample for sample in samples if sample.run in kept]
