"""From a spec's `data` to the files that it names, and their peak tables."""

from __future__ import annotations

import glob
import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from valcli.errors import InputError
from valcli.readers.files import read_peak_tables
from valcli.readers.peak_table import InputFile, PeakTable, ReadOptions
from valcli.spec.data import DataSource, DataSpec
from valcli.spec.loader import Document
from valcli.text import natural_order, suggest


@dataclass(frozen=True)
class Source:
    """One file's peak table, and the entry of `data` that named it."""

    entry: DataSource
    table: PeakTable


def spec_file(document: Document[DataSpec]) -> InputFile:
    """The spec itself, as a result lists it."""
    return InputFile(str(document.path), document.sha256, "spec")


def data_files(document: Document[DataSpec]) -> list[tuple[DataSource, Path]]:
    """Each file that `data` names, once. Paths are relative to the spec."""
    if not document.value.data:
        raise document.error(["data"], "The spec names no data files.", "List them, as in data: [day1.csv, day2.csv].")
    files: dict[tuple[str, str | None], tuple[DataSource, Path]] = {}
    for position, entry in enumerate(document.value.data):
        for path in _expand(document, position, entry.file):
            key = (os.path.normcase(os.path.realpath(path)), entry.sheet)
            if key not in files:
                files[key] = (entry, path)
            elif files[key][0].file == entry.file or entry.model_fields_set != {"file"}:
                cause = f"{path.name} is listed twice, so its injections would count twice."
                raise document.error(("data", position), cause, "List it once.")
    return list(files.values())


def _expand(document: Document[DataSpec], position: int, written: str) -> list[Path]:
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
    neighbours = sorted(os.listdir(path.parent)) if os.path.isdir(path.parent) else []
    fix = f"{suggest(path.name, neighbours)} Paths are relative to the spec.".strip()
    raise document.error(("data", position), f'No file matches "{written}".', fix)


def read_options(spec: DataSpec, entry: DataSource, quantifiers: Mapping[str, str] | None = None) -> ReadOptions:
    """How one entry's files are to be read."""
    return ReadOptions(
        format=entry.format,
        sheet=entry.sheet,
        columns=entry.columns,
        decimal=entry.decimal or spec.decimal,
        date_order=entry.date_order or spec.date_order,
        quantifiers=quantifiers or {},
    )


def read_sources(document: Document[DataSpec], quantifiers: Mapping[str, str] | None = None) -> list[Source]:
    """Read every data file of a spec."""
    files = data_files(document)
    tables = read_peak_tables([(path, read_options(document.value, entry, quantifiers)) for entry, path in files])
    contents = (
        (str(path), (read.sha256, entry.sheet))
        for (entry, path), table in zip(files, tables, strict=True)
        for read in table.inputs
    )
    refuse_copies(contents, document)
    return [Source(entry, table) for (entry, _), table in zip(files, tables, strict=True)]


def refuse_copies(contents: Iterable[tuple[str, Hashable]], listed_in: Document[DataSpec] | None = None) -> None:
    """Refuse two files of one content. Each comes as its name, and a checksum or the like."""
    originals: dict[Hashable, str] = {}
    for file, content in contents:
        if (first := originals.setdefault(content, file)) != file:
            cause = f"{file if listed_in else 'This'} is a copy of {first}, so its data would count twice."
            fix = "List one of them, or export the right run again."
            raise listed_in.error(["data"], cause, fix) if listed_in else InputError(cause, fix, file)
