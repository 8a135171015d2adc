"""Shewhart charts of a run's QCs, with lines at 2 s and 3 s. They warn of drift, and decide no verdict."""

from __future__ import annotations

import statistics
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from valcli.pipeline.routine.results import ChartPoint, ControlChart, Result
from valcli.pipeline.routine.uncertainty import nearest_level, reference_levels
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import holds

LEAST_OWN_QCS = 11  # among fewer, no point can lie 3 s from their own mean


def control_charts(results: Sequence[Result], validated: AnalyteResult) -> list[ControlChart]:
    """One chart for each nominal."""
    points: dict[float, list[ChartPoint]] = defaultdict(list)
    for qc in results:
        if qc.nominal and qc.value is not None:
            points[qc.nominal].append(ChartPoint(qc.sample, qc.day, qc.value, None, None))
    charts = [_with_lines(nominal, own, validated) for nominal, own in sorted(points.items())]
    for chart in charts:
        _read_signals(chart)
    return charts


def _with_lines(nominal: float, points: list[ChartPoint], validated: AnalyteResult) -> ControlChart:
    """The mean recovery and the intermediate precision of the nearest level, so that drift cannot widen the lines."""
    if levels := reference_levels(validated):
        level = levels[nearest_level(levels, np.array([nominal]))[0]]
        if level.mean and level.rsd_ip:
            centre = nominal * level.mean / level.nominal
            sd = abs(centre) * level.rsd_ip / 100
            of_qcs = validated.levels_from == "qc"
            return ControlChart(nominal, centre, sd, "study_qcs" if of_qcs else "study_calibrators", points)
    values = [point.value for point in points]
    if len(values) >= LEAST_OWN_QCS and (sd := statistics.stdev(values)):
        return ControlChart(nominal, statistics.fmean(values), sd, "run_qcs", points)
    return ControlChart(nominal, None, None, None, points)


def _read_signals(chart: ControlChart) -> None:
    """One point beyond 3 s, or two of three in a row beyond 2 s on one side (the first two Western Electric rules)."""
    if chart.centre is None or chart.sd is None:
        return
    sides: list[int] = []
    for point in chart.points:
        point.z = z = (point.value - chart.centre) / chart.sd
        side = 0 if holds(z, "within", 2) else 1 if z > 0 else -1
        if not holds(z, "within", 3):
            point.signal = "beyond_3s"
        elif side:
            point.signal = "two_of_three" if side in sides[-2:] else "beyond_2s"
        sides.append(side)
