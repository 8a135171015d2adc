"""Agilent MassHunter's qualitative programs: the compound report, the peak lists, and Unknowns Analysis."""

from __future__ import annotations

import re
from itertools import pairwise

from valcli.readers.declared import PeakList, facts_in
from valcli.readers.draft import Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid
from valcli.readers.headings import heading_key
from valcli.readers.numbers import looks_numeric
from valcli.readers.table import Table, has_headings
from valcli.readers.vendor_tables import EXPORT_AGAIN, blocks, file_name

_FACTS = {
    "injection": "Data File|Data Filename",
    "sample": "Sample Name",
    "sample_type": "Sample Type",
    "acquired": "Acquired Time",
    "instrument": "Instrument Name",
    "analyst": "User Name",
}
_OTHER_FACTS = ("Position", "Acq Method", "DA Method", "Comment")
_PEAK = {"rt": "RT", "area": "Area", "height": "Height", "width": "FWHM", "sn": ("SNR", "Signal To Noise")}
_COMPOUND_TABLE = PeakList(("RT", "Area|Height"), {"compound": "Name", **_PEAK}, has_library_names=True)
_PEAK_LIST = PeakList(("RT", "Area|Height"), _PEAK)
_UNKNOWNS = PeakList(
    ("Component RT", "Compound Name", "Component Area|Base Peak Area|Component Height"),
    {
        "sample": "Sample Name",
        "injection": ("File Name", "Data File"),
        "compound": "Compound Name",
        "rt": "Component RT",
        "area": ("Component Area", "Base Peak Area"),
        "height": "Component Height",
    },
    has_library_names=True,
)
_TABLE_END = re.compile(r"total\b.*:|-+ End Of Report", re.IGNORECASE)


def read_report(grid: Grid, draft: Draft) -> None:
    """Pairs of keys and values say which injection the Compound Table beneath them is of."""
    for block in blocks(grid, lambda row: heading_key(row[0]) in ("datafile", "datafilename")):
        title = next((at for at in block if _is_title(grid.rows[at])), block.stop)
        headings = (at for at in range(title, block.stop) if has_headings(grid.rows[at], _COMPOUND_TABLE.headings))
        if (start := next(headings, None)) is None:
            cause = 'No Compound Table with the headings "RT" and "Area" follows.'
            raise grid.error(cause, "Add these columns to the report's template.", grid.row_lines[block.start])
        facts = facts_in(grid.rows[block.start : title], _FACTS, _OTHER_FACTS)
        keys = _keys(grid.rows[start])
        end = next((at for at in range(start + 1, block.stop) if _ends_table(grid, at, keys)), block.stop)
        moved = [at for at in range(start, end) if grid.rows[at] != grid.rows[start] and _keys(grid.rows[at]) == keys]
        for top, bottom in pairwise([start, *moved, end]):  # another page may merge other cells
            _COMPOUND_TABLE.add(draft, Table.below(grid, top, bottom).where(lambda row: not _is_title(row)), facts)


def _keys(row: list[str]) -> set[str]:
    return {heading_key(cell) for cell in row if cell}


def _is_title(row: list[str]) -> bool:
    return _keys(row) == {"compoundtable"}


def _ends_table(grid: Grid, at: int, headings: set[str]) -> bool:
    """A total ends it, or words after an empty row, unless they only head another page."""
    row = grid.rows[at]
    if not row or _keys(row) == headings or _is_title(row):
        return False
    return bool(_TABLE_END.match(next(filter(None, row)))) or not (grid.rows[at - 1] or any(map(looks_numeric, row)))


def _trace_title(row: list[str]) -> tuple[str, str] | None:
    """The path of the data file and the name of the trace, which a title gives with the file's name after it."""
    if len(row) < 2 or not row[0].lower().endswith(".d") or any(map(looks_numeric, row[1:3])):
        return None
    parts = re.split(re.escape(file_name(row[0])), row[1], flags=re.IGNORECASE)
    if len(parts) == 1 and row[1].startswith(("+", "-")):  # the data file was renamed
        parts = re.split(r"\S+\.d\b", row[1], flags=re.IGNORECASE)
    return (row[0], " ".join(map(str.strip, parts)).strip()) if len(parts) > 1 and not any(row[2:]) else None


def read_peak_lists(grid: Grid, draft: Draft) -> None:
    """A title for each trace of each data file, then its peaks or a line that says there are none."""
    grid.drop_margin()
    titles = {at: title for at, row in enumerate(grid.rows) if (title := _trace_title(row))}
    without_peaks: dict[str, int] = {}
    for start, end in pairwise([*titles, len(grid.rows)]):
        path, trace = titles[start]
        first, *others = [at for at in range(start + 1, end) if grid.rows[at]] or [start]
        if others and has_headings(grid.rows[first], _PEAK_LIST.headings):
            table = Table.below(grid, first, end)
            _refuse_other_files(table, path)
            _PEAK_LIST.add(draft, table, {"injection": file_name(path), "injection_number": path, "signal": trace})
        elif not others and "no integration results" in " ".join(grid.rows[first]).lower():
            without_peaks.setdefault(path, grid.row_lines[start])
        else:
            cause = (
                'No peaks under the headings "RT" and "Area" follow this title: the list is cut short or was edited.'
            )
            raise grid.error(cause, EXPORT_AGAIN, grid.row_lines[start])
    listed = set(draft.cells("injection_number"))
    for path, line in without_peaks.items():
        if path not in listed:  # a clean blank is a result
            draft.add_row(line, {"injection": file_name(path), "injection_number": path, "compound": "", "area": ""})


def _refuse_other_files(table: Table, path: str) -> None:
    for row, line in zip(table.rows, table.lines, strict=True):
        if row[0] != path or has_headings(row, ["RT"]) or not any(row[2:]):
            cause = f"This line is no peak of {file_name(path)}, whose title stands above it."
            raise table.grid.error(cause, "Delete the line, or export the lists again.", line)


FORMATS = (
    Format(
        name="masshunter-peak-list",
        vendor="Agilent",
        description="MassHunter Qualitative Analysis peak lists, for each data file and trace",
        maturity="provisional",
        signature=Signature(
            "a data file's path, then the name of a trace",
            test=lambda grid: (
                any(_trace_title(list(filter(None, row[:400]))) for row in grid.head[:5])
                and any(
                    has_headings(row[:400], ("Peak", "RT")) or "no integration" in str(row).lower() for row in grid.head
                )
            ),
        ),
        read=read_peak_lists,
    ),
    Format(
        name="masshunter-qual",
        vendor="Agilent",
        description="MassHunter Qualitative Analysis compound report, as a workbook",
        maturity="verified",
        signature=Signature(
            "`Data File` above the title `Compound Table`",
            markers=(r"^data file(name)?\b", r"^(compound table ?)+$"),
        ),
        read=read_report,
    ),
    Format(
        name="masshunter-unknowns",
        vendor="Agilent",
        description="MassHunter Unknowns Analysis component table",
        maturity="verified",
        signature=Signature("the headings `Component RT` and `Compound Name`", headings=_UNKNOWNS.headings),
        read=_UNKNOWNS.read,
    ),
)
