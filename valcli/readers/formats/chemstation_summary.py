"""The Compound Summary of a ChemStation sequence: results in fixed columns, with no areas."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

from valcli.readers.draft import Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid, shortened
from valcli.readers.headings import heading_key
from valcli.readers.numbers import looks_numeric
from valcli.readers.printed import Peak, add_injection
from valcli.readers.vendor_tables import EXPORT_AGAIN

Row = dict[str, str]

_COLUMNS = {
    "samplename": "sample",
    "multip": "dilution",
    "filename": "injection",
    "rettime": "rt",
    "amount": "final_concentration",
    "compound": "compound",
}
_WRAPPED = ("sample", "injection", "compound")  # these run on in the next line if they are too long
_RULER = re.compile(r"-+(?:\|-+){3,}")
_PAGE_MARGIN = re.compile(r"\d:\d\d:\d\d|Page\s+\d+\s+of|^\s*(?:Sequence|Method|Data File)\b|End\s+of\s+Report")
_NOT_FOUND = "-"
_KEEP_SPACES = "Use the report as ChemStation wrote it, with its spaces."


def read(grid: Grid, draft: Draft) -> None:
    """An injection's own cells stand on its first row only."""
    injections: list[tuple[int, Row, list[Peak]]] = []
    for line, cells in _rows(grid):
        facts = {name: cells.pop(name, "") for name in ("sample", "injection", "dilution")}
        if facts["dilution"]:
            injections.append((line, facts, []))
        elif not injections:
            raise grid.error("This row belongs to no sample: the row above it is missing.", EXPORT_AGAIN, line)
        else:
            for name in ("sample", "injection"):
                injections[-1][1][name] += facts[name]
        peaks = injections[-1][2]
        if cells["rt"]:
            peaks.append((line, cells))
        elif peaks:
            peaks[-1][1]["compound"] += cells["compound"]
    for _, facts, peaks in injections:
        for cells in (facts, *(cells for _, cells in peaks)):
            cells.update({name: " ".join(cells[name].split()) for name in _WRAPPED if name in cells})
    *others, last = [len(peaks) for *_, peaks in injections] or [0]
    if grid.ends_mid_line or (len(set(others)) == 1 and last < others[0]):
        draft.warn("the last sample seems to be incomplete. Check that the file is not cut short.")
    _name_missing_peaks([[cells for _, cells in peaks] for *_, peaks in injections])
    for line, facts, peaks in injections:
        add_injection(draft, line, facts, peaks)


def _rows(grid: Grid) -> Iterator[tuple[int, Row]]:
    """The cells of each line under the summary's ruler, which comes again on every page."""
    lines = [line[:500].replace("\xa0", " ").rstrip() for line in grid.lines]
    rulers = [at for at, text in enumerate(lines) if _RULER.fullmatch(text)]
    above = {at: [text for text in lines[max(at - 4, 0) : at] if text][-2:] for at in rulers}
    first = next((at for at in rulers if _column_names(lines[at], above[at])), None)
    if first is None:
        cause = 'No table in fixed columns has the headings "Sample Name", "RetTime", "Amount" and "Compound".'
        raise grid.error(cause, _KEEP_SPACES)
    names = _column_names(lines[first], above[first])
    edges = [-1, *(found.start() for found in re.finditer(r"\|", lines[first])), 500]
    for ruler, end in pairwise([*rulers, len(lines)]):
        if lines[ruler] != lines[first]:
            if _column_names(lines[ruler], above[ruler]):
                raise grid.error(
                    "This table has other columns than the first.", "Give it a file of its own.", ruler + 1
                )
            continue
        units = re.findall(r"\[min\]\s+\[([^\]]*)\]", " ".join(above[ruler]))
        next_headings = above[end] if end in above and "RetTime" in "".join(above[end]) else []
        for line, text in enumerate(lines[ruler + 1 : end], ruler + 2):
            if text and text not in next_headings and not _PAGE_MARGIN.search(text):
                if (cells := _cells(text, names, edges)) is None:
                    cause = f'This row does not fit the columns of the table: "{shortened(" ".join(text.split()))}".'
                    raise grid.error(cause, _KEEP_SPACES, line)
                yield line, cells | {"unit": "".join(units[:1])}


def _column_names(ruler: str, above: list[str]) -> list[str]:
    """The peak table's name for each column of a ruler, or "". There are none if it is another table's ruler."""
    headings = "".join(above[:1]).replace("Sample ", "Sample").split()
    names = [_COLUMNS.get(heading_key(heading), "") for heading in headings]
    return names if len(names) == ruler.count("|") + 1 and set(names) >= set(_COLUMNS.values()) else []


def _cells(text: str, names: list[str], edges: list[int]) -> Row | None:
    """The cells of a line, if it fits the columns. Text keeps its spaces, which tell how it joins the next line's."""
    cells = {name: text[left + 1 : right] for name, (left, right) in zip(names, pairwise(edges), strict=True) if name}
    numbers = {name: cell.strip() for name, cell in cells.items() if name not in _WRAPPED}
    is_aligned = not any(text[edge : edge + 1].strip() for edge in edges[1:-1])
    is_whole = bool(numbers["rt"]) == bool(numbers["final_concentration"])
    are_numbers = all(cell in ("", _NOT_FOUND) or looks_numeric(cell) for cell in numbers.values())
    return cells | numbers if is_aligned and is_whole and are_numbers else None


def _name_missing_peaks(injections: list[list[Row]]) -> None:
    """A compound that was not found has no name and no time. Its place among the others tells which it is."""
    is_regular = len(set(map(len, injections))) == 1
    places = zip(*injections, strict=True) if is_regular else ((peak,) for peaks in injections for peak in peaks)
    for peaks in places:
        names = {peak["compound"] for peak in peaks} - {_NOT_FOUND}
        for peak in peaks:
            if peak["compound"] == _NOT_FOUND:
                peak["compound"] = min(names) if len(names) == 1 else ""
            if peak["final_concentration"] == _NOT_FOUND:
                peak["rt"] = ""


FORMAT = Format(
    name="chemstation-summary",
    vendor="Agilent",
    description="GC and LC ChemStation Compound Summary of a sequence",
    maturity="verified",
    signature=Signature("the title `C o m p o u n d  S u m m a r y`", markers=(r"^c o m p o u n d s u m m a r y",)),
    read=read,
)
