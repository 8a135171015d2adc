"""Words that stand where a number is due and still mean something: limits, dilutions and flags on a peak."""

from __future__ import annotations

import re

from valcli.readers.table import Column, Table
from valcli.text import fold

BELOW, ABOVE, NO_ROOT = BOUNDS = ("below", "above", "no_root")
_LOWER_LIMIT = r"l?lo[dqr]|m[dq]l|m?[dr]l|[pl]ql|cal|range|(?:the )?(?:detection|quanti\w+|reporting) limit"
_BOUNDS = {
    BELOW: re.compile(
        rf"(?:<=?|≤|less than|below|under) ?(?:-?[\d.,]+(?:e[+-]?\d+)?(?: ?(?!points)\S*[/%p]\S*)?"
        rf"|(?:{_LOWER_LIMIT})\b.*)"
        r"|(?:b[ldq]{2}|bl?lo[dq]|brl)(?: ?< ?\(?[\d.,]+\)?)?|too low|n\.? ?q\.?|traces?"
    ),
    ABOVE: re.compile(
        r"(?:>=?|≥|greater than|above|over) ?(?:[\d.,]+(?:e[+-]?\d+)?(?: ?\S*[/%p]\S*)?"
        r"|(?:[uh]lo[ql]|u[lq]{2}|cal|curve|range|max)\b.*)"
        r"|(?:a[lq]{2}|au?loq)(?: ?> ?\(?[\d.,]+\)?)?|too high|over|overload(?:ed)?|saturated"
    ),
    NO_ROOT: re.compile(r"no (?:root|intercept|solution|calib\w*)|degenerate"),
}
_FOLD = r"(\d[\d.,]*)"
_DILUTION = re.compile(
    rf"1 ?(?:[:/]|in|to) ?{_FOLD}|{_FOLD} ?(?:[x×]|-? ?fold)|[x×] ?{_FOLD}"
    r"|01:(0[1-9]|[1-5]\d):00"  # a spreadsheet takes 1:10 for a time
)
_PEAK_FAULT = re.compile(r"truncat|saturat|overload|clipp", re.IGNORECASE)
_FAULT_COLUMNS = ("Truncated", "Saturated", "Overloaded")
_FLAG_COLUMNS = ("Flag", "Flags", "Peak Flags", "Flag Details", "Peak Status", "Peak Comment", "Outlier Reasons")


def bound_of(cell: str) -> str:
    """`below` for `<LOQ`, `above` for `> 100`, `no_root` where the vendor's curve gave no result, and else ""."""
    words = fold(cell) if len(cell) < 60 else ""
    return next((bound for bound, form in _BOUNDS.items() if form.fullmatch(words)), "")


def dilution_factor(cell: str) -> str:
    """`1:10`, `10x` and `1+9` are all `10`. Any other cell is left as it is."""
    words = fold(cell)
    if written := _DILUTION.fullmatch(words):
        return next(filter(None, written.groups()))
    if parts := re.fullmatch(r"1 ?\+ ?(\d{1,9})", words):
        return str(1 + int(parts[1]))
    return "1" if words in ("neat", "undiluted") else cell


def peak_notes(table: Table) -> Column | None:
    """For each row, the flags that say that its area is too small: the peak was cut off or the detector saturated."""
    flagged = []
    for heading in _FAULT_COLUMNS:
        if ticks := table.column(heading):
            marks = [heading.lower() if fold(cell) in ("true", "yes", "1", "x") else "" for cell in ticks.cells]
            flagged.append(ticks.with_cells(marks))
    for heading in _FLAG_COLUMNS:
        if (at := table.position(heading)) is not None:
            flags = table.column_at(at)
            if any(marks := [cell if _PEAK_FAULT.search(cell) else "" for cell in flags.cells]):
                flagged.append(flags.with_cells(marks))
    rows = zip(*(column.cells for column in flagged), strict=True)
    return flagged[0].with_cells(["; ".join(filter(None, row)) for row in rows]) if flagged else None
