"""`valcli init`."""

from __future__ import annotations

import functools
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valcli.cli.options import Columns, DateOrder, DecimalMark, Encoding, FormatName, Sheet, pairs
from valcli.errors import InputError
from valcli.text import counted

if TYPE_CHECKING:
    from valcli.reports.planning.spec_draft import DraftedSpec


def init(
    files: Annotated[list[str], typer.Argument(metavar="FILE", help="The study's exports, or .D folders.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="STUDY.yaml", help="The spec. By default it is printed.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the spec if it exists.")] = False,
    format_name: FormatName = None,
    sheet: Sheet = None,
    column: Columns = None,
    decimal: DecimalMark = None,
    date_order: DateOrder = None,
    encoding: Encoding = None,
    sample_sheet: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A second table with the injections' roles, nominals or days.")
    ] = None,
) -> None:
    """Draft a spec from instrument exports.

    The draft has the analytes, internal standards, levels, runs and sample names that the exports show. Each guess is
    marked. The options say how the files are to be read, and go into the spec.

    Example: valcli init day1.csv day2.csv day3.csv -o study.yaml
    """
    from valcli.cli.output import print_warnings
    from valcli.cli.paths import PIPE, output_file
    from valcli.readers.named_files import named_files, reading_options
    from valcli.reports.planning.spec_draft import draft_spec

    if PIPE in files:
        raise InputError("A spec names its data files, so they cannot come through a pipe.", "Give the files' paths.")
    paths = named_files(files)
    target = output_file(output, [*paths, *filter(None, [sample_sheet])], replace=force)
    options = reading_options(
        format=format_name,
        sheet=sheet,
        columns=pairs(column),
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
    )
    drafted = draft_spec(paths, target.parent if target else None, options, sample_sheet)
    print_warnings(drafted.draft.warnings)
    if target:
        _save(drafted, target)
    else:
        sys.stdout.buffer.write(drafted.text.encode())


def _save(drafted: DraftedSpec, target: Path) -> None:
    """The schema goes beside the spec, where an editor finds it with no network."""
    from valcli.cli.paths import as_typed
    from valcli.reports.document import Paragraph
    from valcli.reports.planning.spec_draft import GUESS, SCHEMA_FILE
    from valcli.reports.renderers.strict_json import write_json
    from valcli.reports.renderers.terminal import print_blocks
    from valcli.reports.saving.files import write_files
    from valcli.spec.schema import spec_schema

    schema = functools.partial(write_json, spec_schema())
    write_files({target.with_name(SCHEMA_FILE): schema, target: drafted.text.encode()})
    draft = drafted.draft
    found = f"{counted(len(draft.compounds.analytes), 'analyte')} in {counted(len(draft.injections), 'injection')}"
    sentences = [f"Wrote {target}, for {found}, and {SCHEMA_FILE}, which gives editors completion."]
    if drafted.guesses:
        sentences.append(f"Read the {counted(drafted.guesses, 'line')} marked {GUESS} in it.")
    if drafted.lacks_levels:
        sentences.append("The exports carry no nominal concentrations: fill in levels, where it says TO DO.")
    print_blocks([Paragraph(" ".join(sentences)), Paragraph(f"Next: valcli check {as_typed(target)}")], sys.stdout)


def register(app: typer.Typer) -> None:
    app.command()(init)
