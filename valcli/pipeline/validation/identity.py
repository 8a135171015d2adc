"""Retention times, ion ratios and the internal standard, against the run's calibrators (Talanta 2.3.5)."""

from __future__ import annotations

import numpy as np

from valcli.pipeline.nulls import listed, reasons_for
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.figures.identity import Extreme, Identity
from valcli.stats.arrays import Bools, Floats, average, finite, only, quiet
from valcli.stats.groups import bias
from valcli.vocabulary import ROLES

IS_AREA_RANGE = (50, 150)  # % of the run's calibrator mean


@quiet
def calibrator_mean(panel: Panel, values: Floats) -> Floats:
    """For each point, the mean of its run's calibrators, or of all of them if its run has none."""
    of_calibrators = only(panel.peaks.of_role("calibrator"), values)
    of_run = panel.runs.spread(panel.runs.mean(of_calibrators))
    return np.where(np.isnan(of_run), average(of_calibrators)[:, None], of_run)


@quiet
def internal_standard_share(panel: Panel) -> Floats:
    """Each injection's internal standard area, in % of its run's calibrators."""
    is_area = panel.peaks.is_area
    return finite(100 * is_area / calibrator_mean(panel, only(is_area > 0, is_area)))


def extremes(panel: Panel, values: Floats, size: Floats | None = None) -> list[Extreme | None]:
    """For each analyte, the point with the largest `size`, which is by default the value's distance from 0."""
    size = np.abs(values) if size is None else size
    columns = np.nan_to_num(size, nan=-np.inf).argmax(axis=-1)
    rows = np.arange(len(panel))
    nominals = listed(panel.peaks.nominal[rows, columns] * panel.method.preparation_factor)
    counts, injections = (~np.isnan(values)).sum(axis=-1).tolist(), panel.peaks.injection[rows, columns].tolist()
    found: list[Extreme | None] = []
    for value, position, n, nominal in zip(listed(values[rows, columns]), injections, counts, nominals, strict=True):
        injection = panel.study.injections[position]
        found.append(
            None if value is None else Extreme(value, injection.sample, injection.day, n, nominal, injection.run)
        )
    return found


def identity_figures(panel: Panel, is_share: Floats) -> list[Identity]:
    peaks = panel.peaks
    compared = peaks.of_role("calibrator", "qc") & peaks.detected & panel.spiked
    rt = only(compared & (peaks.rt > 0), peaks.rt)
    sn = only(compared, peaks.sn)
    usual_rt = calibrator_mean(panel, rt)
    ratio_deviation, missing = _ion_ratio_deviations(panel, compared)
    spiked = peaks.of_role(*(role for role in ROLES if role not in ("blank", "zero", "carryover", "ignore")))
    share = only(spiked & (is_share > 0), is_share)
    low, high = IS_AREA_RANGE
    panel.warn(
        (share < low) | (share > high),
        f"The internal standard's area is outside {low}-{high}% of the run's calibrators in {{}}.",
    )

    columns = zip(
        listed(average(rt)),
        extremes(panel, bias(rt, usual_rt)),
        extremes(panel, rt - usual_rt),
        extremes(panel, ratio_deviation),
        extremes(panel, share, -share),
        extremes(panel, share),
        extremes(panel, sn, -sn)
        if any(each.method.acceptance.peak_sn for each in panel.analytes)
        else [None] * len(panel),
        _relative_retention(panel, rt),
        strict=True,
    )
    records = []
    for row, (mean_rt, relative, minutes, ion_ratio, lowest, highest, weakest, rrt) in enumerate(columns):
        samples = [panel.injection(row, column).sample for column in np.flatnonzero(missing[row]).tolist()]
        one = Identity(mean_rt, relative, minutes, ion_ratio, samples, lowest, highest, weakest, rrt)
        one.reasons = reasons_for(
            one,
            retention_time="the calibrators have no retention times",
            ion_ratio="the calibrators have no ion ratios",
            lowest_is_area="the calibrators have no internal standard areas",
        )
        records.append(one)
    return records


@quiet
def _relative_retention(panel: Panel, rt: Floats) -> list[Extreme | None]:
    """The largest deviation of RT / RT of the internal standard (Regulation (EU) 2021/808, Annex I, 1.2.3)."""
    if all(analyte.standard_rt is None for analyte in panel.analytes):
        return [None] * len(panel)
    absent = np.full(len(panel.study.injections), np.nan)
    by_injection = np.stack([absent if each.standard_rt is None else each.standard_rt for each in panel.analytes])
    relative = finite(rt / np.take_along_axis(by_injection, panel.peaks.injection, axis=-1))
    return extremes(panel, bias(relative, calibrator_mean(panel, relative)))


def _ion_ratio_deviations(panel: Panel, compared: Bools) -> tuple[Floats, Bools]:
    """Each point's largest relative deviation over the qualifiers, and the points at which one is missing."""
    worst, missing = np.full(compared.shape, np.nan), np.zeros(compared.shape, bool)
    for ratios in panel.peaks.ion_ratios:
        present = only(compared & (ratios > 0), ratios)
        worst = further_out(worst, bias(present, calibrator_mean(panel, present)))
        missing |= compared & (ratios <= 0)
    return worst, missing


def further_out(one: Floats, other: Floats) -> Floats:
    """Of two signed deviations, the one that is further from 0."""
    return np.where(np.isnan(one) | (np.abs(other) > np.abs(one)), other, one)
