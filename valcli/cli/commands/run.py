"""`valcli run`."""

from pathlib import Path
from typing import Annotated

import typer

from valcli.cli.options import AsJson, OutputFolder, ReportFormats


def run(
    spec: Annotated[Path, typer.Argument(metavar="STUDY.yaml", help="The study's spec.")],
    output: OutputFolder = None,
    as_json: AsJson = False,
    reports: ReportFormats = None,
    analyte: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Validate only this analyte. Repeat it for more.")
    ] = None,
) -> None:
    """Validate a study, and write its reports.

    Example: valcli run study.yaml -o reports
    """
    from valcli.cli.output import Destination, deliver
    from valcli.pipeline.validate import validate
    from valcli.reports.validation import validation_report
    from valcli.study.build import load_study

    destination = Destination.of(output, f"{spec.stem}-report", reports)
    deliver(validation_report(validate(load_study(spec), analyte or ())), destination, as_json)


def register(app: typer.Typer) -> None:
    app.command()(run)
