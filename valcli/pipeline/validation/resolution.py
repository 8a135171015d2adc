"""The chromatographic resolution between analytes (Brevik 2023, eq. 2)."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from valcli.pipeline.validation.figures.identity import Resolution
from valcli.stats.arrays import Floats, Ints
from valcli.study.records import Study
from valcli.text import fold

HALF_HEIGHT_FACTOR = 1.178  # sqrt(2 ln 2), for Gaussian peaks


def resolution_figures(study: Study) -> list[list[Resolution]]:
    """Rs = 1.178 (t2 - t1) / (w1 + w2), as the mean over the calibrators and QCs that hold both peaks."""
    targets, peaks = study.targets, study.targets.peaks
    records: list[list[Resolution]] = [[] for _ in targets.analytes]
    usable = np.flatnonzero(peaks.of_role("calibrator", "qc") & peaks.detected & (peaks.rt > 0) & (peaks.width > 0))
    points = np.split(usable, np.searchsorted(usable, targets.starts[1:-1]))
    for first, second in _pairs(study, points, peaks.rt):
        one, other = points[first], points[second]
        _, mine, theirs = np.intersect1d(peaks.injection[one], peaks.injection[other], return_indices=True)
        one, other = one[mine], other[theirs]
        if len(one):
            each = (
                HALF_HEIGHT_FACTOR * np.abs(peaks.rt[other] - peaks.rt[one]) / (peaks.width[one] + peaks.width[other])
            )
            records[first].append(Resolution(targets.analytes[second].name, float(each.mean()), len(one)))
            records[second].append(Resolution(targets.analytes[first].name, float(each.mean()), len(one)))
    return records


def _pairs(study: Study, points: list[Ints], rt: Floats) -> Iterator[tuple[int, int]]:
    """The pairs that the spec names, or else the neighbours in order of elution: within each part of the study."""
    parts: dict[tuple[str, ...], dict[str, int]] = {}
    for position, analyte in enumerate(study.targets.analytes):
        parts.setdefault(tuple(analyte.group.values()), {})[fold(analyte.name)] = position
    named = [(fold(first), fold(second)) for first, second in study.spec.model.resolution_pairs]
    for positions in parts.values():
        if named:
            yield from ((positions[a], positions[b]) for a, b in named if a != b and a in positions and b in positions)
        else:
            measured = [position for position in positions.values() if len(points[position])]
            yield from pairwise(sorted(measured, key=lambda position: float(rt[points[position]].mean())))
