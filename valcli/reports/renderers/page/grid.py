"""A grid of deviations as a table of coloured squares.

Blue against orange, and light against dark, can be told apart with any kind of colour blindness. The larger deviations
carry their sign too, for a print in grey.
"""

from __future__ import annotations

import functools
import itertools
import math
from bisect import bisect
from collections.abc import Callable, Iterator

from valcli.reports.document import LEFT_OUT, LOST, TROUBLE, Cell, Grid, Square
from valcli.reports.renderers.page.escaping import escaped

MOST_ABREAST = 100  # columns; a wider grid is cut into pieces that stand under each other
_STEPS = (5, 10, 15, 30)  # %, from which each darker shade starts
_MOST_AT_A_GLANCE = 15  # rows
_SIGNED_FROM = 15
_LONGEST_HEADING = 22
_SYMBOLS = {LOST: ("lost", "×"), LEFT_OUT: ("out", "○")}


def grid_html(grid: Grid, name_html: Callable[[Cell], str]) -> Iterator[str]:
    """The key and the squares. A row that sums up the others stays on top when the others are sorted or searched."""
    yield f'<p class="quiet">{escaped(grid.note)}</p>\n'
    if not grid.columns:
        return
    yield _key()
    searched = " searched" * (len(grid.rows) > _MOST_AT_A_GLANCE)
    width = math.ceil(len(grid.columns) / math.ceil(len(grid.columns) / MOST_ABREAST))
    for start in range(0, len(grid.columns), width):
        shown = slice(start, start + width)
        rows = [
            (f'<tr class="{"fine" if verdict not in TROUBLE else "trouble"}">' if verdict else "<tr>")
            + f"<th>{name_html(name)}{''.join(map(_square, squares[shown]))}\n"
            for name, verdict, squares in grid.rows
        ]
        pinned = sum(not row.verdict for row in grid.rows)
        yield (
            f'<div class="table squares{searched}" style="--columns:{len(grid.columns[shown])}"><div><table>'
            f"<thead>{_headings(grid, shown)}{''.join(rows[:pinned])}</thead>"
            f"<tbody>{''.join(rows[pinned:])}</tbody></table></div></div>\n"
        )


def _headings(grid: Grid, shown: slice) -> str:
    columns = grid.columns[shown]
    spans = [(group, len([*members])) for group, members in itertools.groupby(group for group, _ in columns)]
    groups = "".join(f'<td colspan="{count}">{escaped(group)}' for group, count in spans)
    names = "".join(
        f'<th class="upright" title="{escaped(f"{name} ({group})")}"><span>{escaped(_shortened(name))}</span>'
        for group, name in columns
    )
    return f'<tr class="groups"><th>{groups}<tr class="headings"><th>{names}\n'


def _shortened(name: str) -> str:
    """Cut in the middle, since names differ most at their ends."""
    half = _LONGEST_HEADING // 2
    return name if len(name) <= _LONGEST_HEADING else f"{name[: half - 1]}…{name[-half:]}"


@functools.lru_cache(maxsize=1024)
def _square(square: Square) -> str:
    if square is None:
        return "<td class=none>"
    if isinstance(square, str):
        return f'<td class={_SYMBOLS[square][0]} title="{square}">{_SYMBOLS[square][1]}'
    shade, sign = _look(square)
    return f"<td{shade} title={square:+d}%>{sign}"


def _look(deviation: int) -> tuple[str, str]:
    step = bisect(_STEPS, abs(deviation))
    shade = f" class={'u' if deviation > 0 else 'd'}{step}" if step else ""
    return shade, "" if abs(deviation) < _SIGNED_FROM else "+" if deviation > 0 else "−"


def _key() -> str:
    steps = [*(-step for step in reversed(_STEPS)), 0, *_STEPS]
    shades = [(*_look(step), f"{step:+d}%".replace("-", "−") if step else "near 0") for step in steps]
    symbols = [(f" class={name}", symbol, words) for words, (name, symbol) in _SYMBOLS.items()]
    entries = [*shades, *symbols, (" class=none", "", "no figure")]
    return '<p class="key">{}</p>\n'.format("".join(f"<span><i{a}>{b}</i>{words}</span>" for a, b, words in entries))
