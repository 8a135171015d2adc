"""Shewhart charts of the QCs, with the rules of Westgard et al. (Clin. Chem. 27, 1981, 493). They only warn."""

from __future__ import annotations

import re
import statistics
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from valcli.pipeline.routine.results import ChartPoint, ControlChart, WestgardRule
from valcli.pipeline.routine.uncertainty import nearest_level, reference_levels
from valcli.pipeline.validation.results import AnalyteResult
from valcli.rounding import NOISE
from valcli.vocabulary import Day

LEAST_OWN_QCS = 11  # among fewer, no point can lie 3 s from their own mean
SAME_CHART = 1.05  # a QC that was made anew at a nominal this near stays on its chart
_IN_A_ROW: dict[WestgardRule, tuple[int, int]] = {"1-3s": (1, 3), "2-2s": (2, 2), "4-1s": (4, 1), "10-x": (10, 0)}
_LENGTH_OF_A_DATE = 10
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@dataclass(frozen=True, slots=True)
class ChartedQc:
    """A QC on its way to a chart. `run` is equal for the QCs of one run, and for no others."""

    point: ChartPoint
    level: float
    nominal: float
    dilution: float
    run: Hashable


def date_of(acquired: str | None, day: Day) -> str | None:
    """The time of acquisition, or else a day that is named by its date."""
    return acquired or (str(day) if _DATE.fullmatch(str(day)) else None)


def control_charts(today: list[ChartedQc], earlier: list[ChartedQc], validated: AnalyteResult) -> list[ControlChart]:
    """One chart for each level. Its points are in the order of their dates or, if one has none, as they were given."""
    earlier = _each_once(earlier, today)
    qcs = [*earlier, *today]
    if earlier and all(qc.point.date for qc in qcs):
        qcs.sort(key=lambda qc: qc.point.date or "")
    chart_of: dict[float, float] = {qc.level: qc.level for qc in today}
    for level in dict.fromkeys(qc.level for qc in reversed(earlier)):
        nearest = min(chart_of.values(), key=lambda other: max(other / level, level / other), default=level)
        chart_of[level] = nearest if max(nearest / level, level / nearest) <= SAME_CHART else level
    by_chart: dict[float, list[ChartedQc]] = defaultdict(list)
    for qc in qcs:
        qc.point.value *= chart_of[qc.level] / qc.nominal
        by_chart[chart_of[qc.level]].append(qc)
    charts = [_with_lines(nominal, charted, validated) for nominal, charted in sorted(by_chart.items())]
    for chart in charts:
        _read_along(chart)
    _read_within_runs(qcs)
    return charts


def _each_once(earlier: list[ChartedQc], today: list[ChartedQc]) -> list[ChartedQc]:
    """An export of the whole year may hold today's run too, and a result may repeat a part of an export."""

    def identity(qc: ChartedQc) -> tuple[object, ...]:
        has_time = len(qc.point.date or "") > _LENGTH_OF_A_DATE and not (qc.point.date or "").endswith("T00:00:00")
        return qc.point.sample, qc.point.date, None if has_time else f"{qc.point.value:.9g}"

    first_file = {identity(qc): qc.point.file for qc in today if qc.point.date}
    return [
        qc for qc in earlier if not qc.point.date or first_file.setdefault(identity(qc), qc.point.file) == qc.point.file
    ]


def _with_lines(nominal: float, qcs: list[ChartedQc], validated: AnalyteResult) -> ControlChart:
    """The mean recovery and the intermediate precision of the nearest level, so that drift cannot widen the lines."""
    points = [qc.point for qc in qcs]
    if levels := reference_levels(validated):
        level = levels[nearest_level(levels, np.array([nominal / qcs[-1].dilution]))[0]]
        if level.mean and level.rsd_ip and level.nominal:
            centre = nominal * level.mean / level.nominal
            sd = abs(centre) * level.rsd_ip / 100
            of_qcs = validated.levels_from == "qc"
            return ControlChart(nominal, centre, sd, "study_qcs" if of_qcs else "study_calibrators", points)
    values = [point.value for point in points]
    if len(values) >= LEAST_OWN_QCS and (sd := statistics.stdev(values)):
        return ControlChart(nominal, statistics.fmean(values), sd, "run_qcs", points)
    return ControlChart(nominal, None, None, None, points)


def _side(z: float | None, limit: int) -> int:
    """1 above `limit` s, -1 below minus that, and else 0."""
    return 0 if z is None or abs(z) <= limit + NOISE * max(limit, 1) else 1 if z > 0 else -1


def _read_along(chart: ControlChart) -> None:
    """The rules of so many points in a row beyond so many s on one side; and two of three beyond 2 s."""
    if chart.centre is None or chart.sd is None:
        return
    in_a_row = dict.fromkeys(_IN_A_ROW, 0)  # signed by their side
    last_two = (0, 0)
    for point in chart.points:
        point.z = z = (point.value - chart.centre) / chart.sd
        for rule, (count, limit) in _IN_A_ROW.items():
            side = _side(z, limit)
            in_a_row[rule] = in_a_row[rule] + side if in_a_row[rule] * side > 0 else side
            if abs(in_a_row[rule]) >= count:
                point.rules.append(rule)
        if side := _side(z, 2):
            point.signal = "beyond_3s" if _side(z, 3) else "two_of_three" if side in last_two else "beyond_2s"
        last_two = (last_two[1], side)


def _read_within_runs(qcs: Sequence[ChartedQc]) -> None:
    """Two QCs of one run beyond 2 s, at any levels: on one side that is 2-2s, and on opposite sides R-4s."""
    sides: dict[Hashable, set[int]] = defaultdict(set)
    for qc in qcs:
        if side := _side(qc.point.z, 2):
            if side in sides[qc.run] and "2-2s" not in qc.point.rules:
                qc.point.rules.append("2-2s")
            if -side in sides[qc.run]:
                qc.point.rules.append("R-4s")
            sides[qc.run].add(side)
