"""Plots of a routine run: control charts, new calibrators against the standing curve, and the results."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from valcli.pipeline.routine.results import OUT_OF_CONTROL, AnalyteRun, ControlChart, Reportable
from valcli.reports.plots import ALARM, GUIDE, Axis, Band, Intervals, Layer, Limit, Line, Plot, Points
from valcli.reports.routine.result_tables import caveat, has_number
from valcli.rounding import LEVEL, ROUGH, quantity

MOST_SAMPLES = 50  # in one plot
_BASES = {
    "study_qcs": "The centre and s are from the study's QCs at the nearest validated level.",
    "study_calibrators": "The centre and s are from the study's calibrators, which may scatter less than QCs do.",
    "run_qcs": "The study gives no intermediate precision, so the centre and s are those of these QCs.",
    None: "There are no lines: the study gives no intermediate precision, and these QCs are too few for their own.",
}


def control_chart(analyte: AnalyteRun, chart: ControlChart) -> Plot:
    positions = range(1, len(chart.points) + 1)
    layers: list[Layer] = []
    if chart.centre is not None and chart.sd is not None:
        layers.append(Limit([chart.centre], "centre", "guide"))
        layers.append(Limit([chart.centre - 2 * chart.sd, chart.centre + 2 * chart.sd], "2 s", "warning"))
        layers.append(Limit([chart.centre - 3 * chart.sd, chart.centre + 3 * chart.sd], "3 s"))
    layers.append(Line(positions, [point.value for point in chart.points], "QC", markers=True))
    if out := {at: one for at, one in enumerate(chart.points, 1) if one.signal in OUT_OF_CONTROL}:
        layers.append(Points(list(out), [one.value for one in out.values()], "out of control", ALARM))
    first, last = chart.points[0].day, chart.points[-1].day
    x = Axis(f"QC in run order, day {first}" + (f" to {last}" if last != first else ""), whole=True)
    title = f"{analyte.name}: QC at {quantity(chart.nominal, analyte.result_unit, LEVEL)}"
    spread = f"s = {quantity(chart.sd, analyte.result_unit, ROUGH)}. " if chart.sd else ""
    return Plot(title, x, Axis("Result", analyte.result_unit), layers, spread + _BASES[chart.basis])


def upkeep_plots(analyte: AnalyteRun) -> Iterator[Plot]:
    """Relative to the standing curve, so that the lowest level shows as well as the top."""
    ratios = [
        (one, [100 * (value / one.expected - 1) for value in (one.response, one.lower, one.upper)])
        for one in analyte.calibrators
        if one.expected and one.expected > 0 and one.nominal and one.lower is not None and one.upper is not None
    ]
    if not ratios:
        return
    edges = sorted({(one.nominal, lower, upper) for one, (_, lower, upper) in ratios})
    x, lower, upper = zip(*edges, strict=True)
    band = Band if len(edges) > 1 else Intervals
    layers: list[Layer] = [band(x, lower, upper, "95% prediction interval", GUIDE), Limit([0], kind="guide")]
    for inside, label, series in ((True, "inside", 0), (False, "outside", ALARM)):
        if own := [(one.nominal, ratio) for one, (ratio, _, _) in ratios if one.inside is inside]:
            layers.append(Points([at for at, _ in own], [ratio for _, ratio in own], label, series))
    axes = Axis("Nominal", analyte.unit, log=True), Axis("Response off the study's curve", "%")
    yield Plot(f"{analyte.name}: new calibrators", *axes, layers)


def result_plots(analyte: AnalyteRun, results: Sequence[Reportable]) -> Iterator[Plot]:
    """The results that have a value, each with its interval."""
    numbers = [one for one in results if has_number(one)]
    for start in range(0, len(numbers), MOST_SAMPLES):
        shown = numbers[start : start + MOST_SAMPLES]
        layers: list[Layer] = [Limit([analyte.loq], "LOQ", "guide")] if analyte.loq else []
        for with_caveat, label, series in ((False, "result", 0), (True, "with a caution", ALARM)):
            if own := {at: one for at, one in enumerate(shown) if bool(caveat(one)) is with_caveat}:
                values = [one.value or 0.0 for one in own.values()]
                margins = [one.expanded or 0.0 for one in own.values()]
                lower, upper = ([v + sign * m for v, m in zip(values, margins, strict=True)] for sign in (-1, 1))
                layers += [Intervals(list(own), lower, upper, series=series), Points(list(own), values, label, series)]
        axes = Axis("Sample", categories=[one.sample for one in shown]), Axis("Result", shown[0].unit, include=[0])
        yield Plot(f"{analyte.name}: results with their intervals", *axes, layers, wide=len(shown) > 12)
