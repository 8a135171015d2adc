"""ChemStation's printed reports: `Key : value` lines above a table, for one injection or several in a row."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from valcli.errors import InputError
from valcli.readers.draft import Draft
from valcli.readers.grid import Grid, shortened
from valcli.readers.numbers import looks_numeric
from valcli.readers.vendor_tables import EXPORT_AGAIN, file_name, numbered_apart

Peak = tuple[int, dict[str, str]]  # its line and its cells

NUMBER = r"-?\d+(?:[.,]\d*)?(?:[eE][+-]?\d+)?"
_SECOND_KEY = re.compile(
    r"\s(?:Vial|Operator|Inst|Inj|Location|Seq\. Line|Multiplr|Samp\. Amt\.?)\s*:.*", re.IGNORECASE
)
_DATA_FILE = re.compile(r"\s*Data\s+File(?:\s*:|\s)(.*)", re.IGNORECASE)
_HEADER_LINES = 80
_LONGEST_LINE = 500  # several times a printed page's width; it bounds the time spent on a damaged line


@dataclass
class Report:
    """The lines of one injection, each with its number."""

    grid: Grid
    data_file: str
    lines: list[tuple[int, str]] = field(default_factory=list)

    def value(self, key: str) -> str:
        """What follows the first `key :`, which is a pattern, up to any second key on its line."""
        pattern = re.compile(rf"(?:{key})\s*:(?:\s*:)?(.*)".replace(" ", r"\s+"), re.IGNORECASE)
        found = (pattern.search(text) for _, text in self.lines[:_HEADER_LINES])
        return next((_SECOND_KEY.sub("", each[1]).strip() for each in found if each), "")

    def factor(self, *keys: str) -> str:
        """The product of the factors under these keys, by which ChemStation multiplies its results."""
        factors = [cell for key in keys if looks_numeric(cell := self.value(key).partition(" ")[0])]
        if len(factors) < 2:
            return "".join(factors)
        try:
            first, second = (float(cell.replace(",", ".")) for cell in factors)
        except ValueError:
            cause = f"The factors of {self.data_file}, {' and '.join(map(shortened, factors))}, are not both numbers."
            raise self.grid.error(cause, EXPORT_AGAIN, self.lines[0][0]) from None
        product = f"{first * second:.10e}"
        return product.replace(".", ",") if "," in "".join(factors) else product

    def unreadable(self, line: int, text: str) -> InputError:
        cause = f'This row of the table is damaged or cut short: "{shortened(" ".join(text.split()))}".'
        return self.grid.error(cause, EXPORT_AGAIN, line)

    def cut_short(self, missing: str) -> InputError:
        last = max((line for line, text in self.lines if text.strip()), default=None)
        return self.grid.error(f"The report ends before {missing}: it is cut short.", EXPORT_AGAIN, last)


def reports_of(grid: Grid) -> list[Report]:
    """A new data file starts a report; the same one again only heads another page."""
    reports: list[Report] = []
    path = None
    for line, text in enumerate(_plain_lines(grid), 1):
        text = text[:_LONGEST_LINE]
        if (found := _DATA_FILE.match(text)) and (named := _SECOND_KEY.sub("", found[1]).strip()) != path:
            path = named
            reports.append(Report(grid, file_name(named)))
        if reports:
            reports[-1].lines.append((line, text))
    if not reports:
        raise grid.error('There is no line "Data File", so this is no ChemStation report.', "Check the setting format.")
    return reports


def _plain_lines(grid: Grid) -> list[str]:
    """A spreadsheet's copy has a delimiter for each run of spaces, pads its lines and quotes some cells."""
    filled = [line for line in grid.lines if line.strip()]
    if grid.delimiter in (",", ";") and all(grid.delimiter in line for line in filled):
        return [" ".join(row) for row in grid.rows]
    return [line.replace("\t", " ").replace('"', "") for line in grid.lines]


def add_injection(draft: Draft, line: int, facts: Mapping[str, str], peaks: Sequence[Peak]) -> None:
    """The peaks of one injection. One with none keeps an empty row at `line`, since a clean blank is a result."""
    shared = {**facts, "injection_number": str(line)}
    for signal in dict.fromkeys(cells.get("signal") for _, cells in peaks):
        of_signal = [cells for _, cells in peaks if cells.get("signal") == signal]
        names = numbered_apart(draft, [cells.get("compound", "") for cells in of_signal])
        for cells, name in zip(of_signal, names, strict=True):
            cells["compound"] = name
    for peak_line, cells in peaks or [(line, {"compound": "", "area": ""})]:
        draft.add_row(peak_line, shared | cells)


def msd_facts(report: Report) -> dict[str, str]:
    """What the header of an MSD ChemStation report says about its injection."""
    return {
        "sample": report.value(r"^\s*Sample"),
        "injection": report.data_file,
        "acquired": report.value(r"^\s*Acq On"),
        "dilution": report.factor("Sample Multiplier|Multiplr"),
        "analyst": report.value(r"\bOperator"),
        "instrument": report.value(r"\bInst(?:Name)?"),
    }


def msd_signal(title: str) -> str:
    """A signal's name without the data file's, so that it is the same in every injection: `TIC`, `FID1A`."""
    name = title.partition(": ")[0] if ": " in title else file_name(title).rsplit(".", 1)[0]
    return f"{name.strip()} (SIM)" if "datasim" in title.lower() else name.strip()
