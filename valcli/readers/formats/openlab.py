"""The sequence report of Agilent's OpenLab CDS: one page lists the injections, and the next ones their peaks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from valcli.readers.declared import Columns, PeakList
from valcli.readers.draft import Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid
from valcli.readers.table import Table, find_table
from valcli.readers.vendor_cleanup import finish
from valcli.readers.vendor_tables import mended, without_remarks

_OF_THE_INJECTION = {
    "sample": "Sample Name",
    "injection": ("Data File", "Data File Name"),
    "acquired": ("Injection Date", "Injection Acquired Date"),
    "sample_type": "Sample Type",
    "level": ("Cal Level", "Level"),
}


def _unwrapped(_: Table, columns: Columns) -> Columns:
    """A long text is broken into lines at any letter."""
    return {
        name: mended(column, lambda cell: cell.replace("\n", "") if "\n" in cell else cell)
        for name, column in columns.items()
    }


_PEAKS = PeakList(
    ("Line#|Inj#", "Sample Name", "Compound|Compound Name|Name", "RT [min]", "Area|Amount"),
    {
        **_OF_THE_INJECTION,
        "compound": ("Compound", "Compound Name", "Name"),
        "signal": ("Signal", "Signal Description"),
        "rt": "RT",
        "area": "Area",
        "height": ("Peak Height", "Height"),
        "width": "Width 50%",
        "sn": "S/N",
        "concentration": "Amount",
        "final_concentration": "Concentration",  # the amount times the multipliers and dilution factors
    },
    _unwrapped,
)
_HAS_PEAKS = Signature("the headings `Line#`, `Compound`, `Sample Name` and `RT [min]`", headings=_PEAKS.headings)
_HAS_INJECTIONS = Signature("", headings=("Line#", "Sample Name", "|".join(_OF_THE_INJECTION["acquired"])))


def read(sheets: Sequence[Grid], draft: Draft) -> None:
    shown = [sheet for sheet in sheets if not sheet.hidden] or sheets
    pages = [page for page in shown if _HAS_PEAKS.matches(page)] or shown[:1]
    lists = [page for page in shown if page not in pages and _HAS_INJECTIONS.matches(page)]
    listed = {key: entry for page in lists for key, entry in _injections(page, draft)}
    names = dict.fromkeys(name for *_, facts in listed.values() for name in facts)
    for draft.grid in pages:
        table = without_remarks(find_table(draft.grid, *_PEAKS.headings))
        keys = _injection_keys(table, counts_rows=False)
        shared = {name: [listed[key][2].get(name, "") if key in listed else "" for key in keys] for name in names}
        _PEAKS.add(draft, table, {**shared, "injection_number": keys})
    with_peaks = set(draft.cells("injection_number"))
    for key, (draft.grid, line, facts) in listed.items() if with_peaks & listed.keys() else ():
        if facts["sample"] and key not in with_peaks:  # a clean blank is a result; a line with no name is a rinse
            draft.add_row(line, {**facts, "injection_number": key, "compound": ""})


def _injections(page: Grid, draft: Draft) -> Iterator[tuple[str, tuple[Grid, int, dict[str, str]]]]:
    """Each injection's key, its place in the list, and what the list says of it."""
    table = find_table(page, *_HAS_INJECTIONS.headings)
    page.heading_lines.update(table.lines)  # they are used, though they give no peak
    columns = _unwrapped(table, draft.pick(table, _OF_THE_INJECTION))
    for row, key in enumerate(_injection_keys(table, counts_rows=True)):
        yield key, (page, table.lines[row], {name: column.cells[row] for name, column in columns.items()})


def _injection_keys(table: Table, counts_rows: bool) -> list[str]:
    """The line of the sequence and the injection from its vial. In the list of injections, the order tells that."""
    lines, given = table.column("Line#") or table.require("Sample Name"), table.column("Inj#")
    seen: Counter[str] = Counter()
    keys = []
    for row, line in enumerate(lines.cells):
        seen[line] += 1
        keys.append(f"{line}/{given.cells[row] if given else seen[line] if counts_rows else 1}")
    return keys


FORMAT = Format(
    name="openlab",
    vendor="Agilent",
    description="OpenLab CDS sequence report, as a workbook",
    maturity="verified",
    signature=_HAS_PEAKS,
    read=lambda sheet, draft: read([sheet], draft),
    read_workbook=read,
    finish=finish,
)
