"""Blocks as terminal text."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator
from typing import TextIO

from valcli.reports.document import Block, Bullets, Command, Facts, Heading, Mark, Paragraph, Table, Text
from valcli.reports.renderers.cells import cell_text, parts_of, plain
from valcli.reports.renderers.console import WIDTH, Console

__all__ = ["WIDTH", "Console", "labelled", "print_blocks", "render_text", "wrapped"]


def print_blocks(blocks: Iterable[Block], stream: TextIO) -> None:
    """Print blocks with an empty line between them. Plots and signatures are for paper, and are skipped."""
    stream.write(render_text(blocks, Console.of(stream)))


def render_text(blocks: Iterable[Block], console: Console) -> str:
    """The text that `print_blocks` prints."""
    lines: list[str] = []
    after_heading = False
    for block in blocks:
        if new := list(_lines(block, console)):
            is_joined = isinstance(block, Command) or (after_heading and not isinstance(block, Heading))
            lines += new if is_joined or not lines else ["", *new]
            after_heading = isinstance(block, Heading)
    return "".join(f"{line}\n" for line in lines)


def _lines(block: Block, console: Console) -> Iterator[str]:
    if isinstance(block, Heading):
        yield from (console.styled(line, "bold") for line in wrapped(block.text, console))
    elif isinstance(block, Paragraph):
        yield from (console.painted(line, block.verdict) for line in wrapped(block.text, console))
    elif isinstance(block, Command):
        yield f"  {console.safe(block.text)}"
    elif isinstance(block, Bullets):
        for item in block.items:
            yield from wrapped(item, console, "- ", "  ")
    elif isinstance(block, Facts):
        items = [(console.safe(name), value) for name, value in block.items]
        indent = min(max((len(name) for name, _ in items), default=0), console.width // 2) + 2
        for name, value in items:
            text = [value] if isinstance(value, Mark) else cell_text(value)
            yield from wrapped(text, console, f"{name}: ".ljust(indent), " " * indent)
    elif isinstance(block, Table):
        yield from _table(block, console)


def wrapped(text: Text, console: Console, first: str = "", rest: str = "") -> list[str]:
    """A sentence in lines that fit the console. A longer word, such as a path, stays whole so it can be copied."""
    lines = textwrap.wrap(
        console.safe(plain(text)),
        console.width,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )
    for mark in parts_of(text):
        if isinstance(mark, Mark) and lines:
            lines[0] = lines[0].replace(mark.words, console.painted(mark.words, mark.verdict), 1)
    return lines


def labelled(label: str, style: str, text: str, console: Console) -> list[str]:
    """A warning or an error behind its label, with its further lines indented."""
    first, *rest = wrapped(text, console, f"{label} ", "  ") or [label]
    return [console.styled(label, style) + first.removeprefix(label), *rest]


def _table(table: Table, console: Console) -> Iterator[str]:
    if rows := list(table.rows):
        from valcli.reports.renderers.terminal_table import table_lines

        yield from (console.styled(line, "bold") for line in wrapped(table.title, console))
        yield from table_lines(table.columns, rows, console)
        yield from wrapped(table.note, console)
