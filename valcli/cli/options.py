"""The options that several commands share: `output: OutputFolder = None, as_json: AsJson = False`."""

from pathlib import Path
from typing import Annotated

import typer

from valcli.errors import InputError

OutputFolder = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="DIR",
        help="The folder for the reports. By default it is named after the spec, in the working folder.",
    ),
]
CsvFile = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="The CSV file. By default it is printed.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON in place of the summary.")]
ReportFormats = Annotated[
    str | None,
    typer.Option("--reports", metavar="LIST", help="The reports to write, from xlsx, json and html. By default all."),
]
ValidationFormats = Annotated[
    str | None,
    typer.Option(
        "--reports",
        metavar="LIST",
        help="The reports to write, from xlsx, json, html and summary, a form to sign. By default the first three.",
    ),
]
Plots = Annotated[
    str,
    typer.Option(
        "--plots",
        metavar="auto|all",
        show_default=False,
        help="Past 50 analytes, only those that fail or are incomplete are drawn, unless this is all.",
    ),
]
Analytes = Annotated[
    list[str] | None, typer.Option("--analyte", metavar="NAME", help="Only this analyte. Repeat it for more.")
]

FormatName = Annotated[
    str | None, typer.Option("--format", metavar="NAME", help="The files' format, if it is not to be detected.")
]
Sheet = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="The sheet to read, by name or number.")]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="NAME=HEADING", help="What a heading means: nominal=Spiked. Repeatable."),
]
DecimalMark = Annotated[
    str | None, typer.Option("--decimal", metavar="MARK", help="The files' decimal mark: point or comma.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The code page of a text file, such as cp1250 or shift_jis.")
]
DateOrder = Annotated[
    str | None, typer.Option("--date-order", metavar="ORDER", help="dmy, mdy or ymd, for dates such as 3/8/23.")
]


def pairs(given: list[str] | None, flag: str = "--column", example: str = "nominal=Spiked") -> dict[str, str]:
    """The NAME=VALUE of a repeated option."""
    found = {}
    for pair in given or ():
        name, _, value = map(str.strip, pair.partition("="))
        if not name or not value:
            raise InputError(f'{flag} cannot use "{pair}".', f"Write two names with = between them: {flag} {example}.")
        found[name] = value
    return found
