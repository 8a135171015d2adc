"""A study as it was understood, before anything is computed from its peaks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from valcli.pipeline.outcome import merged_warnings
from valcli.pipeline.validation.checks.design import design_checks
from valcli.pipeline.validation.study_layout import (
    FactorValue,
    RepeatInjections,
    RunSeen,
    WeighedLevel,
    factor_values,
    repeat_injections,
    runs_seen,
    weighed_levels,
)
from valcli.pipeline.validation.validate import analyte_positions
from valcli.readers.peak_table import FileAccount, InputFile
from valcli.spec.levels import level_key
from valcli.stats.arrays import Bools
from valcli.study.records import NO_ROLE, Excluded, Run, Study, has_role, needs_nominal, titled
from valcli.text import fold, listing
from valcli.version import RESULT_FORMAT
from valcli.vocabulary import CONTROL_ROLES, ROLES, UNSPIKED_ROLES, Day, Factor, Role


@dataclass(frozen=True)
class InjectionSeen:
    """`nominals` are those of the analytes in it, each once, lowest first. An injection with no role takes no part."""

    sample: str
    role: Role | None
    day: Day
    level: str | None
    replicate: Day | None
    nominals: list[float]
    weighed: list[float]  # its own, where `nominals` are those of its level
    lot: str | None
    condition: str | None
    time: float | None
    dilution: float | None
    note: str
    file: str
    line: int
    run: Day | None
    matrix: str | None
    instrument: str | None
    analyst: str | None


@dataclass(frozen=True)
class DesignRow:
    """Injections that are alike, counted on each of the study's days and in each of its runs."""

    role: Role | None
    level: str | None
    nominals: list[float]
    condition: str | None
    dilution: float | None
    lots: int
    counts: list[int]
    run_counts: list[int]
    group: dict[Factor, str]


@dataclass(frozen=True)
class AnalyteSeen:
    """`spiked` counts its spiked injections, and `detected` those of them that have its peak."""

    name: str
    internal_standard: str | None
    surrogate: str | None
    unit: str | None
    levels: list[float]
    spiked: int
    detected: int
    group: dict[Factor, str]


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
    runs: list[RunSeen]
    factors: list[FactorValue]
    weighed_levels: list[WeighedLevel]
    repeat_injections: list[RepeatInjections]
    notes: list[str]
    accounts: tuple[FileAccount, ...]


def overview_of(study: Study, analytes: Sequence[str] = ()) -> Overview:
    """Which injection got which role, day and level, and what is missing: for all analytes, or for those named."""
    chosen = analyte_positions(study, analytes)
    targets = study.targets
    points = np.repeat(np.isin(np.arange(len(targets.analytes)), chosen), np.diff(targets.starts))
    injections = _injections(study, points)
    design = _design(injections, study)
    missing = merged_warnings((targets.analytes[at].title, _missing(study, at)) for at in chosen)
    own_warnings = merged_warnings((targets.analytes[at].title, targets.analytes[at].warnings) for at in chosen)
    return Overview(
        format=RESULT_FORMAT,
        title=study.spec.title,
        guideline=study.spec.guideline.value.name,
        unit=study.unit,
        inputs=study.inputs,
        days=study.days,
        design=design,
        missing=missing,
        gaps=[] if study.spec.method.design else list(_gaps(design, study)),
        unassigned=list(dict.fromkeys(seen.sample for seen in injections if seen.role is None)),
        exclusions=study.exclusions,
        warnings=[*study.warnings, *own_warnings],
        analytes=[_analyte(study, at) for at in chosen],
        injections=injections,
        runs=runs_seen(study),
        factors=factor_values(study),
        weighed_levels=weighed_levels(study, points),
        repeat_injections=repeat_injections(study, points),
        notes=study.notes,
        accounts=study.accounts,
    )


def _injections(study: Study, points: Bools) -> list[InjectionSeen]:
    """An injection has the role that most analytes give it: a zero level is a blank, and no nominal is no role."""
    peaks, count = study.targets.peaks, len(study.injections)
    votes = np.zeros((count, len(ROLES)), np.intp)
    with_role = points & (peaks.role != NO_ROLE)
    np.add.at(votes, (peaks.injection[with_role], peaks.role[with_role]), 1)
    left_out = points & (peaks.exclusion >= 0)
    rows, excluded = (np.bincount(peaks.injection[of], minlength=count) for of in (points, left_out))
    known = with_role & ~has_role(peaks.role, *UNSPIKED_ROLES) & ~np.isnan(peaks.nominal)
    nominals: list[set[tuple[float, float]]] = [set() for _ in range(count)]
    columns = (column[known].tolist() for column in (peaks.injection, peaks.nominal, peaks.weighed))
    for position, nominal, weighed in zip(*columns, strict=True):
        nominals[position].add((nominal, weighed))

    reasons = {
        int(at): study.exclusions[number].by
        for at, number in zip(peaks.injection[left_out], peaks.exclusion[left_out], strict=True)
    }

    seen = []
    for at, injection in enumerate(study.injections):
        role, note = injection.role, ""
        if not rows[at]:
            note = "has no row for the analytes"
        elif excluded[at]:
            note = "partly " * int(excluded[at] < rows[at]) + (
                "beyond the range" if reasons[at] == "range" else "excluded"
            )
        if votes[at].any():
            role = ROLES[int(votes[at].argmax())]
        elif rows[at] and role:
            role, note = None, f"{role} with no nominal"
        seen.append(
            InjectionSeen(
                sample=injection.sample,
                role=role,
                day=injection.day,
                level=None if role in UNSPIKED_ROLES else injection.level,
                replicate=injection.replicate,
                nominals=sorted({nominal for nominal, _ in nominals[at]}),
                weighed=sorted({weighed for _, weighed in nominals[at]}),
                lot=injection.lot,
                condition=injection.condition,
                time=injection.time,
                dilution=injection.dilution if role in ("dilution", "sample", "calibrator", "qc") else None,
                note=note,
                file=injection.file,
                line=injection.line,
                run=injection.run,
                matrix=injection.matrix,
                instrument=injection.instrument,
                analyst=injection.analyst,
            )
        )
    return seen


