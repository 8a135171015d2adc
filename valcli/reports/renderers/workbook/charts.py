"""Plots as native Excel charts, whose numbers stand on a sheet of their own."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from valcli.reports.document import Column, Table
from valcli.reports.plots import (
    ALARM,
    ALARM_COLOUR,
    GUIDE_COLOUR,
    Axis,
    Band,
    Bars,
    Contour,
    Limit,
    Line,
    Plot,
    Points,
    colour_of,
)
from valcli.reports.renderers.scales import Drawing, Scale, Trace, contour_colour, prepare
from valcli.text import printable

DATA_SHEET = "Chart data"
CHART_WIDTH, CHART_HEIGHT = 500, 310  # pixels
_MARKERS = ("circle", "square", "triangle", "diamond")
_LIMIT_LINES = {"limit": (ALARM_COLOUR, "dash"), "warning": ("#A87800", "round_dot"), "guide": (GUIDE_COLOUR, "solid")}
_FONT = {"size": 9, "bold": False}
_UPRIGHT = {"size": 7, "bold": False, "rotation": -90}
_LETTERS_ACROSS = 60  # of a chart

Options = dict[str, Any]
Coordinates = Sequence[float | str | None]


class Charts:
    """Makes a workbook's charts, and keeps their numbers as `data`."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._rows: list[tuple[str, str, float | str | None, float | str | None]] = []
        self.count = 0

    def chart_of(self, plot: Plot) -> Any:
        """A chart, or None for a plot with no data."""
        drawing = prepare(plot)
        if drawing is None:
            return None
        has_bars = any(isinstance(trace.layer, Bars) for trace in drawing.traces)
        chart, labels = self._bar_chart(plot, drawing) if has_bars else self._scatter_chart(plot, drawing)
        hidden = [at for at, label in enumerate(labels) if not label or label in labels[:at]]
        shown = {"position": "bottom", "font": _FONT, "delete_series": hidden}
        chart.set_legend(shown if len(hidden) < len(labels) else {"none": True})
        chart.set_title({"name": _literal(plot.title), "name_font": {"size": 11, "bold": True}})
        chart.set_size({"width": CHART_WIDTH, "height": CHART_HEIGHT})
        chart.set_chartarea({"border": {"color": "#DDE1E6"}})
        self.count += 1
        return chart

    def _scatter_chart(self, plot: Plot, drawing: Drawing) -> tuple[Any, list[str]]:
        chart, labels = self._book.add_chart({"type": "scatter"}), []
        series = [(getattr(trace.layer, "label", ""), *_series(trace, plot, drawing)) for trace in drawing.traces]
        for label, x, y, options in [*series, *_category_names(plot, drawing)]:
            chart.add_series({**self._stored(plot, label, x, y), **options})
            labels.append(label)
        chart.set_x_axis(_axis(plot.x, drawing.x) | {"major_gridlines": {"visible": False}})
        chart.set_y_axis(_axis(plot.y, drawing.y))
        return chart, labels

    def _bar_chart(self, plot: Plot, drawing: Drawing) -> tuple[Any, list[str]]:
        """Stacked columns, with the limits of the y axis and any points or lines over them."""
        chart = self._book.add_chart({"type": "column", "subtype": "stacked"})
        lines = self._book.add_chart({"type": "line"})
        count = len(plot.x.categories) or 1 + int(max(max(trace.x, default=0) for trace in drawing.traces))
        names: Coordinates = plot.x.categories if len(plot.x.categories) else range(count)
        bar_labels, line_labels = [], []
        for trace in drawing.traces:
            layer, heights = trace.layer, {}
            if isinstance(layer, Bars):
                heights = {x: top - base for x, base, top in zip(trace.x, trace.y, trace.top, strict=True)}
                stored = self._stored(plot, layer.label, names, [heights.get(at) for at in range(count)])
                chart.add_series({**stored, "fill": {"color": colour_of(layer.series)}, "gap": 60})
                bar_labels.append(layer.label)
            elif isinstance(layer, Limit | Line | Points):
                by_place = dict(zip(map(round, trace.x), trace.y, strict=False))
                levels = [[at] * count for at in trace.y] if isinstance(layer, Limit) else []
                for values in levels or [[by_place.get(at) for at in range(count)]]:  # type: ignore[misc]
                    lines.add_series(self._stored(plot, layer.label, names, values) | _series(trace, plot, drawing)[2])
                    line_labels.append(layer.label)
        if line_labels:
            chart.combine(lines)
        chart.set_x_axis({"name": _literal(plot.x.title), "name_font": _FONT, "label_position": "low"})
        chart.set_y_axis(_axis(plot.y, drawing.y))
        return chart, bar_labels + line_labels

    def _stored(self, plot: Plot, label: str, x: Coordinates, y: Coordinates) -> Options:
        """A series' place on the sheet of data. The chart gets no copy of its numbers, but names must stay names."""
        first = len(self._rows) + 1
        self._rows += [(plot.title, label, _plain(at), _plain(value)) for at, value in zip(x, y, strict=True)]
        last = len(self._rows)
        return {
            "name": _literal(label or plot.y.label),
            "categories": [DATA_SHEET, first, 2, last, 2],
            "categories_data": [printable(name) for name in x if isinstance(name, str)],
            "values": [DATA_SHEET, first, 3, last, 3],
            "values_data": [],
        }

    def data(self) -> Table:
        """What the charts read. Its headings belong in the first row of the sheet `DATA_SHEET`."""
        return Table([*map(Column, ("Chart", "Series", "x", "y"))], self._rows, fixed_order=True)


