"""A study and a routine run to their result."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import itemgetter

import numpy as np

from valcli.errors import InputError
from valcli.pipeline.outcome import merged_warnings, worst_status
from valcli.pipeline.panel import Panel, panels
from valcli.pipeline.routine.analytes import Quantified, quantify_analyte
from valcli.pipeline.routine.averages import averages_of
from valcli.pipeline.routine.curves import pinned, run_curves
from valcli.pipeline.routine.readings import read_panel
from valcli.pipeline.routine.replicates import Samples
from valcli.pipeline.routine.results import AnalyteRun, Average, Result, RoutineResult
from valcli.pipeline.routine.surrogates import run_surrogates
from valcli.pipeline.routine.upkeep import new_calibrators
from valcli.pipeline.surrogates import Surrogates
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.validation.validate import analyte_positions, validate
from valcli.stats.arrays import quiet
from valcli.study.records import Analyte, Study, named_injections
from valcli.study.routine import Routine
from valcli.text import listing
from valcli.vocabulary import Role

_ROLES_OF_A_RUN: tuple[Role, ...] = ("sample", "qc", "calibrator", "blank", "carryover", "ignore")


@quiet
def quantify_run(routine: Routine, analytes: Sequence[str], samples: Samples | None) -> RoutineResult:
    """Validate the study, and quantify the run by it. With `samples`, their replicates are averaged."""
    study, run = routine.study, routine.run
    wanted = [study.targets.analytes[position].name for position in analyte_positions(study, analytes)]
    in_run = {one.name for one in run.targets.analytes}
    absent = [name for name in wanted if name not in in_run]
    if absent and analytes:
        raise InputError(f'The run has no rows for "{absent[0]}".', "Export it too, or leave it out.", run.files[0])
    validation = validate(study, [name for name in wanted if name in in_run])
    validated = {one.name: one for one in validation.analytes}
    surrogates = run_surrogates(routine)
    by_name = {one.analyte.name: one for one in _quantified(routine, validated, surrogates)}
    done = [by_name[name] for name in validated]
    records = [one.analyte for one in done]
    return RoutineResult(
        format=validation.format,
        version=validation.version,
        title=validation.title,
        unit=validation.unit,
        result_unit=validation.result_unit,
        status=worst_status(record.status for record in records),
        spec=validation.spec,
        inputs=run.inputs,
        study_inputs=validation.inputs,
        guideline=validation.guideline,
        settings=validation.settings,
        exclusions=validation.exclusions,
        warnings=[
            *run.warnings,
            *([f"The run has no rows for these analytes of the study: {listing(absent, 20)}."] if absent else []),
            *_unused_input(run, records),
            *surrogates.warnings,
            *merged_warnings((record.name, record.warnings) for record in records),
        ],
        injections=run.injections,
        analytes=records,
        results=_in_run_order(done),
        averages=_averages(done, samples, validated) if samples else [],
    )


def _quantified(routine: Routine, validated: dict[str, AnalyteResult], surrogates: Surrogates) -> Iterator[Quantified]:
    study = routine.study
    in_study_at = {one.name: position for position, one in enumerate(study.targets.analytes)}
    analytes = [_as_validated(one, validated.get(one.name)) for one in routine.run.targets.analytes]
    run = replace(routine.run, targets=replace(routine.run.targets, analytes=analytes))
    unknowns = np.flatnonzero([one.role == "sample" for one in run.injections])
    for panel in panels(run, [position for position, one in enumerate(analytes) if one.name in validated]):
        own = [validated[one.name] for one in panel.analytes]
        in_study = Panel.of(study, study.targets, [in_study_at[one.name] for one in own])
        curves = run_curves(panel, in_study, panel.method.calibration)
        calibrators = new_calibrators(curves)
        readings = read_panel(curves, in_study, surrogates.factors(panel), own)
        used = curves.records(readings.is_read_off)
        for row, (analyte, warnings) in enumerate(zip(panel.analytes, panel.warnings, strict=True)):
            if lacking := np.setdiff1d(unknowns, panel.peaks.injection[row]).tolist():
                warnings.append(f"There is no row, and so no result, for {named_injections(run.injections, lacking)}.")
            yield quantify_analyte(
                run, analyte, own[row], readings.of_analyte(row), used[row], calibrators[row], warnings
            )


def _as_validated(analyte: Analyte, validated: AnalyteResult | None) -> Analyte:
    """The analyte with the model and the weight that its study chose."""
    if validated is None or (curve := validated.calibration) is None:
        return analyte
    settings = pinned(analyte.method.calibration, curve.model, curve.weight)
    method = analyte.method.model_copy(update={"calibration": settings})
    return replace(analyte, spec=replace(analyte.spec, method=method))


def _in_run_order(done: list[Quantified]) -> list[Result]:
    results = [result for one in done for result in one.results]
    order = np.argsort([injection for one in done for injection in one.injections], kind="stable")
    return [results[position] for position in order.tolist()]


def _averages(done: list[Quantified], samples: Samples, validated: dict[str, AnalyteResult]) -> list[Average]:
    means: list[tuple[int, Average]] = []
    for one in done:
        sample_of = samples.of_injection[one.injections].tolist()
        means += averages_of(one.results, sample_of, samples.names, validated[one.analyte.name]).items()
    return [average for _, average in sorted(means, key=itemgetter(0))]


def _unused_input(run: Study, records: list[AnalyteRun]) -> Iterator[str]:
    if others := [at for at, one in enumerate(run.injections) if one.role not in _ROLES_OF_A_RUN]:
        yield f"These have roles of a validation, and were not quantified: {named_injections(run.injections, others)}."
    unprepared = {one.name for one in run.targets.analytes if not one.method.preparation}
    has_amounts = any(one.role == "sample" and one.amount not in (None, 1) for one in run.injections)
    if has_amounts and any(record.name in unprepared for record in records):
        yield "The amounts of the samples are not applied: the spec has no preparation to give a volume and a unit."
