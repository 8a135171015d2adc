"""A study's runs, factors, weighed levels and repeat injections, as `valcli check` shows them."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from valcli.stats.arrays import Bools
from valcli.study.records import NO_ROLE, Study
from valcli.vocabulary import FACTORS, ROLES, Day, Factor, Role


@dataclass(frozen=True)
class RunSeen:
    """One run, with its count of all injections, of calibrators and of QCs."""

    day: Day
    run: Day | None
    instrument: str | None
    name: str
    injections: int
    calibrators: int
    qcs: int


@dataclass(frozen=True)
class FactorValue:
    """One matrix, instrument or analyst. With `is_part` it is validated apart."""

    factor: Factor
    value: str
    injections: int
    roles: list[Role]
    is_part: bool


@dataclass(frozen=True)
class WeighedLevel:
    """Nominals that became one level, in these analytes."""

    analytes: list[str]
    roles: list[Role]
    nominal: float
    weighed: list[float]


@dataclass(frozen=True)
class RepeatInjections:
    """The data files of one preparation, whose mean is one result."""

    sample: str
    run: str
    replicate: Day | None
    data_files: list[str]


def runs_seen(study: Study) -> list[RunSeen]:
    counts = Counter(zip(study.run_of.tolist(), (injection.role for injection in study.injections), strict=True))
    sizes = np.bincount(study.run_of).tolist()
    return [
        RunSeen(run.day, run.run, run.instrument, run.name, sizes[at], counts[at, "calibrator"], counts[at, "qc"])
        for at, run in enumerate(study.runs)
    ]


def factor_values(study: Study) -> list[FactorValue]:
    parts = {pair for analyte in study.targets.analytes for pair in analyte.group.items()}
    roles: dict[tuple[Factor, str], list[Role | None]] = defaultdict(list)
    for factor in FACTORS:
        for injection in study.injections:
            if value := getattr(injection, factor):
                roles[factor, value].append(injection.role)
    return [
        FactorValue(*pair, len(present), [role for role in ROLES if role in present], pair in parts)
        for pair, present in roles.items()
    ]


def weighed_levels(study: Study, points: Bools) -> list[WeighedLevel]:
    """The levels that have more than one nominal. Analytes that share one are listed together."""
    targets, peaks = study.targets, study.targets.peaks
    analyte_of = np.arange(len(targets.analytes)).repeat(np.diff(targets.starts))
    spiked = points & (peaks.weighed > 0) & (peaks.role != NO_ROLE)
    sharing: dict[tuple[tuple[int, ...], float, tuple[float, ...]], list[str]] = defaultdict(list)
    for position in np.unique(analyte_of[spiked & (peaks.weighed != peaks.nominal)]).tolist():
        span = targets.span(position)
        levels: dict[float, dict[int, set[float]]] = defaultdict(lambda: defaultdict(set))
        columns = (column[span][spiked[span]].tolist() for column in (peaks.nominal, peaks.role, peaks.weighed))
        for nominal, role, weighed in zip(*columns, strict=True):
            levels[nominal][role].add(weighed)
        for nominal, by_role in sorted(levels.items()):
            if roles := tuple(sorted(role for role, nominals in by_role.items() if nominals != {nominal})):
                nominals = tuple(sorted(set().union(*(by_role[role] for role in roles))))
                sharing[roles, nominal, nominals].append(targets.analytes[position].title)
    return [
        WeighedLevel(analytes, [ROLES[role] for role in roles], nominal, list(weighed))
        for (roles, nominal, weighed), analytes in sharing.items()
    ]


def repeat_injections(study: Study, points: Bools) -> list[RepeatInjections]:
    peaks = study.targets.peaks
    later = points & (peaks.preparation != peaks.injection)
    repeats: dict[int, list[int]] = defaultdict(list)
    for injection, first in sorted(
        dict(zip(peaks.injection[later].tolist(), peaks.preparation[later].tolist(), strict=True)).items()
    ):
        repeats[first].append(injection)
    return [
        RepeatInjections(
            study.injections[first].sample,
            study.runs[study.run_of[first]].name,
            study.injections[first].replicate,
            [study.injections[at].injection or "" for at in (first, *others)],
        )
        for first, others in repeats.items()
    ]
