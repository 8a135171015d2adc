"""A study and a routine run to their result."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from valcli.errors import InputError
from valcli.pipeline.dates import analysis_dates
from valcli.pipeline.outcome import merged_warnings, worst_status
from valcli.pipeline.routine.analytes import Quantified, Setting, quantify_analyte
from valcli.pipeline.routine.averages import averages_of
from valcli.pipeline.routine.history import History, earlier_qcs
from valcli.pipeline.routine.measurements import measure
from valcli.pipeline.routine.replicates import samples_of
from valcli.pipeline.routine.results import AnalyteRun, Average, Result, RoutineResult
from valcli.pipeline.routine.surrogates import run_surrogates
from valcli.pipeline.routine.witness import witness_warnings
from valcli.pipeline.validation.validate import analyte_positions, validate
from valcli.stats.arrays import quiet
from valcli.study.records import Study, named_injections
from valcli.study.routine import Routine
from valcli.study.routine_parts import REPORTED_ROLES, outside_the_study
from valcli.text import listing
from valcli.vocabulary import BLANK_ROLES, Role

_ROLES_OF_A_RUN: tuple[Role, ...] = (*REPORTED_ROLES, *BLANK_ROLES, "calibrator", "carryover", "ignore")


@quiet
def quantify_run(
    routine: Routine, analytes: Sequence[str], history: History, *, average: bool, replicates: str | None
) -> RoutineResult:
    """Validate the study, and quantify the run by it. `replicates` is the pattern of the names of one sample."""
    study, run = routine.study, routine.run
    setting = Setting(run, samples_of(run.injections, replicates), average, outside_the_study(study, run))
    titles, absent = _analytes_in_both(routine, analytes)
    validation = validate(study, titles, for_review=False)
    validated = dict(zip(analyte_positions(study, titles), validation.analytes, strict=True))
    earlier, of_history = earlier_qcs(history, study, validated)
    surrogates = run_surrogates(routine)
    by_position = {
        measured.position: quantify_analyte(setting, measured, earlier.get(measured.position, []))
        for measured in measure(routine, validated, surrogates)
    }
    done = [by_position[position] for position in sorted(by_position)]
    records = [quantified.analyte for quantified in done]
    means: list[tuple[int, Average]] = []
    for position in sorted(by_position) if average else ():
        means += averages_of(by_position[position], setting.samples, validated[position]).items()
    return RoutineResult(
        format=validation.format,
        version=validation.version,
        title=validation.title,
        document=validation.document,
        analysis_dates=analysis_dates(run.injections),
        unit=validation.unit,
        result_unit=validation.result_unit,
        status=worst_status(record.status for record in records),
        spec=validation.spec,
        inputs=run.inputs,
        study_inputs=validation.inputs,
        history_inputs=history.inputs,
        guideline=validation.guideline,
        settings=validation.settings,
        exclusions=[*validation.exclusions, *run.exclusions],
        warnings=[
            *witness_warnings([each for quantified in done for each in quantified.disagreements], run),
            *study.spec.document.warnings,
            *run.warnings,
            *([f"The run has no rows for these analytes of the study: {listing(absent, 20)}."] if absent else []),
            *_of_the_injections(setting, records),
            *surrogates.warnings,
            *merged_warnings((record.title, record.warnings) for record in records),
            *history.warnings,
            *of_history,
        ],
        injections=run.injections,
        analytes=records,
        results=_in_run_order(done),
        averages=[mean for _, mean in sorted(means, key=lambda pair: (pair[0], *pair[1].group.values()))],
    )


def _analytes_in_both(routine: Routine, chosen: Sequence[str]) -> tuple[list[str], list[str]]:
    """The titles of the chosen analytes that the run has, and the names of those that it lacks."""
    analytes, in_run = routine.study.targets.analytes, set(routine.in_study.values())
    wanted = analyte_positions(routine.study, chosen)
    present = {analytes[position].name for position in wanted if position in in_run}
    absent = list(dict.fromkeys(analytes[at].name for at in wanted if analytes[at].name not in present))
    if absent and chosen:
        cause = f'The run has no rows for "{absent[0]}".'
        raise InputError(cause, "Export it too, or leave it out.", routine.run.files[0])
    return [analytes[position].title for position in wanted if position in in_run], absent


def _in_run_order(done: list[Quantified]) -> list[Result]:
    results = [result for quantified in done for result in quantified.results]
    order = np.argsort([injection for quantified in done for injection in quantified.injections], kind="stable")
    return [results[position] for position in order.tolist()]


def _of_the_injections(setting: Setting, records: list[AnalyteRun]) -> Iterator[str]:
    run: Study = setting.run
    for why in dict.fromkeys(setting.outside.values()):
        uncovered = [at for at, reason in setting.outside.items() if reason == why]
        yield f"{why}: {named_injections(run.injections, uncovered)}."
    if others := [at for at, injection in enumerate(run.injections) if injection.role not in _ROLES_OF_A_RUN]:
        yield f"These have roles of a validation, and were not quantified: {named_injections(run.injections, others)}."
    unprepared = {analyte.name for analyte in run.targets.analytes if not analyte.method.preparation}
    has_amounts = any(each.role == "sample" and each.amount not in (None, 1) for each in run.injections)
    if has_amounts and any(record.name in unprepared for record in records):
        yield "The amounts of the samples are not applied: the spec has no preparation to give a volume and a unit."
