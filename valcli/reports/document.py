"""What a report says, in no particular format. A command describes one `Report` and gets every format from it.

    def sections() -> Iterator[Section]:
        columns = [Column("Analyte"), Column("Difference", "%", SIGNED_PERCENT), Column("Verdict")]
        rows = ([mix.name, Judged(mix.difference, mix.status, [10]), Mark(mix.status)] for mix in result.analytes)
        yield Section("Results", [Table(columns, rows), Plot(...)])
        yield provenance_section(result.inputs, result.settings)

    Report(result.title, "Comparison of standard mixes", result.status, result, summary, sections)

`summary` and `sections` are called anew for each format that needs them, and their blocks and rows are read once, in
order: generators are welcome. All text is plain text; each renderer keeps it so.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from valcli.reports.plots import Plot
from valcli.rounding import FIGURE, Digits
from valcli.vocabulary import Verdict

Outcome = Verdict | Literal["error"]
VERDICT_WORDS: dict[Outcome, str] = {
    "pass": "pass",
    "warn": "warn",
    "fail": "FAIL",
    "incomplete": "incomplete",
    "not_run": "not run",
    "error": "ERROR",
}
TROUBLE: frozenset[Outcome] = frozenset({"fail", "incomplete", "error"})  # what the page's filter keeps


@dataclass(frozen=True, slots=True)
class Mark:
    """A verdict, in colour and in words. `text` replaces the usual word."""

    verdict: Outcome
    text: str = ""

    @property
    def words(self) -> str:
        return self.text or VERDICT_WORDS[self.verdict]


@dataclass(slots=True)  # a report makes very many, and a frozen one takes three times as long
class Judged:
    """A number held against limits: it gets as many decimals as it takes to show which side of each it is on.

    A limit of 15 stands for -15 too. A warning or a failure is coloured. `digits` overrules the column's.
    """

    value: float | None
    verdict: Outcome | None = None
    limits: Sequence[float] = ()
    digits: Digits | None = None


@dataclass(frozen=True, slots=True)
class Missing:
    """A figure that the data cannot give. It shows as `n/a`, and the reason goes under its table."""

    reason: str = ""


@dataclass(frozen=True, slots=True)
class Link:
    """Text that leads to the section with the anchor `#name`, or to a file by its relative path with `/`."""

    text: str
    target: str


Cell = str | int | float | bool | Mark | Judged | Missing | Link | None
Text = str | Sequence[str | Mark | Link]


@dataclass(frozen=True, slots=True)
class Column:
    """A heading with its unit, and the digits of the floats under it. `prose` marks sentences, which may wrap.

    `key` is the name by which a workbook's formulas know the column.
    """

    heading: str
    unit: str | None = ""
    digits: Digits = FIGURE
    prose: bool = False
    key: str = ""

    @property
    def title(self) -> str:
        return f"{self.heading} ({self.unit})" if self.unit else self.heading


@dataclass(frozen=True, slots=True)
class Table:
    """Rows of cells; None is an empty cell. A table with no rows is left out.

    `filterable` puts the failures first on the page, and gives it a switch that hides the other rows and sections.
    `upright` turns the headings of columns of verdicts on their side, for a matrix of many checks.
    `fixed_order` is for a table that is read in its order, or whose rows formulas point at: it is never sorted.
    """

    columns: Sequence[Column]
    rows: Iterable[Sequence[Cell]]
    title: str = ""
    note: str = ""
    filterable: bool = False
    upright: bool = False
    fixed_order: bool = False


@dataclass(frozen=True, slots=True)
class Heading:
    """A heading inside a section."""

    text: str


@dataclass(frozen=True, slots=True)
class Paragraph:
    """Running text. With a `verdict` it stands out in that colour; `quiet` is small print."""

    text: Text
    verdict: Outcome | None = None
    quiet: bool = False


@dataclass(frozen=True, slots=True)
class Command:
    """A line to copy into a shell. The terminal never wraps it."""

    text: str


@dataclass(frozen=True, slots=True)
class Bullets:
    """A list of sentences."""

    items: Iterable[Text]


@dataclass(frozen=True, slots=True)
class Facts:
    """Names with their values, one pair on a line."""

    items: Iterable[tuple[str, Cell]]


@dataclass(frozen=True, slots=True)
class Signatures:
    """Lines for a name, a date and a signature, under a sentence that says what is signed."""

    roles: Sequence[str] = ("Prepared by", "Reviewed by")


LOST, LEFT_OUT = "no result", "excluded or rejected"
Square = int | str | None  # a deviation in whole %, LOST, LEFT_OUT, or nothing


class GridRow(NamedTuple):
    """The squares of one analyte. A row with no verdict sums up the others, and comes before them."""

    name: Cell
    verdict: Outcome | None
    squares: Sequence[Square]


@dataclass(frozen=True, slots=True)
class Grid:
    """Squares coloured by their deviation, for the page alone. Each column has a group, such as its run, and a name."""

    columns: Sequence[tuple[str, str]]
    rows: Sequence[GridRow]
    note: str = ""


Block = Heading | Paragraph | Command | Bullets | Facts | Table | Grid | Plot | Signatures


@dataclass(frozen=True, slots=True)
class Section:
    """A part of the page, and a sheet of the workbook, unless it is for `only` one of them.

    In the workbook the longest table of a sheet gets the filter, and frozen headings if it starts near the top: give
    a long table a section of its own. A section with a `verdict` is one of many alike, such as an analyte's: it shows
    the verdict by its title, starts a new printed page, and stays out of the page's list of contents.
    """

    title: str
    blocks: Iterable[Block]
    anchor: str = ""
    verdict: Outcome | None = None
    only: Literal["html", "xlsx"] | None = None


@dataclass(frozen=True, slots=True)
class Form:
    """A report in a few pages, to print and sign. Each page carries the verdict and the `checksum` of the result."""

    checksum: str
    sections: Iterable[Section]


@dataclass(frozen=True, slots=True)
class Report:
    """All that a command has to say.

    `kind` names the report under its title. `data`, a dataclass or a dict, is the JSON. `summary` is for the
    terminal, and `sections` for the page and the workbook. `headline` is the sentence beside the status at their top.
    `warnings` go to stderr; where the summary says some itself, `summary_warnings` are the rest.
    `show_status=False` suits a result that judges nothing.
    `document`, the spec's own keys, and the `dates` of analysis stand at the head of each format.
    Only some jobs have a `form`, or `flat` rows for a CSV file, the headings first.
    """

    title: str
    kind: str
    status: Outcome
    data: object
    summary: Callable[[], Iterable[Block]]
    sections: Callable[[], Iterable[Section]]
    headline: str = ""
    warnings: Sequence[str] = ()
    show_status: bool = True
    summary_warnings: Sequence[str] | None = None
    document: Mapping[str, str] = field(default_factory=dict)
    dates: str = ""
    form: Callable[[], Form] | None = None
    flat: Callable[[], Iterable[Sequence[object]]] | None = None

    @property
    def head(self) -> list[tuple[str, str]]:
        """What identifies the work, each text behind its label. An empty text is to be filled in by hand."""
        labelled = [(_label(key), text) for key, text in self.document.items()]
        return labelled + ([("Dates of analysis", self.dates)] if self.dates else [])

    def what_is_signed(self, byline: str) -> str:
        """The sentence over the lines to sign, which ties them to this report and its verdict."""
        verdict = f" {VERDICT_WORDS[self.status].upper()}." if self.show_status else ""
        return f"{self.kind}: {self.title} ({byline}).{verdict} {self.headline}".strip()


def _label(key: str) -> str:
    """`study_director` is `Study director`; a key with capitals of its own, such as `pH`, stays as it is."""
    words = key.replace("_", " ")
    return words.capitalize() if words.islower() else words


def first_filled(rows: Sequence[Sequence[Cell]], column: int) -> Cell:
    """The first cell of a column that is not empty."""
    return next((row[column] for row in rows if row[column] is not None), None)


def figure(value: float | None, reason: str | None = "") -> float | Missing:
    """A figure, or the reason why there is none."""
    return Missing(reason or "") if value is None or math.isnan(value) else value
