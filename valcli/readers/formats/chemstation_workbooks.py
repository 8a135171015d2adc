"""ChemStation's workbooks, each of one injection: the quantitation results of the MSD, and REPORT01.xls."""

from __future__ import annotations

from collections.abc import Sequence

from valcli.readers.builder import INTERNAL_STANDARD
from valcli.readers.declared import PeakList, facts_in
from valcli.readers.draft import Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid, StoredNumber
from valcli.readers.printed import Peak, add_injection
from valcli.readers.table import Table, find_table, has_headings
from valcli.readers.vendor_cleanup import finish
from valcli.readers.vendor_tables import EXPORT_AGAIN, blocks, file_name, is_zero, without_remarks
from valcli.text import fold

Record = dict[str, str]

_QUANT_FACTS = {"injection": "Data File Name", "acquired": "Acquired Date|Date Acquired", "sample": "Sample Name"}
_QUANT = PeakList(
    ("Compound Name", "Area|Response", "Amount"),
    {
        "compound": "Compound Name",
        "rt": ("RT", "Ret Time"),
        "area": ("Area", "Response"),
        "final_concentration": "Amount",
        "unit": "Units",
    },
    has_library_names=True,
)
_REPORT_FACTS = {"sample": "SampleName", "acquired": "InjDateTime", "instrument": "AcqInstName", "analyst": "AcqOp"}
_PEAK = {"rt": "MeasRetTime", "area": "Area", "height": "Height", "width": "Width"}
_EXTERNAL_STANDARD = "1"  # as CalcType


def read_quant(grid: Grid, draft: Draft) -> None:
    for block in blocks(grid, lambda row: fold(row[0]).startswith("data file name")):
        if (at := next((at for at in block if has_headings(grid.rows[at], _QUANT.headings)), None)) is None:
            cause = 'No row with the headings "Compound Name", "Area" and "Amount" follows.'
            raise grid.error(cause, EXPORT_AGAIN, grid.row_lines[block.start])
        table = without_remarks(Table.below(grid, at, block.stop))
        _QUANT.add(draft, table, facts_in(grid.rows[block.start : at], _QUANT_FACTS))


def read_report(workbook: Sequence[Grid], draft: Draft) -> None:
    """Each sheet is a table of ChemStation's, whose cells point at rows of the others, counted from 1."""
    sheets = {sheet.sheet or "": sheet for sheet in workbook}
    grid = next((sheet for sheet in workbook if any(row[0] == "SampleName" for row in sheet.head)), None)
    if grid is None or not sheets.keys() >= {"Compound", "Peak"}:
        fix = "Leave out the setting sheet, and use the whole workbook as ChemStation wrote it for a calibrated method."
        raise workbook[0].error('This report needs its first sheet and the sheets "Compound" and "Peak".', fix)
    compounds, signals, standards = (_records(sheets.get(name)) for name in ("Compound", "Signal", "ISTD"))
    method = facts_in(sheets["QuantParm"].rows, {"unit": "Units", "kind": "CalcType"}) if "QuantParm" in sheets else {}
    has_amounts = method.get("kind", _EXTERNAL_STANDARD) == _EXTERNAL_STANDARD or bool(standards)
    times = {
        (found.get("Area"), found.get("Height")): found.get("RetTime", "")
        for name, sheet in sheets.items()
        if name.startswith("IntResults")
        for found in _records(sheet).values()
    }
    peaks: list[Peak] = []
    for number, peak in _records(sheets["Peak"]).items():
        compound = compounds.get(peak.get("Compound", ""), {})
        cells = {name: peak.get(heading, "") for name, heading in _PEAK.items()}
        cells["rt"] = times.get((cells["area"], cells["height"])) or cells["rt"]  # the integrator's own comes first
        cells["signal"] = signals.get(peak.get("Signal", ""), {}).get("Desc", "")
        cells["compound"] = compound.get("Name", "").removeprefix("?")
        if compound.get("IsISTD") in ("TRUE", "1"):
            cells["compound_type"] = INTERNAL_STANDARD
        elif cells["compound"] and has_amounts and compound.get("FirstPeak", number) == number:
            cells |= {"final_concentration": compound.get("Amount", ""), "unit": method.get("unit", "")}
        standard = standards.get(compound.get("ISTD", ""), {})
        cells[INTERNAL_STANDARD] = compounds.get(standard.get("Compound", ""), {}).get("Name", "")
        if is_zero(cells["area"]) and is_zero(cells["height"]):  # not found, and the time is only the expected one
            cells |= dict.fromkeys([*_PEAK, "final_concentration"], "")
        peaks.append((int(number) + 1, cells))
    facts = facts_in((row[:2] for row in grid.rows), _REPORT_FACTS) | {"dilution": _dilution(grid)}
    facts["injection"] = file_name(signals.get("1", {}).get("RawDataFile", ""))
    draft.grid = sheets["Peak"]
    add_injection(draft, 1, facts, peaks)


def _records(sheet: Grid | None) -> dict[str, Record]:
    """The rows of a sheet by their numbers. Columns A and B are apart from them, and say how many there are."""
    if sheet is None:
        return {}
    table = find_table(sheet, "HeaderName", "HeaderValue")
    rows = {line - 1: row for line, row in zip(table.lines, table.rows, strict=True) if any(row[2:])}
    sheet.heading_lines.update(line for line in table.lines if line - 1 not in rows)
    count = facts_in((row[:2] for row in table.rows), {"count": "NumberOfRows"}).get("count")
    if count != str(len(rows)):
        raise sheet.error(f"The sheet has {len(rows)} rows of results, but NumberOfRows is {count}.", EXPORT_AGAIN)
    return {str(number): dict(zip(table.headings[2:], row[2:], strict=True)) for number, row in rows.items()}


def _dilution(grid: Grid) -> str:
    """ChemStation multiplies its amounts by both of these."""
    factors = facts_in((row[:2] for row in grid.rows), {"multiplier": "Multiplier", "dilution": "Dilution"})
    try:
        return StoredNumber(float(factors.get("multiplier") or 1) * float(factors.get("dilution") or 1))
    except ValueError:
        raise grid.error("The Multiplier or the Dilution is not a number.", "Correct the cell.") from None


FORMATS = (
    Format(
        name="chemstation-quant-xls",
        vendor="Agilent",
        description="MSD ChemStation quantitation results, as a workbook (the sheet QRes)",
        maturity="verified",
        signature=Signature(
            "`Data File Name:` above the headings `Compound Name` and `Amount`",
            markers=(r"^data file name ?:",),
            headings=_QUANT.headings,
        ),
        read=read_quant,
        finish=finish,
    ),
    Format(
        name="chemstation-report-xls",
        vendor="Agilent",
        description="GC and LC ChemStation REPORT01.xls",
        maturity="verified",
        signature=Signature(
            "`ObjClass` or `HeaderName` in the first cell", markers=(r"\A(objclass \d|headername headervalue)",)
        ),
        read=lambda sheet, draft: read_report([sheet], draft),
        read_workbook=read_report,
        report_files=("report01.xls",),
    ),
)
