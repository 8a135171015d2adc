"""The formats that exist, and which of them a file is in."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import islice, pairwise

from valcli.errors import InputError
from valcli.readers import formats
from valcli.readers.format import Format, xml_root_of
from valcli.readers.formats.table import FORMAT as _PLAIN
from valcli.readers.grid import Grid, shortened
from valcli.readers.headings import MEASURES, column_named, is_known_column
from valcli.readers.numbers import looks_numeric
from valcli.readers.peak_table import ReadOptions
from valcli.readers.table import has_headings
from valcli.readers.wide import IF_IN_ROWS, names_injections
from valcli.text import fold, listing, suggest

Match = tuple[Format, Grid]

_WHICH_WAY = f"{IF_IN_ROWS} If not, say what the headings mean with columns: in the spec, or --column."


@cache
def all_formats() -> dict[str, Format]:
    """Every format in `formats`, by name; the vendors' first."""
    found: list[Format] = []
    for entry in pkgutil.iter_modules(formats.__path__):
        module = importlib.import_module(f"{formats.__name__}.{entry.name}")
        found += [module.FORMAT] if hasattr(module, "FORMAT") else getattr(module, "FORMATS", ())
    return {each.name: each for each in sorted(found, key=lambda each: (each.generic, each.name))}


def format_named(name: str, file: str) -> Format:
    if fold(name) not in all_formats():
        raise InputError(f'There is no format "{name}".', suggest(name, all_formats()), file)
    return all_formats()[fold(name)]


def formats_of(grid: Grid, options: ReadOptions) -> list[Format]:
    """The formats that a text file or sheet could be in."""
    if options.format:
        return [each for each in [format_named(options.format, grid.file)] if each.signature.matches(grid)]
    is_xml = bool(xml_root_of(grid))
    possible = [_PLAIN] if not is_xml and _is_peak_table(grid) else all_formats().values()
    if (found := [each for each in possible if not each.generic and each.signature.matches(grid)]) or is_xml:
        return found
    headings = list(options.columns.values())
    if headings and any(has_headings(row, headings[:1]) for row in grid.head):
        return [_PLAIN]
    return list(islice((each for each in possible if each.generic and each.signature.matches(grid)), 1))


def _is_peak_table(grid: Grid) -> bool:
    """A converted table, whatever other headings it holds, or one that has only the peak table's own."""
    first = grid.head[0] if grid.head else []
    has_own_headings = "sample" in first and all(map(is_known_column, first))
    return has_own_headings or any("injection_number" in row[:200] for row in grid.head)


def detect(grids: Sequence[Grid], options: ReadOptions) -> tuple[Format, list[Grid], list[str]]:
    """The file's format, the sheets to read, and warnings about sheets that are passed over."""
    matches = [(each, grid) for grid in grids for each in formats_of(grid, options)]
    shown = [(each, grid) for each, grid in matches if not grid.hidden or options.sheet]
    if not shown:
        return _without_match(grids, matches, options)
    likeliest = min(_doubt(each) for each, _ in shown)
    best = [(each, grid) for each, grid in shown if _doubt(each) == likeliest]
    chosen, first = best[0]
    sheets = list(dict.fromkeys(grid for _, grid in best))
    names = list(dict.fromkeys(each.name for each, _ in best))
    if len(names) == 1 and (read_workbook := chosen.read_workbook):
        return replace(chosen, read=lambda _, draft: read_workbook(grids, draft)), [first], []
    if len(sheets) > 1 and not (chosen.joins_sheets and len(names) == 1):
        fix = "Say which is meant with sheet: in the spec (one entry for each sheet to read), or --sheet."
        raise InputError(f"Several sheets hold a table: {_names(sheets)}.", fix, first.file)
    if len(names) > 1:
        fix = "Say which it is with format: in the spec, or --format."
        raise first.error(f"The content fits more than one format: {listing(names)}.", fix)
    apart = [(each, grid) for each, grid in matches if chosen.generic or not (each.generic and grid.hidden)]
    others = list(dict.fromkeys(grid for _, grid in apart if grid not in sheets))
    passed_over = f"only {_names(sheets)} was read. To read {_names(others)}, name it with the setting sheet."
    return chosen, sheets, [passed_over] if others else []


def _doubt(kind: Format) -> int:
    """Among sheets, an export wins over a plain table, and that over a list of compounds, which may be the method's."""
    return 0 if not kind.generic else 1 if kind is _PLAIN else 2


def _without_match(
    grids: Sequence[Grid], hidden: Sequence[Match], options: ReadOptions
) -> tuple[Format, list[Grid], list[str]]:
    if hidden:
        fix = "Unhide it, or name it with sheet: in the spec, or --sheet."
        raise InputError(f"The only table is on a hidden sheet: {_names([hidden[0][1]])}.", fix, grids[0].file)
    if root := xml_root_of(grids[0]):
        kinds = [each.name for each in all_formats().values() if each.signature.xml_root]
        cause = f'This is XML that starts with "{shortened(root)}", which is not {options.format or listing(kinds)}.'
        raise InputError(cause, "Have the software write its results as a table, in CSV or XLSX.", grids[0].file)
    filled = [grid for grid in grids if grid.head and (not grid.hidden or options.sheet)]
    if not filled:
        raise grids[0].error("It is empty.", "Check that this is the file with the results.")
    if options.format and len(filled) == 1:
        return format_named(options.format, grids[0].file), filled, []
    if turned := next(filter(_has_compounds_in_rows, filled), None):
        raise turned.error("This table seems to have a row for each compound and a column for each sample.", _WHICH_WAY)
    if unheaded := next(filter(_has_unheaded_names, filled), None):
        cause = "The first column has no heading, so nothing tells whether the rows are samples or compounds."
        raise unheaded.error(cause, "Head it Sample or Compound.")
    start = shortened(" | ".join(filter(None, filled[0].head[0][:30])), 100)
    seen = f'It starts: "{start}"' if len(filled) == 1 else f"Its sheets are {_names(filled)}"
    raise InputError(
        f"This is not an export or a table of peaks that valcli knows. {seen}.",
        "A table needs headings such as sample, compound and area; say what other headings mean with columns: in the "
        f"spec, or --column. The formats are: {', '.join(all_formats())}.",
        grids[0].file,
    )


def _has_compounds_in_rows(grid: Grid) -> bool:
    return any(
        sum(map(looks_numeric, below[1:])) > 1
        and (column_named(next(filter(None, row))) == "compound" or names_injections(list(filter(None, row))))
        and not any(column_named(cell) in ("sample", *MEASURES) for cell in row)
        for row, below in pairwise(each[:400] for each in grid.head)
        if any(row)
    )


def _has_unheaded_names(grid: Grid) -> bool:
    return any(
        len(row) == len(below) > 1 and not row[0] and all(row[1:]) and below[0] and all(map(looks_numeric, below[1:9]))
        for row, below in pairwise(grid.head[:3])
    )


def _names(sheets: Sequence[Grid]) -> str:
    return listing([f'"{grid.sheet}"' for grid in sheets])
