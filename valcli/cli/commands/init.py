"""`valcli init`."""

from __future__ import annotations

import functools
import glob
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valcli.errors import InputError
from valcli.text import counted

if TYPE_CHECKING:
    from valcli.readers.peak_table import ReadOptions
    from valcli.reports.spec_draft import DraftedSpec


def init(
    files: Annotated[list[str], typer.Argument(metavar="FILE", help="The study's exports, or .D folders.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="STUDY.yaml", help="The spec. By default it is printed.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the spec if it exists.")] = False,
    format_name: Annotated[str | None, typer.Option("--format", metavar="NAME", help="Overrules detection.")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="A workbook's sheet, by name or number.")] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="NAME=HEADING", help="What a heading means: nominal=Spiked.")
    ] = None,
    decimal: Annotated[str | None, typer.Option(metavar="MARK", help="Decimal mark: point or comma.")] = None,
    date_order: Annotated[str | None, typer.Option(metavar="ORDER", help="Of dates: dmy, mdy or ymd.")] = None,
) -> None:
    """Draft a spec from instrument exports.

    The draft has the analytes, internal standards, levels and sample names that the exports show. Each guess is
    marked. The options say how the files are to be read, and go into the spec.

    Example: valcli init day1.csv day2.csv day3.csv -o study.yaml
    """
    from valcli.cli.new_file import new_file
    from valcli.cli.output import print_warnings
    from valcli.reports.spec_draft import draft_spec

    paths = _paths(files)
    target = new_file(output, force, paths)
    settings = {"format": format_name, "sheet": sheet, "decimal": decimal, "date_order": date_order}
    drafted = draft_spec(paths, target.parent if target else None, _read_options(settings, column or []))
    print_warnings(drafted.draft.warnings)
    if target:
        _save(drafted, target)
    else:
        sys.stdout.buffer.write(drafted.text.encode())
        sys.stdout.buffer.flush()


def _paths(names: list[str]) -> list[Path]:
    """Each file once. The shells of Windows leave wildcards to the program."""
    from valcli.study.labels import natural_order

    if "-" in names:
        raise InputError("A spec names its data files, so they cannot come through a pipe.", "Give the files' paths.")
    found = [
        [name] if os.path.lexists(name) else sorted(glob.glob(name), key=natural_order) or [name] for name in names
    ]
    return list({os.path.realpath(path): Path(path) for paths in found for path in paths}.values())


def _read_options(settings: dict[str, str | None], columns: list[str]) -> ReadOptions:
    """The options are the keys of an entry of `data`, and are checked as those."""
    from pydantic import ValidationError

    from valcli.spec.data import DataSource, DataSpec
    from valcli.study.sources import read_options

    headings = {name.strip().lower(): text.strip() for name, _, text in (pair.partition("=") for pair in columns)}
    try:
        return read_options(DataSpec(), DataSource.model_validate({"file": "-", "columns": headings, **settings}))
    except ValidationError as invalid:
        detail = invalid.errors()[0]
        flag = "--" + str(detail["loc"][0]).replace("_", "-").removesuffix("s")
        fix = getattr(detail.get("ctx", {}).get("error"), "fix", "See valcli init --help for its form.")
        raise InputError(f"{flag} cannot use this value.", fix) from None


def _save(drafted: DraftedSpec, target: Path) -> None:
    """The schema goes beside the spec, where an editor finds it with no network."""
    from valcli.cli.new_file import typed
    from valcli.reports.document import Paragraph
    from valcli.reports.files import write_files
    from valcli.reports.json_report import write_json
    from valcli.reports.spec_draft import GUESS, SCHEMA_FILE
    from valcli.reports.terminal import print_blocks
    from valcli.spec.schema import spec_schema

    schema = functools.partial(write_json, spec_schema())
    write_files({target.with_name(SCHEMA_FILE): schema, target: lambda stream: stream.write(drafted.text.encode())})
    draft = drafted.draft
    found = f"{counted(len(draft.compounds.analytes), 'analyte')} in {counted(len(draft.injections), 'injection')}"
    sentences = [f"Wrote {target}, for {found}, and {SCHEMA_FILE}, which gives editors completion."]
    if drafted.guesses:
        sentences.append(f"Read the {counted(drafted.guesses, 'line')} marked {GUESS} in it.")
    if not draft.has_nominals:
        sentences.append("The exports carry no nominal concentrations: fill in levels, where it says TO DO.")
    print_blocks([Paragraph(" ".join(sentences)), Paragraph(f"Next: valcli check {typed(target)}")], sys.stdout)


def register(app: typer.Typer) -> None:
    app.command()(init)
