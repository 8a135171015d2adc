"""A table for the terminal, drawn by rich."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import rich.box
import rich.console
import rich.table
from rich.cells import cell_len, chop_cells
from rich.segment import Segment
from rich.style import Style
from rich.text import Text

from valcli.reports.document import Cell, Column
from valcli.reports.renderers.cells import cell_text, cell_verdict, is_number
from valcli.reports.renderers.console import STYLES, Console

_GAP = 2
_NARROWEST = 8
_RULE_ALONE = "    \n    \n {0}  \n    \n    \n    \n    \n    \n"


@dataclass
class _Lines:
    """A whole column as one of rich's cells. rich takes twenty times as long over a cell for each row."""

    width: int
    at_right: bool
    segments: list[Segment] = field(default_factory=list)

    def add(self, lines: Sequence[str], height: int, style: Style | None = None) -> None:
        for line in (*lines, *[""] * (height - len(lines))):
            padding = " " * (self.width - cell_len(line)) if self.at_right and line else ""
            self.segments += (Segment(padding + line, style), Segment.line())

    def __rich_console__(self, *_: object) -> list[Segment]:
        return self.segments


def table_lines(columns: Sequence[Column], rows: Sequence[Sequence[Cell]], console: Console) -> Iterator[str]:
    """Headings with their units under them, a rule, and the rows. Text that does not fit runs on below."""
    texts = [[console.safe(cell_text(cell, columns[at].digits)) for at, cell in enumerate(row)] for row in rows]
    headings = [console.safe(column.heading) for column in columns]
    units = [console.safe(column.unit or "") for column in columns]
    numeric = [any(map(is_number, cells)) for cells in zip(*rows, strict=True)]
    needed = [max(map(cell_len, cells)) for cells in zip(units, *texts, strict=True)]
    widths = _fitted(headings, needed, numeric, console.width)
    drawing = rich.console.Console(file=io.StringIO(), width=sum(widths) + _GAP * len(widths), legacy_windows=False)

    body = [_Lines(width, at_right) for width, at_right in zip(widths, numeric, strict=True)]
    for row, row_texts in zip(rows, texts, strict=True):
        pieces = [_pieces(text, width) for text, width in zip(row_texts, widths, strict=True)]
        height = max(map(len, pieces))
        for column, lines, cell in zip(body, pieces, row, strict=True):
            verdict = console.colour and cell_verdict(cell)
            column.add(lines, height, Style.parse(STYLES[verdict]) if verdict else None)

    rule = "─" if console.colour and console.safe("─") == "─" else "-"
    table = rich.table.Table(box=rich.box.Box(_RULE_ALONE.format(rule)), show_edge=False, padding=0)
    for at, column in enumerate(body):
        heading = Text(f"{headings[at]}\n{units[at]}" if any(units) else headings[at])
        table.add_column(heading, justify="right" if column.at_right else "left", width=column.width, overflow="fold")
        table.add_column(width=0)  # between two dividers, which make the gap
    table.add_row(*(cell for column in body for cell in (column, "")))
    for line in drawing.render_lines(table, pad=False):
        painted = (style.render(text) if style and console.colour else text for text, style, _ in line)
        yield "".join(painted).rstrip()


def _fitted(headings: Sequence[str], needed: Sequence[int], numeric: Sequence[bool], line: int) -> list[int]:
    """Column widths within the line: headings wrap first, then the widest text. rich would cut numbers short too."""
    widths = [min(max(cell_len(heading), need, 1), line) for heading, need in zip(headings, needed, strict=True)]
    words = [max(map(cell_len, heading.split()), default=1) for heading in headings]
    unwrapped = [max(word, need) for word, need in zip(words, needed, strict=True)]
    narrowest = [width if numbers else _NARROWEST for width, numbers in zip(unwrapped, numeric, strict=True)]
    room = line - _GAP * (len(widths) - 1)
    for floors in (unwrapped, narrowest):
        while sum(widths) > room and (loose := [at for at, floor in enumerate(floors) if widths[at] > floor]):
            widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


def _pieces(text: str, width: int) -> list[str]:
    """Broken between words where that can be done. East Asian letters take two columns."""
    if cell_len(text) <= width:
        return [text]
    return [piece for line in textwrap.wrap(text, width) for piece in chop_cells(line, width)] or [""]
