"""Were the injections made that the spec declares, and that the guideline asks for at the least?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from valcli.pipeline.validation.check_kinds import Advice, CheckKind
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Check, as_given
from valcli.spec.least_design import LeastDesign
from valcli.spec.levels import LevelList, labelled, tidy_nominal
from valcli.spec.study import AnalyteSpec
from valcli.stats.arrays import Floats, Ints
from valcli.study.records import Study
from valcli.text import counted, listing
from valcli.vocabulary import Day

Cells = Counter[tuple[float, int]]  # injections by nominal and day; excluded ones were made, so they count


def design_checks(
    roles: Sequence[str], nominals: Floats, days: Ints, spec: AnalyteSpec, study: Study
) -> Iterator[Check]:
    """From an analyte's injections alone, so that `valcli check` can say the same with nothing computed."""
    design, least, unit = spec.method.design, study.spec.guideline.value.least_design, spec.method.unit
    if design is None and least is None:
        return
    calibrators, qcs = (_cells(role, roles, nominals, days) for role in ("calibrator", "qc"))
    if design:
        run_on = len({day for _, day in calibrators or qcs})
        planned = design.days if "days" in design.model_fields_set else max(run_on, 1)
        if calibrators or not qcs:
            levels = _levels(calibrators) | (_listed(spec.levels) - _levels(qcs))
            yield _declared(unit, "calibrator", calibrators, levels, planned, design.replicates, study.days)
        if design.qc_replicates or (qcs and not calibrators):
            levels, replicates = _levels(qcs) | _listed(spec.qc_levels), design.qc_replicates or design.replicates
            yield _declared(unit, "QC", qcs, levels, planned, replicates, study.days)
    if least:
        yield from _least(least, study.spec.guideline.value.name, calibrators, qcs)


def _cells(role: str, roles: Sequence[str], nominals: Floats, days: Ints) -> Cells:
    columns = zip(roles, nominals.tolist(), days.tolist(), strict=True)
    return Counter((nominal, day) for own, nominal, day in columns if own == role and nominal > 0)


def _levels(cells: Cells) -> set[float]:
    return {nominal for nominal, _ in cells}


def _listed(levels: LevelList | None) -> set[float]:
    return {tidy_nominal(nominal) for nominal in labelled(levels or ()).values() if nominal > 0}


def _declared(
    unit: str | None,
    noun: str,
    cells: Cells,
    levels: set[float],
    days: int,
    replicates: int,
    labels: Sequence[Day],
) -> Check:
    """On the fullest days, should there be more than the design has."""
    made = {day: sum(min(cells[x, day], replicates) for x in levels) for day in sorted({day for _, day in cells})}
    fullest = sorted(sorted(made, key=lambda day: -made[day])[:days])
    present, expected = sum(made[day] for day in fullest), days * replicates * max(len(levels), 1)
    plan = f"{counted(days, 'day')} of {counted(replicates, 'replicate')} at {counted(len(levels), 'level')}"
    if present == expected:
        message = f"All {counted(expected, f'{noun} injection')} of the design are there: {plan}."
        return Check("design", None, present, expected, "pass", message, "at_least")
    gaps = [f"{counted(days - len(fullest), 'whole day')}"] if len(fullest) < days else []
    gaps += [
        f"{replicates - cells[nominal, day]} at {as_given(nominal, unit)} on day {labels[day]}"
        for day in fullest
        for nominal in sorted(levels)
        if cells[nominal, day] < replicates
    ]
    message = f"The design has {plan}, but only {present} of its {expected} {noun} injections are there."
    return Check("design", None, present, expected, "incomplete", f"{message} Missing: {listing(gaps)}.", "at_least")


def _least(least: LeastDesign, guideline: str, calibrators: Cells, qcs: Cells) -> Iterator[Check]:
    def check(what: str, found: int, needed: int) -> Check:
        message = f"{what}: the study has {found}, and {guideline} asks for at least {needed}."
        return Check("design", None, found, needed, "pass" if found >= needed else "incomplete", message, "at_least")

    levels = len(_levels(calibrators))
    if least.levels:
        yield check("Calibration levels", levels, least.levels)
    if least.days:
        full = min(least.levels or 1, levels)
        runs = sum(count >= full for count in Counter(day for _, day in calibrators).values())
        yield check(f"Runs with {counted(full, 'calibration level')}", runs, least.days)
    if least.qc_levels or least.qc_replicates or least.qc_days:
        replicates = least.qc_replicates or 1
        what = f"QC levels with {counted(replicates, 'replicate')}"
        by_level = [[count for (nominal, _), count in qcs.items() if nominal == level] for level in _levels(qcs)]
        if least.qc_days:
            what += f" in each of {counted(least.qc_days, 'run')}"
            found = sum(sum(count >= replicates for count in counts) >= least.qc_days for counts in by_level)
        else:
            found = sum(sum(counts) >= replicates for counts in by_level)
        yield check(what, found, least.qc_levels or 1)


def _design(result: AnalyteResult, study: Study) -> Iterator[Check]:
    roles = [
        "" if repeat else role
        for role, repeat in zip(result.points.role, result.points.is_repeat.tolist(), strict=True)
    ]
    return design_checks(roles, result.points.nominal, result.points.day, result.spec, study)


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
