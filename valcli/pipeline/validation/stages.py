"""The stages of a validation, in their order. They give figures; the verdicts are in `checks`."""

from __future__ import annotations

import numpy as np

from valcli.pipeline.background import net_of_blanks, warn_of_background
from valcli.pipeline.concentrations import concentrations_of
from valcli.pipeline.curves import validation_curves
from valcli.pipeline.panel import Panel
from valcli.pipeline.rejection import rejection_limits
from valcli.pipeline.surrogates import Surrogates
from valcli.pipeline.validation.blanks import blank_figures
from valcli.pipeline.validation.calibration import background_figures, calibration_figures, why_no_curve
from valcli.pipeline.validation.calibrators import calibrator_figures
from valcli.pipeline.validation.confidence import add_confidence_intervals
from valcli.pipeline.validation.detection import detection_figures
from valcli.pipeline.validation.factors import factor_figures
from valcli.pipeline.validation.identity import identity_figures, internal_standard_share
from valcli.pipeline.validation.levels import group_by_level, level_figures
from valcli.pipeline.validation.matrix import matrix_figures
from valcli.pipeline.validation.points import point_columns
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.validation.sample_groups import (
    dilution_groups,
    final_results,
    lot_groups,
)
from valcli.pipeline.validation.single_injections import single_injections
from valcli.pipeline.validation.stability import stability_figures
from valcli.pipeline.validation.trueness import fit_trueness, trueness_figures
from valcli.stats.arrays import quiet

_WHY_EMPTY = {
    "levels": "there are no QCs and no calibrators",
    "matrix": "there are no post_spike or neat samples",
    "blanks": "there are no blank samples",
    "carryover": "there are no carryover samples",
    "stability": "there are no stability samples",
    "dilution": "there are no dilution samples",
}


@quiet
def compute_figures(panel: Panel, surrogates: Surrogates) -> list[AnalyteResult]:
    """All figures of a panel's analytes."""
    curves = validation_curves(panel, rejection_limits(panel))
    accepted = panel.without(curves.rejected)
    surrogate_factor = surrogates.factors(panel)
    concentrations = concentrations_of(panel, curves, surrogate_factor)
    trueness = fit_trueness(panel, concentrations.uncorrected)
    levels = group_by_level(panel, concentrations, trueness)
    final = final_results(panel, trueness.corrected(concentrations.uncorrected))
    is_share = internal_standard_share(panel.each_injection)
    calibration = calibration_figures(panel, curves)
    detection = detection_figures(accepted, curves, concentrations.found * np.nan_to_num(surrogate_factor, nan=1.0))
    background = background_figures(panel, concentrations.background)
    warn_of_background(panel, curves, concentrations.found, np.array([limits.lod for limits in detection], float))
    calibrators = calibrator_figures(panel, curves)
    trueness_lines = trueness_figures(panel, trueness)
    by_level = level_figures(panel, levels, concentrations, trueness)
    add_confidence_intervals(levels, by_level)
    lots = lot_groups(panel, final, concentrations)
    factors = factor_figures(panel, levels.levels, final, concentrations)
    matrix = matrix_figures(net_of_blanks(accepted))
    identity = identity_figures(panel.each_injection, is_share)
    blanks = blank_figures(accepted, "blank", is_share)
    carryover = blank_figures(accepted, "carryover", is_share)
    stability, trends = stability_figures(panel, final, concentrations)
    dilution = dilution_groups(panel, final, concentrations)
    single = single_injections(panel, curves, concentrations, trueness, surrogates)
    points = point_columns(panel, curves, concentrations, final, is_share, single)

    results = []
    for row, analyte in enumerate(panel.analytes):
        result = AnalyteResult(
            name=analyte.name,
            group=analyte.group,
            unit=analyte.method.unit,
            result_unit=analyte.method.result_unit,
            internal_standard=analyte.internal_standard,
            warnings=panel.warnings[row],
            _spec=analyte.spec,
            _position=panel.positions[row],
            calibration=calibration[row],
            detection=detection[row],
            background=background[row],
            calibrators=calibrators[row],
            trueness=trueness_lines[row],
            levels=by_level[row],
            lots=lots[row],
            factors=factors[row],
            matrix=matrix[row],
            identity=identity[row],
            blanks=blanks[row],
            carryover=carryover[row],
            stability=stability[row],
            stability_trends=trends[row],
            dilution=dilution[row],
            _points=points[row],
        )
        result.reasons = {stage: why for stage, why in _WHY_EMPTY.items() if not getattr(result, stage)}
        if result.levels:
            result.levels_from = "qc" if levels.from_qcs[row] else "calibrator"
        if result.calibration is None:
            result.reasons["calibration"] = why_no_curve(panel, curves, row)
        if result.trueness is None:
            result.reasons["trueness"] = trueness.why_none(row)
        results.append(result)
    return results
