"""Formulas with the addresses of their cells."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from valcli.reports.columns import Formula

_OWN_ROW = "\0"


class Place(NamedTuple):
    """Where a column with a key lies: its sheet, its letter and the number of its first row."""

    sheet: str
    letter: str
    first_row: int


class FormulaWriter:
    """Writes the formulas of one table. Many rows share a formula, which is given its addresses once."""

    def __init__(self, letters: Mapping[str, str], earlier: Mapping[str, Place]) -> None:
        self._own = {key: letter + _OWN_ROW for key, letter in letters.items()}
        self._earlier = {key: (f"{_sheet_prefix(at.sheet)}${at.letter}$", at.first_row) for key, at in earlier.items()}

    def elements(self, formulas: Sequence[Formula | None], row_numbers: Sequence[str]) -> list[str]:
        """The `<f>` element of each cell, or nothing."""
        pieces = {formula: self._pieces(formula) if formula else [""] for formula in set(formulas)}
        return list(map(str.join, row_numbers, map(pieces.__getitem__, formulas)))

    def _pieces(self, formula: Formula) -> list[str]:
        """The element, cut where its own row's number goes."""
        addresses = {key: f"{column}{first + formula.row}" for key, (column, first) in self._earlier.items()}
        expression = formula.expression.format_map(addresses | self._own)
        return f"<f>{html.escape(expression, quote=False)}</f>".split(_OWN_ROW)


def _sheet_prefix(name: str) -> str:
    return f"{name}!" if name.isalpha() and len(name) > 3 else "'{}'!".format(name.replace("'", "''"))
