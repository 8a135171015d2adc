"""The shipped examples, copied out to where a user can run and change them."""

from __future__ import annotations

import functools
import os
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from valcli.reports.files import write_files
from valcli.shipped import EXAMPLE_FOLDERS, examples_folder

FIRST_EXAMPLE = Path("specs", "androgens.yaml")


@dataclass(frozen=True)
class CopiedExamples:
    """`copied` are the files that were missing. `kept` differ from the shipped ones, and were left as they are."""

    copied: list[Path]
    kept: list[Path]


def copy_examples(folder: str | os.PathLike[str]) -> CopiedExamples:
    """Copy the example specs and their data to `specs` and `sample_data` in a folder. No file is ever replaced.

    Raises `InputError`, and copies nothing, if the folder cannot be written to.
    """
    source = examples_folder()
    originals = {
        Path(folder, path.relative_to(source)): path.read_bytes()
        for name in EXAMPLE_FOLDERS
        for path in sorted((source / name).rglob("*"))
        if path.is_file() and not any(part.startswith((".", "__")) for part in path.relative_to(source).parts)
    }
    missing = [path for path in originals if not os.path.lexists(path)]
    kept = [path for path, content in originals.items() if os.path.lexists(path) and not _holds(path, content)]
    write_files({path: functools.partial(_write, originals[path]) for path in missing})
    return CopiedExamples(missing, kept)


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.is_file() and path.read_bytes() == content
    except OSError:
        return False


def _write(content: bytes, stream: BinaryIO) -> None:
    stream.write(content)
