"""Controls that are judged in groups: by storage condition, by dilution factor, or by lot of matrix."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from valcli.pipeline.concentrations import Concentrations
from valcli.pipeline.nulls import reasons_for, stacked
from valcli.pipeline.panel import Levels, Panel
from valcli.pipeline.validation.figures.experiments import Group
from valcli.stats.arrays import Floats, only
from valcli.stats.groups import Groups, bias

NO_NOMINAL = "these samples have no nominal"


def final_results(panel: Panel, corrected: Floats) -> Floats:
    """A dilution sample's result is that of the sample before it was diluted."""
    return np.where(panel.peaks.of_role("dilution"), corrected * panel.dilution, corrected)


def lot_groups(panel: Panel, results: Floats, concentrations: Concentrations) -> list[list[Group]]:
    """The QCs of each lot of matrix, level by level."""
    lots, first = panel.grouped(panel.peaks.of_role("qc"), lambda injection: injection.lot)
    return group_records(panel, lots, [(qc.lot or "", None) for qc in first], results, concentrations)


def dilution_groups(panel: Panel, results: Floats, concentrations: Concentrations) -> list[list[Group]]:
    """The dilution samples of each factor, level by level."""
    factors, first = panel.grouped(panel.peaks.of_role("dilution"), lambda injection: f"{injection.dilution or 1:g}")
    labels = [(f"{sample.dilution or 1:g}", None) for sample in first]
    return group_records(panel, factors, labels, results, concentrations)


def group_records(
    panel: Panel,
    groups: Groups,
    labels: list[tuple[str, float | None]] | list[tuple[str, None]],
    results: Floats,
    concentrations: Concentrations,
    finish: Callable[[Group, int, int, int], None] | None = None,
    levels: Levels | None = None,
) -> list[list[Group]]:
    """A record for each group at each level, with its bias against the nominal.

    `labels` has each group's name and its time in storage. `finish` may change a record, and is told its row, group and
    level.
    """
    records: list[list[Group]] = [[] for _ in panel.analytes]
    if not labels:
        return records
    levels = levels or panel.levels(groups.index >= 0)
    cells, nominals = groups.crossed(levels.groups), levels.in_result_unit[:, None]
    summary, lost = cells.summary(results * panel.to_level), cells.count(concentrations.lost)
    mean = only(~concentrations.are_responses[:, None, None], summary.mean)
    figures = stacked(nominals, mean, bias(mean, nominals), summary.cv)
    for row, group, level in np.argwhere(cells.count(groups.index >= 0) > 0).tolist():
        (label, time), n = labels[group], int(summary.n[row, group, level])
        nominal, group_mean, group_bias, cv = figures[row][group][level]
        record = Group(
            label, nominal, n, int(lost[row, group, level]), group_mean, group_bias, cv, time, levels.label(row, level)
        )
        no_result = "" if n else "it has no result"
        record.reasons = reasons_for(
            record,
            mean=no_result or "there is no calibration curve",
            bias=no_result or (NO_NOMINAL if nominal is None else "there is no calibration curve"),
            cv=no_result or "it has one result",
        )
        if finish:
            finish(record, row, group, level)
        records[row].append(record)
    return records
