"""The `-o` of commands that write one file or else print it, and paths as a user types them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from valcli.errors import InputError
from valcli.reports.saving.files import check_writable

PIPE = "-"


def output_file(output: Path | None, inputs: Iterable[Path] = (), replace: bool = True) -> Path | None:
    """The file to write, or None for stdout. An input is never replaced, and an empty file always may be."""
    if output is None or str(output) == PIPE:
        return None
    check_writable(output)
    if output.is_file() and output.stat().st_size:
        if any(path.exists() and output.samefile(path) for path in inputs):
            raise InputError("The output would overwrite this input.", "Give -o another name.", output)
        if not replace:
            raise InputError("This file exists already.", "Give -o another name, or replace it with --force.", output)
    return output


def as_typed(path: Path) -> str:
    """A path as it is typed in the next command."""
    return f'"{path}"' if re.search(r"[^\w./\\:-]", str(path)) else str(path)
