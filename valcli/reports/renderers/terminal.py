"""Blocks as terminal text: 80 columns, colour only where it is wanted, and ASCII where Unicode cannot be shown."""

from __future__ import annotations

import os
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TextIO

from valcli.reports.document import Block, Bullets, Facts, Heading, Mark, Outcome, Paragraph, Table, Text
from valcli.reports.renderers.cells import cell_text, cell_verdict, is_number, parts_of, plain
from valcli.text import printable

WIDTH = 80
_GAP = "  "
_NARROWEST = 8
_COLOURS = {"pass": "32", "warn": "33", "fail": "1;31", "error": "1;31", "incomplete": "35", "not_run": "2"}
_SYMBOLS = {
    "±": "+/-",
    "×": "x",
    "µ": "u",
    "μ": "u",
    "²": "^2",
    "³": "^3",
    "≤": "<=",
    "≥": ">=",
    "∞": "inf",
    "°": "deg",
}
_SYMBOLS |= {"–": "-", "—": "-", "−": "-", "·": "*", "‘": "'", "’": "'", "“": '"', "”": '"', "…": "..."}


@dataclass(frozen=True)
class Console:
    """What a stream can show."""

    colour: bool = False
    encoding: str = "utf-8"

    @classmethod
    def of(cls, stream: TextIO) -> Console:
        """Colour needs a terminal that knows it, and no `NO_COLOR`. The old console of Windows does not."""
        capable = os.environ.get("TERM") != "dumb" and (os.name != "nt" or bool({"WT_SESSION", "TERM"} & {*os.environ}))
        return cls(capable and stream.isatty() and not os.environ.get("NO_COLOR"), stream.encoding or "utf-8")

    def safe(self, text: str) -> str:
        """Text on one line that cannot steer the terminal, in characters that it has."""
        text = printable(text).replace("\n", " ").replace("\t", " ")
        return text if text.isascii() else "".join(map(self._character, text))

    def _character(self, character: str) -> str:
        for candidate in (character, _SYMBOLS.get(character) or _spelt(character)):
            if candidate and candidate.encode(self.encoding, "ignore"):
                return candidate
        return character.encode("ascii", "backslashreplace").decode()

    def painted(self, text: str, verdict: Outcome | None) -> str:
        return self.styled(text, _COLOURS[verdict]) if verdict else text

    def styled(self, text: str, code: str) -> str:
        return f"\x1b[{code}m{text}\x1b[0m" if self.colour and text else text


def _spelt(character: str) -> str:
    """`α` as `alpha`, `é` as `e`."""
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and " LETTER " in name:
        letter = name.split(" LETTER ")[1].split()[0]
        return letter.capitalize() if "CAPITAL" in name else letter.lower()
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()


def print_blocks(blocks: Iterable[Block], stream: TextIO) -> None:
    """Print blocks with an empty line between them. Plots and signatures are for paper, and are skipped."""
    stream.write(render_text(blocks, Console.of(stream)))


def render_text(blocks: Iterable[Block], console: Console) -> str:
    """The text that `print_blocks` prints."""
    lines: list[str] = []
    after_heading = True
    for block in blocks:
        if new := list(_lines(block, console)):
            lines += new if after_heading else ["", *new]
            after_heading = isinstance(block, Heading)
    return "".join(f"{line}\n" for line in lines)


def _lines(block: Block, console: Console) -> Iterator[str]:
    if isinstance(block, Heading):
        yield from (console.styled(line, "1") for line in wrapped(block.text, console))
    elif isinstance(block, Paragraph):
        yield from (console.painted(line, block.verdict) for line in wrapped(block.text, console))
    elif isinstance(block, Bullets):
        for item in block.items:
            yield from wrapped(item, console, "- ", "  ")
    elif isinstance(block, Facts):
        items = [(console.safe(name), value) for name, value in block.items]
        indent = min(max((len(name) for name, _ in items), default=0), WIDTH // 2) + 2
        for name, value in items:
            text = [value] if isinstance(value, Mark) else cell_text(value)
            yield from wrapped(text, console, f"{name}: ".ljust(indent), " " * indent)
    elif isinstance(block, Table):
        yield from _table(block, console)


def wrapped(text: Text, console: Console, first: str = "", rest: str = "") -> list[str]:
    """A sentence in lines of at most 80 columns. A longer word, such as a path, stays whole so it can be copied."""
    lines = textwrap.wrap(
        console.safe(plain(text)),
        WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )
    for mark in parts_of(text):
        if isinstance(mark, Mark) and lines:
            lines[0] = lines[0].replace(mark.words, console.painted(mark.words, mark.verdict), 1)
    return lines


def _table(table: Table, console: Console) -> Iterator[str]:
    """Headings with their units under them, a rule, and the rows. Text that does not fit runs on below."""
    rows = list(table.rows)
    if not rows:
        return
    columns = table.columns
    texts = [[console.safe(cell_text(cell, columns[at].digits)) for at, cell in enumerate(row)] for row in rows]
    headings = [console.safe(column.heading) for column in columns]
    units = [console.safe(column.unit or "") for column in columns]
    right = [any(map(is_number, cells)) for cells in zip(*rows, strict=True)]
    widths = _fitted(headings, [max(map(_width, cells)) for cells in zip(units, *texts, strict=True)], right)

    def laid_out(cells: Sequence[str], verdicts: Sequence[Outcome | None]) -> Iterator[str]:
        pieces = [_pieces(text, width) for text, width in zip(cells, widths, strict=True)]
        for line in range(max(map(len, pieces))):
            shown = []
            for lines, width, at_right, verdict in zip(pieces, widths, right, verdicts, strict=True):
                text = lines[line] if line < len(lines) else ""
                padding, text = " " * (width - _width(text)), console.painted(text, verdict)
                shown.append(padding + text if at_right else text + padding)
            yield _GAP.join(shown).rstrip()

    yield from (console.styled(line, "1") for line in wrapped(table.title, console))
    for cells in (headings, units) if any(units) else (headings,):
        yield from (console.styled(line, "1") for line in laid_out(cells, [None] * len(columns)))
    yield _GAP.join("-" * width for width in widths)
    for row, cells in zip(rows, texts, strict=True):
        yield from laid_out(cells, [cell_verdict(cell) for cell in row])
    yield from wrapped(table.note, console)


def _fitted(headings: Sequence[str], needed: Sequence[int], numeric: Sequence[bool]) -> list[int]:
    """Column widths within the line: headings wrap first, then the widest text. Numbers never do."""
    widths = [max(_width(heading), need) for heading, need in zip(headings, needed, strict=True)]
    words = [max(map(_width, heading.split()), default=0) for heading in headings]
    unwrapped = [max(word, need) for word, need in zip(words, needed, strict=True)]
    narrowest = [width if numbers else _NARROWEST for width, numbers in zip(unwrapped, numeric, strict=True)]
    room = WIDTH - len(_GAP) * (len(widths) - 1)
    widths = [min(width, WIDTH) for width in widths]
    for floors in (unwrapped, narrowest):
        while sum(widths) > room and (loose := [at for at, floor in enumerate(floors) if widths[at] > floor]):
            widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


def _pieces(text: str, width: int) -> list[str]:
    if _width(text) <= width:
        return [text]
    return textwrap.wrap(text, max(1, width if _width(text) <= len(text) else width // 2)) or [""]


def _width(text: str) -> int:
    """The columns that text takes: East Asian letters take two, combining accents none."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
