"""`valcli convert`: exports to the peak table."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valcli.cli.options import Columns, DateOrder, DecimalMark, Encoding, FormatName, Sheet, pairs
from valcli.errors import InputError

if TYPE_CHECKING:
    from valcli.readers.files import Named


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
    encoding: Encoding = None,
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
    from valcli.cli.paths import output_file
    from valcli.readers.files import concatenate, read_peak_tables
    from valcli.readers.named_files import named_files, reading_options
    from valcli.reports.peaks.export import output_kind, write_peaks
    from valcli.reports.peaks.layouts import long_columns, wide_columns, wide_fields
    from valcli.reports.saving.files import write_file

    paths = named_files(files)
    target = output_file(output, paths)
    kind, fields = output_kind(to, target), None if wide is None else wide_fields(wide)
    quantifiers = pairs(quantifier, "--quantifier", "Cortisol=121.1")
    options = reading_options(
        format=format_name,
        sheet=sheet,
        columns=pairs(column),
        decimal=decimal,
        date_order=date_order,
        quantifiers=quantifiers,
        encoding=encoding,
    )
    if not target and kind == "xlsx" and sys.stdout.isatty():
        raise InputError("A workbook cannot be shown in a terminal.", "Name a file for it: -o peaks.xlsx.")
    table = concatenate(read_peak_tables([(_source(path), options) for path in paths]))
    warnings = [*table.warnings, *filter(None, [table.date_doubt])]
    columns = wide_columns(table, fields, warnings.append) if fields else long_columns(table)
    print_warnings(warnings)
    if target:
        write_file(target, lambda stream: write_peaks(columns, kind, stream))
    else:
        write_peaks(columns, kind, sys.stdout.buffer, in_pipe=True)


def _source(path: Path) -> Path | Named:
    from valcli.cli.paths import PIPE
    from valcli.readers.source import load_stream

    if str(path) != PIPE:
        return path
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("Nothing is piped into standard input.", "Name a file in place of -.")
    return load_stream(sys.stdin.buffer, "stdin"), "stdin"


def register(app: typer.Typer) -> None:
    app.command()(convert)
