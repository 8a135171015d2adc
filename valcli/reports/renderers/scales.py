"""A plot made ready to draw: its layers as plain points, and the ends and ticks of its axes."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from valcli.reports.plots import Axis, Bars, Contour, Layer, Limit, Line, Plot, Points, Values

_MOST_STEPS = 6
_OVERHANG = 0.25  # of a step: data that pass a tick by less do not get a whole step more
_LOG_ENDS = (1, 1.3, 2, 2.6, 3.5, 5, 7)
_LARGEST = 1e150  # far past any measurement; keeps the arithmetic of an axis finite
_CONTOUR_COLOURS = ("#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#8bb82a", "#c2a500")  # viridis


class Scale(NamedTuple):
    """An axis from `low` to `high`, with the text of each tick. `step` is 0 unless the ticks are evenly spaced."""

    low: float
    high: float
    log: bool
    ticks: tuple[tuple[float, str], ...]
    step: float = 0


class Trace(NamedTuple):
    """A layer's drawable points. A band, an interval or a bar goes from `y` to `top`; a contour has one per line."""

    layer: Layer
    x: Sequence[float]
    y: Sequence[float]
    top: Sequence[float] = ()
    names: Sequence[str] = ()
    hints: Sequence[str] = ()


class Drawing(NamedTuple):
    """All that a renderer needs of a plot."""

    x: Scale
    y: Scale
    traces: Sequence[Trace]


def prepare(plot: Plot) -> Drawing | None:
    """The drawing of a plot, or None if it has no data."""
    floors = (0.0 if plot.x.log else -_LARGEST, 0.0 if plot.y.log else -_LARGEST)
    stack: dict[float, float] = {}
    traces = [trace for layer in plot.layers for trace in _traces(layer, floors, stack) if trace.x or trace.y]
    if all(isinstance(trace.layer, Limit) for trace in traces):
        return None
    x = _scale(plot.x, [trace.x for trace in traces])
    y = _scale(plot.y, [values for trace in traces for values in (trace.y, trace.top)])
    return Drawing(x, y, traces)


def contour_colour(contour: Contour, plot: Plot) -> str:
    """From dark violet at the plot's lowest level to yellow at its highest."""
    levels = sorted({layer.level for layer in plot.layers if isinstance(layer, Contour)})
    return _CONTOUR_COLOURS[round(levels.index(contour.level) / max(1, len(levels) - 1) * (len(_CONTOUR_COLOURS) - 1))]


def _traces(layer: Layer, floors: tuple[float, float], stack: dict[float, float]) -> list[Trace]:
    if isinstance(layer, Line | Points):
        return [_pairs(layer, layer.x, layer.y, floors)]
    if isinstance(layer, Limit):
        at = [value for value in layer.at if floors[layer.axis == "y"] < value < _LARGEST]
        return [Trace(layer, at, ()) if layer.axis == "x" else Trace(layer, (), at)]
    if isinstance(layer, Contour):
        lines = [list(line) for line in layer.lines]
        return [_pairs(layer, [point[0] for point in line], [point[1] for point in line], floors) for line in lines]
    if isinstance(layer, Bars):
        heights = list(layer.heights)
        bars = _pairs(layer, range(len(heights)), heights, floors)
        bases = [stack.get(x, 0.0) for x in bars.x]
        stack.update((x, base + height) for x, base, height in zip(bars.x, bases, bars.y, strict=True))
        return [Trace(layer, bars.x, bases, [stack[x] for x in bars.x])]
    kept = [
        (x, low, high)
        for x, low, high in zip(layer.x, layer.lower, layer.upper, strict=True)
        if x is not None and low is not None and high is not None
        if floors[0] < x < _LARGEST and floors[1] < low < _LARGEST and floors[1] < high < _LARGEST
    ]
    return [Trace(layer, *zip(*kept, strict=True))] if kept else []


