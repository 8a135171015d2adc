"""`valcli run`."""

from pathlib import Path
from typing import Annotated

import typer

from valcli.cli.options import Analytes, AsJson, OutputFolder, Plots, ValidationFormats


def run(
    spec: Annotated[Path, typer.Argument(metavar="STUDY.yaml", help="The study's spec.")],
    output: OutputFolder = None,
    as_json: AsJson = False,
    reports: ValidationFormats = None,
    analyte: Analytes = None,
    plots: Plots = "auto",
) -> None:
    """Validate a study, and write its reports.

    Example: valcli run study.yaml -o reports
    """
    from valcli.cli.output import Destination, conclude
    from valcli.cli.progress import Progress
    from valcli.pipeline.validation.validate import validate
    from valcli.reports.saving.report_files import OF_A_VALIDATION, wants_all_plots, write_reports
    from valcli.reports.validation.report import validation_report
    from valcli.study.build import load_study

    destination = Destination.of(output, f"{spec.stem}-report", reports, OF_A_VALIDATION)
    all_plots = wants_all_plots(plots)
    with Progress() as progress:
        progress.step(f"Reading {spec.name} and its data")
        study = load_study(spec)
        progress.step("Validating analytes")
        result = validate(study, analyte or (), lambda done, total: progress.step("Validating analytes", done, total))
        report = validation_report(result, all_plots)
        changes = destination.changes_by(report)
        written = write_reports(
            report,
            destination.folder,
            destination.formats,
            starting=lambda file: progress.step(f"Writing {file.name}"),
        )
    conclude(report, written, as_json, older=destination.older_reports(), changes=changes)


def register(app: typer.Typer) -> None:
    app.command()(run)
