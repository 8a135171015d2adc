"""`valcli check`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from valcli.cli.options import Analytes, AsJson


def check(
    spec: Annotated[Path, typer.Argument(metavar="STUDY.yaml", help="The study's spec.")],
    as_json: AsJson = False,
    analyte: Analytes = None,
    all_analytes: Annotated[bool, typer.Option("--all", help="List every analyte and row, however many.")] = False,
) -> None:
    """Show how a spec and its data are understood.

    It lists the role, day, run and level of each injection, the factors, the nominals that are one level, and what
    is missing. It computes and writes nothing, and exits with 0 if spec and data can be read.

    Example: valcli check study.yaml
    """
    from valcli.cli.output import print_warnings
    from valcli.cli.paths import as_typed
    from valcli.pipeline.validation.overview import overview_of
    from valcli.reports.document import Paragraph
    from valcli.reports.planning.study_check import overview_blocks
    from valcli.reports.renderers.strict_json import write_json
    from valcli.reports.renderers.terminal import print_blocks
    from valcli.study.build import load_study

    overview = overview_of(load_study(spec), analyte or ())
    if as_json:
        write_json(overview, sys.stdout.buffer)
    else:
        next_step = Paragraph(f"If this is the study that you made: valcli run {as_typed(spec)}")
        print_blocks([*overview_blocks(overview, all_analytes), next_step], sys.stdout)
    print_warnings(overview.warnings, "see --json")


def register(app: typer.Typer) -> None:
    app.command()(check)
