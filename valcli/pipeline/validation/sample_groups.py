"""Controls that are judged in groups: by storage condition, by dilution factor, or by lot of matrix."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import numpy as np

from valcli.pipeline.concentrations import Concentrations
from valcli.pipeline.nulls import stacked
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.figures.experiments import Group, StabilityTrend
from valcli.stats.arrays import Bools, Floats, only
from valcli.stats.distributions import t_quantile
from valcli.stats.groups import Groups, bias, distinct
from valcli.stats.regression import fit_line
from valcli.study.records import Injection
from valcli.text import fold

Key = tuple[str, float | None]  # a label, and a time in storage
_TIMED = re.compile(
    r"(.*?)[\s_,:-]*(?<![0-9.])([0-9]{1,6}(?:\.[0-9]+)?)[\s_]*(min|h|hrs?|hours?|d|days?|weeks?|months?|cycles?|x)",
    re.IGNORECASE,
)


def final_results(panel: Panel, corrected: Floats) -> Floats:
    """A dilution sample's result is that of the sample before it was diluted."""
    factor = np.array([one.dilution for one in panel.study.injections], float)[panel.peaks.injection]
    return np.where(panel.peaks.of_role("dilution"), corrected * factor, corrected)


def lot_groups(panel: Panel, result: Floats, found: Concentrations) -> list[list[Group]]:
    return _groups(panel, panel.peaks.of_role("qc"), result, found, lambda one: (one.lot, None) if one.lot else None)


def dilution_groups(panel: Panel, result: Floats, found: Concentrations) -> list[list[Group]]:
    return _groups(panel, panel.peaks.of_role("dilution"), result, found, lambda one: (f"{one.dilution or 1:g}", None))


def stability_groups(panel: Panel, result: Floats, found: Concentrations) -> list[list[Group]]:
    """Each time of a condition is a group of its own."""
    return _groups(panel, panel.peaks.of_role("stability"), result, found, _storage)


def _storage(injection: Injection) -> Key:
    return injection.condition or "stability", injection.time


def _coded(panel: Panel, chosen: Bools, key_of: Callable[[Injection], Key | None]) -> tuple[Groups, list[Key]]:
    """Group the chosen points by a key of their injections. Letter case does not count."""
    keys: dict[Key, tuple[int, Key]] = {}
    codes = np.full(len(panel.study.injections), -1)
    for position in np.unique(panel.peaks.injection[chosen]).tolist():
        if key := key_of(panel.study.injections[position]):
            codes[position] = keys.setdefault((fold(key[0]), key[1]), (len(keys), key))[0]
    groups = Groups(np.where(chosen, codes[panel.peaks.injection], -1), (max(len(keys), 1),))
    return groups, [key for _, key in keys.values()]


def _groups(
    panel: Panel, chosen: Bools, result: Floats, found: Concentrations, key_of: Callable[[Injection], Key | None]
) -> list[list[Group]]:
    records: list[list[Group]] = [[] for _ in panel.analytes]
    labels, keys = _coded(panel, chosen, key_of)
    if not keys:
        return records
    levels, nominals = distinct(only(labels.index >= 0, panel.peaks.nominal * panel.method.preparation_factor))
    cells = labels.crossed(levels)
    summary, lost = cells.summary(result), cells.count(found.lost)
    figures = stacked(nominals[:, None], summary.mean, bias(summary.mean, nominals[:, None]), summary.cv)
    for row, key, level in np.argwhere(cells.count(chosen) > 0).tolist():
        nominal, mean, group_bias, cv = figures[row][key][level]
        n, missing = int(summary.n[row, key, level]), int(lost[row, key, level])
        records[row].append(Group(keys[key][0], nominal, n, missing, mean, group_bias, cv, keys[key][1]))
    return records


def _series(injection: Injection) -> tuple[str, str, float] | None:
    """The condition, the unit of time and the time: from `time`, or from a condition such as `bench top 4 h`."""
    condition = injection.condition or "stability"
    if injection.time is not None:
        return condition, "", injection.time
    if timed := _TIMED.fullmatch(condition):
        unit = timed[3].lower().removesuffix("s")
        return (
            timed[1] or "stability",
            {"hr": "h", "hour": "h", "d": "day", "x": "cycle"}.get(unit, unit),
            float(timed[2]),
        )
    return None


def stability_trends(panel: Panel, result: Floats) -> list[list[StabilityTrend]]:
    """The unweighted slope of % of nominal against time, with its 95% interval (Draper and Smith 1998, 1.4)."""
    trends: list[list[StabilityTrend]] = [[] for _ in panel.analytes]
    peaks = panel.peaks
    chosen = peaks.of_role("stability")
    if not chosen.any():
        return trends
    series = [_series(injection) if injection.role == "stability" else None for injection in panel.study.injections]
    levels, nominals = distinct(only(chosen, peaks.nominal * panel.method.preparation_factor))
    share = 100 * result / levels.spread(nominals)
    for condition, unit in {(fold(one[0]), one[1]): one[:2] for one in series if one}.values():
        time = _times(series, condition, unit)[peaks.injection]
        for level in range(levels.size):
            line = fit_line(time, only(levels.index == level, share), np.ones(share.shape))
            slope, half = line.slope, t_quantile(0.975, line.df) * line.slope_se
            figures = stacked(nominals[:, level], slope, slope - half, slope + half)
            for row in np.flatnonzero(line.exists).tolist():
                nominal, change, lower, upper = figures[row]
                trends[row].append(StabilityTrend(condition, nominal, unit, change, lower, upper, int(line.df[row])))
    return trends


def _times(series: Sequence[tuple[str, str, float] | None], condition: str, unit: str) -> Floats:
    return np.array([one[2] if one and (fold(one[0]), one[1]) == (fold(condition), unit) else np.nan for one in series])
