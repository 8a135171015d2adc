"""`valcli doe design` and `valcli doe fit`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from valcli.cli.options import AsJson, CsvFile, OutputFolder, ReportFormats

HELP = """Optimise a method, or test its robustness.

Plan the runs with design, make them, fill in their responses, and give them to fit.

Example: valcli doe design source.yaml -o runs.csv, then valcli doe fit source.yaml
"""

Spec = Annotated[Path, typer.Argument(metavar="SPEC.yaml", help="A spec with a section doe.")]


def register(app: typer.Typer) -> None:
    doe = typer.Typer(no_args_is_help=True, help=HELP, rich_markup_mode=None)
    doe.command()(design)
    doe.command()(fit)
    app.add_typer(doe, name="doe")


def design(
    spec: Spec,
    output: CsvFile = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the design and its alias table as JSON.")] = False,
    reports: Annotated[
        str | None,
        typer.Option("--reports", metavar="LIST", help="Also write these, from xlsx, json and html, to SPEC-design/."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the CSV file even if it is filled in.")] = False,
) -> None:
    """Write the run list of a design as CSV.

    The runs come in a random order and in the instrument's units, with an empty column for each response.

    Example: valcli doe design specs/doe-screening.yaml -o runs.csv
    """
    from valcli.cli.output import Destination, print_warnings
    from valcli.cli.paths import output_file
    from valcli.pipeline.doe.design import design_experiment
    from valcli.reports.document import Paragraph
    from valcli.reports.doe.design import design_report, run_list_csv, write_run_list
    from valcli.reports.renderers.terminal import print_blocks
    from valcli.reports.saving.report_files import render, write_reports

    destination = None if reports is None else Destination.of(None, f"{spec.stem}-design", reports)
    target = output_file(output / "runs.csv" if output and output.is_dir() else output, [spec])
    result = design_experiment(spec)
    report, written = design_report(result), []
    if target:
        write_run_list(result, target, force)
        written.append(target)
    if destination:
        written += write_reports(report, destination.folder, destination.formats)
        print_warnings(destination.older_reports())
    print_warnings(result.warnings)
    if as_json:
        render(report, "json", sys.stdout.buffer)
        return
    wrote = [Paragraph(f"Wrote {', '.join(map(str, written))}")] if written else []
    print_blocks([*report.summary(), *wrote], sys.stdout if target else sys.stderr)
    if not target:
        sys.stdout.buffer.write(run_list_csv(result).encode())


def fit(spec: Spec, output: OutputFolder = None, as_json: AsJson = False, reports: ReportFormats = None) -> None:
    """Fit the responses of a run list, and suggest the next runs.

    It gives the model with its tests, the best settings and the path to better ones. With goal: robust it exits
    with 1 if a factor moves a response by more than the limit.

    Example: valcli doe fit specs/doe-surface.yaml
    """
    from valcli.cli.output import Destination, deliver
    from valcli.pipeline.doe.fit import fit_experiment
    from valcli.reports.doe.fit import fit_report

    destination = Destination.of(output, f"{spec.stem}-report", reports)
    deliver(fit_report(fit_experiment(spec)), destination, as_json)
