"""The surrogates of a routine run, on its own calibrators or else on the study's."""

from __future__ import annotations

import numpy as np

from valcli.pipeline.concentrations import read_off
from valcli.pipeline.curves import fit_curves
from valcli.pipeline.panel import Panel
from valcli.pipeline.routine.curves import in_window, pinned_like, run_curves
from valcli.pipeline.surrogates import (
    Surrogates,
    against_calibrators,
    calibrator_responses,
    is_read_off,
    quantify_surrogates,
)
from valcli.stats.arrays import Floats, only
from valcli.study.routine import Routine


def run_surrogates(routine: Routine) -> Surrogates:
    """How much of each surrogate was found in each injection of the run."""
    study = routine.study
    positions = {one.name: position for position, one in enumerate(study.surrogates.analytes)}

    def measure(panel: Panel) -> tuple[Floats, bool]:
        return _found(panel, Panel.of(study, study.surrogates, [positions[panel.analytes[0].name]]))

    return quantify_surrogates(routine.run, measure)


def _found(panel: Panel, in_study: Panel) -> tuple[Floats, bool]:
    settings = panel.method.calibration
    whole = fit_curves(in_study.peaks, settings, in_study.formulas)
    curves = run_curves(panel, in_study, pinned_like(settings, whole))
    now, before = calibrator_responses(panel), calibrator_responses(in_study)
    before = only(in_window(in_study, ~np.isnan(before)), before)
    # The study decides whether the surrogate has a curve: a run's few calibrators may follow one by chance.
    deciding = (curves.own, now) if np.isnan(before).all() else (whole, before)
    if is_read_off(panel, *deciding):
        return read_off(panel, curves.used)[0], False
    nearest, responses = (whole, before) if np.isnan(now).all() else (curves.own, now)
    return against_calibrators(panel, nearest, float(np.nanmean(responses)))