def _plain(coordinate: float | str | None) -> float | str | None:
    return coordinate if coordinate is None or isinstance(coordinate, str) else float(coordinate)


def _literal(text: str) -> str:
    """XlsxWriter takes `=A1` or `Name!A1` in a chart for a reference; an invisible joiner keeps it text."""
    text = printable(text)[:250].replace("!", "!\u2060")
    return f"\u2060{text}" if text.startswith("=") else text


def _ends(scale: Scale) -> tuple[float, float]:
    """Excel counts its ticks from the minimum, so that must be a whole step, or on a log axis a power of ten."""
    if not scale.log:
        return scale.step * math.floor(scale.low / scale.step + 1e-9) if scale.step else scale.low, scale.high
    return 10.0 ** math.floor(math.log10(scale.low) + 1e-9), 10.0 ** math.ceil(math.log10(scale.high) - 1e-9)


def _axis(axis: Axis, scale: Scale) -> Options:
    low, high = _ends(scale)
    return {
        "name": _literal(axis.title),
        "name_font": _FONT,
        "num_font": _FONT,
        "num_format": "General",
        "min": low,
        "max": high,
        "crossing": "min",
        "log_base": 10 if scale.log else None,
        "major_unit": scale.step or None,
        "label_position": "none" if len(axis.categories) else "low",
        "line": {"color": "#55606C"},
        "major_gridlines": {"visible": True, "line": {"color": "#E6E9ED"}},
    }


def _line(colour: str, dashes: str = "solid", width: float = 1.5) -> Options:
    return {"line": {"color": colour, "width": width, "dash_type": dashes}, "marker": {"type": "none"}}


def _marker(series: int, hollow: bool = False) -> Options:
    colour = {"color": colour_of(series)}
    fill = {"none": True} if hollow else colour
    shape = "diamond" if series == ALARM else _MARKERS[series % len(_MARKERS)]
    return {"marker": {"type": shape, "size": 8 if series == ALARM else 5, "fill": fill, "border": colour}}


def _names(names: Sequence[str], position: str, font: Options = _FONT) -> Options:
    custom = [{"value": _literal(name), "font": font} if name else {"delete": True} for name in names]
    return {"data_labels": {"value": True, "position": position, "font": font, "custom": custom}} if any(names) else {}


def _series(trace: Trace, plot: Plot, drawing: Drawing) -> tuple[Coordinates, Coordinates, Options]:
    """A trace as one series, in which an empty cell lifts the pen."""
    layer = trace.layer
    if isinstance(layer, Points):
        marker = _marker(layer.series, layer.hollow)
        return trace.x, trace.y, {"line": {"none": True}} | marker | _names(trace.names, "right")
    if isinstance(layer, Line):
        options = _line(colour_of(layer.series), "dash" if layer.dashed else "solid")
        return trace.x, trace.y, options | (_marker(layer.series) if layer.markers else {})
    if isinstance(layer, Contour):
        names = [layer.text if at == len(trace.x) // 2 else "" for at in range(len(trace.x))]
        return trace.x, trace.y, _line(contour_colour(layer, plot)) | _names(names, "center")
    if isinstance(layer, Limit):
        along = [end for _ in (*trace.x, *trace.y) for end in (*_ends(drawing.y if trace.x else drawing.x), None)]
        at = [end for value in (*trace.x, *trace.y) for end in (value, value, None)]
        options = _line(*_LIMIT_LINES[layer.kind], width=1.25)
        return (at, along, options) if trace.x else (along, at, options)
    options = _line(colour_of(layer.series), width=1)
    if isinstance(layer, Band):
        return [*trace.x, None, *trace.x], [*trace.y, None, *trace.top], options
    ends = [end for low, high in zip(trace.y, trace.top, strict=True) for end in (low, high, None)]
    return [end for x in trace.x for end in (x, x, None)], ends, options


def _category_names(plot: Plot, drawing: Drawing) -> list[tuple[str, Coordinates, Coordinates, Options]]:
    """A scatter chart has no axis of names: they are written as the labels of unseen points along its edge."""
    unseen = {"line": {"none": True}, "marker": {"type": "none"}}
    series: list[tuple[str, Coordinates, Coordinates, Options]] = []
    if named := {at: name for at, name in enumerate(plot.x.categories) if name}:
        crowded = len(named) * (1 + max(map(len, named.values()))) > _LETTERS_ACROSS
        names = _names(list(named.values()), "above", _UPRIGHT if crowded else _FONT)
        series.append(("", list(named), [_ends(drawing.y)[0]] * len(named), unseen | names))
    if count := len(plot.y.categories):
        series.append(("", [_ends(drawing.x)[0]] * count, range(count), unseen | _names(plot.y.categories, "right")))
    return series
