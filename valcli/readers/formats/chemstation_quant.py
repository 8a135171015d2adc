"""Agilent MSD ChemStation's Quantitation Report (epatemp.txt), from a mass spectrometer or a GC detector."""

from __future__ import annotations

import re

from valcli.readers.builder import INTERNAL_STANDARD
from valcli.readers.draft import Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid
from valcli.readers.printed import NUMBER, Peak, Report, add_injection, msd_facts, reports_of
from valcli.readers.vendor_cleanup import finish

# Some reports put a type code before the name. Without a name after it, THC is the name.
_ROW_START = re.compile(r"\s*(\d+)[)\]](?: [A-Z]{1,3} {2}(?! *\d+[.,]\d+f? ))?\s*(.*)")
_HEADING = re.compile(r"\sR\.T\.\s+(QIon\s+)?Response\s", re.IGNORECASE)
_GROUP = re.compile(r"\s*(Internal\s+Standards|(?:System\s+Monitoring|Target)\s+Compounds)", re.IGNORECASE)
_END = re.compile(r"\s*-{20}|.*\(m\)\s*=")
_UNIT = r"(?!N\.D\.)[^\s\d#+-][^\s#]*"


def _row_pattern(ion: str) -> re.Pattern[str]:
    """Names hold spaces and digits, and a spreadsheet's copy has no fixed columns, so the numbers mark the cells."""
    no_result = r"N\.D\.|(?:Below|Above)\s+Cal|No\s+Calib"
    result = rf"(?P<conc>{NUMBER})\s*(?![md]\b)(?![eE][+-]?\d)(?P<unit>(?![.,]){_UNIT})|(?P<bare>-?\d+[.,]\d+)(?!\S)"
    area = r"(?P<area>\d+(?:[.,]\d+E\+\d+)?)(?:m\s*|\s+)"
    return re.compile(rf"(?P<name>\S.*?)\s+(?P<rt>\d+(?:[.,]\d+)?)f?\s+{ion}{area}(?:(?P<words>{no_result})|{result})")


_ION_AT_RESPONSE = re.compile(r"\d[.,]\d+(?: {3}\d\d| {2}\d{3}| {2}TIC)(?=\d{9})")  # nine digits fill their column
_MS_ROW = _row_pattern(r"(?:(?:[1-9]\d*|TIC)\s+|(?=0\s+N\.D\.))")
_GC_ROW = _row_pattern("")


def read(grid: Grid, draft: Draft) -> None:
    for report in reports_of(grid):
        add_injection(draft, report.lines[0][0], msd_facts(report), _peaks(report))


def _peaks(report: Report) -> list[Peak]:
    numbered: list[tuple[int, Peak]] = []
    pattern, is_standard, closed = None, False, False
    for line, text in report.lines:
        if heading := _HEADING.search(text):
            pattern = _MS_ROW if heading[1] else _GC_ROW
        if group := _GROUP.match(text):
            is_standard = group[1].lower().startswith("internal")
        elif pattern and (start := _ROW_START.match(text)):
            cells = _ION_AT_RESPONSE.sub(r"\g<0> ", start[2]) if pattern is _MS_ROW else start[2]
            if not (row := pattern.match(cells)):
                raise report.unreadable(line, text)
            numbered.append((int(start[1]), (line, _cells(row, is_standard))))
            closed = False
        elif numbered and _END.match(text):
            closed = True
    if pattern is None:
        cause = 'No table has the headings "R.T." and "Response": the report is cut short, or is for two detectors.'
        raise report.grid.error(cause, "Write the report again, for one signal.", report.lines[0][0])
    if not closed:
        raise report.cut_short("the line that closes its table")
    _link_standards(numbered)
    return [peak for _, peak in numbered]


def _cells(row: re.Match[str], is_standard: bool) -> dict[str, str]:
    cells = {"compound": row["name"], "rt": row["rt"], "area": row["area"]}
    if is_standard:  # its concentration is the amount that was added, not a result
        return cells | {"compound_type": INTERNAL_STANDARD}
    return cells | {"final_concentration": row["conc"] or row["bare"] or row["words"], "unit": row["unit"] or ""}


def _link_standards(numbered: list[tuple[int, Peak]]) -> None:
    """ChemStation quantifies a compound on the last internal standard before it in the method's numbered list."""
    standard = ""
    for _, (_, cells) in sorted(numbered, key=lambda entry: entry[0]):
        if "compound_type" in cells:
            standard = cells["compound"]
        else:
            cells[INTERNAL_STANDARD] = standard


FORMAT = Format(
    name="chemstation-quant",
    vendor="Agilent",
    description="MSD ChemStation Quantitation Report (epatemp.txt)",
    maturity="verified",
    signature=Signature("the title `Quantitation Report`", markers=(r"^quantitation report", r"^data file ?:")),
    read=read,
    finish=finish,
    report_files=("epatemp.txt", "*.txt"),
    report_rank=4,
)
