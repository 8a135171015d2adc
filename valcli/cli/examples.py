"""The shipped examples, copied out to where a user can run and change them."""

from __future__ import annotations

import os
from pathlib import Path

from valcli.reports.saving.files import write_files
from valcli.shipped import EXAMPLE_FOLDERS, examples_folder

FIRST_EXAMPLE = Path("specs", "androgens.yaml")


def copy_examples(folder: str | os.PathLike[str]) -> list[Path]:
    """Copy the example specs and their data to `specs` and `sample_data` in a folder. No file is ever replaced.

    Returns the files there that differ from the shipped ones.
    """
    source = examples_folder()
    originals = {
        Path(folder, path.relative_to(source)): path.read_bytes()
        for name in EXAMPLE_FOLDERS
        for path in sorted((source / name).rglob("*"))
        if path.is_file() and not any(part.startswith((".", "__")) for part in path.relative_to(source).parts)
    }
    write_files({path: content for path, content in originals.items() if not os.path.lexists(path)})
    return [path for path, content in originals.items() if not _holds(path, content)]


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.is_file() and path.read_bytes() == content
    except OSError:
        return False
