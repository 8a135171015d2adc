"""Warnings of a design that is valid input, yet probably not what was meant, and would change the figures unseen."""

from __future__ import annotations

from collections import defaultdict
from datetime import timedelta

import numpy as np

from valcli.spec.levels import SAME_LEVEL, SAME_UNNAMED_LEVEL, labelled
from valcli.stats.arrays import Bools, Floats, Ints
from valcli.study.compounds import marked_standards
from valcli.study.days import UNDATED, acquisition_time
from valcli.study.isotope_labels import is_labelled
from valcli.study.nominals import AGREEMENT
from valcli.study.records import Peaks, has_role, needs_nominal
from valcli.study.selection import Selection, anywhere, combined, extent
from valcli.text import fold, listing
from valcli.vocabulary import MATRIX_ROLES

_LONGEST_CURVE = timedelta(hours=30)  # from a run's first calibrator to its last
_LEAST_COPIED = 4  # calibrators whose areas agree with another run's in every digit
_ANOTHER_LEVEL = 3  # responses of one run that lie so many times apart


def warn_of_unlikely_design(points: Selection, peaks: Peaks) -> None:
    """For a validation study. A routine run may well hold fewer analytes, levels and days."""
    _undated(points, peaks)
    _missed_days(points, peaks)
    _without_run(points, peaks)
    _unbroken_sequence(points)
    _copied_calibrators(points, peaks)
    _unused_levels(points, peaks)
    _unused_standard(points, peaks)
    _idle_allowance(points)
    points.warn(
        needs_nominal(peaks.role) & (peaks.exclusion < 0) & (peaks.nominal > 0) & (peaks.area < 0),
        "The area is negative, and counts as it is, in {}. If there was no peak, leave the cell empty.",
    )


def warn_of_unlikely_levels(points: Selection, peaks: Peaks) -> None:
    """For a validation study, once the levels that were weighed anew are joined."""
    _split_levels(points, peaks)
    _mixed_levels(points, peaks)


def _numbers(values: list[float]) -> str:
    return listing([f"{value:.6g}" for value in values])


def _undated(points: Selection, peaks: Peaks) -> None:
    """Calibrators or QCs with no day, as when it is typed on the first row of each block only."""
    if UNDATED in points.injected.days:
        points.warn(
            peaks.of_role("calibrator", "qc") & (peaks.day == points.injected.days.index(UNDATED)),
            "These have no day, though others do, so together they count as one more day: {}. Fill in their day.",
        )


def _without_run(points: Selection, peaks: Peaks) -> None:
    """Calibrators or QCs with no run or instrument, as when the batch is typed for the calibrators only."""
    runs = points.injected.runs
    named = {(run.day, run.instrument) for run in runs if run.run is not None}
    on_instrument = {run.day for run in runs if run.instrument}
    for what, lacking in (
        ("run", [run.run is None and (run.day, run.instrument) in named for run in runs]),
        ("instrument", [run.instrument is None and run.day in on_instrument for run in runs]),
    ):
        if any(lacking):
            points.warn(
                peaks.of_role("calibrator", "qc") & np.array(lacking)[peaks.run],
                f"These have no {what}, though others of their day do, so together they count as one more run: {{}}. "
                f"Fill in their {what}.",
            )


def _unbroken_sequence(points: Selection) -> None:
    """An instrument that never pauses runs several days' sequences into one, and the clock cannot cut them."""
    injected = points.injected
    times = defaultdict(list)
    for injection, sighting in zip(injected.injections, injected.sightings, strict=True):
        by_clock = injection.role == "calibrator" and injection.run is None and not sighting.fact("day")
        if by_clock and (time := acquisition_time(injection.acquired)):
            times[injection.day, injection.instrument].append(time)
    for first, last in [(min(run), max(run)) for run in times.values() if max(run) - min(run) > _LONGEST_CURVE][:1]:
        injected.warnings.append(
            f"The calibrators from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} count as one day with one curve, "
            "since the injections never pause for six hours. If they are several, give each its day or run."
        )


