"""The figures of a run, for many analytes at once, before any of them is judged."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from valcli.pipeline.panel import Panel, panels
from valcli.pipeline.routine.blanks import lacking_blanks, warn_of_blanks
from valcli.pipeline.routine.curves import RunCurves, pinned, run_curves
from valcli.pipeline.routine.preparations import one_for_each_preparation
from valcli.pipeline.routine.readings import Readings, read_panel
from valcli.pipeline.routine.results import CurveUsed
from valcli.pipeline.routine.upkeep import Calibrator, new_calibrators
from valcli.pipeline.surrogates import Surrogates, quantify_surrogates
from valcli.pipeline.validation.results import AnalyteResult
from valcli.stats.arrays import Floats, average, only
from valcli.study.records import Analyte, named_injections
from valcli.study.routine import Routine

Validated = Mapping[int, AnalyteResult]  # by the analytes' positions in the study


@dataclass(frozen=True)
class PanelReadings:
    """The curves of a panel of the run, and what was read off them."""

    positions: list[int]  # of its analytes in the study
    in_study: Panel
    curves: RunCurves
    readings: Readings
    on_curve: Floats  # what each point reads, in `unit`

    def of_analyte(self, row: int) -> Readings:
        return one_for_each_preparation(self.readings.of_analyte(row))


@dataclass(frozen=True)
class Measured:
    """All figures of one analyte. Runs are known by their positions."""

    position: int  # in the study
    analyte: Analyte
    validated: AnalyteResult
    readings: Readings
    curves: dict[int, CurveUsed]
    calibrators: list[Calibrator]
    lacking_blanks: dict[int, list[str]]
    usual_recovery: float  # of its surrogate in the study, in %
    warnings: list[str]


def read_run(routine: Routine, validated: Validated, surrogates: Surrogates) -> Iterator[PanelReadings]:
    """Read the validated analytes off their curves, which have the model and the weight that the study chose."""
    study, analytes = routine.study, list(routine.run.targets.analytes)
    chosen = {in_run: in_study for in_run, in_study in routine.in_study.items() if in_study in validated}
    for in_run, position in chosen.items():
        analytes[in_run] = _as_validated(analytes[in_run], validated[position])
    run = replace(routine.run, targets=replace(routine.run.targets, analytes=analytes))
    for panel in panels(run, list(chosen)):
        positions = [chosen[in_run] for in_run in panel.positions]
        in_study = Panel.of(study, study.targets, positions)
        curves = run_curves(panel, in_study, panel.method.calibration)
        figures = read_panel(curves, in_study, surrogates.factors(panel), [validated[at] for at in positions])
        yield PanelReadings(positions, in_study, curves, *figures)


def measure(routine: Routine, validated: Validated, surrogates: Surrogates) -> Iterator[Measured]:
    """Each analyte's readings, with its curves, calibrators and blanks."""
    injections, study_surrogates = routine.run.injections, quantify_surrogates(routine.study)
    unknowns = np.flatnonzero([injection.role == "sample" for injection in injections])
    rows_of = _injections_by_name(routine)
    for read in read_run(routine, validated, surrogates):
        panel, results = read.curves.panel, [validated[position] for position in read.positions]
        calibrators, curves = new_calibrators(read.curves), read.curves.records(read.readings.is_read_off)
        warn_of_blanks(read.curves, read.on_curve, results)
        blanks = lacking_blanks(panel.each_injection, read.readings.is_share)
        recoveries = _usual_recoveries(read.in_study, study_surrogates).tolist()
        for row, (analyte, warnings) in enumerate(zip(panel.analytes, panel.warnings, strict=True)):
            if lacking := np.setdiff1d(unknowns, rows_of.pop(analyte.name, unknowns)).tolist():
                warnings.append(f"There is no row, and so no result, for {named_injections(injections, lacking)}.")
            yield Measured(
                *(read.positions[row], analyte, results[row], read.of_analyte(row), curves[row]),
                *(calibrators[row], blanks[row], recoveries[row], warnings),
            )


def _injections_by_name(routine: Routine) -> dict[str, list[int]]:
    """The injections that have a row for each analyte, in any of its parts."""
    targets, injections = routine.run.targets, dict[str, list[int]]()
    for position, analyte in enumerate(targets.analytes):
        injections.setdefault(analyte.name, []).extend(targets.peaks.injection[targets.span(position)].tolist())
    return injections


def _as_validated(analyte: Analyte, validated: AnalyteResult) -> Analyte:
    if (curve := validated.calibration) is None:
        return analyte
    settings = pinned(analyte.method.calibration, curve.model, curve.weight)
    method = analyte.method.model_copy(update={"calibration": settings})
    return replace(analyte, spec=replace(analyte.spec, method=method))


def _usual_recoveries(in_study: Panel, surrogates: Surrogates) -> Floats:
    """The mean recovery of each analyte's surrogate in the study's QCs, in %; 100 where there are none."""
    means = average(only(in_study.peaks.of_role("qc"), 100 / surrogates.factors(in_study)))
    return np.where(np.isnan(means), 100.0, means)
