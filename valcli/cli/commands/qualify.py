"""`valcli qualify`."""

from pathlib import Path
from typing import Annotated

import typer

from valcli.cli.options import AsJson, ReportFormats


def qualify(
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="DIR",
            help="The folder for the record. By default qualification-DATE-report, in the working folder.",
        ),
    ] = None,
    as_json: AsJson = False,
    reports: ReportFormats = None,
) -> None:
    """Test this installation against certified values.

    Reference data from NIST, DIN 32645 and other sources go through valcli's readers and calculations. The dated
    record has the versions, each expected and found value, and their digits of agreement. Any mismatch exits with 1.

    Example: valcli qualify -o records/valcli
    """
    from valcli.cli.output import Destination, deliver
    from valcli.qualification.qualify import qualify as qualify_installation
    from valcli.qualification.report import qualification_report
    from valcli.reports.provenance import report_time

    destination = Destination.of(output, f"qualification-{report_time():%Y-%m-%d}-report", reports)
    deliver(qualification_report(qualify_installation()), destination, as_json)


def register(app: typer.Typer) -> None:
    app.command()(qualify)
