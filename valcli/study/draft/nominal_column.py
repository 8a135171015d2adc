"""A column that holds the nominals under a heading which no reader knows, such as `Calibration`."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from valcli.readers.peak_table import PeakTable
from valcli.stats.arrays import Floats, quiet

_LEAST_LEVELS = 4
_LEAST_CORRELATION = 0.95  # of the logarithms of the column and the peaks


def heading_of_nominals(table: PeakTable) -> str | None:
    """The one unused column that the calibrators' peaks follow, and that is no vendor's result."""
    unused = {heading for account in table.accounts for heading, use in account.columns.items() if not use}
    headings = [heading for heading in unused & table.text.keys() if _holds_nominals(table, _numbers(table, heading))]
    return headings[0] if len(headings) == 1 else None


def _numbers(table: PeakTable, heading: str) -> Floats:
    def number(cell: str) -> float:
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            return np.nan

    values = {cell: number(cell) for cell in set(table.text[heading])}
    return np.array([values[cell] for cell in table.text[heading]], float)


@quiet
def _holds_nominals(table: PeakTable, values: Floats) -> bool:
    """A result is there for unknowns too, and differs in every injection. Nominals come again, or are round."""
    role, filled = np.array(table.text_column("role")), np.isfinite(values) & (values > 0)
    size = np.fmax(table.number_column("area"), table.number_column("height"))
    rows = np.flatnonzero(filled & (role == "calibrator") & (size > 0))
    stated = values[rows].tolist()
    are_set = 3 * len(set(stated)) <= 2 * len(stated) or all(float(f"{value:.2g}") == value for value in stated)
    if not are_set or (filled & (role == "sample")).any():
        return False
    by_compound = defaultdict(list)
    for row in rows.tolist():
        by_compound[table.text["compound"][row]].append(row)
    series = [levels for levels in by_compound.values() if len(set(values[levels])) >= _LEAST_LEVELS]
    following = [
        np.corrcoef(np.log(values[levels]), np.log(size[levels]))[0, 1] >= _LEAST_CORRELATION for levels in series
    ]
    return 2 * sum(following) > len(series)
