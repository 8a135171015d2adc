"""What a format declares. These facts drive detection, the choice of a report in a folder, and the manual."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal
from weakref import WeakKeyDictionary

from valcli.readers.draft import Draft
from valcli.readers.grid import HEAD_ROWS, Grid, TextGrid
from valcli.readers.peak_table import PeakTable, ReadOptions
from valcli.readers.table import are_among, keys_in
from valcli.readers.xml_elements import root_name

_SEPARATORS = re.compile(r'[\s,;"]+')
_TOPS: WeakKeyDictionary[Grid, tuple[str, list[set[str]]]] = WeakKeyDictionary()


def _top_of(grid: Grid) -> tuple[str, list[set[str]]]:
    """The text of the first lines, and the keys of the words in the first rows. Most signatures look at them."""
    if grid not in _TOPS:
        lines = islice(filter(str.strip, grid.lines), HEAD_ROWS)
        text = "\n".join(_SEPARATORS.sub(" ", line[:400]).strip() for line in lines)
        _TOPS[grid] = text, [keys_in(row[:400]) for row in grid.head]
    return _TOPS[grid]


def xml_root_of(grid: Grid) -> str | None:
    """The outermost element of a file that is XML."""
    return root_name(grid.text) if isinstance(grid, TextGrid) else None


@dataclass(frozen=True)
class Signature:
    """How a format is known from the top of a file or sheet. All that is given must hold.

    `markers` are regular expressions, each to be found in one of the first lines. Letter case does not count, and
    any run of spaces, tabs, commas, semicolons and quotes is one space, so that a spreadsheet's copy still matches.
    `headings` must share a row; `A|B` stands for either. XML is known by `xml_root` alone, and by no other signature.
    """

    summary: str  # for the manual
    markers: tuple[str, ...] = ()
    headings: tuple[str, ...] = ()
    test: Callable[[Grid], object] | None = None
    xml_root: str | None = None

    def matches(self, grid: Grid) -> bool:
        if (root := xml_root_of(grid)) or self.xml_root:
            return root == self.xml_root
        if self.headings and not any(are_among(keys, self.headings) for keys in _top_of(grid)[1]):
            return False
        if not all(re.search(marker, _top_of(grid)[0], re.IGNORECASE | re.MULTILINE) for marker in self.markers):
            return False
        return self.test is None or bool(self.test(grid))


@dataclass(frozen=True)
class Format:
    """`read` adds the peaks of one text file or sheet to the draft, and raises `grid.error(...)` if it is damaged."""

    name: str  # for `--format` and `format:`
    vendor: str
    description: str
    maturity: Literal["verified", "provisional"]  # verified: tried on real exports
    signature: Signature
    read: Callable[[Grid, Draft], None]
    finish: Callable[[PeakTable, ReadOptions], PeakTable] | None = None  # for what needs the numbers read first
    joins_sheets: bool = False  # all matching sheets are one export; otherwise the user is asked which is meant
    read_workbook: Callable[[Sequence[Grid], Draft], None] | None = None  # for sheets that refer to each other
    report_files: tuple[str, ...] = ()  # patterns for its file names inside a `.D` folder, in any letter case
    report_rank: int = 0  # of the reports in one `.D` folder, the highest is read
    generic: bool = False  # tried only when no vendor's format matches