def _copied_calibrators(points: Selection, peaks: Peaks) -> None:
    """One set of calibrators that was exported with each of two batches passes for two that agree perfectly."""
    runs = points.injected.runs
    at = np.flatnonzero(peaks.of_role("calibrator") & (peaks.area > 0) & (peaks.weighed > 0))
    cell, area, size = points.analyte[at] * len(runs) + peaks.run[at], peaks.area[at], len(points.analytes) * len(runs)
    count, total, squares = (np.bincount(cell, w, size).reshape(-1, len(runs)) for w in (None, area, area**2))
    total = np.where((count >= _LEAST_COPIED) & _scatter(cell, area / peaks.weighed[at], count.shape), total, np.nan)
    for position in np.flatnonzero((np.diff(np.sort(total)) == 0).any(axis=-1)).tolist():
        twins = ((total[position, :, None] == total[position]) & (squares[position, :, None] == squares[position])).sum(
            0
        )
        if copies := [runs[run].name for run in np.flatnonzero(twins > 1).tolist()]:
            points.analytes[position].warnings.append(
                f"The calibrators have the very same areas in {listing(copies)}. If they were injected once, they "
                "count twice and flatter the figures between runs: exclude the copies, and give the batches one run."
            )


def _scatter(cell: Ints, values: Floats, shape: tuple[int, ...]) -> Bools:
    """Whether the values of each cell differ, as measured ones do."""
    lowest, highest = extent(cell, values, shape[0] * shape[1])
    return np.asarray(highest > (1 + 1e-9) * lowest).reshape(shape)


def _mixed_levels(points: Selection, peaks: Peaks) -> None:
    """Samples with neither nominal nor label are one level, though their responses show two."""
    unnamed = peaks.of_role("qc", *MATRIX_ROLES) & (peaks.level < 0) & (points.level_labels[0] == 0)
    if not (at := np.flatnonzero(unnamed & (peaks.response > 0))).size:
        return
    alike, response = combined(points.analyte[at], peaks.role[at], peaks.run[at]), peaks.response[at]
    lowest, highest = extent(alike, response, len(at))
    low = np.bincount(alike, response * _ANOTHER_LEVEL < highest[alike])
    high = np.bincount(alike, response > _ANOTHER_LEVEL * lowest[alike])
    for position in np.unique(points.analyte[at][(np.minimum(low, high) > 1)[alike]]).tolist():
        points.analytes[position].warnings.append(
            "Samples with no nominal and no level label count as one level, though their responses lie over three "
            'times apart. If they are several, label them, as in samples: [{match: "Pool {level}*", role: qc}].'
        )


def _missed_days(points: Selection, peaks: Peaks) -> None:
    """A day with no row for an analyte, as when that day's export spells it otherwise."""
    days = points.injected.days
    has_rows = np.zeros((len(points.analytes), len(days)), bool)
    has_rows[points.analyte, peaks.day] = True
    spiked_on = {injection.day for injection in points.injected.injections if injection.role in ("calibrator", "qc")}
    in_design = np.array([day in spiked_on for day in days], bool)
    for analyte, missed in zip(points.analytes, in_design & ~has_rows, strict=True):
        if missed.any():
            analyte.warnings.append(
                f"The data have no row for it on day {listing([str(days[day]) for day in np.flatnonzero(missed)])}. "
                "If it has another name there, list that under its aliases."
            )


