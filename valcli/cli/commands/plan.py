"""`valcli plan`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from valcli.cli.options import CsvFile


def plan(
    spec: Annotated[Path, typer.Argument(metavar="STUDY.yaml", help="The study's spec. Its data need not exist.")],
    output: CsvFile = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the CSV file if it exists.")] = False,
) -> None:
    """List the injections that a study needs, as CSV.

    The list follows the spec's levels, design and guideline. Keep its sample names, and valcli run will know the
    role and the level of each.

    Example: valcli plan study.yaml -o sequence.csv
    """
    from valcli.cli.output import print_warnings
    from valcli.cli.paths import output_file
    from valcli.reports.document import Paragraph
    from valcli.reports.planning.plan import plan_rows, plan_summary
    from valcli.reports.renderers.delimited import delimited_text, file_content
    from valcli.reports.renderers.terminal import print_blocks
    from valcli.reports.saving.files import write_file
    from valcli.study.plan.sequence import plan_study

    target = output_file(output, [spec], replace=force)
    planned = plan_study(spec)
    text = delimited_text(plan_rows(planned))
    print_warnings(planned.warnings)
    if target:
        write_file(target, file_content(text))
        print_blocks([*plan_summary(planned), Paragraph(f"Wrote {target}")], sys.stdout)
    else:
        sys.stdout.buffer.write(text.encode())


def register(app: typer.Typer) -> None:
    app.command()(plan)
