"""Plots as compact SVG: whole-number coordinates, few paths, and styles left to the page's sheet."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from valcli.reports.plots import ALARM, Band, Bars, Contour, Intervals, Layer, Limit, Line, Plot, Points, colour_of
from valcli.reports.renderers.page.escaping import escaped
from valcli.reports.renderers.scales import Scale, Trace, contour_colour, prepare

WIDTH, WIDE = 720, 1500
TOP, BOTTOM, RIGHT_MARGIN = 14, 394, 24
INSET = 14  # keeps the outermost markers off the frame
LETTER = 12  # the mean width of a letter
LEGEND_LINE = 32
SLANTED_LINE = 26  # the room that a slanted name takes along its axis
FAR = 30_000.0  # browsers drop a path that strays much further outside the picture
MARKERS = (
    "m-6 0a6 6 0 1 0 12 0 6 6 0 1 0-12 0",
    "m-5-5h11v11h-11z",
    "m0-8l7 13h-14z",
    "m0-8l7 8-7 8-7-8z",
    "m0 8l7-13h-14z",
)
CROSS = "m-8-5l3-3 5 5 5-5 3 3-5 5 5 5-3 3-5-5-5 5-3-3 5-5z"


class Ruler(NamedTuple):
    """A scale laid between two positions of the picture."""

    scale: Scale
    start: int
    end: int

    def at(self, values: Iterable[float]) -> list[int]:
        low, high = self.scale.low, self.scale.high
        if self.scale.log:
            low, high, values = math.log(low), math.log(high), map(math.log, values)
        gain, start = (self.end - self.start) / (high - low), self.start + 0.5
        return [
            math.trunc(place if -FAR < (place := start + gain * (value - low)) < FAR else math.copysign(FAR, place))
            for value in values
        ]


def figure_html(plot: Plot) -> str:
    """A plot with its title and caption; nothing if it has no data."""
    drawing = prepare(plot)
    if drawing is None:
        return ""
    width = WIDE if plot.wide else WIDTH
    left = 56 + LETTER * min(20, max([4, *(len(text) for _, text in drawing.y.ticks)]))
    right = width - RIGHT_MARGIN
    x_inset, y_inset = (0 if axis.span else INSET for axis in (plot.x, plot.y))
    x, y = Ruler(drawing.x, left + x_inset, right - x_inset), Ruler(drawing.y, BOTTOM - y_inset, TOP + y_inset)
    x_axis, depth = _x_axis(x, left, right, plot.x.title)
    keys = tuple(dict.fromkeys([_key(trace.layer) for trace in drawing.traces if getattr(trace.layer, "label", "")]))
    legend, height = _legend(keys, depth, width)
    marks = "".join([_trace(trace, x, y, plot, (left, right)) for trace in drawing.traces])
    if plot.x.span or plot.y.span:
        box = f'x="{left}" y="{TOP}" width="{right - left}" height="{BOTTOM - TOP}"'
        marks = f'<svg {box} viewBox="{left} {TOP} {right - left} {BOTTOM - TOP}">{marks}</svg>'
    title = escaped(plot.title)
    return (
        f"<figure{' class=wide' if plot.wide else ''}><figcaption>{title}</figcaption>"
        f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="{title}">'
        f"{_y_axis(y, left, right, plot.y.title)}{x_axis}{marks}{legend}</svg>"
        f"{f'<p>{escaped(plot.caption)}</p>' if plot.caption else ''}</figure>\n"
    )


def _text(x: int, y: int, text: str, attributes: str = "") -> str:
    return f'<text x="{x}" y="{y}"{attributes}>{escaped(text)}</text>'


def _width(text: str) -> int:
    """How wide a name is at most, in the widest of the page's fonts. Capitals and digits are wider than the mean."""
    return sum(
        8 if letter in " .,:-ijl" else 21 if letter in "mwMW" else 16 if letter.isupper() else 14 for letter in text
    )


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


