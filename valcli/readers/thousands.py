"""Numbers that may be wrong by a factor of 1000, because a point or comma can be read in two ways."""

from __future__ import annotations

import re
from collections.abc import Sequence

from valcli.readers.grid import StoredNumber

Doubt = tuple[int, str, str]  # row, cause, fix

AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 may be a little over one, or over a thousand
SET_DECIMAL = 'Set decimal: "," or decimal: "." for this file in the spec, or give --decimal.'
_DECIMAL = re.compile(r"\d{1,15}[.,](\d{1,20})")
_WHOLE = re.compile(r"\d{1,15}")


def point_among_whole_numbers(cells: Sequence[str], in_sheet: bool, is_signal: bool) -> Doubt | None:
    """`20.400` as text, in a column of whole or stored numbers that a thousand times as much would fit.

    Areas that are given to three decimals are not whole just where they are largest: `980` beside `2.010` is in doubt.
    """
    if "." not in "".join(cells[:100]) and "." not in "".join(cells):
        return None
    typed = []
    for row, cell in enumerate(cells):
        if "." in cell and not isinstance(cell, StoredNumber):
            if AMBIGUOUS.fullmatch(cell):
                typed.append(row)
            elif _DECIMAL.fullmatch(cell):
                return None
    if not typed:
        return None
    others = [float(cell) for cell in cells if isinstance(cell, StoredNumber) or _WHOLE.fullmatch(cell)]
    others = [value for value in others if value > 0]
    is_only_text = in_sheet and any(isinstance(cell, StoredNumber) and cell != "0" for cell in cells)
    is_far_below = len(others) > len(typed) and 10 * float(cells[typed[0]]) < sorted(others)[len(others) // 10]
    tops_them = is_signal and max(others, default=0) > max(100, *(float(cells[row]) for row in typed))
    if is_only_text or tops_them or (is_far_below and max(others) >= 1000):
        return doubt_about(cells, typed[0])
    return None


def doubt_about(cells: Sequence[str], row: int) -> Doubt:
    cell = cells[row]
    cause = f'"{cell}" can mean {cell} or {cell.replace(".", "")}, and the other numbers of its column do not tell.'
    return row, cause, f"Type it again without a mark for thousands. Or: {SET_DECIMAL}"


def mark_lost_in_a_sheet(cells: Sequence[str], is_nominal: bool) -> Doubt | None:
    """A spreadsheet that expects the other decimal mark turns 2.417 into 2417, and leaves 1.8342 and 3.75 as text."""
    texts = [cell for cell in cells if not isinstance(cell, StoredNumber) and _DECIMAL.fullmatch(cell)]
    if not texts or any(map(AMBIGUOUS.fullmatch, texts)):
        return None
    stored = [(row, float(cell)) for row, cell in enumerate(cells) if isinstance(cell, StoredNumber)]
    if not all(value.is_integer() for _, value in stored):
        return None
    largest = max(float(cell.replace(",", ".")) for cell in texts)
    has_three_decimals = any(len(re.split("[.,]", cell)[1]) > 2 for cell in texts)
    for row, value in stored:
        is_round = is_nominal and (value % 100 == 0 or value % 250 == 0)
        if 1000 <= value < 1e6 and not is_round and (has_three_decimals or value > 20 * largest):
            return (
                row,
                f'{cells[row]} is stored as a whole number, but "{texts[0]}" in the same column as text. A spreadsheet '
                f"that expects the other decimal mark does that, and turns {value / 1000:.3f} into {cells[row]}.",
                f"Give valcli the original text file. If {cells[row]} is right: {SET_DECIMAL}",
            )
    return None
