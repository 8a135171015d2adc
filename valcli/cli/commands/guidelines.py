"""`valcli guidelines`."""

import sys
from typing import Annotated

import typer

from valcli.cli.options import AsJson
from valcli.errors import InputError


def guidelines(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="A preset, or your own .yaml file. Left out: every preset.")
    ] = None,
    as_json: AsJson = False,
    as_yaml: Annotated[bool, typer.Option("--yaml", help="Print the preset as the start of your own file.")] = False,
) -> None:
    """List the guideline presets and their limits.

    Each comes with its source, and says how far its numbers were checked against that.

    Example: valcli guidelines ich-m10
    """
    from valcli.reports.planning.guidelines import guideline_blocks, guidelines_data, own_guideline_text
    from valcli.reports.renderers.strict_json import write_json
    from valcli.reports.renderers.terminal import print_blocks
    from valcli.spec.guidelines import read_guidelines

    if as_yaml and (as_json or name is None):
        raise InputError("--yaml prints one guideline, and only as YAML.", "Write: valcli guidelines ich-m10 --yaml.")
    documents = read_guidelines(name)
    chosen = [document.value for document in documents]
    if as_yaml:
        sys.stdout.buffer.write(own_guideline_text(documents[0]).encode())
    elif as_json:
        write_json(guidelines_data(chosen), sys.stdout.buffer)
    else:
        print_blocks(guideline_blocks(chosen), sys.stdout)


def register(app: typer.Typer) -> None:
    app.command()(guidelines)
