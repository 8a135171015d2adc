"""The blanks of a routine run: what they hold, and whether each run has them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from valcli.pipeline.background import IF_NATIVE, warn_of_background
from valcli.pipeline.panel import Panel
from valcli.pipeline.routine.curves import RunCurves
from valcli.pipeline.routine.flags import lod_in_use
from valcli.pipeline.validation.identity import IS_AREA_RANGE, calibrator_mean
from valcli.pipeline.validation.results import AnalyteResult
from valcli.stats.arrays import Floats, only, smallest, some
from valcli.vocabulary import BLANK_ROLES

_MOST_IN_A_BLANK = 20  # % of the lowest calibrator's area (ICH M10, 3.2.6)


def warn_of_blanks(curves: RunCurves, found: Floats, validated: Sequence[AnalyteResult]) -> None:
    """Of those that read over the LOD or the LOQ. Those that hold so much as to be a background are told of as that.

    A blank with no internal standard gives no reading, so its area is judged.
    """
    panel = curves.panel.each_injection
    peaks, method = panel.peaks, panel.method
    loq = np.array([result.detection.loq for result in validated], float)
    standing = (~curves.own.pooled.exists).tolist()
    lod = np.array([lod_in_use(result.detection, on) for result, on in zip(validated, standing, strict=True)], float)
    named = warn_of_background(panel, curves.used, found, lod)
    for warnings, result, has_its_own in zip(panel.warnings, validated, some(named).tolist(), strict=True):
        if not has_its_own:  # a run with no zero level cannot show what its calibrators' matrix holds
            warnings += [f"From the study: {warning}" for warning in result.warnings if warning.endswith(IF_NATIVE)]
    blanks = peaks.of_role("carryover") if method.background else peaks.of_role(*BLANK_ROLES, "carryover")
    over = found * method.preparation_factor > np.fmin(lod, loq)[:, None]
    panel.warn(blanks & peaks.detected & over & ~named, "These blanks read over the LOD or the LOQ: {}.")
    if (unread := blanks & peaks.no_standard & (peaks.area > 0)).any():
        calibrators = peaks.of_role("calibrator") & (peaks.nominal > 0) & (peaks.area > 0)
        lowest = calibrators & (peaks.nominal == smallest(only(calibrators, peaks.nominal))[:, None])
        panel.warn(
            unread & (peaks.area > _MOST_IN_A_BLANK / 100 * calibrator_mean(panel, only(lowest, peaks.area))),
            f"These blanks have over {_MOST_IN_A_BLANK}% of the lowest calibrator's peak: {{}}. "
            "Look for carry-over into the samples.",
        )


def lacking_blanks(panel: Panel, is_share: Floats) -> list[dict[int, list[str]]]:
    """For each analyte, the runs with no blank or no zero sample. The latter is a blank with internal standard."""
    peaks = panel.peaks
    lacking: list[dict[int, list[str]]] = [{} for _ in panel.analytes]
    if not any(analyte.method.acceptance.routine.blanks for analyte in panel.analytes):
        return lacking
    zero = peaks.of_role("zero") | (peaks.of_role("blank") & (is_share >= IS_AREA_RANGE[0]))
    has_standard = some(peaks.is_area > 0)[:, None]
    no_blank = panel.runs.count(peaks.of_role(*BLANK_ROLES) & ~(zero & has_standard)) == 0
    for name, lacks in (("blank", no_blank), ("zero sample", (panel.runs.count(zero) == 0) & has_standard)):
        for row, run in np.argwhere(lacks).tolist():
            lacking[row].setdefault(run, []).append(name)
    return lacking
