"""Matrices, instruments and analysts that are validated together, side by side at each level."""

from __future__ import annotations

from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from valcli.pipeline.concentrations import Concentrations
from valcli.pipeline.nulls import reasons_for, stacked
from valcli.pipeline.panel import Levels, Panel
from valcli.pipeline.validation.figures.experiments import FactorValue
from valcli.stats.arrays import Bools, Floats, Ints, only, quiet
from valcli.stats.difference import welch_difference
from valcli.stats.groups import Groups, Summary, bias
from valcli.vocabulary import FACTORS, Factor

_LEAST_RUNS = 2


def factor_figures(
    panel: Panel, levels: Levels, results: Floats, concentrations: Concentrations
) -> list[list[FactorValue]]:
    """For each factor with two values or more among a level's results."""
    records: list[list[FactorValue]] = [[] for _ in panel.analytes]
    for factor in FACTORS:
        for row, record in _compared(panel, factor, levels, results * panel.to_level):
            if concentrations.are_responses[row]:
                record.mean, record.reasons["mean"] = None, "there is no calibration curve"
            records[row].append(record)
    return records


def _compared(panel: Panel, factor: Factor, levels: Levels, results: Floats) -> Iterator[tuple[int, FactorValue]]:
    if len({getattr(injection, factor) for injection in panel.study.injections} - {None}) < 2:
        return
    values, first = panel.grouped((levels.groups.index >= 0) & ~np.isnan(results), attrgetter(factor))
    cells = levels.groups.crossed(values)
    summary, nominals = cells.summary(results), levels.in_result_unit[..., None]
    reference = (summary.n > 0).argmax(axis=-1)[..., None]
    differences, by_runs = _differences(panel, cells, results, summary, reference, nominals)
    figures = stacked(nominals, summary.mean, bias(summary.mean, nominals), summary.cv, *differences)
    present = summary.n > 0
    for row, level, value in np.argwhere(present & (present.sum(axis=-1, keepdims=True) > 1)).tolist():
        nominal, mean, value_bias, cv, *difference = figures[row][level][value]
        name, n = getattr(first[value], factor), int(summary.n[row, level, value])
        record = FactorValue(factor, name, nominal, levels.label(row, level), n, mean, value_bias, cv)
        record.reasons = reasons_for(record, bias="this level has no nominal", cv="it has one result")
        if value != reference[row, level, 0]:
            record.against = getattr(first[reference[row, level, 0]], factor)
            record.difference, record.lower, record.upper, record.df = difference
            record.basis = "runs" if by_runs[row, level, value] else "results"
            why = "it needs two results of each, and some scatter"
            record.reasons |= reasons_for(record, lower=why, upper=why, df=why)
        yield row, record


@quiet
def _differences(
    panel: Panel, cells: Groups, results: Floats, of_results: Summary, reference: Ints, nominals: Floats
) -> tuple[list[Floats], Bools]:
    """Each value less the reference, in % of the nominal or else of the reference's mean, and where it is by runs.

    The results of one run share its error, so the runs' means are compared wherever both sides have two runs.
    """
    run_means = cells.crossed(panel.runs).mean(results).reshape(len(panel), -1)
    cell_of_mean = np.broadcast_to(np.arange(cells.size).repeat(panel.runs.size), run_means.shape)
    of_runs = Groups(cell_of_mean, cells.shape).summary(run_means)

    def at_reference(summary: Summary) -> Summary:
        n, mean, variance = (np.take_along_axis(figure, reference, -1) for figure in vars(summary).values())
        return Summary(n, mean, variance)

    by_runs = (of_runs.n >= _LEAST_RUNS) & (at_reference(of_runs).n >= _LEAST_RUNS)
    runs, singles = (welch_difference(at_reference(summary), summary) for summary in (of_runs, of_results))
    base = np.where(np.isnan(nominals), at_reference(of_results).mean, nominals)
    percent = 100 / only(base > 0, base)
    ends = [
        np.where(by_runs, getattr(runs, end), getattr(singles, end)) * percent for end in ("estimate", "lower", "upper")
    ]
    return [*ends, np.where(by_runs, runs.df, singles.df)], by_runs
