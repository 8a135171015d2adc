"""Analyte that is there before any is added: in the blanks, or in the matrix of the calibrators."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from valcli.bundles import bundle
from valcli.pipeline.curves import Curves
from valcli.pipeline.panel import Panel
from valcli.stats.arrays import Bools, Floats, average, only, quiet, smallest, some
from valcli.vocabulary import BLANK_ROLES, CONTROL_ROLES

IF_NATIVE = "If it is native to their matrix, set background: calibrators."
_SHARE_THAT_MATTERS = 0.2  # of the lowest calibrator (ICH M10, 3.2.1)


@bundle
class BackgroundLevels:
    """Concentrations in `unit`. The levels are NaN where there is none."""

    overall: Floats  # of each analyte
    by_run: Floats  # analytes by runs
    shift: Floats  # what to add to each point's reading; 0 for a point that keeps it


@quiet
def background_of(panel: Panel, curves: Curves, found: Floats) -> BackgroundLevels:
    """What the key `background` makes of the concentrations that were `found`."""
    if panel.method.background == "blanks":
        return _of_blanks(panel, found)
    if panel.method.background == "calibrators":
        return _of_calibrators(panel, curves)
    none = np.full((len(panel), len(panel.study.runs)), np.nan)
    return BackgroundLevels(np.full(len(panel), np.nan), none, np.zeros(found.shape))


def _of_blanks(panel: Panel, found: Floats) -> BackgroundLevels:
    """The mean concentration of a run's blanks is taken off its controls and unknowns."""
    blanks = _in_blanks(panel, found)
    overall, by_run = average(blanks), panel.runs.mean(blanks)
    corrected = panel.peaks.of_role("sample", *CONTROL_ROLES) & ~np.isnan(found)
    level = _at_points(panel, overall, by_run)
    panel.warn(
        _blanks(panel) & panel.peaks.detected & np.isnan(found) & some(corrected)[:, None],
        "These blanks have a peak but no concentration, so the background goes without them: {}.",
    )
    panel.warn(
        corrected & np.isnan(panel.runs.spread(by_run)) & ~np.isnan(level),
        "Their own run has no blank, so the mean of the other runs' blanks is taken off {}.",
    )
    panel.warn_analytes(
        some(corrected & np.isnan(level)),
        "The spec has background: blanks, but there is no blank, so nothing is taken off. Give the blanks that role.",
    )
    return BackgroundLevels(overall, by_run, -np.nan_to_num(only(corrected, level)))


def _of_calibrators(panel: Panel, curves: Curves) -> BackgroundLevels:
    """The curve is a standard addition: it meets a response of 0 at minus the native level, b0 / b1 for a line."""
    peaks, zeros = panel.peaks, np.zeros((len(panel), 1))
    overall, by_run = -curves.pooled.back_calculate(zeros)[:, 0], np.full((len(panel), panel.runs.size), np.nan)
    for run, curve in curves.parts.run_curves.items() if panel.method.calibration.scope == "daily" else ():
        by_run[:, run] = -curve.back_calculate(zeros)[:, 0]
    exported = ~np.isnan(peaks.concentration) | panel.method.use_exported_concentrations
    unknowns = peaks.of_role("sample") & peaks.detected
    panel.warn(
        unknowns & exported, "The export's own concentration is taken as it is, with no native level added, for {}."
    )
    panel.warn_analytes(
        curves.pooled.exists & ~(overall > 0),
        "The spec has background: calibrators, but the curve gives no native level above 0. Check that the "
        "calibrators' matrix holds the analyte, or remove the key.",
    )
    return BackgroundLevels(overall, by_run, np.where(unknowns & ~exported, _at_points(panel, overall, by_run), 0.0))


def _blanks(panel: Panel) -> Bools:
    """A calibrator of nominal 0 is made like the other calibrators, so it serves only where there is no other blank."""
    unspiked = panel.peaks.of_role(*BLANK_ROLES)
    is_calibrator = np.array([injection.role == "calibrator" for injection in panel.study.injections])
    others = unspiked & ~is_calibrator[panel.peaks.injection]
    return np.where(some(others)[:, None], others, unspiked)


def _in_blanks(panel: Panel, values: Floats) -> Floats:
    """The blanks' values, with 0 for no peak. A blank with no internal standard says nothing."""
    peaks = panel.peaks
    return only(_blanks(panel) & ~peaks.no_standard, np.where(peaks.detected, values, 0.0))


def _at_points(panel: Panel, overall: Floats, by_run: Floats) -> Floats:
    """The level of each point's run, or else that of all runs."""
    own = panel.runs.spread(by_run)
    return np.where(np.isnan(own), overall[:, None], own)


@quiet
def net_of_blanks(panel: Panel) -> Panel:
    """With a `background`, the blanks' mean signal is taken off all spiked matrix, for matrix effect and recovery."""
    if panel.method.background is None:
        return panel
    peaks, neat = panel.peaks, panel.method.matrix_sets.neat
    in_matrix = ~peaks.of_role("neat", neat or "neat")

    def net(signal: Floats) -> Floats:
        blanks = _in_blanks(panel, signal)
        return signal - np.nan_to_num(only(in_matrix, _at_points(panel, average(blanks), panel.runs.mean(blanks))))

    panel.warn_analytes(
        some(peaks.of_role("post_spike", "pre_spike")) & ~some(_blanks(panel)),
        "There is no blank, so the matrix effect and the recovery still hold the analyte of the unspiked matrix.",
    )
    return replace(panel, peaks=replace(peaks, response=net(peaks.response), area=net(peaks.area)))


@quiet
def warn_of_background(panel: Panel, curves: Curves, found: Floats, lod: Floats) -> Bools:
    """Without the key, name the blanks that hold more than the LOD and than a fifth of the lowest calibrator.

    `lod` is in the result unit. A peak is measured from a response of 0, since calibrators that hold the analyte too
    make their own zero level read 0. Returns the points that were named.
    """
    peaks = panel.peaks
    unspiked = peaks.detected & (peaks.of_role(*BLANK_ROLES) | (peaks.of_role("calibrator") & (peaks.nominal == 0)))
    if panel.method.background or not unspiked.any():
        return np.zeros(found.shape, bool)
    zeros = np.zeros(found.shape)
    daily = panel.method.calibration.scope == "daily"
    at_zero = curves.read_by_run(zeros, peaks.run)[0] if daily else curves.pooled.back_calculate(zeros)
    held = found - np.nan_to_num(only(np.isnan(peaks.concentration), at_zero))
    lowest = smallest(only(curves.data.nominals > 0, curves.data.nominals))
    lowest = np.where(np.isnan(lowest), curves.pooled.lowest, lowest)
    detectable = np.minimum(np.nan_to_num(lod / panel.method.preparation_factor), lowest)
    matters = unspiked & (held > np.maximum(detectable, _SHARE_THAT_MATTERS * lowest)[:, None])
    in_calibrators = (average(only(matters, found / held)) < 0.5)[:, None]
    finding = "The analyte is in {}, over the LOD and over 20% of the lowest calibrator."
    panel.warn(
        matters & in_calibrators,
        f"{finding} The calibrators hold it too, so unknowns read low by that much, and matrix effect and recovery "
        f"include it. {IF_NATIVE}",
    )
    panel.warn(
        matters & ~in_calibrators,
        f"{finding} Results, matrix effect and recovery include it. Find its source, or take it off with "
        "background: blanks.",
    )
    return np.asarray(matters)
