"""Plots as descriptions: axes, and layers drawn in order. The page draws them as SVG, the workbook as native charts.

Coordinates may be lists or arrays. A point with a None or NaN, or one that a log axis cannot show, is left out.
`series` picks a colour and a marker shape that colour-blind readers can tell apart; a `label` makes a legend entry.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

Values = Iterable[float | None]

# Okabe and Ito (2008), "Color Universal Design", and a brown.
# Vermilion is kept for limits and for what breaks them.
SERIES_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#333333", "#8C6D31")
ALARM_COLOUR = "#D55E00"
GUIDE_COLOUR = "#777777"
ALARM = -1  # as a `series`: drawn in the colour of limits
GUIDE = -2  # as a `series`: drawn in grey
_RESERVED_COLOURS = {ALARM: ALARM_COLOUR, GUIDE: GUIDE_COLOUR}


def colour_of(series: int) -> str:
    """The colour of a series, as `#RRGGBB`."""
    return _RESERVED_COLOURS.get(series) or SERIES_COLOURS[series % len(SERIES_COLOURS)]


@dataclass(slots=True)
class Axis:
    """An axis fits its data and `include`, unless `span` fixes its ends; what lies outside a span is cut off.

    With `categories`, the positions 0, 1, 2... carry those names, and one with an empty name has no tick.
    `whole` keeps ticks on whole numbers.
    """

    label: str
    unit: str | None = ""
    log: bool = False
    include: Sequence[float] = ()
    span: tuple[float, float] | None = None
    categories: Sequence[str] = ()
    whole: bool = False

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(slots=True)
class Points:
    """Markers. `names`, one for each point, are written beside them; an empty name writes nothing.

    `hints`, one for each point, show on the page when the pointer rests on it. `hollow` points do not count.
    """

    x: Values
    y: Values
    label: str = ""
    series: int = 0
    names: Sequence[str] = ()
    hints: Sequence[str] = ()
    hollow: bool = False


@dataclass(slots=True)
class Line:
    """Points joined in the order given, with or without markers, which can have `hints` as `Points` do."""

    x: Values
    y: Values
    label: str = ""
    series: int = 0
    dashed: bool = False
    markers: bool = False
    hints: Sequence[str] = ()


@dataclass(slots=True)
class Band:
    """The shaded area between two lines."""

    x: Values
    lower: Values
    upper: Values
    label: str = ""
    series: int = 0


@dataclass(slots=True)
class Intervals:
    """Vertical error bars from `lower` to `upper`. Add `Points` for their centres."""

    x: Values
    lower: Values
    upper: Values
    label: str = ""
    series: int = 0


@dataclass(slots=True)
class Bars:
    """One bar for each category of the x axis. Several `Bars` in a plot are stacked."""

    heights: Values
    label: str = ""
    series: int = 0


@dataclass(slots=True)
class Limit:
    """Straight lines across the plot at these values of one axis: `limit` is dashed, `warning` dotted, `guide` grey."""

    at: Sequence[float]
    label: str = ""
    kind: Literal["limit", "warning", "guide"] = "limit"
    axis: Literal["x", "y"] = "y"


@dataclass(slots=True)
class Contour:
    """The ready-made lines of one level of a surface, each a sequence of (x, y). `text` is written on them.

    The contours of a plot are coloured from the lowest `level` to the highest.
    """

    level: float
    lines: Sequence[Iterable[Sequence[float]]]
    text: str = ""


Layer = Points | Line | Band | Intervals | Bars | Limit | Contour


@dataclass(slots=True)
class Plot:
    """One plot. Plots that follow each other are set side by side; one with nothing to draw is left out.

    `wide` takes a whole row of the page. `in_workbook=False` keeps it out of the workbook.
    """

    title: str
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    caption: str = ""
    wide: bool = False
    in_workbook: bool = True
