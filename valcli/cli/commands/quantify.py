"""`valcli quantify`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from valcli.cli.options import (
    Analytes,
    AsJson,
    Columns,
    DateOrder,
    DecimalMark,
    Encoding,
    FormatName,
    Sheet,
    pairs,
)


def quantify(
    spec: Annotated[Path, typer.Argument(metavar="STUDY.yaml", help="The spec of the method's validation.")],
    files: Annotated[list[str], typer.Argument(metavar="FILE", help="The run's exports or .D folders.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="The folder for the reports. By default FILE-results."),
    ] = None,
    as_json: AsJson = False,
    reports: Annotated[
        str | None, typer.Option(metavar="LIST", help="Some of xlsx, json, html and csv. By default all but csv.")
    ] = None,
    sample_sheet: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="A table of the samples' weights, dilutions or matrices.")
    ] = None,
    history: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE...", help="Earlier exports or results, for the control charts. Name them last."),
    ] = None,
    analyte: Analytes = None,
    average: Annotated[bool, typer.Option("--average", help="Average the unknowns that share a name.")] = False,
    replicates: Annotated[
        str | None, typer.Option(metavar="PATTERN", help='Average replicates named like "{sample}_{replicate}".')
    ] = None,
    day_per_file: Annotated[bool, typer.Option("--day-per-file", help="Take each file as a day of its own.")] = False,
    skip_unknown: Annotated[
        bool, typer.Option("--skip-unknown", help="Pass over compounds that the study does not know.")
    ] = False,
    format_name: FormatName = None,
    sheet: Sheet = None,
    column: Columns = None,
    decimal: DecimalMark = None,
    date_order: DateOrder = None,
    encoding: Encoding = None,
) -> None:
    """Quantify routine samples, with their uncertainty.

    The run is read off its own calibrators, or else off the study's curve. Each result gets its expanded uncertainty
    and its flag, and the verdict of its run's QCs and curve.

    Example: valcli quantify study.yaml today.csv -o results --history earlier/*.csv
    """
    from valcli.cli.output import Destination, deliver
    from valcli.pipeline.routine.quantify import quantify as quantify_files
    from valcli.reports.routine.report import routine_report

    name = re.sub(r"[][*?]", "", Path(files[0]).stem) or spec.stem
    destination = Destination.of(output, f"{name}-results", reports, also=["csv"])
    result = quantify_files(
        spec,
        files,
        analytes=analyte or (),
        average=average,
        replicates=replicates,
        skip_unknown=skip_unknown,
        day_per_file=day_per_file,
        sample_sheet=sample_sheet,
        history=history,
        format=format_name,
        sheet=sheet,
        columns=pairs(column),
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
    )
    deliver(routine_report(result), destination, as_json)


class _WithListOfHistory(TyperCommand):
    """`--history` takes all the files that follow it, as a shell's wildcard gives them: none may count as today's."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        spelled: list[str] = []
        in_history = False
        for argument in args:
            if argument.startswith("-"):
                in_history = argument.partition("=")[0] == "--history"
            elif in_history and spelled[-1] != "--history":
                spelled.append("--history")
            spelled.append(argument)
        return super().parse_args(ctx, spelled)


def register(app: typer.Typer) -> None:
    app.command(cls=_WithListOfHistory)(quantify)
