"""Cells as text: what the page and the terminal print, and what the workbook's columns are sized by."""

from __future__ import annotations

from collections.abc import Sequence

from valcli.reports.document import Cell, Judged, Link, Mark, Missing, Outcome, Text
from valcli.rounding import FIGURE, Digits, shown

NOT_AVAILABLE = "n/a"
_NUMBERS = (float, int, Judged, Missing)


def cell_text(cell: Cell, digits: Digits = FIGURE) -> str:
    """A cell as its reader sees it."""
    if isinstance(cell, str):
        return cell
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, Judged):
        return NOT_AVAILABLE if cell.value is None else shown(cell.value, cell.digits or digits, cell.limits)
    if isinstance(cell, Mark):
        return cell.words
    if isinstance(cell, Missing):
        return NOT_AVAILABLE
    if isinstance(cell, Link):
        return cell.text
    return shown(cell, digits)


def cell_verdict(cell: Cell) -> Outcome | None:
    """The verdict that colours a cell. A number that passes stays plain, so that the others stand out."""
    if isinstance(cell, Mark):
        return cell.verdict
    if isinstance(cell, Judged) and cell.verdict not in ("pass", "not_run"):
        return cell.verdict
    return None


def is_number(cell: Cell) -> bool:
    """Whether a cell belongs in a right-aligned column."""
    return isinstance(cell, _NUMBERS) and not isinstance(cell, bool)


def parts_of(text: Text) -> Sequence[str | Mark | Link]:
    """The pieces of a sentence."""
    return (text,) if isinstance(text, str) else text


def plain(text: Text) -> str:
    """A sentence without its colours and links."""
    return "".join(cell_text(part) for part in parts_of(text))


class Reasons:
    """The reasons for a table's missing figures, numbered in the order in which they come."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def text_of(self, missing: Missing) -> str:
        """`n/a [1]`."""
        if not missing.reason:
            return NOT_AVAILABLE
        return f"{NOT_AVAILABLE} [{self._numbers.setdefault(missing.reason, len(self._numbers) + 1)}]"

    def notes(self) -> list[str]:
        """`[1] There is only one day.`"""
        return [f"[{number}] {_sentence(reason)}" for reason, number in self._numbers.items()]


def _sentence(reason: str) -> str:
    """A reason may be a clause, made to follow a colon."""
    return reason if reason.endswith(".") else f"{reason[0].upper()}{reason[1:]}."


def with_reason(cell: Cell) -> Cell:
    """A cell that stands alone carries its own reason."""
    return f"{NOT_AVAILABLE}: {cell.reason}" if isinstance(cell, Missing) and cell.reason else cell
