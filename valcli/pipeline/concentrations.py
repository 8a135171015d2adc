"""From responses to results: the curve, the surrogate and the sample preparation (Brevik 2023, 3.4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from valcli.pipeline.background import BackgroundLevels, background_of
from valcli.pipeline.curves import Curves
from valcli.pipeline.panel import Panel
from valcli.stats.arrays import Bools, Floats, only, some
from valcli.vocabulary import CONTROL_ROLES, MATRIX_ROLES, Role

_SPIKED: tuple[Role, ...] = (*CONTROL_ROLES, "calibrator", "lod", *MATRIX_ROLES)


@dataclass(frozen=True)
class Concentrations:
    """What each point was found to hold."""

    found: Floats  # in `unit`; calibrators on the all-data curve
    of_injection: Floats  # the same for each injection by itself, where `found` has the mean of repeat injections
    uncorrected: Floats  # in the result unit, before any trueness correction; of calibrators and controls
    on_standing_curve: Floats  # the same, had every point been read off the all-data curve
    judged: Bools  # the point says something of the analyte: a result, or the lack of one
    lost: Bools  # no peak, or a response that the curve never reaches
    are_responses: Bools  # for each analyte: it has no calibrators, so `uncorrected` holds responses, for ratios alone
    background: BackgroundLevels  # `uncorrected` allows for it, and `found` does not


def is_exported(panel: Panel) -> Bools:
    """The points whose concentration is the export's own, and is read off no curve."""
    peaks = panel.peaks
    return ~peaks.of_role("calibrator") & (~np.isnan(peaks.concentration) | panel.method.use_exported_concentrations)


def read_off(panel: Panel, curves: Curves) -> tuple[Floats, Bools]:
    """Concentrations in `unit`, and the points that were read off the all-data curve for want of their run's."""
    peaks = panel.peaks
    found, fell_back = curves.pooled.back_calculate(peaks.response), np.zeros(peaks.response.shape, bool)
    is_calibrator = peaks.of_role("calibrator")
    if panel.method.calibration.scope == "daily":
        by_run, fell_back = curves.read_by_run(peaks.response, peaks.run)
        found = np.where(is_calibrator, found, by_run)
    exported = is_exported(panel)
    return np.where(exported, peaks.concentration, found), fell_back & ~exported & ~np.isnan(found)


def concentrations_of(panel: Panel, curves: Curves, surrogate_factor: Floats) -> Concentrations:
    """`surrogate_factor` is 1 for an analyte with no surrogate, and NaN where its surrogate was not found."""
    peaks = panel.peaks
    is_calibrator, is_control = peaks.of_role("calibrator"), peaks.of_role(*CONTROL_ROLES)
    found, fell_back = read_off(panel, curves)
    background = background_of(panel, curves, found)
    factor = np.where(is_calibrator, 1.0, surrogate_factor) * panel.method.preparation_factor
    factor *= np.where(peaks.of_role("qc", "stability"), panel.dilution, 1.0)
    exported = panel.method.use_exported_concentrations
    should_have_one = curves.pooled.exists[:, None] | (exported & ~is_calibrator)
    unreached = peaks.detected & ~peaks.no_standard & np.isnan(found) & should_have_one & ~curves.rejected
    no_peak = ~peaks.detected & ~peaks.no_standard & panel.spiked
    are_responses = ~some(is_calibrator | ~np.isnan(found))
    needs_no_unit = np.isnan(peaks.nominal) | (
        peaks.of_role("stability") & (panel.method.stability.against == "initial")
    )
    measured = np.where(are_responses[:, None] & needs_no_unit, peaks.response, found)
    uncorrected = only((is_calibrator & ~curves.rejected) | is_control, (measured + background.shift) * factor)
    is_read_off = is_calibrator | (np.isnan(peaks.concentration) & (not exported))
    on_standing_curve = only(
        is_read_off & ~curves.rejected, (curves.pooled.back_calculate(peaks.response) + background.shift) * factor
    )
    lost = no_peak | unreached

    warn_of_missing_peaks(panel.each_injection, panel.injected.of_role(*_SPIKED))
    panel.warn(is_control & unreached & exported, "The export gives no concentration for {}.")
    panel.warn(
        (is_calibrator | (is_control & (not exported))) & unreached, "The curve never reaches the response of {}."
    )
    panel.warn(
        is_control & ~np.isnan(found) & np.isnan(factor), "The surrogate was not found, so there is no result for {}."
    )
    panel.warn(
        is_control & fell_back,
        "Read off the curve of all runs, since their own run has none: {}. "
        "If they were injected with calibrators, give them the same day and run.",
    )
    of_injection = read_off(panel.each_injection, curves)[0] if panel.has_repeats else found
    judged = lost | curves.rejected | ~np.isnan(uncorrected)
    return Concentrations(found, of_injection, uncorrected, on_standing_curve, judged, lost, are_responses, background)


def warn_of_missing_peaks(panel: Panel, spiked: Bools) -> None:
    """Of the internal standard or, failing that, of the analyte."""
    peaks = panel.peaks
    panel.warn(spiked & peaks.no_standard, "The internal standard is missing, so there is no response in {}.")
    panel.warn(spiked & panel.spiked & ~peaks.detected & ~peaks.no_standard, "No peak was found in {}.")
