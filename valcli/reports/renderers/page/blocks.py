"""Blocks as HTML. A page may hold a million cells, so these are joined by hand; all text goes through `escaped`."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Collection, Iterable, Iterator, Sequence
from urllib.parse import quote

from valcli.reports.document import (
    TROUBLE,
    Block,
    Bullets,
    Cell,
    Column,
    Command,
    Facts,
    Grid,
    Heading,
    Judged,
    Link,
    Mark,
    Missing,
    Paragraph,
    Signatures,
    Table,
    Text,
    first_filled,
)
from valcli.reports.plots import Plot
from valcli.reports.renderers.cells import Reasons, cell_text, cell_verdict, is_number, parts_of, with_reason
from valcli.reports.renderers.page.escaping import escaped
from valcli.reports.renderers.page.grid import grid_html
from valcli.reports.renderers.page.svg import figure_html
from valcli.rounding import Digits, shown

_ROWS_AT_ONCE = 500
_MOST_SHORT = 15  # rows of a table that is printed in one piece, and is read at a glance
_FINE = 2
_LONGEST_UNWRAPPED = 16  # letters
_SIGNATURE_LINES = "<span>Name</span><span>Date</span><span>Signature</span>"
_FILTER = (
    '<label class="filter"><input type="checkbox" class="failures"> Show only what failed or is incomplete</label>'
)


class Blocks:
    """Writes the blocks of one page. A link to an anchor that the page lacks stays plain text."""

    def __init__(self, anchors: Collection[str], what_is_signed: str) -> None:
        self._anchors = anchors
        self._what_is_signed = what_is_signed

    def html(self, blocks: Iterable[Block]) -> Iterator[str]:
        """The pieces of a section's body. Plots that follow each other are set side by side."""
        for are_plots, group in itertools.groupby(blocks, lambda block: isinstance(block, Plot)):
            if are_plots:
                figures = "".join([figure_html(plot) for plot in group if isinstance(plot, Plot)])
                yield f'<div class="plots">{figures}</div>\n' if figures else ""
                continue
            for block in group:
                if isinstance(block, Grid):
                    yield from grid_html(block, self._part)
                else:
                    yield from self._table(block) if isinstance(block, Table) else [self._prose(block)]

    def _prose(self, block: Block) -> str:
        if isinstance(block, Heading):
            return f"<h3>{escaped(block.text)}</h3>\n"
        if isinstance(block, Paragraph):
            kind = f' class="callout {block.verdict}"' if block.verdict else ' class="quiet"' if block.quiet else ""
            return f"<p{kind}>{self._inline(block.text)}</p>\n"
        if isinstance(block, Command):
            return f'<p><code class="command">{escaped(block.text)}</code></p>\n'
        if isinstance(block, Bullets):
            items = "".join([f"<li>{self._inline(item)}</li>" for item in block.items])
            return f"<ul>{items}</ul>\n" if items else ""
        if isinstance(block, Facts):
            facts = [f"<dt>{escaped(name)}</dt><dd>{self._part(with_reason(cell))}</dd>" for name, cell in block.items]
            return f"<dl>{''.join(facts)}</dl>\n" if facts else ""
        if isinstance(block, Signatures):
            lines = "".join(f"<b>{escaped(role)}</b>{_SIGNATURE_LINES}" for role in block.roles)
            return f'<div class="signatures"><p>{escaped(self._what_is_signed)}</p>{lines}</div>\n'
        raise TypeError(f"{type(block).__name__} is not a block")

    def _inline(self, text: Text) -> str:
        return "".join([self._part(part) for part in parts_of(text)])

    def _part(self, cell: Cell) -> str:
        if isinstance(cell, Link) and (cell.target in self._anchors or not cell.target.startswith("#")):
            anchored = cell.target.startswith("#")
            address = "#" + quote(cell.target[1:]) if anchored else quote(cell.target, errors="surrogateescape")
            return f'<a href="{address}">{escaped(cell.text)}</a>'
        text, verdict = escaped(cell_text(cell)), cell_verdict(cell)
        return f'<span class="mark {verdict}">{text}</span>' if verdict else text

    def _table(self, table: Table) -> Iterator[str]:
        """Cells are right-aligned unless they say otherwise, and their end tags are left out, as HTML allows."""
        rows, reasons = iter(sorted(table.rows, key=_urgency) if table.filterable else table.rows), Reasons()
        batch = list(itertools.islice(rows, _ROWS_AT_ONCE))
        if not batch:
            return
        digits = [column.digits for column in table.columns]
        texts = [_text_tag(column, batch, at) for at, column in enumerate(table.columns)]
        yield _table_head(table, batch)
        while batch:
            starts = ['<tr class="fine">' if table.filterable and _urgency(row) == _FINE else "<tr>" for row in batch]
            cells = [self._cells(row, digits, texts, reasons) for row in batch]
            yield "".join(map(str.__add__, starts, cells))
            batch = list(itertools.islice(rows, _ROWS_AT_ONCE))
        notes = " ".join(filter(None, [table.note, *reasons.notes()]))
        yield "</tbody></table></div>" + (f'<p class="quiet">{escaped(notes)}</p>' if notes else "") + "</div>\n"

    def _cells(self, row: Sequence[Cell], digits: Sequence[Digits], texts: Sequence[str], reasons: Reasons) -> str:
        cells = []
        for cell, places, text_tag in zip(row, digits, texts, strict=True):
            if type(cell) is float or type(cell) is int:
                cells.append("<td>" + shown(cell, places))
            elif isinstance(cell, str):
                cells.append(text_tag + escaped(cell))
            elif isinstance(cell, Judged):
                verdict = cell_verdict(cell)
                cells.append((f'<td class="{verdict}">' if verdict else "<td>") + cell_text(cell, places))
            elif isinstance(cell, Mark):
                cells.append(f'<td class="mid {cell.verdict}">{escaped(cell.words)}')
            elif isinstance(cell, Missing):
                cells.append(f'<td class="missing">{reasons.text_of(cell)}')
            else:
                cells.append("<td>" + cell_text(cell, places) if is_number(cell) else text_tag + self._part(cell))
        return "".join(cells) + "\n"


