"""Were the injections made that the spec declares, and that the guideline asks for at the least?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from valcli.pipeline.validation.check_kinds import Advice, CheckKind
from valcli.pipeline.validation.experiment_sizes import experiment_sizes
from valcli.pipeline.validation.least_design import Inventory, calibration_design, qc_design
from valcli.pipeline.validation.made import counted_points, made_for
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Check, as_given
from valcli.spec.least_design import lies_in
from valcli.spec.levels import LevelList, labelled, tidy_nominal
from valcli.spec.method import Design
from valcli.study.records import ROLE_CODES, Study
from valcli.text import counted, listing

Cells = Counter[tuple[float, int]]  # injections by nominal and by day or run; excluded ones were made, so they count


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
    chosen = counted_points(study, position) & (peaks.nominal[span] > 0)
    columns = (
        column[span][chosen].tolist() for column in (peaks.role, peaks.nominal, peaks.run if by_run else peaks.day)
    )
    cells: dict[int, Cells] = {ROLE_CODES["calibrator"]: Counter(), ROLE_CODES["qc"]: Counter()}
    for (role, nominal, place), count in Counter(zip(*columns, strict=True)).items():
        if role in cells:
            cells[role][nominal, place] = count
    calibrators, qcs = cells.values()
    names = [run.name for run in study.runs] if by_run else [f"day {day}" for day in study.days]
    made = max(len({place for _, place in calibrators or qcs}), 1)
    planned = design.days * design.runs if "days" in design.model_fields_set else max(made, design.runs)
    unit, within, place = spec.method.unit, spec.method.range, "run" if by_run else "day"
    if calibrators or not qcs:
        levels = _levels(calibrators) | (_listed(spec.levels, within, calibrators) - _levels(qcs))
        yield _declared(unit, "calibrator", calibrators, levels, planned, design.replicates, names, place)
    if design.qc_replicates or (qcs and not calibrators):
        levels, replicates = (
            _levels(qcs) | _listed(spec.qc_levels, within, qcs),
            design.qc_replicates or design.replicates,
        )
        yield _declared(unit, "QC", qcs, levels, planned, replicates, names, place)


def _levels(cells: Cells) -> set[float]:
    return {nominal for nominal, _ in cells}


def _listed(levels: LevelList | None, within: tuple[float, float] | None, cells: Cells) -> set[float]:
    """The spec's levels that no injection has, though its `range` holds them. One that was weighed anew is there."""
    made = _levels(cells)
    lacking = {tidy_nominal(nominal) for nominal in labelled(levels or ()).values() if nominal > 0} - made
    unlisted = made - {*labelled(levels or ()).values()} if lacking else ()
    return {
        nominal
        for nominal in lacking
        if (not within or lies_in(nominal, within)) and not any(lies_in(own, (nominal, nominal)) for own in unlisted)
    }


def _declared(
    unit: str | None,
    noun: str,
    cells: Cells,
    levels: set[float],
    days: int,
    replicates: int,
    names: Sequence[str],
    place: str,
) -> Check:
    """On the fullest days or runs, should there be more than the design has."""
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
