"""The ASCII export of Shimadzu's GCMSsolution, LCsolution and LabSolutions, for one injection or a batch."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

from valcli.readers.builder import INTERNAL_STANDARD
from valcli.readers.draft import Cells, Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid, TextGrid
from valcli.readers.headings import heading_key
from valcli.readers.table import Column, Table, has_headings
from valcli.readers.vendor_cleanup import finish
from valcli.readers.vendor_tables import (
    EXPORT_AGAIN,
    add_columns,
    blocks,
    columns_of,
    file_name,
    is_zero,
    marked,
    mended,
    numbered_apart,
    title_of,
    without_remarks,
)
from valcli.text import fold

_TITLE = re.compile(r"\[([^(\]]+)(?:\((.*)\))?.*\]")
_QUANTITATIVE, _MS_PEAKS, _PEAKS, _COMPOUNDS = "msquantitativeresults", "mcpeaktable", "peaktable", "compoundresults"
_TIMES = ("Ret.Time", "R.Time")
_COLUMNS = {
    "compound": "Name",
    "rt": _TIMES,
    "area": "Area",
    "height": "Height",
    "final_concentration": "Conc.",
    "response": "Area Ratio",
    "sn": "S/N",
    "width": "Width(50%)",
    "unit": "Unit",
}
_MOST_REFERENCE_IONS = 9


@dataclass
class _Injection:
    line: int
    values: dict[str, str] = field(default_factory=dict)
    tables: list[tuple[str, str, Table]] = field(default_factory=list)  # kind, channel or detector, table
    has_results: bool = False

    def of_kind(self, kind: str) -> list[tuple[str, Table]]:
        return [(channel, table) for each, channel, table in self.tables if each == kind]

    def channels_of(self, detector: str) -> list[tuple[str, Table]]:
        return [each for each in self.of_kind(_PEAKS) if detector in (each[0], each[0].rsplit("-", 1)[0])]

    def facts(self) -> dict[str, Cells]:
        value = self.values.get
        return {
            "sample": value("samplename"),
            "injection": file_name(value("datafilename", "")),
            "injection_number": str(self.line),
            "acquired": value("acquired") or value("analyzed") or value("acquisitiondate"),
            "sample_type": value("sampletype") or value("type"),
            "level": None if value("level") == "0" else value("level"),
            "dilution": value("dilutionfactor"),
            "analyst": value("operatorname"),
        }


def read(grid: Grid, draft: Draft) -> None:
    grid = _with_stated_delimiter(grid)
    draft.style.delimiter = grid.delimiter
    injections = _injections(grid, draft)
    draft.other_dates = [injection.values.get("outputdate", "") for injection in injections]
    for injection in injections:
        if not injection.has_results:
            cause = "This injection has no peak table and no quantitative results."
            fix = "Export again, with the peak table or the results among the output items."
            raise grid.error(cause, fix, injection.line)
        count = len(draft.lines)
        for _, table in injection.of_kind(_QUANTITATIVE):
            _add_quantitative(draft, table, injection)
        if not injection.of_kind(_QUANTITATIVE):  # which would hold the same peaks
            for _, table in injection.of_kind(_MS_PEAKS):
                _add_peaks(draft, table, injection, "", has_results=False)
        shares = [table for _, table in injection.of_kind(_PEAKS) if _holds_shares(table)]
        _unname_parts(injection)
        for channel, table in injection.of_kind(_PEAKS):
            _add_peaks(draft, table, injection, channel, has_results=table not in shares)
        for detector, table in injection.of_kind(_COMPOUNDS):
            _add_other_compounds(draft, table, injection, detector)
        if len(draft.lines) == count:  # a clean blank is a result
            draft.add([injection.line], {**injection.facts(), "compound": "", "area": ""})


def _with_stated_delimiter(grid: Grid) -> Grid:
    if isinstance(grid, TextGrid):
        stated = re.search(r'(?:Output Date|Data File Name)"? *([\t,;])', grid.text[:5000], re.IGNORECASE)
        if stated and stated[1] != grid.delimiter:
            return TextGrid(grid.file, grid.text, stated[1])
    return grid


def _injections(grid: Grid, draft: Draft) -> list[_Injection]:
    injections: list[_Injection] = []
    for section in blocks(grid, lambda row: row[0].startswith("[") and _TITLE.fullmatch(title_of(grid, row))):
        name, channel = _TITLE.findall(title_of(grid, grid.rows[section.start]))[0]
        kind = heading_key(name)
        if kind == "header" or not injections:
            injections.append(_Injection(grid.row_lines[section.start]))
        if kind in ("header", "sampleinformation"):
            rows = filter(None, grid.rows[section.start + 1 : section.stop])
            injections[-1].values |= {heading_key(row[0]): title_of(grid, row[1:]) for row in rows}
        elif kind in (_QUANTITATIVE, _MS_PEAKS, _PEAKS, _COMPOUNDS):
            injections[-1].has_results |= any(grid.rows[section.start + 1 : section.stop])
            if table := _table(grid, section, draft):
                injections[-1].tables.append((kind, channel.strip(), table))
    return injections


def _table(grid: Grid, section: range, draft: Draft) -> Table | None:
    """A section's table, held against the count of rows that it declares."""
    top = [at for at in section[:12] if grid.rows[at]]
    counts = [row[1] for at in top if len(row := grid.rows[at]) > 1 and fold(row[0]).startswith("# of")]
    declared = int(counts[0]) if counts and re.fullmatch(r"\d{1,9}", counts[0]) else None
    heading = next((at for at in top if has_headings(grid.rows[at], ["ID#|Peak#"])), None)
    table = None
    if heading is not None:
        _rejoin_names(grid, heading, section.stop)
        table = without_remarks(Table.below(grid, heading, section.stop))
    elif declared is None and len(top) > 1:
        raise grid.error("This table has no headings: it is cut short.", EXPORT_AGAIN, grid.row_lines[section.start])
    if table and grid.ends_mid_line and table.lines[-1] == len(grid.lines) and grid.lines[-1].endswith(","):
        raise grid.error("The last line stops at a comma: the file is cut short.", EXPORT_AGAIN, table.lines[-1])
    if (found := len(table or ())) < (declared or 0):
        missing = f"declares {declared} rows and holds {found}"
        line = grid.row_lines[section.start]
        if not table or (section.stop == len(grid.rows) and table.rows[-1][0] != str(declared)):
            raise grid.error(f"This table {missing}: the file is cut short.", EXPORT_AGAIN, line)
        draft.warn(f"the table on line {line} {missing}.")
    return table


