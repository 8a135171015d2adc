"""The export's own result as a witness: where it is not valcli's, one of the two lacks a factor or uses another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from valcli.pipeline.routine.flags import Limits
from valcli.pipeline.routine.readings import Readings
from valcli.pipeline.routine.results import Result
from valcli.rounding import NOISE, ROUGH, shown
from valcli.stats.arrays import Bools, Floats, only
from valcli.stats.groups import Groups
from valcli.study.records import MOST_NAMED, Study, named_injections
from valcli.text import listing

TOLERANCE = 25  # %
_LEAST_FOR_A_MEDIAN = 3


@dataclass(frozen=True)
class Disagreement:
    """One result that the export gives otherwise. `figures` has both, in words."""

    injection: int
    analyte: str
    figures: str


def disagreements(results: list[Result], readings: Readings, limits: Limits) -> list[Disagreement]:
    """Caution the results whose ratio to the export's is over 25% from 1, or from the median ratio of their run.

    An export's result may or may not hold the dilution, and the steps that only the spec knows, such as a surrogate.
    So it is read in each of these four ways, and each run keeps the one in which most of its results agree.
    """
    comparable = readings.is_read_off & ~np.isnan(readings.exported + readings.value)
    if not comparable.any():
        return []
    exported, dilution, value = only(comparable, readings.exported), readings.dilution, readings.value
    as_results = np.stack(
        [
            *(exported * dilution, exported),
            *(readings.as_result(reading - readings.background) for reading in (exported, exported / dilution)),
        ]
    )
    floor = np.nan_to_num(np.fmax(limits.loq, limits.lod))
    both_outside = (np.maximum(as_results, value) < floor) | (np.minimum(as_results, value) > limits.uloq)
    ratios = only(~both_outside, as_results / value)
    runs = Groups(np.broadcast_to(readings.run, ratios.shape), (int(readings.run.max()) + 1,))
    way = runs.count(_is_off(ratios)).argmin(axis=0)[readings.run]
    medians = runs.spread(only(runs.count(~np.isnan(ratios)) >= _LEAST_FOR_A_MEDIAN, runs.median(ratios)))
    ratio, usual = (figures[way, np.arange(len(way))] for figures in (ratios, medians))
    differs = _is_off(ratio) | (_is_off(ratio / usual) & readings.is_unknown)  # a QC has its nominal for a witness

    found = []
    reading = readings.found + readings.background
    for point in np.flatnonzero(differs).tolist():
        theirs = exported[point] * (dilution[point] if way[point] in (0, 2) else 1)
        ours = value[point] if way[point] < 2 else reading[point] * dilution[point]
        figures = f"the export has {shown(theirs, ROUGH)} and valcli {shown(ours, ROUGH)}"
        if not _is_off(ratio[point]):
            figures += f", though in the rest of the run their ratio is {shown(usual[point], ROUGH)}"
        result = results[point]
        result.notes.append(f"The results differ: {figures}.")
        result.cautions += ("export differs",)
        found.append(Disagreement(int(readings.injection[point]), result.analyte, figures))
    return found


def _is_off(ratios: Floats) -> Bools:
    return np.asarray(np.abs(ratios - 1) > TOLERANCE / 100 + NOISE)


def witness_warnings(found: Sequence[Disagreement], run: Study) -> list[str]:
    """One warning, which names each sample once, with the figures of its first analyte."""
    by_injection: dict[int, list[Disagreement]] = {}
    for disagreement in sorted(found, key=lambda disagreement: disagreement.injection):
        by_injection.setdefault(disagreement.injection, []).append(disagreement)
    samples = [
        f"{named_injections(run.injections, [at])} ({first.analyte}: {first.figures}"
        + (f"; {len(others)} more differ)" if others else ")")
        for at, (first, *others) in by_injection.items()
    ]
    if not samples:
        return []
    return [
        f"The export's own result is not valcli's for {listing(samples, MOST_NAMED)}. "
        "Look for a dilution, weight, factor, unit or curve that only one of the two uses."
    ]