def _text_tag(column: Column, rows: Sequence[Sequence[Cell]], at: int) -> str:
    """Beside a column of sentences, a browser would wrap even short names."""
    if column.prose:
        return '<td class="prose">'
    is_brief = all(len(cell) <= _LONGEST_UNWRAPPED for row in rows if isinstance(cell := row[at], str))
    return '<td class="text brief">' if is_brief else '<td class="text">'


def _urgency(row: Sequence[Cell]) -> int:
    """Sorts the rows with a failure first, and then those that are incomplete."""
    verdicts = {cell.verdict for cell in row if isinstance(cell, (Mark, Judged))}
    return 0 if verdicts & {"fail", "error"} else 1 if verdicts & TROUBLE else _FINE


def _table_head(table: Table, rows: Sequence[Sequence[Cell]]) -> str:
    firsts = [cell if cell is not None else first_filled(rows, at) for at, cell in enumerate(rows[0])]
    marks = '<th class="upright">' if table.upright else '<th class="mid">'
    headings = [
        ("<th>" if is_number(first) else marks if isinstance(first, Mark) else '<th class="text">')
        + _heading(column.heading, column.unit)
        for column, first in zip(table.columns, firsts, strict=True)
    ]
    is_short = len(rows) <= _MOST_SHORT
    kinds = {
        "matrix": table.upright,
        "short": is_short,
        "searched": not (is_short or table.fixed_order) or (table.filterable and len(rows) > 1),
    }
    classes = " ".join(["table", *filter(kinds.get, kinds)])
    caption = f"<caption>{escaped(table.title)}</caption>" if table.title else ""
    return (
        f'{_FILTER if table.filterable else ""}<div class="{classes}"><div><table>{caption}'
        f'<thead><tr class="headings">{"".join(headings)}</thead><tbody>'
    )


@functools.lru_cache(maxsize=1024)
def _heading(heading: str, unit: str | None) -> str:
    return f"<span>{escaped(heading)}" + (f" <small>({escaped(unit)})</small>" if unit else "") + "</span>"
