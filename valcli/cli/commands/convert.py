"""`valcli convert`: exports to the peak table."""

from __future__ import annotations

import errno
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valcli.cli.options import Columns, DateOrder, DecimalMark, FormatName, Sheet, pairs
from valcli.errors import InputError

if TYPE_CHECKING:
    from valcli.readers.files import Named

_PIPE = "-"


def convert(
    files: Annotated[list[str], typer.Argument(metavar="FILE", help="Exports or .D folders; - is standard input.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT", help="The file to write. By default, stdout.")
    ] = None,
    to: Annotated[
        str | None, typer.Option(metavar="KIND", help="csv, tsv, json or xlsx. By default as OUT ends, or else csv.")
    ] = None,
    wide: Annotated[
        str | None,
        typer.Option(
            metavar="FIELD", help="A row for each injection, and this field for each compound: area, or area,rt."
        ),
    ] = None,
    format_name: FormatName = None,
    sheet: Sheet = None,
    column: Columns = None,
    decimal: DecimalMark = None,
    date_order: DateOrder = None,
    quantifier: Annotated[
        list[str] | None,
        typer.Option(metavar="COMPOUND=ION", help="The transition that quantifies, if not the strongest. Repeatable."),
    ] = None,
) -> None:
    """Turn instrument exports into one peak table.

    The table has a row for each compound in each injection, and is valid input itself.

    Example: valcli convert day1.csv day2.csv -o peaks.xlsx
    """
    from valcli.cli.output import print_warnings
    from valcli.readers.by_hand import reading_options
    from valcli.readers.files import concatenate, read_peak_tables
    from valcli.reports.files import check_writable, write_file
    from valcli.reports.peak_export import output_kind, write_peaks
    from valcli.reports.peak_layouts import long_columns, wide_columns, wide_fields

    target = None if output is None or str(output) == _PIPE else output
    kind, fields = output_kind(to, target), None if wide is None else wide_fields(wide)
    quantifiers = pairs(quantifier, "--quantifier", "Cortisol=121.1")
    options = reading_options(
        format=format_name,
        sheet=sheet,
        columns=pairs(column),
        decimal=decimal,
        date_order=date_order,
        quantifiers=quantifiers,
    )
    if target:
        check_writable(target)
    elif kind == "xlsx" and sys.stdout.isatty():
        raise InputError("A workbook cannot be shown in a terminal.", "Name a file for it: -o peaks.xlsx.")
    table = concatenate(read_peak_tables([(source, options) for source in _sources(files, target)]))
    warnings = [*table.warnings, *filter(None, [table.date_doubt])]
    columns = wide_columns(table, fields, warnings.append) if fields else long_columns(table)
    print_warnings(warnings)
    if target:
        write_file(target, lambda stream: write_peaks(columns, kind, stream))
        return
    try:
        write_peaks(columns, kind, sys.stdout.buffer, in_pipe=True)
        sys.stdout.buffer.flush()
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the reader of the pipe has left; Windows says EINVAL
            raise InputError(f"The output cannot be written: {error.strerror}.", "Send it elsewhere.") from None


def _sources(names: list[str], target: Path | None) -> Iterator[Path | Named]:
    from valcli.readers.by_hand import named_files
    from valcli.readers.source import load_stream

    for path in named_files(names):
        if str(path) == _PIPE:
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("Nothing is piped into standard input.", "Name a file in place of -.")
            yield load_stream(sys.stdin.buffer, "stdin"), "stdin"
        elif target and path.exists() and target.exists() and target.samefile(path):
            raise InputError("The output would overwrite this input.", "Give -o another name.", path)
        else:
            yield path


def register(app: typer.Typer) -> None:
    app.command()(convert)
