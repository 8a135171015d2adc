"""Plots of one response."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from valcli.pipeline.doe.results import FitResult, ResponseFit
from valcli.reports.plots import GUIDE, Axis, Contour, Layer, Limit, Line, Plot, Points
from valcli.rounding import Digits, shown
from valcli.stats.arrays import Floats

_GRID = 31
_LEVELS = 8
_MOST_NAMES = 8


def runs_plot(response: ResponseFit, result: FitResult) -> Plot:
    """In the order of the run numbers, so that a drift shows."""
    order = list(range(len(result.runs)))
    if all(run.run.isdecimal() for run in result.runs) and len({run.run for run in result.runs}) == len(order):
        order.sort(key=lambda at: float(result.runs[at].run))
    layers: list[Layer] = []
    for label, series, centre in (("measured", 0, False), ("centre point", 1, True)):
        if own := {x: response.observed[at] for x, at in enumerate(order) if result.runs[at].centre == centre}:
            layers.append(Points(list(own), list(own.values()), label, series))
    x = Axis("Run", categories=[result.runs[at].run for at in order])
    caption = "The centre points show the scatter, and any drift, between runs with the same settings."
    return Plot("Responses by run", x, Axis(response.name), layers, caption * (len(layers) > 1), wide=True)


def half_normal_plot(response: ResponseFit) -> Plot:
    """Noise lies along the line; real effects lie above it."""
    found, terms = response.half_normal, response.terms[1:]
    largest = sorted(range(len(terms)), key=lambda at: -found.sizes[at])
    named = largest[: min(_MOST_NAMES, max(3, sum(term.significant for term in terms)))]
    layers: list[Layer] = []
    if found.standard_error is not None and found.margin is not None:
        end = max(found.quantiles)
        layers.append(Line([0, end], [0, end * found.standard_error], "noise alone", GUIDE))
        layers.append(Limit([found.margin], "margin of error", "warning"))
    if found.simultaneous_margin is not None:
        layers.append(Limit([found.simultaneous_margin], "simultaneous margin"))
    for label, series, significant in (("not significant", 0, False), ("significant", 1, True)):
        if own := [at for at, term in enumerate(terms) if term.significant == significant]:
            x, y = [found.quantiles[at] for at in own], [found.sizes[at] for at in own]
            names = [terms[at].term if at in named else "" for at in own]
            layers.append(Points(x, y, label if response.noise else "", series, names))
    axes = Axis("Half-normal quantile", include=[0]), Axis("Size of the estimate", include=[0])
    return Plot("Half-normal plot", *axes, layers, "Terms that are only noise lie on a line through the origin.")


def residuals_plot(response: ResponseFit) -> Plot:
    pairs = [(y, fit) for y, fit in zip(response.observed, response.fitted, strict=True) if None not in (y, fit)]
    observed, fitted = np.array(pairs, dtype=np.float64).T
    layers: list[Layer] = [Limit([0], kind="guide"), Points(fitted, observed - fitted)]
    caption = "A bend or a funnel means that the model does not suit the data."
    return Plot("Residuals", Axis("Fitted"), Axis("Measured minus fitted"), layers, caption)


def factor_pairs(response: ResponseFit, factors: int, most: int) -> list[tuple[int, int]]:
    """Every pair or, past `most`, those with the strongest main effects."""
    strength = [abs(term.estimate) for term in response.terms[1 : factors + 1]]
    pairs = sorted(combinations(range(factors), 2), key=lambda pair: -strength[pair[0]] - strength[pair[1]])
    return sorted(pairs[:most])


def contour_plots(
    response: ResponseFit, result: FitResult, pairs: Sequence[tuple[int, int]], in_workbook: bool
) -> Iterator[Plot]:
    """Each pair of factors over the range that was run, with the others at their centres."""
    names, factors = list(result.factors), list(result.factors.values())
    runs = np.array([list(run.settings.values()) for run in result.runs])
    centre = np.array([(factor.low + factor.high) / 2 for factor in factors])
    for first, second in pairs:
        x, y = (np.linspace(runs[:, at].min(), runs[:, at].max(), _GRID) for at in (first, second))
        grid = np.tile(centre, (_GRID**2, 1))
        grid[:, first], grid[:, second] = (values.ravel() for values in np.meshgrid(x, y))
        layers: list[Layer] = [*_contours(x, y, response.predict(grid).reshape(_GRID, _GRID))]
        across, up = np.unique(runs[:, [first, second]], axis=0).T
        layers.append(Points(across, up, "runs", GUIDE))
        if best := response.best:
            layers.append(Points([best.settings[names[first]]], [best.settings[names[second]]], "best settings", 1))
        axes = Axis(names[first], factors[first].unit), Axis(names[second], factors[second].unit)
        yield Plot(f"{names[first]} and {names[second]}", *axes, layers, in_workbook=in_workbook)


def _contours(x: Floats, y: Floats, heights: Floats) -> Iterator[Contour]:
    from contourpy import LineType, contour_generator

    low, high = float(heights.min()), float(heights.max())
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        return
    power = 10 ** np.floor(np.log10((high - low) / _LEVELS))
    step = next(power * nice for nice in (1, 2, 2.5, 5, 10) if power * nice * _LEVELS >= high - low)
    tracer = contour_generator(x, y, heights, line_type=LineType.Separate)
    for level in (np.arange(np.floor(low / step) + 1, np.ceil(high / step)) * step).tolist():
        lines = [np.asarray(line).tolist() for line in tracer.lines(level)]
        yield Contour(level, lines, shown(level, Digits(10, trim=True)))
