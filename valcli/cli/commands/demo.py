"""`valcli demo`."""

from pathlib import Path
from typing import Annotated

import typer

from valcli.cli.options import AsJson

NEXT_COMMANDS = (
    ("valcli check specs/androgens.yaml", "how each injection was understood"),
    ("valcli run specs/brevik.yaml", "a real study, where one analyte fails"),
    ("valcli standards specs/standards.yaml", "an old standard mix against a new one"),
    ("valcli doe fit specs/doe-surface.yaml", "a designed experiment"),
    ("valcli qualify", "this installation on certified data"),
)


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where the examples go.")] = Path("valcli-demo"),
    as_json: AsJson = False,
) -> None:
    """Copy out the examples, and run one.

    The specs and their data go to DIR, and a simulated study of 18 androgens is validated. An example that you have
    changed is never replaced.

    Example: valcli demo my-first-study
    """
    from dataclasses import replace

    from valcli.cli.examples import FIRST_EXAMPLE, copy_examples
    from valcli.cli.output import Destination, deliver, print_warnings
    from valcli.cli.paths import as_typed
    from valcli.pipeline.validation.validate import validate
    from valcli.reports.document import Block, Column, Paragraph, Table
    from valcli.reports.validation.report import validation_report
    from valcli.study.build import load_study

    destination = Destination.of(None, str(folder / f"{FIRST_EXAMPLE.stem}-report"))
    kept = copy_examples(folder)
    print_warnings([f"{path} was changed, and is left as it is. Delete it to get the original." for path in kept])
    report = validation_report(validate(load_study(folder / FIRST_EXAMPLE)))
    advice: list[Block] = [
        Paragraph(f"Open {destination.folder / 'report.html'} in a browser. Then, after cd {as_typed(folder)}:"),
        Table([Column("Try"), Column("To see")], NEXT_COMMANDS),
        Paragraph("For your own exports, begin with: valcli init EXPORT... -o study.yaml"),
    ]
    deliver(replace(report, summary=lambda: [*report.summary(), *advice]), destination, as_json)


def register(app: typer.Typer) -> None:
    app.command()(demo)
