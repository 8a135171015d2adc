"""How every reporting command ends: reports on disk, warnings on stderr, the result on stdout, and an exit code.

    destination = Destination.of(output, default=f"{spec.stem}-report", reports=reports)  # before the work
    deliver(validation_report(result), destination, as_json)

Import this module inside the command, so that `--help` stays quick.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import typer

from valcli.errors import EXIT_CODES
from valcli.reports.document import Block, Heading, Paragraph, Report
from valcli.reports.provenance import with_provenance
from valcli.reports.renderers.strict_json import members_of, write_json
from valcli.reports.renderers.terminal import Console, labelled, print_blocks
from valcli.reports.saving.files import check_writable
from valcli.reports.saving.report_files import FILE_NAMES, parse_formats, render_sealed, write_reports
from valcli.review.rerun import changes_since
from valcli.text import counted

MOST_WARNINGS = 10
LONGEST_HEAD = 220  # letters, or three lines


@dataclass(frozen=True)
class Destination:
    """Where the reports go, and in which formats."""

    folder: Path
    formats: Sequence[str]

    @classmethod
    def of(cls, output: Path | None, default: str, reports: str | None = None, also: Sequence[str] = ()) -> Destination:
        """From `-o` and `--reports`. A wrong format or a workbook that is open is refused before any work is done.

        `also` are the formats that this job has beside the usual three.
        """
        destination = cls(output or Path(default), parse_formats(reports, also))
        for name in destination.formats:
            check_writable(destination.folder / FILE_NAMES[name])
        return destination

    def older_reports(self) -> list[str]:
        """Warnings of reports in the other formats. They are never deleted: someone may have signed them."""
        others = (self.folder / file for name, file in FILE_NAMES.items() if name not in self.formats)
        return [
            f"{path} is from an earlier run and may not agree with the new reports. Delete it, or add it to --reports."
            for path in others
            if path.is_file()
        ]

    def changes_by(self, report: Report) -> list[Block]:
        """What this report changes in a folder that holds an earlier one. Ask before it is written."""
        if (comparison := changes_since(self.folder, report.data)) is None:
            return []
        from valcli.reports.review.changes import rerun_blocks

        return list(rerun_blocks(comparison))


def deliver(report: Report, destination: Destination, as_json: bool) -> NoReturn:
    """Write the reports, and `conclude`."""
    changes = destination.changes_by(report)
    written = write_reports(report, destination.folder, destination.formats)
    conclude(report, written, as_json, older=destination.older_reports(), changes=changes)


def conclude(
    report: Report,
    written: Sequence[Path],
    as_json: bool,
    exit_code: int | None = None,
    older: Sequence[str] = (),
    changes: Sequence[Block] = (),
) -> NoReturn:
    """Print the warnings and then the summary or the JSON, and exit by the report's status."""
    warnings = report.warnings if as_json or report.summary_warnings is None else report.summary_warnings
    print_warnings(warnings, f"see {written[-1]}")
    print_warnings(older)
    if as_json:
        print_blocks(changes, sys.stderr)
        render_sealed(report, "json", ["json"], sys.stdout.buffer)
    else:
        files = ", ".join(path.name for path in written)
        print_blocks(
            [*_headed_summary(report), *changes, Paragraph(f"Wrote {files} in {written[0].parent}")], sys.stdout
        )
    raise typer.Exit(EXIT_CODES[report.status] if exit_code is None else exit_code)


def _headed_summary(report: Report) -> list[Block]:
    """The spec's `document` stands under the title, if it is short."""
    blocks = list(report.summary())
    head = "; ".join(f"{label}: {text}" for label, text in report.head if text)
    if any(report.document.values()) and len(head) <= LONGEST_HEAD:
        blocks.insert(1 if blocks and isinstance(blocks[0], Heading) else 0, Paragraph(head))
    return blocks


def print_result(result: object, summary: Iterable[Block], as_json: bool) -> None:
    """For a command that writes no reports."""
    if as_json:
        write_json(with_provenance(members_of(result) or {}), sys.stdout.buffer)
    else:
        print_blocks(summary, sys.stdout)


def print_warnings(warnings: Sequence[str], pointer: str = "") -> None:
    """Print the first few warnings on stderr, then the count of the others with a `pointer` to them."""
    sys.stdout.flush()
    console = Console.of(sys.stderr)
    texts = list(warnings[:MOST_WARNINGS])
    if more := len(warnings) - len(texts):
        texts.append(counted(more, "more warning") + (f": {pointer}" if pointer else "."))
    for text in texts:
        print(*labelled("Warning:", "yellow", text, console), sep="\n", file=sys.stderr)