def _rejoin_names(grid: Grid, heading: int, end: int) -> None:
    """Nothing is quoted, so between commas a name such as 1,2-dichloroethane falls apart."""
    headings = Table(grid, grid.rows[heading], [], [])
    name, time = headings.position("Name"), headings.position(*_TIMES)
    if grid.delimiter != "," or name is None or time is None:
        return
    for row in grid.rows[heading + 1 : end]:
        if (surplus := len(row) - len(headings.headings)) > 0 and any(row[name : name + surplus + 1]):
            joined = [*row[:name], ",".join(row[name : name + surplus + 1]), *row[name + surplus + 1 :]]
            if re.fullmatch(r"\d+\.\d+|Not Identified", joined[time]):  # and not decimal commas
                row[:] = joined


def _add_quantitative(draft: Draft, table: Table, injection: _Injection) -> None:
    columns = columns_of(draft, table, _COLUMNS)
    names = list(table.require("Name").cells)
    if masses := table.column("Mass", "m/z"):
        repeats = Counter(map(fold, names))
        for row, mass in enumerate(masses.cells):
            if names[row] and repeats[fold(names[row])] > 1:
                names[row] += f" (m/z {re.sub(r'[.,]0+(?![0-9])', '', mass)})"
    names = numbered_apart(draft, names)
    kinds = marked(table.column("Type"), r".*ISTD.*", INTERNAL_STANDARD)
    extra: dict[str, Cells] = {"compound": names, "compound_type": kinds, **_ion_ratios(table)}
    if kinds and (groups := table.column("ISTD Group#")):
        standards = {group: name for name, kind, group in zip(names, kinds.cells, groups.cells, strict=True) if kind}
        extra[INTERNAL_STANDARD] = mended(groups, lambda group: standards.get(group, ""))
    add_columns(draft, table, {**injection.facts(), **columns, **extra})


