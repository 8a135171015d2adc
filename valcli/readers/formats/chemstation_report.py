"""The Report.TXT of Agilent's GC, LC and OpenLab ChemStation: percent, external and internal standard reports."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from valcli.readers.builder import INTERNAL_STANDARD
from valcli.readers.draft import Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid
from valcli.readers.headings import heading_key
from valcli.readers.printed import NUMBER, Peak, Report, add_injection, reports_of
from valcli.readers.vendor_tables import is_zero

_TITLE = re.compile(r"\s*(\w[\w %/+-]*\sReport)(?:\s+with\s[\w ]+|\s*\(.*\))?\s*", re.IGNORECASE)
_SIGNAL = re.compile(r"\s*Signal\s+(\d+):(?:00)?(.*)", re.IGNORECASE)  # a spreadsheet takes `1:` for a time
_RULER = re.compile(r"\s*-+\|[-|]*\s*")
_TABLE_END = re.compile(r"\s*(?:Totals|={10}|\d+\s+Warnings\s+or\s+Errors)", re.IGNORECASE)
_NO_PEAKS = re.compile(r"\s*No\s+peaks", re.IGNORECASE)
_REPORT_END = re.compile(r"End\s+of\s+Report", re.IGNORECASE)
_PAGE_FOOTER = re.compile(r"\d:\d\d:\d\d|Page\s+\d+\s+of")
_NUMBER_COLUMNS = {"rettime": "rt", "area": "area", "height": "height", "width": "width", "amount": "amount"}
_OTHER_COLUMNS = {
    "peak": r"\s+\d+",
    "sig": r"\s+(?P<sig>\d+)",
    "type": r"(?P<type>(?:\s+[A-Za-z+*]{1,4}){0,3})",
    "istd": r"(?:\s+(?P<istd>\d+))?",
    "grp": r"(?: {1,2}\d\d?(?= ))?",
    "name": r"(?:\s+(?P<name>.*?))?",
}


@dataclass
class _Section:
    """What stands under one title. A file may report the same peaks in several ways."""

    title: str
    signals: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[int, dict[str, str]]] = field(default_factory=list)

    def worth(self) -> tuple[bool, ...]:
        columns = self.rows[0][1] if self.rows else {}
        return "name" in columns, "amount" in columns and not self.is_relative, bool(columns)

    @property
    def is_relative(self) -> bool:
        return re.search("percent|%|norm", self.title, re.IGNORECASE) is not None


def read(grid: Grid, draft: Draft) -> None:
    for report in reports_of(grid):
        if not any(_REPORT_END.search(text) for _, text in report.lines):
            raise report.cut_short('the line "End of Report"')
        facts = {
            "sample": report.value(r"^\s*Sample Name"),
            "injection": report.data_file,
            "acquired": report.value(r"^\s*Injection Date"),
            "dilution": report.factor(r"^\s*Multiplier", r"^\s*Dilution"),
            "analyst": report.value(r"^\s*Acq\. Operator"),
            "instrument": report.value(r"^\s*Acq\. Instrument"),
        }
        add_injection(draft, report.lines[0][0], facts, _peaks(max(_sections(report), key=_Section.worth)))


def _sections(report: Report) -> list[_Section]:
    sections = [_Section("")]
    pattern, signal, unit = None, "", ""
    for at, (line, text) in enumerate(report.lines):
        if title := _TITLE.fullmatch(text):
            sections.append(_Section(title[1]))
            pattern = None
        elif named := _SIGNAL.match(text):
            signal = sections[-1].signals[named[1]] = named[2].strip(" ,")
            pattern = None
        elif _RULER.fullmatch(text):
            pattern, unit = _table_above(report, at)
        elif _TABLE_END.match(text):
            pattern = None
        elif pattern and re.match(r"\s*\d", text):
            if row := pattern.fullmatch(f" {text}"):
                cells = row.groupdict("")
                signal = sections[-1].signals.get(cells.get("sig", ""), cells.get("sig") or signal)
                sections[-1].rows.append((line, cells | {"signal": signal, "unit": unit}))
            elif not _PAGE_FOOTER.search(text):
                raise report.unreadable(line, text)
    if not any(section.rows for section in sections):
        _refuse_unless_clean(report)
    return sections


def _refuse_unless_clean(report: Report) -> None:
    """A report without rows says that it found no peaks, or has a signal and no table of any kind."""
    says_so, has_signal, has_table = (
        any(pattern.match(text) for _, text in report.lines) for pattern in (_NO_PEAKS, _SIGNAL, _RULER)
    )
    if not says_so and (has_table or not has_signal):
        cause = 'The report has no table with the heading "RetTime".'
        raise report.grid.error(cause, "Write it again in English, in the style Short.", report.lines[0][0])


def _table_above(report: Report, ruler: int) -> tuple[re.Pattern[str] | None, str]:
    """The pattern of a row, from the two lines of headings over a ruler, and the unit of the amounts."""
    above = [text for _, text in report.lines[max(ruler - 8, 0) : ruler] if text.strip()][-2:]
    headings = list(map(heading_key, above[0].split())) if len(above) == 2 else []
    if "rettime" not in headings or "lvl" in headings:  # the lists of standards and of calibration levels
        return None, ""
    line, text = report.lines[ruler]
    if len(headings) != len(re.findall("-+", text)) or any(headings.count(each) > 1 for each in _OTHER_COLUMNS):
        cause = "The headings do not match the columns of the ruler beneath them."
        raise report.grid.error(cause, "Write the report again, in the style Short.", line)
    cells = []
    for at, heading in enumerate(headings):
        name = None if heading in headings[:at] else _NUMBER_COLUMNS.get(heading)  # a second Area is its percentage
        number = rf"\s+(?P<{name}>{NUMBER}|-)" if name else rf"\s+(?:{NUMBER}|-)"
        cells.append(_OTHER_COLUMNS.get(heading, number))
    units = re.findall(r"\[([^\]]*)\]", above[1])
    return re.compile("".join(cells) + r"\s*"), units[-1] if "amount" in headings and len(units) > 2 else ""


def _is_standard(row: dict[str, str]) -> bool:
    return "I" in row.get("type", "") and bool(row.get("name"))


def _peaks(section: _Section) -> list[Peak]:
    standards = {row["istd"]: row["name"] for _, row in section.rows if row.get("istd") and _is_standard(row)}
    peaks = []
    for line, row in section.rows:
        name = row.get("name", "").removeprefix("?")
        cells = {"compound": name, "signal": row["signal"], "area": ""}
        size = row.get("area") or row.get("height", "")
        if size != "-" and (row.get("type") or not is_zero(size)):  # else the time is only the expected one
            cells |= {column: row[column] for column in ("rt", "area", "height", "width") if column in row}
            if name and "amount" in row and not section.is_relative and not _is_standard(row):
                cells |= {"final_concentration": row["amount"], "unit": row["unit"]}
        if _is_standard(row):
            cells["compound_type"] = INTERNAL_STANDARD
        elif name:
            cells[INTERNAL_STANDARD] = standards.get(row.get("istd", ""), "")
        peaks.append((line, cells))
    return peaks


FORMAT = Format(
    name="chemstation-report-txt",
    vendor="Agilent",
    description="GC, LC and OpenLab ChemStation Report.TXT",
    maturity="verified",
    signature=Signature(
        "the lines `Data File` and `Sample Name:`",
        markers=(r"^data file (?!name\b|:)", r"^(sample name|injection date) ?:"),
    ),
    read=read,
    report_files=("report.txt", "*.txt"),
    report_rank=3,
)
