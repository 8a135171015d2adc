"""`valcli compare`."""

from pathlib import Path
from typing import Annotated

import typer

from valcli.cli.options import AsJson
from valcli.errors import EXIT_CODES


def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A folder of reports, or its report.json.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="Another.")],
    everything: Annotated[bool, typer.Option("--all", help="List every change, however many.")] = False,
    as_json: AsJson = False,
) -> None:
    """Show what differs between two results.

    Before and after, last year and this, or two instruments: verdicts, ranges, limits, bias, precision, exclusions and
    settings. The results may be of any release. The exit code is 1 if a verdict or a range differs.

    Example: valcli compare 2025-report 2026-report
    """
    from valcli.cli.output import print_result
    from valcli.reports.review.changes import comparison_blocks
    from valcli.review.compare import compare as compare_results

    comparison = compare_results(old, new)
    print_result(comparison, comparison_blocks(comparison, everything), as_json)
    raise typer.Exit(EXIT_CODES[comparison.status])


def register(app: typer.Typer) -> None:
    app.command()(compare)