def _ion_ratios(table: Table) -> dict[str, Column]:
    """A reference ion that is not set has the m/z 0."""
    ratios = {}
    for number in range(1, _MOST_REFERENCE_IONS + 1):
        masses, found = table.column(f"Ref.Ion{number} m/z"), table.column(f"Ref.Ion{number} Ratio")
        if masses and found:
            cells = [
                "" if is_zero(mass) or not mass else cell for mass, cell in zip(masses.cells, found.cells, strict=True)
            ]
            ratios[f"ion_ratio_{number}"] = found.with_cells(cells)
    if not ratios and (found := table.column("Ref.Ion Ratio")):
        ratios["ion_ratio_1"] = mended(found, lambda cell: "" if is_zero(cell) else cell)
    return ratios


def _holds_shares(table: Table) -> bool:
    """Without a calibration, Conc. is each peak's share of the total area, which unnamed peaks have too."""
    names, results = table.column("Name"), table.column("Conc.")
    if not names or not results:
        return True
    return any(cell and not name and not is_zero(cell) for name, cell in zip(names.cells, results.cells, strict=True))


def _add_peaks(draft: Draft, table: Table, injection: _Injection, signal: str, has_results: bool) -> None:
    columns: dict[str, Cells] = {**columns_of(draft, table, _COLUMNS), "signal": signal}
    given = table.column("Name")
    names = numbered_apart(draft, given.cells if given else [""] * len(table))
    results = columns.pop("final_concentration", None)
    if has_results and isinstance(results, Column):
        cells = [cell if name else "" for name, cell in zip(names, results.cells, strict=True)]
        columns["final_concentration"] = results.with_cells(cells)
    add_columns(draft, table, {**injection.facts(), **columns, "compound": names})


def _unname_parts(injection: _Injection) -> None:
    """Where several peaks bear a compound's name, its row in the compound results counts, and not the first peak."""
    for detector, results in injection.of_kind(_COMPOUNDS):
        entries = Counter(map(fold, results.require("Name").cells))
        for _, peaks in injection.channels_of(detector):
            if names := peaks.column("Name"):
                uses = Counter(map(fold, names.cells))
                for row, name in zip(peaks.rows, map(fold, names.cells), strict=True):
                    if uses[name] > 1 and entries[name] == 1:
                        row[names.position(0)] = ""


def _add_other_compounds(draft: Draft, table: Table, injection: _Injection, detector: str) -> None:
    """The compounds that were looked for and have no peak in the detector's peak tables."""
    channels = injection.channels_of(detector)
    listed = {fold(name) for _, peaks in channels if (names := peaks.column("Name")) for name in names.cells}
    at = table.require("Name").position(0)
    if others := table.where(lambda row: fold(row[at]) not in listed):
        _add_peaks(draft, others, injection, channels[0][0] if len(channels) == 1 else "", has_results=True)


FORMAT = Format(
    name="shimadzu-ascii",
    vendor="Shimadzu",
    description="GCMSsolution, LCsolution and LabSolutions ASCII export, batches too",
    maturity="verified",
    signature=Signature(
        "the section `[Header]`", markers=(r"^\[header\]", r"^(data file name|output date|application name)\b")
    ),
    read=read,
    finish=finish,
)
