"""A study as it was understood, before anything is computed from its peaks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from valcli.pipeline.outcome import merged_warnings
from valcli.pipeline.validation.checks.design import design_checks
from valcli.pipeline.validation.validate import analyte_positions
from valcli.readers.peak_table import InputFile
from valcli.spec.levels import level_key
from valcli.stats.arrays import Bools
from valcli.study.records import NO_ROLE, Excluded, Study, has_role, needs_nominal
from valcli.text import fold, listing
from valcli.version import RESULT_FORMAT
from valcli.vocabulary import ROLES, UNSPIKED_ROLES, Day, Role


@dataclass(frozen=True)
class InjectionSeen:
    """`nominals` are those of the analytes in it, each once, lowest first. An injection with no role takes no part."""

    sample: str
    role: Role | None
    day: Day
    level: str | None
    replicate: Day | None
    nominals: list[float]
    lot: str | None
    condition: str | None
    time: float | None
    dilution: float | None
    note: str
    file: str
    line: int


@dataclass(frozen=True)
class DesignRow:
    """Injections that are alike, counted on each of the study's days."""

    role: Role | None
    level: str | None
    nominals: list[float]
    condition: str | None
    dilution: float | None
    lots: int
    counts: list[int]


@dataclass(frozen=True)
class AnalyteSeen:
    """`spiked` counts its injections with a nominal, and `detected` those of them that have its peak."""

    name: str
    internal_standard: str | None
    surrogate: str | None
    unit: str | None
    levels: list[float]
    spiked: int
    detected: int


@dataclass(frozen=True)
class Overview:
    """`missing` would make the study incomplete, and `gaps` are holes that no declared design forbids."""

    format: int
    title: str
    guideline: str
    unit: str | None
    inputs: list[InputFile]
    days: list[Day]
    design: list[DesignRow]
    missing: list[str]
    gaps: list[str]
    unassigned: list[str]
    exclusions: list[Excluded]
    warnings: list[str]
    analytes: list[AnalyteSeen]
    injections: list[InjectionSeen]


def overview_of(study: Study, analytes: Sequence[str] = ()) -> Overview:
    """Which injection got which role, day and level, and what is missing: for all analytes, or for those named."""
    chosen = analyte_positions(study, analytes)
    targets = study.targets
    points = np.repeat(np.isin(np.arange(len(targets.analytes)), chosen), np.diff(targets.starts))
    injections = _injections(study, points)
    design = _design(injections, study.days)
    missing = merged_warnings((targets.analytes[at].name, _missing(study, at)) for at in chosen)
    own_warnings = merged_warnings((targets.analytes[at].name, targets.analytes[at].warnings) for at in chosen)
    return Overview(
        format=RESULT_FORMAT,
        title=study.spec.title,
        guideline=study.spec.guideline.value.name,
        unit=study.unit,
        inputs=study.inputs,
        days=study.days,
        design=design,
        missing=missing,
        gaps=[] if study.spec.method.design else list(_gaps(design, study.days)),
        unassigned=list(dict.fromkeys(one.sample for one in injections if one.role is None)),
        exclusions=study.exclusions,
        warnings=[*study.warnings, *own_warnings],
        analytes=[_analyte(study, at) for at in chosen],
        injections=injections,
    )