def _design(injections: list[InjectionSeen], study: Study) -> list[DesignRow]:
    split = [factor for factor in study.targets.analytes[0].group if factor != "instrument"]  # that is in the run
    groups: dict[tuple[object, ...], list[int]] = {}
    for at, seen in enumerate(injections):
        level = tuple(seen.nominals) or (seen.role and seen.level and level_key(seen.level))
        kind = (fold(seen.condition or ""), seen.dilution) if seen.role in ("stability", "dilution") else ()
        part = tuple(getattr(seen, factor) for factor in split)
        groups.setdefault((seen.role, level, bool(seen.lot), kind, part), []).append(at)
    rows = []
    for positions in groups.values():
        alike = [injections[at] for at in positions]
        first, by_day = alike[0], Counter(seen.day for seen in alike)
        rows.append(
            DesignRow(
                role=first.role,
                level=first.level if first.role else None,
                nominals=first.nominals,
                condition=first.condition if first.role == "stability" else None,
                dilution=first.dilution if first.role == "dilution" else None,
                lots=len({fold(seen.lot) for seen in alike if seen.lot}),
                counts=[by_day[day] for day in study.days],
                run_counts=np.bincount(study.run_of[positions], minlength=len(study.runs)).tolist(),
                group={factor: value for factor in split if (value := getattr(first, factor))},
            )
        )
    order = [*ROLES, None]
    return sorted(
        rows,
        key=lambda row: (order.index(row.role), [*row.group.values()], row.lots > 0, row.condition or "", row.nominals),
    )


def _gaps(design: list[DesignRow], study: Study) -> Iterator[str]:
    calibrators = [row for row in design if row.role == "calibrator"]
    needs_a_curve = any(row.nominals for row in design if row.role in CONTROL_ROLES) or not any(
        row.role not in (None, *UNSPIKED_ROLES) for row in design
    )
    if not calibrators and needs_a_curve and np.isnan(study.targets.peaks.concentration).all():
        yield "There are no calibrators."
    for part in dict.fromkeys(tuple(row.group.values()) for row in calibrators):
        for at, run in enumerate(study.runs):
            yield from _absent_levels([row for row in calibrators if tuple(row.group.values()) == part], at, run)


def _absent_levels(calibrators: list[DesignRow], position: int, run: Run) -> Iterator[str]:
    def level(row: DesignRow) -> str:
        return level_key(row.level) if row.level else str(row.nominals)

    made = {level(row) for row in calibrators if row.run_counts[position]}
    absent = [row for row in calibrators if level(row) not in made and row.nominals]
    if made and absent:
        names = dict.fromkeys(f"level {row.level}" if row.level else f"{row.nominals[0]:g}" for row in absent)
        calibrator = titled("calibrator", absent[0].group)
        yield f"{run.name[0].upper()}{run.name[1:]} has no {calibrator} at {listing(list(names))}."


def _missing(study: Study, position: int) -> list[str]:
    return [check.message for check in design_checks(study, position) if check.verdict == "incomplete"]


def _analyte(study: Study, position: int) -> AnalyteSeen:
    analyte, peaks = study.targets.analytes[position], study.targets.peaks
    span = study.targets.span(position)
    spiked = needs_nominal(peaks.role[span])
    exclusion = peaks.exclusion[span].tolist()
    in_range = np.array([number < 0 or study.exclusions[number].by != "range" for number in exclusion], bool)
    return AnalyteSeen(
        name=analyte.name,
        internal_standard=analyte.internal_standard,
        surrogate=None if analyte.surrogate is None else study.surrogates.analytes[analyte.surrogate].name,
        unit=analyte.method.unit,
        levels=np.unique(peaks.nominal[span][has_role(peaks.role[span], "calibrator") & in_range]).tolist(),
        spiked=int(spiked.sum()),
        detected=int((spiked & peaks.detected[span]).sum()),
        group=analyte.group,
    )
