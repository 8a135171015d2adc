"""Do replicates agree as well as the validated precision says that they should?"""

from __future__ import annotations

import math
import statistics
from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import lru_cache

import numpy as np

from valcli.pipeline.routine.readings import Readings
from valcli.pipeline.routine.results import Result
from valcli.pipeline.routine.uncertainty import nearest_level, reference_levels
from valcli.pipeline.validation.figures.levels import Level
from valcli.pipeline.validation.results import AnalyteResult
from valcli.rounding import NOISE, ROUGH, shown
from valcli.stats.special import special
from valcli.study.records import MOST_NAMED
from valcli.text import listing

CONFIDENCE = 0.99
_DISAGREE = "differ by more than the validated precision allows (99%)"


def judge_replicates(
    results: list[Result], readings: Readings, sample_of: Sequence[Hashable], validated: AnalyteResult
) -> list[str]:
    """Caution the unknowns of one sample, and the injections of one preparation, that scatter too much."""
    samples = defaultdict(list)
    for point in np.flatnonzero(readings.is_unknown).tolist():
        samples[sample_of[point]].append(point)
    replicated = [points for points in samples.values() if len(points) > 1]
    reinjected = np.flatnonzero(readings.injection_sd > 0).tolist()
    if not (replicated or reinjected) or not (levels := reference_levels(validated)):
        return []

    named = []
    for points in replicated:
        replicates = [results[point] for point in points]
        if _disagree(replicates, float(readings.scale[points].max()), levels):
            texts = [each.reported if each.value is None else shown(each.value, ROUGH) for each in replicates]
            named.append(f"{replicates[0].sample} ({listing(texts, 4)})")
            _caution(replicates, f"Its replicates {_DISAGREE}.")
    for point in reinjected:
        result, sd, scale = results[point], float(readings.injection_sd[point]), float(readings.scale[point])
        if _too_wide(sd / scale, (result.value or 0.0) / scale, result.injections, levels, across_runs=False):
            named.append(f"{result.sample} (a CV of {shown(result.injection_cv or 0.0, ROUGH)}% between injections)")
            _caution([result], f"Its injections {_DISAGREE}.")
    fix = "If one of them failed, name it under exclude."
    return [f"Replicates {_DISAGREE}: {listing(named, MOST_NAMED)}. {fix}"] if named else []


def _caution(results: list[Result], note: str) -> None:
    for result in results:
        result.notes.append(note)
        result.cautions += ("replicates differ",)


def _disagree(replicates: list[Result], scale: float, levels: list[Level]) -> bool:
    """Results outside the range are rough, so one of them disagrees only if its very limit does."""
    inside = [each.value for each in replicates if each.flag in (None, "unvalidated") and each.value is not None]
    if not inside:
        return False
    centre, values = statistics.fmean(inside), list(inside)
    for each in replicates:
        if each.flag == "above_range" and each.uloq is not None and each.uloq > centre:
            values.append(each.uloq)
        elif each.flag in ("not_detected", "below_lod", "below_loq") and each.loq is not None and each.loq < centre:
            values.append(each.loq)
    if len(values) < 2:
        return False
    across_runs = len({each.place for each in replicates}) > 1
    sd, mean = float(np.std(values, ddof=1)), statistics.fmean(values)
    return _too_wide(sd / scale, mean / scale, len(values), levels, across_runs)


def _too_wide(sd: float, mean: float, count: int, levels: list[Level], across_runs: bool) -> bool:
    """The F test of s^2 against the variance of the nearest level (ISO 5725-6, 5.2, with the study's own df)."""
    level = levels[nearest_level(levels, np.array([mean]))[0]]
    rsd, df = _precision(level, across_runs)
    if rsd is None or df < 1:
        return False
    expected = rsd / 100 * max(mean, abs(levels[0].mean or 0.0))
    return sd > expected * _root_of_f(count - 1, df) + NOISE * abs(mean)


def _precision(level: Level, across_runs: bool) -> tuple[float | None, float]:
    """A level's RSD, with its degrees of freedom: Satterthwaite's for the intermediate precision."""
    runs = sum(run.n > 0 for run in level.days)
    if level.rsd_r is None:
        return level.cv, level.n - 1
    if not across_runs or not level.rsd_ip or runs < 2 or level.n <= runs:
        return level.rsd_r, level.n - runs
    within = (1 - runs / level.n) * (level.rsd_r / level.rsd_ip) ** 2
    return level.rsd_ip, 1 / (within**2 / (level.n - runs) + (1 - within) ** 2 / (runs - 1))


@lru_cache(maxsize=1024)
def _root_of_f(df1: int, df2: float) -> float:
    return math.sqrt(special.fdtri(df1, df2, CONFIDENCE))
