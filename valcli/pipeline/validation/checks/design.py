"""Were the injections made that the spec declares, and that the guideline asks for at the least?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from valcli.pipeline.validation.check_kinds import Advice, CheckKind
from valcli.pipeline.validation.experiment_sizes import experiment_sizes
from valcli.pipeline.validation.least_design import Inventory, calibration_design, qc_design
from valcli.pipeline.validation.made import counted_points, made_for
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Check, as_given
from valcli.spec.least_design import lies_in
from valcli.spec.levels import labelled, tidy_nominal
from valcli.spec.method import Design
from valcli.study.records import NO_ROLE, ROLE_CODES, Study
from valcli.text import counted, listing

Cells = Counter[tuple[float, int]]  # injections by nominal and by day or run; excluded ones were made, so they count


class _Declared(NamedTuple):
    """What the spec says of an analyte's injections."""

    days: int | None
    runs: int
    replicates: int
    qc_replicates: int | None
    levels: tuple[float, ...]
    qc_levels: tuple[float, ...]
    range: tuple[float, float] | None
    unit: str | None
    place: str  # what holds the replicates: a day or a run
    names: tuple[str, ...]  # of those places


def design_checks(study: Study, position: int, model: str | None = None) -> Iterator[Check]:
    """From an analyte's injections alone, so that `valcli check` can say the same with nothing computed."""
    method, least = study.targets.analytes[position].method, study.spec.guideline.value.least_design
    if method.design:
        yield from _declared_design(study, position, method.design)
    if least:
        made = Inventory(study, method, least, made_for(study, position))
        yield from calibration_design(made, (model or method.calibration.model) == "quadratic")
        yield from qc_design(made)
        yield from experiment_sizes(made)


def _declared_design(study: Study, position: int, design: Design) -> Iterator[Check]:
    """The replicates are those of a day or, where the design names its runs, of a run."""
    spec, peaks, span = study.targets.analytes[position].spec, study.targets.peaks, study.targets.span(position)
    by_run = "runs" in design.model_fields_set
    roles = np.where(counted_points(study, position), peaks.role[span], NO_ROLE)
    points = np.array([roles, peaks.nominal[span], (peaks.run if by_run else peaks.day)[span]], float)
    declared = _Declared(
        design.days if "days" in design.model_fields_set else None,
        design.runs,
        design.replicates,
        design.qc_replicates,
        tuple(labelled(spec.levels or ()).values()),
        tuple(labelled(spec.qc_levels or ()).values()),
        spec.method.range,
        spec.method.unit,
        "run" if by_run else "day",
        tuple(run.name for run in study.runs) if by_run else tuple(f"day {day}" for day in study.days),
    )
    return map(copy, _against(declared, points.tobytes()))


@lru_cache(maxsize=64)
def _against(design: _Declared, points: bytes) -> list[Check]:
    """`points` are an analyte's roles, nominals and places. The analytes of a panel mostly have the same."""
    cells: dict[float, Cells] = {ROLE_CODES["calibrator"]: Counter(), ROLE_CODES["qc"]: Counter()}
    for role, nominal, place in np.frombuffer(points).reshape(3, -1).T.tolist():
        if role in cells and nominal > 0:
            cells[role][nominal, int(place)] += 1
    calibrators, qcs = cells.values()
    made = max(len({place for _, place in calibrators or qcs}), 1)
    planned = design.days * design.runs if design.days else max(made, design.runs)
    checks = []
    if calibrators or not qcs:
        levels = _levels(calibrators) | (_listed(design.levels, design.range, calibrators) - _levels(qcs))
        checks.append(_declared(design, "calibrator", calibrators, levels, planned, design.replicates))
    if design.qc_replicates or (qcs and not calibrators):
        levels = _levels(qcs) | _listed(design.qc_levels, design.range, qcs)
        checks.append(_declared(design, "QC", qcs, levels, planned, design.qc_replicates or design.replicates))
    return checks


def _levels(cells: Cells) -> set[float]:
    return {nominal for nominal, _ in cells}


def _listed(levels: Sequence[float], within: tuple[float, float] | None, cells: Cells) -> set[float]:
    """The spec's levels that no injection has, though its `range` holds them. One that was weighed anew is there."""
    made = _levels(cells)
    lacking = {tidy_nominal(nominal) for nominal in levels if nominal > 0} - made
    unlisted = made - {*levels} if lacking else ()
    return {
        nominal
        for nominal in lacking
        if (not within or lies_in(nominal, within)) and not any(lies_in(own, (nominal, nominal)) for own in unlisted)
    }


def _declared(design: _Declared, noun: str, cells: Cells, levels: set[float], days: int, replicates: int) -> Check:
    """On the fullest days or runs, should there be more than the design has."""
    unit, place, names = design.unit, design.place, design.names
    made = {day: sum(min(cells[x, day], replicates) for x in levels) for day in sorted({day for _, day in cells})}
    fullest = sorted(sorted(made, key=lambda day: -made[day])[:days])
    present, expected = sum(made[day] for day in fullest), days * replicates * max(len(levels), 1)
    plan = f"{counted(days, place)} of {counted(replicates, 'replicate')} at {counted(len(levels), 'level')}"
    if present == expected:
        message = f"All {counted(expected, f'{noun} injection')} of the design are there: {plan}."
        return Check("design", None, present, expected, "pass", message, "at_least")
    gaps = [f"{counted(days - len(fullest), f'whole {place}')}"] if len(fullest) < days else []
    gaps += [
        f"{replicates - cells[nominal, day]} at {as_given(nominal, unit)} on {names[day]}"
        for day in fullest
        for nominal in sorted(levels)
        if cells[nominal, day] < replicates
    ]
    message = f"The design has {plan}, but only {present} of its {expected} {noun} injections are there."
    return Check("design", None, present, expected, "incomplete", f"{message} Missing: {listing(gaps)}.", "at_least")


def _design(result: AnalyteResult, study: Study) -> Iterator[Check]:
    return design_checks(study, result.position, result.calibration.model if result.calibration else None)


KINDS = (
    CheckKind(
        "design",
        "Design",
        _design,
        Advice(
            "too small a study, or injections that were lost, left out of the export or not recognised by name",
            "Run valcli check to see which injection got which role, day and level, and inject what is missing.",
        ),
        limits_applied=lambda checks, acceptance: (),
    ),
)