def _injections(study: Study, points: Bools) -> list[InjectionSeen]:
    """An injection has the role that most analytes give it: a zero level is a blank, and no nominal is no role."""
    peaks, count = study.targets.peaks, len(study.injections)
    votes = np.zeros((count, len(ROLES)), np.intp)
    with_role = points & (peaks.role != NO_ROLE)
    np.add.at(votes, (peaks.injection[with_role], peaks.role[with_role]), 1)
    rows, excluded = (
        np.bincount(peaks.injection[of], minlength=count) for of in (points, points & (peaks.exclusion >= 0))
    )
    nominals: list[set[float]] = [set() for _ in range(count)]
    known = with_role & ~has_role(peaks.role, *UNSPIKED_ROLES) & ~np.isnan(peaks.nominal)
    for position, nominal in zip(peaks.injection[known].tolist(), peaks.nominal[known].tolist(), strict=True):
        nominals[position].add(nominal)

    seen = []
    for at, one in enumerate(study.injections):
        role, note = one.role, ""
        if not rows[at]:
            note = "has no row for the analytes"
        elif excluded[at]:
            note = "excluded" if excluded[at] == rows[at] else "partly excluded"
        if votes[at].any():
            role = ROLES[int(votes[at].argmax())]
        elif rows[at] and role:
            role, note = None, f"{role} with no nominal"
        level = None if role in UNSPIKED_ROLES else one.level
        dilution = one.dilution if role in ("dilution", "sample") else None
        stored = (one.lot, one.condition, one.time, dilution)
        seen.append(
            InjectionSeen(
                one.sample, role, one.day, level, one.replicate, sorted(nominals[at]), *stored, note, one.file, one.line
            )
        )
    return seen


def _design(injections: list[InjectionSeen], days: list[Day]) -> list[DesignRow]:
    groups: dict[tuple[object, ...], list[InjectionSeen]] = {}
    for one in injections:
        level = tuple(one.nominals) or (one.role and one.level and level_key(one.level))
        kind = (fold(one.condition or ""), one.dilution) if one.role in ("stability", "dilution") else ()
        groups.setdefault((one.role, level, bool(one.lot), kind), []).append(one)
    rows = []
    for alike in groups.values():
        first, by_day = alike[0], Counter(one.day for one in alike)
        rows.append(
            DesignRow(
                role=first.role,
                level=first.level if first.role else None,
                nominals=first.nominals,
                condition=first.condition if first.role == "stability" else None,
                dilution=first.dilution if first.role == "dilution" else None,
                lots=len({fold(one.lot) for one in alike if one.lot}),
                counts=[by_day[day] for day in days],
            )
        )
    order = [*ROLES, None]
    return sorted(rows, key=lambda row: (order.index(row.role), row.lots > 0, row.condition or "", row.nominals))


def _gaps(design: list[DesignRow], days: list[Day]) -> Iterator[str]:
    calibrators = [row for row in design if row.role == "calibrator"]
    if not calibrators:
        yield "There are no calibrators."
    for at, day in enumerate(days):
        made = {level_key(row.level) if row.level else str(row.nominals) for row in calibrators if row.counts[at]}
        absent = [row for row in calibrators if (level_key(row.level) if row.level else str(row.nominals)) not in made]
        if made and absent:
            names = dict.fromkeys(
                f"level {row.level}" if row.level else f"{row.nominals[0]:g}" for row in absent if row.nominals
            )
            yield f"Day {day} has no calibrator at {listing(list(names))}."


def _missing(study: Study, position: int) -> list[str]:
    peaks, own = study.targets.peaks, study.targets.span(position)
    roles = [ROLES[code] if code != NO_ROLE else "" for code in peaks.role[own].tolist()]
    checks = design_checks(roles, peaks.nominal[own], peaks.day[own], study.targets.analytes[position].spec, study)
    return [check.message for check in checks if check.verdict == "incomplete"]


def _analyte(study: Study, position: int) -> AnalyteSeen:
    analyte, peaks = study.targets.analytes[position], study.targets.peaks
    own = study.targets.span(position)
    spiked = needs_nominal(peaks.role[own])
    return AnalyteSeen(
        name=analyte.name,
        internal_standard=analyte.internal_standard,
        surrogate=None if analyte.surrogate is None else study.surrogates.analytes[analyte.surrogate].name,
        unit=analyte.method.unit,
        levels=np.unique(peaks.nominal[own][has_role(peaks.role[own], "calibrator")]).tolist(),
        spiked=int(spiked.sum()),
        detected=int((spiked & peaks.detected[own]).sum()),
    )
