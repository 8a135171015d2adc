"""Agilent MSD ChemStation's Area Percent Report (rteres.txt). Its peaks have no names."""

from __future__ import annotations

import re

from valcli.readers.draft import Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid
from valcli.readers.printed import NUMBER, Peak, Report, add_injection, msd_facts, msd_signal, reports_of
from valcli.readers.vendor_tables import EXPORT_AGAIN
from valcli.text import fold

_SIGNAL = re.compile(r"\s*Signal\s*:(.*)", re.IGNORECASE)
_DATA_FILE = re.compile(r"[:\\/]([^:\\/]+\.D)(?=[\\/]|\s*$)", re.IGNORECASE)
_HEADING = re.compile(r"\s*peak\s+R\.T\.\s.*\speak\s+corr\.\s+corr\.\s+%", re.IGNORECASE)
_SUM = re.compile(r"\s*Sum\s+of\s+corrected\s+areas:\s*(\S+)", re.IGNORECASE)
_ROW_START = re.compile(rf"\s*\d+\s+{NUMBER}(?:\s|$)")
# The scans or times and the peak type between the time and the height take a varying number of words.
_ROW = re.compile(rf"\s*\d+\s+(?P<rt>{NUMBER})\s.*\s(?P<height>{NUMBER})\s+(?P<area>{NUMBER})(?:\s+{NUMBER}%?){{2}}\s*")


def read(grid: Grid, draft: Draft) -> None:
    for report in reports_of(grid):
        first, *others = _by_data_file(report)
        add_injection(draft, first.lines[0][0], msd_facts(first), _peaks(first))
        for other in others:
            add_injection(draft, other.lines[0][0], {"injection": other.data_file}, _peaks(other))


def _by_data_file(report: Report) -> list[Report]:
    """A report over many data files has one header, which is the first file's, and names the others in its signals."""
    parts = [Report(report.grid, report.data_file)]
    current, is_first_signal = fold(report.data_file), True
    for line, text in report.lines:
        if _SIGNAL.match(text):
            name = named[-1].strip() if (named := _DATA_FILE.findall(text)) else ""
            if name and fold(name) != current and not is_first_signal:
                parts.append(Report(report.grid, name))
            current, is_first_signal = fold(name) or current, False
        parts[-1].lines.append((line, text))
    return parts


def _peaks(report: Report) -> list[Peak]:
    peaks: list[Peak] = []
    table: list[Peak] | None = None
    signal, has_ended = "", False
    for line, text in report.lines:
        if named := _SIGNAL.match(text):
            signal, has_ended = msd_signal(named[1].strip()), False
        elif _HEADING.match(text):
            table = table or []
        elif total := _SUM.match(text):
            _check_sum(report, table or [], total[1], line)
            peaks, table, has_ended = peaks + (table or []), None, True
        elif re.match(r"\s*No\s+peaks", text, re.IGNORECASE):
            table, has_ended = None, True
        elif table is not None and _ROW_START.match(text) and ":" not in text:  # a page's footer has a time
            if not (row := _ROW.fullmatch(text)):
                raise report.unreadable(line, text)
            table.append((line, {**row.groupdict(), "signal": signal}))
    if table or not has_ended:
        raise report.cut_short('the line "Sum of corrected areas"')
    return peaks


def _check_sum(report: Report, table: list[Peak], total: str, line: int) -> None:
    """Each area is rounded to a whole number. A spreadsheet that shortened any to 1.9E+07 leaves nothing to check."""
    areas = [cells["area"] for _, cells in table]
    if all(map(str.isdecimal, [*areas, total])):
        found = sum(map(float, areas))
        if abs(found - float(total)) > len(areas) + 1e-6 * found:
            cause = f"The areas add up to {found:.0f}, but the report gives {total}: a row is missing or was changed."
            raise report.grid.error(cause, EXPORT_AGAIN, line)


FORMAT = Format(
    name="chemstation-areapct",
    vendor="Agilent",
    description="MSD ChemStation Area Percent Report (rteres.txt)",
    maturity="verified",
    signature=Signature(
        "the title `Area Percent Report` and `Acq On`",
        markers=(r"^area percent report", r"^data file ?:", r"^acq on ?:"),
    ),
    read=read,
    report_files=("rteres.txt", "*.txt"),
    report_rank=2,
)