def _split_levels(points: Selection, peaks: Peaks) -> None:
    """Nominals that look like one level and did not become one leave each of their levels too few points to judge.

    They share a label, or all but agree, or lie close and never meet in a run.
    """
    chosen = np.flatnonzero(peaks.of_role("calibrator", "qc") & (peaks.level >= 0))
    series, nominal = combined(points.analyte[chosen], peaks.role[chosen]), peaks.nominal[chosen]
    level = combined(series, np.unique(nominal, return_inverse=True)[1])  # in order of series, then of nominal
    first = np.zeros(level.max(initial=-1) + 1, np.intp)
    first[level] = np.arange(len(level))
    in_run = np.zeros((len(first), len(points.injected.runs)), bool)
    in_run[level, peaks.run[chosen]] = True
    near = np.where(has_role(peaks.role[chosen[first[1:]]], "qc"), SAME_UNNAMED_LEVEL, 1 + AGREEMENT)
    near = np.where((in_run[1:] & in_run[:-1]).any(axis=1), near, SAME_LEVEL)
    close = np.flatnonzero((np.diff(series[first]) == 0) & (nominal[first[1:]] <= near * nominal[first[:-1]]))
    split = np.isin(level, [close, close + 1])
    if (labelled_as := points.level_labels[2][chosen] * ~(points.dilution[chosen] > 1)).any():
        label = combined(series, labelled_as)
        lowest, highest = extent(label, nominal, len(chosen))
        split |= (lowest < highest)[label] & (labelled_as > 0)
    for position in np.unique(points.analyte[chosen[split]]).tolist():
        apart = np.unique(nominal[split & (points.analyte[chosen] == position)]).tolist()
        points.analytes[position].warnings.append(
            f"The nominals {_numbers(apart)} count as separate levels, though some share a label or lie close. "
            f"To be one level, nominals need one level label, and must lie within {SAME_LEVEL - 1:.0%} of each other. "
            "Give the label in a column level, or with {level} under samples."
        )


def _unused_levels(points: Selection, peaks: Peaks) -> None:
    """A listed level that no injection has. Labels count along the list, so it shifts every nominal after it."""
    is_calibrator = peaks.of_role("calibrator")
    calibrated = anywhere(points.analyte, is_calibrator)
    undiluted, is_diluted = peaks.nominal * points.dilution, bool((points.dilution > 0).any())
    for position, analyte in enumerate(points.analytes):
        span = points.span(position)
        if analyte.spec.levels and calibrated[span].any():
            injected = {*peaks.nominal[span].tolist(), *(undiluted[span].tolist() if is_diluted else ())}
            others = [level for level in labelled(analyte.spec.levels).values() if level > 0 and level not in injected]
            weighings = len(set(peaks.nominal[span][is_calibrator[span]].tolist())) if others else 0
            near = SAME_LEVEL - 1 if weighings > len(analyte.spec.levels) else AGREEMENT
            if unused := [level for level in others if not any(abs(level - x) <= near * x for x in injected)]:
                analyte.warnings.append(
                    f"No injection is at {_numbers(unused)}, which the spec lists under levels. "
                    "Check with valcli check that each calibrator got its own nominal."
                )


def _unused_standard(points: Selection, peaks: Peaks) -> None:
    """Raw areas are used, though a compound is marked or named as an internal standard."""
    bare = anywhere(points.analyte, (peaks.response == peaks.area) & (peaks.area > 0))
    bare &= points.where(lambda analyte: not analyte.method.internal_standard and not analyte.internal_standard)
    if not bare.any():
        return
    surrogates = {
        fold(analyte.method.surrogate.compound or "") for analyte in points.analytes if analyte.method.surrogate
    }
    compounds = dict.fromkeys(points.injected.table.text["compound"])
    by_name = [name for name in compounds if is_labelled(name) and fold(name) not in surrogates]
    if marked := marked_standards(points.injected.table) or by_name:
        for position in np.unique(points.analyte[bare]).tolist():
            points.analytes[position].warnings.append(
                f"Raw areas are used, though the data hold an internal standard ({listing(marked, 3)}). "
                "Name it with internal_standard, or write internal_standard: none."
            )


def _idle_allowance(points: Selection) -> None:
    """A wider limit for the lowest level, with no limit to widen: it would pass for one that was met."""
    for analyte in points.analytes:
        limits = analyte.method.acceptance
        allowance = limits.lowest_level
        if allowance and (allowance.bias or allowance.cv) and limits.bias is None and limits.cv is None:
            analyte.warnings.append(
                "lowest_level is not applied: it widens the limits bias and cv, and neither is set."
            )
