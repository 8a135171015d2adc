"""The peak tables of the files that a spec names."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from valcli.errors import InputError
from valcli.readers.peak_table import InputFile, PeakTable, ReadOptions
from valcli.spec.data import DataSource, DataSpec, TableFile
from valcli.spec.loader import Document
from valcli.study.data_files import data_files, sheet_files
from valcli.study.sample_sheets import read_with_sample_sheets


@dataclass(frozen=True)
class Source:
    """One file's peak table, and the entry of `data` that named it."""

    entry: DataSource
    table: PeakTable


def spec_file(document: Document[DataSpec]) -> InputFile:
    """The spec itself, as a result lists it."""
    return InputFile(str(document.path), document.sha256, "spec")


def read_options(spec: DataSpec, entry: TableFile, quantifiers: Mapping[str, str] | None = None) -> ReadOptions:
    """How one entry's files are to be read."""
    return ReadOptions(
        format=entry.format,
        sheet=entry.sheet,
        columns=entry.columns,
        decimal=entry.decimal or spec.decimal,
        date_order=entry.date_order or spec.date_order,
        quantifiers=quantifiers or {},
        encoding=entry.encoding or spec.encoding,
    )


def read_sources(
    document: Document[DataSpec], quantifiers: Mapping[str, str] | None = None, sample_sheets: Sequence[TableFile] = ()
) -> list[Source]:
    """Read every data file of a spec, with the design that its sample sheets give."""
    files = data_files(document)
    tables = read_with_sample_sheets(
        [(path, read_options(document.value, entry, quantifiers)) for entry, path in files],
        [(path, read_options(document.value, entry)) for entry, path in sheet_files(document, sample_sheets)],
    )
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
