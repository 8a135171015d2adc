"""Read files, folders and bytes into peak tables."""

from __future__ import annotations

import gc
import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from valcli.errors import InputError
from valcli.readers.builder import Undated, build
from valcli.readers.dates import settle
from valcli.readers.derived import zero_missing_qualifiers
from valcli.readers.draft import Draft
from valcli.readers.folders import reports_in
from valcli.readers.grid import garbled_text
from valcli.readers.headings import SPELLINGS, is_known_column
from valcli.readers.peak_table import InputFile, PeakTable, ReadOptions, concatenate
from valcli.readers.registry import detect
from valcli.readers.repeated_data import injections_exported_again, refuse_repeated_data
from valcli.readers.source import grids_of, load
from valcli.readers.transitions import TRANSITION, changed_quantifiers
from valcli.readers.vendor_tables import warn_of_cut_number
from valcli.text import suggest

__all__ = ["concatenate", "read_peak_bytes", "read_peak_table", "read_peak_tables"]

Named = tuple[bytes, str]  # content that is not in a file, and what to call it
_DEFAULTS = ReadOptions()


class _NoPeaks(InputError):
    """A well-formed file without a single row."""


def read_peak_table(path: Path, options: ReadOptions = _DEFAULTS) -> PeakTable:
    """An export, a ChemStation `.D` folder, or a folder of them."""
    return read_peak_tables([(path, options)])[0]


def read_peak_bytes(raw: bytes, name: str, options: ReadOptions = _DEFAULTS) -> PeakTable:
    """The content of an export; `name` stands for the file in rows and messages."""
    return read_peak_tables([((raw, name), options)])[0]


def read_peak_tables(requests: Sequence[tuple[Path | Named, ReadOptions]]) -> list[PeakTable]:
    """One table for each request. The order of day and month is settled across all of them."""
    with _collector_paused():
        read = [_read_request(source, options) for source, options in requests]
    times = iter(settle([part.dates for parts, _ in read for part in parts]))
    tables = [concatenate([part.dated(*next(times)) for part in parts]) for parts, _ in read]
    refuse_repeated_data(tables)
    if read:
        read[-1][1].extend([*changed_quantifiers(tables), *injections_exported_again(tables)])
    return [replace(table, warnings=(*table.warnings, *more)) for table, (_, more) in zip(tables, read, strict=True)]


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows hold no cycles, and searching them for cycles takes as long as reading them."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _read_request(source: Path | Named, options: ReadOptions) -> tuple[list[Undated], list[str]]:
    if not isinstance(source, Path):
        return [_read(*source, options)], []
    if not source.is_dir():
        return [_read(load(source), str(source), options)], []
    reports, warnings = reports_in(source, options)
    parts = []
    for report in reports:
        try:
            parts.append(_read(load(report), str(report), options))
        except _NoPeaks:
            warnings.append(f"{report}: the report lists no peak, so this injection is left out.")
    if not parts:
        raise InputError("No report in this folder lists a peak.", "Integrate the runs and report them again.", source)
    return parts, warnings


def _read(raw: bytes, name: str, options: ReadOptions) -> Undated:
    for column in options.columns:
        if not is_known_column(column):
            raise InputError(f'The peak table has no column "{column}".', suggest(column, SPELLINGS), name)
    chosen, sheets, warnings = detect(grids_of(raw, name, options.sheet, options.encoding), options)
    draft = Draft(sheets[0], options)
    draft.style.of_vendor = not chosen.generic
    for warning in warnings:
        draft.warn(warning)
    for draft.grid in sheets:
        chosen.read(draft.grid, draft)
    if not draft.lines:
        fix = "Check that this is the right file or sheet, and that its peaks were integrated."
        raise _NoPeaks(f"There are no rows of results (read as {chosen.name}).", fix, name)
    if options.columns.keys() - options.optional_columns and not draft.used_column_setting:
        fix = "Leave the setting out, or read the file as a plain table with format: table."
        raise InputError(f"The setting columns does not apply to the format {chosen.name}.", fix, name)
    warn_of_cut_number(draft)
    _warn_of_garbled_names(draft)
    built = build(draft, InputFile(name, hashlib.sha256(raw).hexdigest(), chosen.name))
    table = chosen.finish(built.table, options) if chosen.finish else built.table
    if TRANSITION in table.text:  # its ion ratios are new
        zero_missing_qualifiers(table.numbers, table.text, {})
    return replace(built, table=table)


def _warn_of_garbled_names(draft: Draft) -> None:
    """A remark in another code page does no harm, so only the headings and the columns in use count."""
    if draft.grid.garbled:
        columns = (cells for name, cells in draft.columns.items() if is_known_column(name) or name == "sample_type")
        used = [
            *(cell for cells in columns for cell in dict.fromkeys(cells)),
            *(each for table in draft.tables() for each in table.headings),
        ]
        if garbled := garbled_text("\n".join(cell for cell in used if not cell.isascii())):
            fix = "Name its code page with encoding (--encoding), or save the file as UTF-8."
            draft.warn(f'text such as "{garbled}" looks garbled, so names may be wrong. {fix}')
