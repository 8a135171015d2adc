"""`valcli verify`."""

from pathlib import Path
from typing import Annotated

import typer

from valcli.cli.options import AsJson
from valcli.errors import EXIT_CODES


def verify(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder of reports, or one report.")],
    spec: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The spec, if it is no longer where the reports say.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Check that reports are as they were written.

    An edited or missing report is found, and the result is computed again from its inputs where they can be found.
    The exit code is 1 if anything differs. This shows an edit: it is no signature.

    Example: valcli verify study-report
    """
    from valcli.cli.output import print_result
    from valcli.cli.progress import Progress
    from valcli.reports.review.summaries import verification_blocks
    from valcli.review.verify import verify as verify_reports

    with Progress() as progress:
        progress.step("Checking the reports and their inputs")
        checked = verify_reports(folder, spec=spec)
    print_result(checked, verification_blocks(checked), as_json)
    raise typer.Exit(EXIT_CODES[checked.status])


def register(app: typer.Typer) -> None:
    app.command()(verify)
