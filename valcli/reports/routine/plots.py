"""Plots of a routine run: control charts, new calibrators against the standing curve, and the results."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PureWindowsPath

from valcli.pipeline.routine.results import AnalyteRun, ChartPoint, ControlChart, Reportable
from valcli.reports.plots import ALARM, GUIDE, Axis, Band, Intervals, Layer, Limit, Line, Plot, Points
from valcli.reports.routine.result_tables import has_number
from valcli.rounding import LEVEL, ROUGH, quantity

MOST_SAMPLES = 45  # in one plot
_MOST_MARKED = 60  # QCs of a chart that keep their markers, and its usual width
_MOST_DATES = 7
_BASES = {
    "study_qcs": "The centre and s are from the study's QCs at the nearest validated level.",
    "study_calibrators": "The centre and s are from the study's calibrators, which may scatter less than QCs do.",
    "run_qcs": "The study gives no intermediate precision, so the centre and s are those of these QCs.",
    None: "There are no lines: the study gives no intermediate precision, and these QCs are too few for their own.",
}


def control_chart(analyte: AnalyteRun, chart: ControlChart) -> Plot:
    """The QCs in their order, over their dates. Those of the history are grey."""
    layers: list[Layer] = []
    if chart.centre is not None and chart.sd is not None:
        layers.append(Limit([chart.centre], "centre", "guide"))
        layers.append(Limit([chart.centre - 2 * chart.sd, chart.centre + 2 * chart.sd], "2 s", "warning"))
        layers.append(Limit([chart.centre - 3 * chart.sd, chart.centre + 3 * chart.sd], "3 s"))
    points = chart.points
    earlier = {at: point for at, point in enumerate(points) if point.earlier}
    today = {at: point for at, point in enumerate(points) if not point.earlier}
    for chosen, label, series in ((earlier, "earlier", GUIDE), (today, "this report" if earlier else "QC", 0)):
        if chosen:
            marked = series != GUIDE or len(chosen) <= _MOST_MARKED
            values, hints = [point.value for point in chosen.values()], _hints(chosen.values()) if marked else ()
            layers.append(Line(list(chosen), values, label, series, markers=marked, hints=hints))
    if out := {at: point for at, point in enumerate(points) if point.out_of_control}:
        values = [point.value for point in out.values()]
        layers.append(Points(list(out), values, "out of control", ALARM, hints=_hints(out.values())))
    dated, wide = all(point.date for point in points), len(points) > _MOST_MARKED
    x = Axis("Date" if dated else "Run", categories=_run_labels(points, _MOST_DATES * (1 + wide)))
    title = f"{analyte.title}: QC at {quantity(chart.nominal, analyte.result_unit, LEVEL)}"
    spread = f"s = {quantity(chart.sd, analyte.result_unit, ROUGH)}. " if chart.sd else ""
    under_the_lines = [chart.centre - 4.5 * chart.sd] if chart.centre and chart.sd else []  # for a workbook's dates
    y = Axis("Result", analyte.result_unit, include=under_the_lines)
    return Plot(title, x, y, layers, spread + _BASES[chart.basis], wide=wide)


def _hints(points: Iterable[ChartPoint]) -> list[str]:
    return [", ".join([point.sample, _when(point), *point.broken_rules]) for point in points]


def _when(point: ChartPoint) -> str:
    """A QC's date or, with none, what else tells its run."""
    if point.date:
        return point.date[:10]
    if point.earlier and point.file:
        file = PureWindowsPath(point.file)
        return file.parent.name if file.stem == "report" else file.stem
    return str(point.day if point.run is None else point.run)


def _run_labels(points: Sequence[ChartPoint], most: int) -> list[str]:
    """A label at the first QC of a run, for at most so many runs, counted back from the latest."""
    names, labels = list(map(_when, points)), [""] * len(points)
    later = math.inf
    for at in reversed(range(len(points))):
        if (at == 0 or names[at] != names[at - 1]) and later - at >= len(points) / most:
            labels[at], later = names[at], at
    return labels


def upkeep_plots(analyte: AnalyteRun) -> Iterator[Plot]:
    """Relative to the standing curve, so that the lowest level shows as well as the top."""
    ratios = [
        (one, [100 * (value / one.expected - 1) for value in (one.response, one.lower, one.upper)])
        for one in analyte.calibrators
        if one.expected and one.expected > 0 and one.nominal
        if one.response is not None and one.lower is not None and one.upper is not None
    ]
    if not ratios:
        return
    edges = sorted({(one.nominal, lower, upper) for one, (_, lower, upper) in ratios})
    x, lower, upper = zip(*edges, strict=True)
    band = Band if len(edges) > 1 else Intervals
    layers: list[Layer] = [band(x, lower, upper, "95% prediction interval", GUIDE), Limit([0], kind="guide")]
    kinds = ["rejected" if each.left_out else "inside" if each.inside else "outside" for each, _ in ratios]
    for label, series in (("inside", 0), ("outside", ALARM), ("rejected", GUIDE)):
        if own := [(each, ratio) for (each, (ratio, _, _)), kind in zip(ratios, kinds, strict=True) if kind == label]:
            at, hints = [each.nominal for each, _ in own], [f"{each.sample}, {each.place.name}" for each, _ in own]
            layers.append(Points(at, [ratio for _, ratio in own], label, series, hints=hints, hollow=series == GUIDE))
    axes = Axis("Nominal", analyte.unit, log=True), Axis("Response off the study's curve", "%")
    yield Plot(f"{analyte.title}: new calibrators", *axes, layers)


def result_plots(analyte: AnalyteRun, results: Sequence[Reportable]) -> Iterator[Plot]:
    """The results that have a value, each with its interval."""
    numbers = [one for one in results if has_number(one)]
    for start in range(0, len(numbers), MOST_SAMPLES):
        shown = numbers[start : start + MOST_SAMPLES]
        layers: list[Layer] = [Limit([analyte.loq], "LOQ", "guide")] if analyte.loq else []
        kinds = ["hold" if each.holds else "with a caution" if each.cautions else "result" for each in shown]
        for label, series in (("result", 0), ("with a caution", 1), ("hold", ALARM)):
            if own := {at: one for at, one in enumerate(shown) if kinds[at] == label}:
                values = [one.value or 0.0 for one in own.values()]
                margins = [one.expanded or 0.0 for one in own.values()]
                lower, upper = ([v + sign * m for v, m in zip(values, margins, strict=True)] for sign in (-1, 1))
                hints = [f"{each.sample}: {each.reported}" for each in own.values()]
                layers.append(Intervals(list(own), lower, upper, series=series))
                layers.append(Points(list(own), values, label, series, hints=hints))
        axes = Axis("Sample", categories=[one.sample for one in shown]), Axis("Result", shown[0].unit, include=[0])
        yield Plot(f"{analyte.title}: results with their intervals", *axes, layers, wide=len(shown) > 12)