@functools.lru_cache(maxsize=2048)
def _y_axis(y: Ruler, left: int, right: int, title: str) -> str:
    ticks = y.scale.ticks[:: math.ceil(len(y.scale.ticks) / 16) or 1]
    places = y.at(value for value, _ in ticks)
    grid = "".join(f"M{left} {place}H{right}" for place in places)
    texts = "".join(_text(left - 8, at + 7, _shortened(text, 20)) for at, (_, text) in zip(places, ticks, strict=True))
    turned = _text(-(TOP + BOTTOM) // 2, 24, _shortened(title, 38), ' class="title" transform="rotate(-90)"')
    return f'<path class="grid" d="{grid}"/><g class="end">{texts}</g>{turned}'


@functools.lru_cache(maxsize=2048)
def _x_axis(x: Ruler, left: int, right: int, title: str) -> tuple[str, int]:
    """The frame and the x axis, and how far down they reach. Names that would collide are slanted."""
    places: list[int] = []
    names: list[str] = []
    for place, (_, text) in zip(x.at(value for value, _ in x.scale.ticks), x.scale.ticks, strict=True):
        if not places or place - places[-1] >= SLANTED_LINE:
            places.append(place)
            names.append(_shortened(text, 20))
    widths = list(map(_width, names))
    neighbours = zip(places, places[1:], widths, widths[1:], strict=False)
    if any(second - first < (before + after) / 2 + LETTER for first, second, before, after in neighbours):
        texts = "".join(
            _text(0, 0, name, f' class="end" transform="translate({at + 6} {BOTTOM + 22})rotate(-45)"')
            for at, name in zip(places, names, strict=True)
        )
        depth = BOTTOM + 50 + int(max(widths) * 0.7)
    else:
        texts = "".join(_text(at, BOTTOM + 30, name) for at, name in zip(places, names, strict=True))
        depth = BOTTOM + 62
    frame = f"M{left} {TOP}V{BOTTOM}H{right}" + "".join(f"M{place} {BOTTOM}v7" for place in places)
    label = _text((left + right) // 2, depth, _shortened(title, (right - left) // LETTER), ' class="title"')
    return f'<path class="frame" d="{frame}"/>{texts}{label}', depth + 12


def _joined(xs: Sequence[int], ys: Sequence[int]) -> str:
    return "M" + " ".join([f"{x} {y}" for x, y in zip(xs, ys, strict=True)])


def _markers(xs: Sequence[int], ys: Sequence[int], layer: Points | Line, hints: Sequence[str] = ()) -> str:
    """One path for all or, with hints, one for each. A browser shows a `title` on hover, with no script."""
    shape = CROSS if layer.series == ALARM else MARKERS[layer.series % len(MARKERS)]
    paint = 'class="hollow" stroke' if isinstance(layer, Points) and layer.hollow else 'class="dots" fill'
    if not hints:
        path = "".join([f"M{x} {y}{shape}" for x, y in zip(xs, ys, strict=True)])
        return f'<path {paint}="{colour_of(layer.series)}" d="{path}"/>'
    points = zip(xs, ys, map(escaped, hints), strict=True)
    paths = "".join([f'<path d="M{x} {y}{shape}"><title>{hint}</title></path>' for x, y, hint in points])
    return f'<g {paint}="{colour_of(layer.series)}">{paths}</g>'


def _stroke(path: str, colour: str, kind: str = "line") -> str:
    return f'<path class="{kind}" stroke="{colour}" d="{path}"/>'


def _trace(trace: Trace, x: Ruler, y: Ruler, plot: Plot, edges: tuple[int, int]) -> str:
    layer, xs, ys = trace.layer, x.at(trace.x), y.at(trace.y)
    if isinstance(layer, Points):
        return _markers(xs, ys, layer, trace.hints) + (
            "".join(_names(xs, ys, trace.names, edges[1])) if trace.names else ""
        )
    if isinstance(layer, Line):
        line = _stroke(_joined(xs, ys), colour_of(layer.series), "line dashed" if layer.dashed else "line")
        return line + (_markers(xs, ys, layer, trace.hints) if layer.markers or len(xs) == 1 else "")
    if isinstance(layer, Limit):
        path = "".join([*(f"M{at} {TOP}V{BOTTOM}" for at in xs), *(f"M{edges[0]} {at}H{edges[1]}" for at in ys)])
        return f'<path class="{layer.kind}" d="{path}"/>'
    if isinstance(layer, Contour):
        text = _text(xs[len(xs) // 2], ys[len(ys) // 2] + 6, layer.text, ' class="halo"') if layer.text else ""
        return _stroke(_joined(xs, ys), contour_colour(layer, plot)) + text
    return _spans(layer, xs, ys, y.at(trace.top), x)


def _spans(layer: Band | Intervals | Bars, xs: list[int], lows: list[int], highs: list[int], x: Ruler) -> str:
    colour, spans = colour_of(layer.series), zip(xs, lows, highs, strict=True)
    if isinstance(layer, Band):
        return f'<path class="band" fill="{colour}" d="{_joined(xs + xs[::-1], lows + highs[::-1])}z"/>'
    if isinstance(layer, Intervals):
        return _stroke("".join(f"M{at - 6} {low}h12m-6 0V{high}m-6 0h12" for at, low, high in spans), colour)
    half = max(1, min(45, int(0.35 * (x.end - x.start) / (x.scale.high - x.scale.low))))
    path = "".join(f"M{at - half} {low}V{high}h{2 * half}V{low}z" for at, low, high in spans)
    return f'<path class="bars" fill="{colour}" d="{path}"/>'


def _names(xs: Sequence[int], ys: Sequence[int], names: Sequence[str], right: int) -> Iterator[str]:
    """Names beside their points, on the side that has room, each moved down until it is clear of the others."""
    taken: list[tuple[int, int, int]] = []
    for x, y, name in sorted(zip(xs, ys, names, strict=False), key=lambda point: point[1]):
        if name := _shortened(name, 24):
            length = (LETTER - 1) * len(name)
            start = x + 11 if x + 11 + length <= right else x - 11 - length
            for line in (y + 6, y + 26, y - 14):
                if not any(start < end and begin < start + length and abs(line - at) < 19 for begin, end, at in taken):
                    taken.append((start, start + length, line))
                    side = "start" if start > x else "end"
                    yield _text(x + 11 if start > x else x - 11, line, name, f' class="halo {side}"')
                    break


def _key(layer: Layer) -> tuple[str, str]:
    """A layer's sample, drawn about the origin, and its label."""
    if isinstance(layer, Contour):
        return "", layer.text
    if isinstance(layer, Limit):
        sample = f'<path class="{layer.kind}" d="M-16 0h32"/>'
    elif isinstance(layer, Points):
        sample = _markers([0], [0], layer)
    elif isinstance(layer, Line):
        sample = _stroke("M-16 0h32", colour_of(layer.series), "line dashed" if layer.dashed else "line")
        sample += _markers([0], [0], layer) if layer.markers else ""
    elif isinstance(layer, Intervals):
        sample = _stroke("M-6-9h12m-6 0V9m-6 0h12", colour_of(layer.series))
    else:
        kind = "band" if isinstance(layer, Band) else "bars"
        sample = f'<path class="{kind}" fill="{colour_of(layer.series)}" d="M-12-9h24v18h-24z"/>'
    return sample, layer.label


@functools.lru_cache(maxsize=1024)
def _legend(keys: tuple[tuple[str, str], ...], top: int, width: int) -> tuple[str, int]:
    """The legend under a plot, and the height of the whole picture."""
    entries, x, y = [], 40, top + LEGEND_LINE // 2
    for sample, label in keys:
        label = _shortened(label, 52)
        length = 52 + int(0.9 * _width(label))
        if x > 40 and x + length - 26 > width:
            x, y = 40, y + LEGEND_LINE
        entries.append(f'<g class="start" transform="translate({x} {y})">{sample}{_text(22, 7, label)}</g>')
        x += length
    return "".join(entries), y + LEGEND_LINE // 2 if keys else top
