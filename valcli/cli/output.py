"""How every reporting command ends: reports on disk, warnings on stderr, the result on stdout, and an exit code.

    destination = Destination.of(output, default=f"{spec.stem}-report", reports=reports)  # before the work
    deliver(validation_report(result), destination, as_json)

Import this module inside the command, so that `--help` stays quick.
"""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import typer

from valcli.errors import EXIT_BAD_INPUT, EXIT_CODES
from valcli.reports.document import Paragraph, Report
from valcli.reports.files import check_writable
from valcli.reports.formats import FILE_NAMES, older_reports, parse_formats, render, write_reports
from valcli.reports.terminal import Console, print_blocks, wrapped
from valcli.text import counted

MOST_WARNINGS = 10


@dataclass(frozen=True)
class Destination:
    """Where the reports go, and in which formats."""

    folder: Path
    formats: Sequence[str]
    names: Mapping[str, str]

    @classmethod
    def of(
        cls, output: Path | None, default: str, reports: str | None = None, names: Mapping[str, str] = FILE_NAMES
    ) -> Destination:
        """From `-o` and `--reports`. A wrong format or a workbook that is open is refused before any work is done."""
        destination = cls(output or Path(default), parse_formats(reports), names)
        for name in destination.formats:
            check_writable(destination.folder / names[name])
        return destination

    def write(
        self, report: Report, starting: Callable[[Path], None] | None = None, two_cores: bool = False
    ) -> list[Path]:
        return write_reports(report, self.folder, self.formats, self.names, starting, two_cores)

    def older_reports(self) -> list[Path]:
        return older_reports(self.folder, self.formats, self.names)


def deliver(report: Report, destination: Destination, as_json: bool, exit_code: int | None = None) -> NoReturn:
    """Write the reports, and `conclude`."""
    conclude(report, destination.write(report), as_json, exit_code, destination.older_reports())


def conclude(
    report: Report, written: Sequence[Path], as_json: bool, exit_code: int | None = None, older: Sequence[Path] = ()
) -> NoReturn:
    """Print the warnings and then the summary or the JSON, and exit by the report's status."""
    print_warnings(report.warnings, f"see {written[-1]}")
    print_warnings(
        [
            f"{path} is from an earlier run and may not agree with the new reports. Delete it, or leave out --reports."
            for path in older
        ]
    )
    with _reader_may_leave():
        if as_json:
            sys.stdout.flush()
            render(report, "json", sys.stdout.buffer)
        else:
            files = ", ".join(path.name for path in written)
            print_blocks([*report.summary(), Paragraph(f"Wrote {files} in {written[0].parent}")], sys.stdout)
    raise typer.Exit(EXIT_CODES.get(report.status, EXIT_BAD_INPUT) if exit_code is None else exit_code)


def print_warnings(warnings: Sequence[str], pointer: str = "") -> None:
    """Print the first few warnings on stderr, then the count of the others with a `pointer` to them."""
    console = Console.of(sys.stderr)
    label = "Warning:"
    texts = list(warnings[:MOST_WARNINGS])
    if more := len(warnings) - len(texts):
        texts.append(counted(more, "more warning") + (f": {pointer}" if pointer else "."))
    for text in texts:
        lines = "\n".join(wrapped(text, console, f"{label} ", "  "))
        print(lines.replace(label, console.painted(label, "warn"), 1), file=sys.stderr)


@contextlib.contextmanager
def _reader_may_leave() -> Iterator[None]:
    """In `valcli run study.yaml | head` the pipe closes early; the exit code must still be the verdict."""
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
