"""Where each injection stands by itself on the final curves, even if it was excluded or rejected.

These figures are for plots. No verdict rests on them.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from valcli.pipeline.concentrations import Concentrations, concentrations_of
from valcli.pipeline.curves import Curves
from valcli.pipeline.panel import Panel
from valcli.pipeline.repeats import preparations_of
from valcli.pipeline.surrogates import Surrogates
from valcli.pipeline.validation.calibration import standardised_residuals
from valcli.pipeline.validation.results import SingleInjections
from valcli.pipeline.validation.sample_groups import final_results
from valcli.pipeline.validation.trueness import TruenessLines
from valcli.stats.arrays import only
from valcli.stats.groups import bias


def single_injections(
    panel: Panel, curves: Curves, found: Concentrations, trueness: TruenessLines, surrogates: Surrogates
) -> SingleInjections:
    """The arrays have a row for each analyte."""
    peaks, residual, in_run = panel.injected, standardised_residuals(curves), curves.parts.own_run
    left_out = (peaks.exclusion >= 0) | curves.rejected
    if panel.has_repeats:
        preparations = preparations_of(peaks)
        left_out |= preparations.spread(preparations.count(curves.rejected).astype(float)) > 0
    if panel.has_repeats or left_out.any():
        peaks = replace(peaks, exclusion=np.where(panel.spiked, -1, peaks.exclusion))
        panel = replace(panel, peaks=peaks, injected=peaks, warnings=[[] for _ in panel.analytes])
        none_rejected = replace(curves, rejected=np.zeros_like(curves.rejected))
        found = concentrations_of(panel, none_rejected, surrogates.with_excluded().factors(panel))
        x, y = (only(peaks.of_role("calibrator"), values) for values in (peaks.weighed, peaks.response))
        sd = curves.pooled.fit.residual_sd[:, None]
        residual = curves.pooled.weighted_residuals(x, y, curves.weights_at(x, y)) / only(sd > 0, sd)
        in_run = curves.read_by_run(y, peaks.run)[0]
    result = only(~found.are_responses[:, None], final_results(panel, trueness.corrected(found.uncorrected)))
    is_calibrator = peaks.of_role("calibrator")
    measured = np.where(is_calibrator | peaks.of_role("lod"), found.found, result / panel.method.preparation_factor)
    if panel.method.calibration.scope != "daily":
        in_run = found.found
    else:
        in_run = np.where(np.isnan(in_run) & ~curves.parts.unreached, found.found, in_run)
    return SingleInjections(bias(measured, peaks.weighed), bias(in_run, peaks.weighed), residual, result, left_out)
