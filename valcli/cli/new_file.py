"""The `-o` of commands that write a file which people go on to edit: it is never replaced unasked."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from valcli.errors import InputError
from valcli.reports.files import check_writable


def new_file(output: Path | None, force: bool, inputs: Iterable[Path] = ()) -> Path | None:
    """The file to write, or None for stdout. An empty file may be replaced, and an input never."""
    if output is None or str(output) == "-":
        return None
    check_writable(output)
    if output.is_file() and output.stat().st_size:
        if any(path.exists() and output.samefile(path) for path in inputs):
            raise InputError("The output would overwrite this input.", "Give -o another name.", output)
        if not force:
            raise InputError("This file exists already.", "Give -o another name, or replace it with --force.", output)
    return output


def typed(path: Path) -> str:
    """A path as it is typed in the next command."""
    return f'"{path}"' if re.search(r"[^\w./\\:-]", str(path)) else str(path)
