"""Stored samples: each group against its nominal or against the start, and the trend of each time series."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from valcli.pipeline.concentrations import Concentrations
from valcli.pipeline.nulls import known, stacked
from valcli.pipeline.panel import Levels, Panel
from valcli.pipeline.validation.figures.experiments import Group, StabilityTrend
from valcli.pipeline.validation.sample_groups import NO_NOMINAL, group_records
from valcli.stats.arrays import Bools, Floats, only
from valcli.stats.distributions import t_quantile
from valcli.stats.groups import Groups, bias
from valcli.stats.regression import fit_line
from valcli.study.records import Injection
from valcli.text import fold

_TIMED = re.compile(
    r"(.*?)[\s_,:-]*(?<![0-9.])([0-9]{1,6}(?:\.[0-9]+)?)[\s_]*(min|h|hrs?|hours?|d|days?|weeks?|months?|cycles?|x)",
    re.IGNORECASE,
)
_AT_THE_START = re.compile(r"(?:(.*?)[\s_,:-]+)?(?:t[ =]?0|time (?:0|zero)|fresh|initial|start)", re.IGNORECASE)
_TIME_UNITS = {"hr": "h", "hour": "h", "d": "day", "x": "cycle"}
_NO_START = "it needs samples of this level at time 0, or QCs of this level in its run"


@dataclass(frozen=True)
class Storage:
    """Where a sample stands in a time series: from `time`, or from a condition such as `bench top 4 h` or `T0`."""

    condition: str
    time_unit: str = ""
    time: float | None = None

    @classmethod
    def of(cls, injection: Injection) -> Storage:
        condition = injection.condition or "stability"
        if injection.time is None and (timed := _TIMED.fullmatch(condition)):
            unit = timed[3].lower().removesuffix("s")
            return cls(timed[1] or "stability", _TIME_UNITS.get(unit, unit), float(timed[2]))
        if injection.time is None and (start := _AT_THE_START.fullmatch(condition)):
            return cls(start[1] or condition, "", 0.0)
        return cls(condition, "", injection.time)


def stability_figures(
    panel: Panel, results: Floats, concentrations: Concentrations
) -> tuple[list[list[Group]], list[list[StabilityTrend]]]:
    """Each analyte's groups, of which each time of a condition is one, and its trends."""
    stored = panel.peaks.of_role("stability")
    if not stored.any():
        return [[] for _ in panel.analytes], [[] for _ in panel.analytes]
    groups, first = panel.grouped(stored, lambda sample: f"{sample.condition or 'stability'}\0{sample.time}")
    storages = [Storage.of(sample) for sample in first]
    levels, scaled = panel.levels(stored | panel.peaks.of_role("qc")), results * panel.to_level
    cells, from_the_start = groups.crossed(levels.groups), panel.method.stability.against == "initial"
    start, of_other_runs = _at_time_0(panel, levels, scaled)
    in_run = levels.groups.crossed(panel.runs)
    reference = np.where(np.isnan(start), in_run.spread(in_run.mean(only(panel.peaks.of_role("qc"), scaled))), start)
    compared = ~np.isnan(scaled + reference)
    change = bias(cells.mean(only(compared, scaled)), cells.mean(only(compared, reference)))
    has_start = cells.count(~np.isnan(start)) > 0
    if from_the_start:
        panel.warn(
            stored & ~np.isnan(scaled) & ~compared,
            "There is no start to hold these against, so their stability is not judged: {}. Give the fresh samples "
            "time: 0, or give these the nominal or the level label of their run's QCs.",
        )
        panel.warn(
            of_other_runs & compared & concentrations.are_responses[:, None],
            "These are held against the responses of another run, so any change of sensitivity counts as theirs: {}. "
            "Put calibrators, or samples of time 0, in each run.",
        )

    def settle_reference(record: Group, row: int, group: int, level: int) -> None:
        if not from_the_start:
            if record.reasons.get("bias") == NO_NOMINAL:
                record.reasons["bias"] += "; to judge them against time 0, write stability: {against: initial}"
            return
        is_start = storages[group].time == 0
        record.against = "itself" if is_start else "time 0" if has_start[row, group, level] else "QCs"
        record.bias = None if is_start else known(change[row, group, level])
        record.reasons.pop("bias", None)
        if record.bias is None:
            record.reasons["bias"] = "it is the start" if is_start else _NO_START if record.n else "it has no result"

    labels = [(sample.condition or "stability", sample.time) for sample in first]
    records = group_records(panel, groups, labels, results, concentrations, settle_reference, levels)
    nominal = only(~concentrations.are_responses[:, None], levels.groups.spread(levels.in_result_unit))
    base = np.where(np.isnan(nominal) | (from_the_start & ~np.isnan(start)), start, nominal)
    return records, _trends(panel, groups, storages, levels, 100 * scaled / base)


def _at_time_0(panel: Panel, levels: Levels, results: Floats) -> tuple[Floats, Bools]:
    """For each stored sample, the mean at time 0 of its condition and level: in its own run, or else in the others.
    Also where it is the latter.

    Samples at time 0 whose condition has no later time, such as `fresh`, are the start of the others too.
    """
    stored = panel.peaks.of_role("stability")
    conditions, _ = panel.grouped(stored, lambda sample: Storage.of(sample).condition)
    at_0 = np.array([Storage.of(sample).time == 0 for sample in panel.study.injections])[panel.peaks.injection]
    series = conditions.crossed(levels.groups)
    alone = stored & (series.spread(series.count(~at_0).astype(float)) == 0)
    start, of_other_runs = np.full(results.shape, np.nan), np.zeros(results.shape, bool)
    for alike, fresh in ((series, at_0), (levels.groups, alone)):
        for cells in (alike.crossed(panel.runs), alike):
            mean = cells.spread(cells.mean(only(fresh, results)))
            found = stored & np.isnan(start) & ~np.isnan(mean)
            start, of_other_runs = np.where(found, mean, start), of_other_runs | (found & (cells is alike))
    return start, of_other_runs


def _trends(
    panel: Panel, groups: Groups, storages: list[Storage], levels: Levels, share: Floats
) -> list[list[StabilityTrend]]:
    """The unweighted slope of `share` against time, with its 95% interval (Draper and Smith 1998, 1.4)."""
    trends: list[list[StabilityTrend]] = [[] for _ in panel.analytes]
    timed = {(fold(each.condition), each.time_unit): each for each in storages if each.time is not None}
    for key, series in timed.items():
        times = [each.time if (fold(each.condition), each.time_unit) == key else None for each in storages]
        time = only(groups.index >= 0, np.array(times, float)[groups.index])
        for level in range(levels.groups.size):
            line = fit_line(time, only(levels.groups.index == level, share), np.ones(share.shape))
            half_width = t_quantile(0.975, line.df) * line.slope_se
            figures = stacked(
                levels.in_result_unit[:, level], line.slope, line.slope - half_width, line.slope + half_width
            )
            for row in np.flatnonzero(line.exists).tolist():
                nominal, slope, lower, upper = figures[row]
                df, label = int(line.df[row]), levels.label(row, level)
                trends[row].append(
                    StabilityTrend(series.condition, nominal, series.time_unit, slope, lower, upper, df, label)
                )
    return trends
