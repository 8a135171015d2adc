"""Is an unknown's peak the analyte's? Its retention time and ion ratios against the calibrators' (Talanta 2.3.5)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from valcli.pipeline.panel import Panel
from valcli.pipeline.routine.curves import standing_calibrators
from valcli.pipeline.validation.identity import calibrator_mean, further_out
from valcli.pipeline.verdicts import compare
from valcli.spec.acceptance import Acceptance
from valcli.stats.arrays import Bools, Floats, average, only, quiet
from valcli.stats.groups import bias
from valcli.study.records import Peaks


def retention_shifts(panel: Panel, in_study: Panel) -> tuple[Floats, Floats]:
    """In % and in minutes."""
    rt = _of_peaks(panel.peaks, panel.peaks.rt)
    usual = _usual(panel, rt, in_study, _of_peaks(in_study.peaks, in_study.peaks.rt))
    return bias(rt, usual), rt - usual


def ion_ratio_deviations(panel: Panel, in_study: Panel) -> tuple[Floats, Bools]:
    """Each point's largest relative deviation over the qualifiers, and the points at which one is missing."""
    peaks, of_run, earlier = panel.peaks, panel.study.targets.peaks, in_study.peaks.ion_ratios
    worst, missing = np.full(peaks.rt.shape, np.nan), np.zeros(peaks.rt.shape, bool)
    for qualifier, ratios in enumerate(peaks.ion_ratios):
        before = earlier[qualifier] if qualifier < len(earlier) else np.full(in_study.peaks.rt.shape, np.nan)
        present = _of_peaks(peaks, ratios)
        usual = _usual(panel, present, in_study, _of_peaks(in_study.peaks, before))
        worst = further_out(worst, bias(present, usual))
        exported = np.isin(peaks.file, np.unique(of_run.file[~np.isnan(of_run.ion_ratios[qualifier])]))
        missing |= peaks.detected & exported & np.isnan(present) & ~np.isnan(usual)
    return worst, missing


def _of_peaks(peaks: Peaks, values: Floats) -> Floats:
    return only(peaks.detected & (peaks.nominal != 0) & (values > 0), values)


@quiet
def _usual(panel: Panel, values: Floats, in_study: Panel, study_values: Floats) -> Floats:
    """The mean of the day's calibrators, or else of the run's, or else of those in the standing curve."""
    standing = only(standing_calibrators(in_study), study_values)
    of_run = calibrator_mean(panel, values)
    return np.where(np.isnan(of_run), average(standing)[:, None], of_run)


def identity_faults(
    limits: Acceptance, rt_shift: Floats, rt_minutes: Floats, ion_ratio: Floats, no_qualifier: Bools
) -> tuple[Bools, list[tuple[int, str]]]:
    """The points that could be judged, and a sentence for each limit that one of them breaks."""
    judged = np.zeros(len(rt_shift), bool)
    faults: list[tuple[int, str]] = []
    for subject, values, limit, unit in (
        ("The shift in retention time", rt_shift, limits.retention_time, "%"),
        ("The shift in retention time", rt_minutes, limits.retention_time_minutes, "min"),
        ("The deviation of an ion ratio", ion_ratio, limits.ion_ratio, "%"),
    ):
        if limit is not None:
            judged |= ~np.isnan(values)
            faults += _beyond(subject, values, limit, unit)
    if limits.ion_ratio is not None:
        judged |= no_qualifier
        faults += [(point, "A qualifier ion is missing.") for point in np.flatnonzero(no_qualifier).tolist()]
    return judged, faults


def _beyond(subject: str, values: Floats, limit: float, unit: str) -> Iterator[tuple[int, str]]:
    for point in np.flatnonzero(np.abs(values) > limit).tolist():
        check = compare("ion_ratio", subject, float(values[point]), "within", limit, unit=unit)
        if check.verdict == "fail":
            yield point, check.message