def _pairs(layer: Layer, xs: Values, ys: Values, floors: tuple[float, float]) -> Trace:
    """The points that can be drawn, with the names and the hints that the layer has for them."""
    least_x, least_y = floors
    kept, kept_x, kept_y = [], [], []
    for at, (x, y) in enumerate(zip(xs, ys, strict=True)):
        if x is not None and y is not None and least_x < x < _LARGEST and least_y < y < _LARGEST:
            kept.append(at)
            kept_x.append(x)
            kept_y.append(y)
    names, hints = (getattr(layer, key, ()) for key in ("names", "hints"))
    return Trace(
        layer, kept_x, kept_y, (), *([texts[at] for at in kept] if len(texts) else () for texts in (names, hints))
    )


def _scale(axis: Axis, columns: Iterable[Sequence[float]]) -> Scale:
    if len(axis.categories):
        named = tuple((position, name) for position, name in enumerate(axis.categories) if name)
        return Scale(-0.5, len(axis.categories) - 0.5, False, named)
    values = sorted(axis.span or itertools.chain(*columns, axis.include)) or [1.0]  # quicker than min and max
    low, high = values[0], values[-1]
    if high - low <= max(1e-12 * abs(high), 1 / _LARGEST):
        margin = max(abs(high) / 10, 1 / _LARGEST) if high else 1.0
        low, high = low - margin, high + margin
    scale = _log_scale(low, high) if axis.log and low > 0 else _linear_scale(low, high, axis.whole)
    if not axis.span:
        return scale
    slack = 1e-9 * (high - low)
    ticks = tuple(tick for tick in scale.ticks if low - slack <= tick[0] <= high + slack)
    return Scale(low, high, scale.log, ticks, scale.step)


def _linear_scale(low: float, high: float, whole: bool) -> Scale:
    rough = (high - low) / _MOST_STEPS
    power = 10.0 ** math.floor(math.log10(rough))
    step = max(next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= rough), int(whole))
    start, end = low / step, high / step
    first = math.floor(start + _OVERHANG)
    last = max(first + 1, math.ceil(end - _OVERHANG))
    return _steps(first, last, step, start < first - 1e-9, end > last + 1e-9)


@functools.lru_cache(maxsize=1024)
def _steps(first: int, last: int, step: float, below: bool, above: bool) -> Scale:
    ticks = tuple((count * step, _tick_text(count * step)) for count in range(first, last + 1))
    return Scale((first - _OVERHANG * below) * step, (last + _OVERHANG * above) * step, False, ticks, step)


@functools.lru_cache(maxsize=1024)
def _log_scale(low: float, high: float) -> Scale:
    """Ticks at 1, 2 and 5 times a power of ten, or only at the powers if those would be many."""
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    rounds = [(factor, power) for power in range(first - 1, last + 2) for factor in _LOG_ENDS]
    start = max(at for at, (factor, power) in enumerate(rounds) if factor * 10.0**power <= low * (1 + 1e-9))
    end = min(at for at, (factor, power) in enumerate(rounds) if factor * 10.0**power >= high * (1 - 1e-9))
    return _decades(tuple(rounds[start : max(end, start + 1) + 1]))


@functools.lru_cache(maxsize=1024)
def _decades(rounds: tuple[tuple[int, int], ...]) -> Scale:
    values = [factor * 10.0**power for factor, power in rounds]
    usual = [factor * 10.0**power for factor, power in rounds if factor in (1, 2, 5)]
    powers = [10.0**power for factor, power in rounds if factor == 1]
    marked = values if len(usual) < 2 else usual if len(usual) <= 8 else powers[:: math.ceil(len(powers) / 7)]
    return Scale(values[0], values[-1], True, tuple((value, _tick_text(value)) for value in marked))


def _tick_text(value: float) -> str:
    if value and not 1e-4 <= abs(value) < 1e6:
        mantissa, exponent = f"{value:.8e}".split("e")
        return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
    return f"{value:.10g}"
