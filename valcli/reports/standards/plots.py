"""Plots of two standard mixes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from valcli.pipeline.standards.results import AnalyteComparison
from valcli.reports.plots import ALARM, GUIDE, Axis, Intervals, Layer, Limit, Line, Plot, Points
from valcli.stats.equivalence import MixFormulas

MOST_BOUNDARIES = 3
MOST_NAMES = 15
ANALYTES_IN_A_PLOT = 40
_BOUNDARY_STEPS = 20  # on each side of 0; on logarithms, the boundary is bent
_DIFFERENCE = "Test minus reference"
_VERDICTS = (("pass", 0), ("fail", ALARM))


def boundary_plot(analytes: Sequence[AnalyteComparison], formulas: MixFormulas) -> Plot:
    """Pooled CV against difference. What lies under its boundary passes."""
    shapes = Counter(
        (each.limit, top, *sorted((each.reference.n, each.test.n)))
        for each in analytes
        if (top := each.cv_at_no_difference) is not None
    )
    layers: list[Layer] = []
    for rank, ((limit, top, fewer, more), _) in enumerate(shapes.most_common(MOST_BOUNDARIES)):
        label = f"boundary for ±{limit:g}%, n = {fewer:g} and {more:g}"
        differences = [limit * step / _BOUNDARY_STEPS for step in range(-_BOUNDARY_STEPS, _BOUNDARY_STEPS + 1)]
        highest = (top * formulas.room(differences, limit) / formulas.room(0, limit)).tolist()
        layers.append(Line(differences, highest, label, (GUIDE, 2, 3)[rank], dashed=bool(rank)))
    for status, series in _VERDICTS:
        if own := [each for each in analytes if each.status == status and each.pooled_cv is not None]:
            named = len(own if status == "fail" else analytes) <= MOST_NAMES
            x, y = [each.difference for each in own], [each.pooled_cv for each in own]
            layers.append(Points(x, y, status, series, [each.name for each in own] if named else ()))
    caption = "An analyte passes if it lies under the boundary: the nearer the limit, the less scatter is allowed."
    if len(shapes) > MOST_BOUNDARIES:
        caption += " Only the commonest boundaries are drawn; each analyte is judged by its own."
    axes = Axis(_DIFFERENCE, "%"), Axis("Pooled CV", "%", include=[0])
    return Plot("CV against difference", *axes, layers, caption, wide=True)


def interval_plots(analytes: Sequence[AnalyteComparison]) -> Iterator[Plot]:
    """Each analyte's interval between its limits."""
    for start in range(0, len(analytes), ANALYTES_IN_A_PLOT):
        shown = analytes[start : start + ANALYTES_IN_A_PLOT]
        limits = sorted({sign * each.limit for each in shown for sign in (-1, 1)})
        layers: list[Layer] = [Limit([0], kind="guide"), Limit(limits, "limit")]
        for status, series in _VERDICTS:
            if own := {at: each for at, each in enumerate(shown) if each.status == status}:
                lower, upper = [each.lower for each in own.values()], [each.upper for each in own.values()]
                layers.append(Intervals(list(own), lower, upper, series=series))
                layers.append(Points(list(own), [each.difference for each in own.values()], status, series))
        part = f", analytes {start + 1} to {start + len(shown)}" if len(analytes) > len(shown) else ""
        x = Axis("Analyte", categories=[each.name for each in shown])
        yield Plot(f"Differences with their intervals{part}", x, Axis(_DIFFERENCE, "%"), layers, wide=True)
