"""`valcli schema`."""

import functools
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from valcli.errors import InputError

KINDS = ("spec", "result", "standards", "doe", "guideline")


def schema(
    kind: Annotated[
        str | None,
        typer.Argument(
            metavar="[KIND]",
            help=f"One of {', '.join(KINDS)}. Left out: one document that holds each under its name.",
            autocompletion=lambda: list(KINDS),
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write to this file in place of stdout.")
    ] = None,
) -> None:
    """Print the JSON Schemas of the specs and the result.

    With the schema of a spec, an editor completes its keys and marks mistakes as you type. The schema of the result
    describes the report.json of valcli run.

    Example: valcli schema spec -o spec.schema.json
    """
    from valcli.cli.paths import output_file
    from valcli.reports.provenance import provenance_schema
    from valcli.reports.renderers.strict_json import write_json
    from valcli.reports.saving.files import write_file
    from valcli.reports.validation.schema import result_schema
    from valcli.spec.schema import doe_schema, guideline_schema, spec_schema, standards_schema
    from valcli.text import fold, suggest

    def full_result_schema() -> dict[str, Any]:
        return provenance_schema(result_schema())

    schemas = (spec_schema, full_result_schema, standards_schema, doe_schema, guideline_schema)
    makers = dict(zip(KINDS, schemas, strict=True))
    if kind is not None and fold(kind) not in makers:
        raise InputError(f'There is no schema "{kind}".', suggest(kind, KINDS))
    document = {name: make() for name, make in makers.items()} if kind is None else makers[fold(kind)]()
    if target := output_file(output):
        write_file(target, functools.partial(write_json, document))
    else:
        write_json(document, sys.stdout.buffer)


def register(app: typer.Typer) -> None:
    app.command()(schema)
