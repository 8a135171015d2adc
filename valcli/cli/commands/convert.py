"""`valcli convert`: exports to the peak table."""

from __future__ import annotations

import errno
import glob
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, TypeVar

import typer

from valcli.errors import InputError

if TYPE_CHECKING:
    from valcli.readers.files import Named

Meaning = TypeVar("Meaning")

_PIPE = "-"
_DECIMAL_MARKS: dict[str, Literal[".", ","]] = {"point": ".", "comma": ",", "dot": ".", ".": ".", ",": ","}
_DATE_ORDERS: dict[str, Literal["dmy", "mdy", "ymd"]] = {"dmy": "dmy", "mdy": "mdy", "ymd": "ymd"}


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
    format_name: Annotated[
        str | None, typer.Option("--format", metavar="NAME", help="The files' format, if it is not to be detected.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet to read, by name or number.")] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="NAME=HEADING", help="What a heading means: nominal=Spiked. Repeatable.")
    ] = None,
    quantifier: Annotated[
        list[str] | None,
        typer.Option(metavar="COMPOUND=ION", help="The transition that quantifies, if not the strongest. Repeatable."),
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="MARK", help="The files' decimal mark: point or comma.")
    ] = None,
    date_order: Annotated[
        str | None, typer.Option(metavar="ORDER", help="dmy, mdy or ymd, for dates such as 3/8/23.")
    ] = None,
) -> None:
    """Turn instrument exports into one peak table.

    The table has a row for each compound in each injection, and is valid input itself.

    Example: valcli convert day1.csv day2.csv -o peaks.xlsx
    """
    from valcli.cli.output import print_warnings
    from valcli.readers.files import concatenate, read_peak_tables
    from valcli.readers.peak_table import ReadOptions
    from valcli.reports.files import check_writable, write_file
    from valcli.reports.peak_export import output_kind, write_peaks
    from valcli.reports.peak_layouts import long_columns, wide_columns, wide_fields

    target = None if output is None or str(output) == _PIPE else output
    kind, fields = output_kind(to, target), None if wide is None else wide_fields(wide)
    options = ReadOptions(
        format=format_name,
        sheet=sheet,
        columns={name.lower(): heading for name, heading in _pairs("--column", column, "nominal=Spiked").items()},
        decimal=_choice("--decimal", decimal, _DECIMAL_MARKS, "point or comma"),
        date_order=_choice("--date-order", date_order, _DATE_ORDERS, "dmy, mdy or ymd"),
        quantifiers=_pairs("--quantifier", quantifier, "Cortisol=121.1"),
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


def _pairs(flag: str, given: list[str] | None, example: str) -> dict[str, str]:
    pairs = {}
    for pair in given or ():
        name, _, value = map(str.strip, pair.partition("="))
        if not name or not value:
            raise InputError(f'{flag} cannot use "{pair}".', f"Write two names with = between them: {flag} {example}.")
        pairs[name] = value
    return pairs


def _choice(flag: str, given: str | None, meanings: dict[str, Meaning], allowed: str) -> Meaning | None:
    if given is not None and given.lower() not in meanings:
        raise InputError(f'{flag} cannot be "{given}".', f"Use {allowed}.")
    return None if given is None else meanings[given.lower()]


def _sources(names: list[str], target: Path | None) -> list[Path | Named]:
    """Each file once. Wildcards are expanded here, since the shells of Windows do not."""
    from valcli.readers.source import load_stream

    sources: dict[str, Path | Named] = {}
    for name in dict.fromkeys(names):
        if name == _PIPE:
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("Nothing is piped into standard input.", "Name a file in place of -.")
            sources[name] = (load_stream(sys.stdin.buffer, "stdin"), "stdin")
            continue
        for path in [name] if os.path.lexists(name) else sorted(glob.glob(name)) or [name]:
            if target and os.path.exists(path) and target.exists() and target.samefile(path):
                raise InputError("The output would overwrite this input.", "Give -o another name.", path)
            sources.setdefault(os.path.realpath(path), Path(path))
    return list(sources.values())


def register(app: typer.Typer) -> None:
    app.command()(convert)
