"""Which nominals are one level, where standards were weighed anew."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from valcli.spec.levels import SAME_LEVEL, SAME_UNNAMED_LEVEL, tidy_nominal
from valcli.stats.arrays import Floats, Ints
from valcli.study.records import ROLE_CODES, Compounds, Peaks, has_role
from valcli.study.selection import Selection, coded
from valcli.text import fold
from valcli.vocabulary import MATRIX_ROLES

_ROUNDING = 1 + 1e-9


@dataclass
class _Level:
    """Nominals that have been found to be one level, and the runs in which each role has one of them."""

    nominals: list[float]
    places: set[tuple[int, int]]


def with_weighed_levels(points: Selection, peaks: Peaks) -> Peaks:
    """Give the points of each level the mean of their nominals.

    Calibrators and QCs have levels apart. Stability samples are at those of the QCs, and the sets for matrix effect
    and recovery at those of the calibrators, or of the QCs if these serve as a set.
    """
    sets = has_role(peaks.role, *MATRIX_ROLES)
    like_qcs = has_role(peaks.role, "stability")
    if sets.any():
        like_qcs |= sets & points.where(lambda analyte: "qc" in analyte.method.matrix_sets.borrowed.values())
    leader = np.select([like_qcs, sets], [ROLE_CODES["qc"], ROLE_CODES["calibrator"]], peaks.role)
    spiked = np.flatnonzero(peaks.weighed > 0)
    series = points.analyte[spiked] * len(ROLE_CODES) + leader[spiked] + 1
    if not len(crowded := _with_close_nominals(series, peaks.weighed[spiked])):
        return peaks
    name = coded([fold(injection.sample) for injection in points.injected.injections])[0][points.injection]
    traits = np.array([peaks.role, peaks.run, points.level_labels[2], name, leader, peaks.exclusion >= 0])
    order = np.argsort(series, kind="stable")
    bounds = np.searchsorted(series[order], [crowded, crowded + 1])
    nominal = peaks.nominal.copy()
    known: dict[tuple[bytes, bytes], Floats] = {}  # the analytes of one mix are alike
    for start, end in bounds.T.tolist():
        chosen = spiked[order[start:end]]
        weighed, described = peaks.weighed[chosen], traits[:, chosen]
        if (key := (weighed.tobytes(), described.tobytes())) not in known:
            known[key] = _level_nominals(weighed.tolist(), *described.tolist())
        nominal[chosen] = known[key]
    return replace(peaks, nominal=nominal, level=np.where(peaks.weighed > 0, nominal, peaks.level))


def weighed_anew(compounds: Compounds) -> set[str]:
    """The names of the analytes that have a level of several nominals."""
    differ = np.flatnonzero(np.abs(compounds.peaks.weighed - compounds.peaks.nominal) > 0)
    return {compounds.analytes[at].name for at in np.unique(np.searchsorted(compounds.starts, differ, "right") - 1)}


def _with_close_nominals(series: Ints, nominal: Floats) -> Ints:
    """The series that have two nominals close enough to be one level. Most studies have none."""
    values = np.unique(nominal)
    if not (values[1:] <= values[:-1] * SAME_LEVEL * _ROUNDING).any():
        return series[:0]
    of, position = np.divmod(np.unique(series * len(values) + np.searchsorted(values, nominal)), len(values))
    close = (of[1:] == of[:-1]) & (values[position[1:]] <= values[position[:-1]] * SAME_LEVEL * _ROUNDING)
    return np.unique(of[1:][close])


def _level_nominals(
    weighed: list[float],
    roles: list[int],
    runs: list[int],
    labels: list[int],
    names: list[int],
    leaders: list[int],
    excluded: list[int],
) -> Floats:
    """The level's nominal for each point of one analyte's series.

    Nominals are one level if they share a label, or a sample name across runs, and lie within 30% of each other;
    with neither, if they lie within 5% and never meet in one run. The closest are joined first.
    """
    level_of = {nominal: _Level([nominal], set()) for nominal in weighed}
    by_label, by_name = defaultdict(set), defaultdict(set)
    for nominal, role, run, label, name in zip(weighed, roles, runs, labels, names, strict=True):
        level_of[nominal].places.add((role, run))
        by_name[name].add(nominal)
        if label:
            by_label[label].add(nominal)
    for groups, widest, may_meet in (
        (list(by_label.values()), SAME_LEVEL, True),
        (list(by_name.values()), SAME_LEVEL, False),
        ([set(weighed)], SAME_UNNAMED_LEVEL, False),
    ):
        neighbours = [pair for group in groups for pair in pairwise(sorted(group))]
        for lower, higher in sorted(neighbours, key=lambda pair: pair[1] / pair[0]):
            kept, other = level_of[lower], level_of[higher]
            together = kept.nominals + other.nominals
            fits = kept is not other and max(together) <= min(together) * widest * _ROUNDING
            if fits and (may_meet or kept.places.isdisjoint(other.places)):
                kept.nominals, kept.places = together, kept.places | other.places
                level_of.update(dict.fromkeys(other.nominals, kept))

    # The mean is over a level's calibrators or QCs if it has any, and over those that count if any do.
    members: dict[int, dict[tuple[int, bool], list[float]]] = defaultdict(lambda: defaultdict(list))
    for nominal, role, leader, is_excluded in zip(weighed, roles, leaders, excluded, strict=True):
        members[id(level_of[nominal])][is_excluded, role != leader].append(nominal)
    foremost = {level: ranked[min(ranked)] for level, ranked in members.items()}
    means = {level: tidy_nominal(sum(nominals) / len(nominals)) for level, nominals in foremost.items()}
    return np.array([means[id(level_of[nominal])] for nominal in weighed], float)
