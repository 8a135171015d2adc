"""From a spec's `data` to the files that it names."""

from __future__ import annotations

import glob
import os
from collections.abc import Sequence
from pathlib import Path

from valcli.paths import absence
from valcli.spec.data import DataSource, DataSpec, TableFile
from valcli.spec.loader import Document, Location
from valcli.text import natural_order, suggest


def data_files(document: Document[DataSpec]) -> list[tuple[DataSource, Path]]:
    """Each file that `data` names, once. Paths are relative to the spec."""
    if not document.value.data:
        raise document.error(["data"], "The spec names no data files.", "List them, as in data: [day1.csv, day2.csv].")
    files: dict[tuple[str, str | None], tuple[DataSource, Path]] = {}
    for position, entry in enumerate(document.value.data):
        for path in _expand(document, ("data", position), entry.file):
            key = (os.path.normcase(os.path.realpath(path)), entry.sheet)
            if key not in files:
                files[key] = (entry, path)
            elif files[key][0].file == entry.file or entry.model_fields_set != {"file"}:
                cause = f"{path.name} is listed twice, so its injections would count twice."
                raise document.error(("data", position), cause, "List it once.")
    return list(files.values())


def sheet_files(document: Document[DataSpec], sheets: Sequence[TableFile]) -> list[tuple[TableFile, Path]]:
    """Each file that a study's `sample_sheet` names."""
    return [
        (entry, path)
        for position, entry in enumerate(sheets)
        for path in _expand(document, ("sample_sheet", position), entry.file)
    ]


def _expand(document: Document[DataSpec], location: Location, written: str) -> list[Path]:
    folder = document.path.parent
    name = os.path.expanduser(written.replace("\\", "/").replace("\x00", ""))
    path = Path(os.path.normpath(folder / name))
    for literal in (
        (path, folder / name) if os.path.realpath(path) == os.path.realpath(folder / name) else (folder / name,)
    ):
        if os.path.exists(literal):
            return [literal]
    matches = [folder / match for match in sorted(glob.glob(name, root_dir=folder, recursive=True), key=natural_order)]
    matches = [m for m in matches if not m.name.startswith("~$") and m.suffix.lower() not in (".yaml", ".yml")]
    if matches:
        return matches
    if path.anchor and not os.path.isdir(path.anchor):
        raise document.error(location, *absence(path))
    neighbours = sorted(os.listdir(path.parent)) if os.path.isdir(path.parent) else []
    fix = f"{suggest(path.name, neighbours)} Paths are relative to the spec.".strip()
    raise document.error(location, f'No file matches "{written}".', fix)
