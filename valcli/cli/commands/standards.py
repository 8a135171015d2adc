"""`valcli standards`."""

from pathlib import Path
from typing import Annotated

import typer

from valcli.cli.options import AsJson, OutputFolder, ReportFormats


def register(app: typer.Typer) -> None:
    app.command()(standards)


def standards(
    spec: Annotated[Path, typer.Argument(metavar="SPEC.yaml", help="A spec with a section standards.")],
    output: OutputFolder = None,
    as_json: AsJson = False,
    reports: ReportFormats = None,
) -> None:
    """Test whether two standard mixes agree.

    Is the old mix still good, or do two new ones agree? Each analyte gets two one-sided tests. For a failure, the
    report says whether the mixes differ or the data are too noisy, and how many injections would decide.

    Example: valcli standards specs/standards.yaml
    """
    from valcli.cli.output import Destination, deliver
    from valcli.pipeline.standards.compare import compare_standards
    from valcli.reports.standards.report import standards_report

    destination = Destination.of(output, f"{spec.stem}-report", reports)
    deliver(standards_report(compare_standards(spec)), destination, as_json)
