"""The options that the reporting commands share: `output: OutputFolder = None, as_json: AsJson = False`."""

from pathlib import Path
from typing import Annotated

import typer

OutputFolder = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="DIR",
        help="The folder for the reports. By default it is named after the spec, in the working folder.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON in place of the summary.")]
ReportFormats = Annotated[
    str | None,
    typer.Option("--reports", metavar="LIST", help="The reports to write, from xlsx, json and html. By default all."),
]
