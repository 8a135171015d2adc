"""Where to look first: the injections without which failed checks would pass, and the command that excludes each."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator

from valcli.pipeline.validation.results import StudyResult, Suspect
from valcli.reports.document import Block, Cell, Column, Command, Heading, Paragraph, Section, Table
from valcli.study.records import named_injections
from valcli.text import counted, listing

NEEDS_A_CAUSE = (
    "Exclude an injection only for a cause that you found at the bench, and give that as the reason. "
    "That a check would pass without it is no cause."
)
_MOST_ON_THE_PAGE = 5
_BARE = re.compile(r"\w[\w./:+-]*|[./][\w./+-]*")
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["$`!]|\\$|\\\\')


def exclude_command(result: StudyResult, suspect: Suspect) -> str:
    """The line to type, in quotes that the shells of Windows, macOS and Linux all take wherever a name allows it."""
    keys = dict(suspect.exclusion)
    sample = keys.pop("sample")[0]
    options = [word for key, names in keys.items() for name in names for word in (f"--{key}", _quoted(name))]
    if sample.startswith("-"):  # it would be taken for an option
        return " ".join(["valcli exclude", _quoted(result.spec.file), *options, '--reason "..." --', _quoted(sample)])
    return " ".join(["valcli exclude", _quoted(result.spec.file), _quoted(sample), *options, '--reason "..."'])


def _quoted(word: str) -> str:
    if _BARE.fullmatch(word):
        return word
    return shlex.quote(word) if _SPECIAL_IN_DOUBLE_QUOTES.search(word) else f'"{word}"'


def suspect_blocks(result: StudyResult, most: int) -> Iterator[Block]:
    """The leading suspects, each in a sentence with its command."""
    failed = sum(check.verdict == "fail" for analyte in result.analytes for check in analyte.checks)
    for suspect in result.suspects[:most]:
        name = named_injections(result.injections, [suspect.position])
        some = "all" if suspect.explains == failed else f"{suspect.explains} of the"
        share = "the failed check" if failed == 1 else f"{some} {failed} failed checks"
        yield Paragraph(f"{name} explains {share}{_in_which(result, suspect)}. {suspect.evidence}", "warn")
        yield Command(exclude_command(result, suspect))


def _in_which(result: StudyResult, suspect: Suspect) -> str:
    if len(result.analytes) == 1:
        return ""
    return (
        f", in {listing(suspect.analytes) if len(suspect.analytes) < 3 else counted(len(suspect.analytes), 'analyte')}"
    )


def terminal_suspects(result: StudyResult, most: int) -> Iterator[Block]:
    """What opens the terminal's summary."""
    if result.suspects:
        yield Heading("Suspect injections")
        yield from suspect_blocks(result, most)
        more = len(result.suspects) - most
        yield Paragraph(NEEDS_A_CAUSE + (f" The reports list {counted(more, 'more suspect')}." if more > 0 else ""))


def suspect_sections(result: StudyResult) -> Iterator[Section]:
    """What opens the page, if there are suspects."""
    if not result.suspects:
        return

    def on_the_page() -> Iterator[Block]:
        yield from suspect_blocks(result, _MOST_ON_THE_PAGE)
        yield Paragraph(NEEDS_A_CAUSE)
        yield _table(result, result.suspects[_MOST_ON_THE_PAGE:], "Further suspects")

    yield Section("Suspect injections", on_the_page(), "suspects", only="html")


def suspect_sheets(result: StudyResult) -> Iterator[Section]:
    """The workbook's table of all suspects, if there are any."""
    if result.suspects:
        yield Section("Suspects", [Paragraph(NEEDS_A_CAUSE), _table(result, result.suspects)], only="xlsx")


def _table(result: StudyResult, suspects: list[Suspect], title: str = "") -> Table:
    sentences = [Column(heading, prose=True) for heading in ("Analytes", "What is odd", "To exclude it")]
    rows: list[list[Cell]] = [
        [
            named_injections(result.injections, [suspect.position]),
            suspect.explains,
            listing(suspect.analytes),
            suspect.evidence,
            exclude_command(result, suspect),
        ]
        for suspect in suspects
    ]
    return Table([Column("Injection"), Column("Failed checks explained"), *sentences], rows, title)
