"""The sheets of an OpenDocument spreadsheet (.ods), as LibreOffice saves it."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

from valcli.readers.grid import UNCALCULATED, StoredNumber
from valcli.readers.sheet_marks import SheetMarks

_CELLS = ("table:table-cell", "table:covered-table-cell")
_DURATION = re.compile(r"PT(\d+)H(\d+)M(\d+).*")


@dataclass
class OdsSheet:
    name: str
    hidden: bool
    rows: list[list[str]] = field(default_factory=list)
    marks: SheetMarks = field(default_factory=SheetMarks)


def ods_sheets(content: IO[bytes], refuse_vast: Callable[[int, int, str], None]) -> list[OdsSheet]:
    """`refuse_vast` is told the rows and columns that are about to be held, with the sheet's name."""

    def refuse_entities(*_: object) -> None:
        raise ValueError("a spreadsheet declares no entities")

    reader, parser = _Reader(refuse_vast), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = reader.letters, refuse_entities
    parser.ParseFile(content)
    return reader.sheets


class _Reader:
    """Empty rows and cells are only counted until something follows them, since a sheet ends in a million."""

    def __init__(self, refuse_vast: Callable[[int, int, str], None]) -> None:
        self.refuse_vast = refuse_vast
        self.sheets: list[OdsSheet] = []
        self.style = ""
        self.struck_styles: set[str] = set()
        self.hidden_styles: set[str] = set()
        self.row: list[str] = []
        self.row_tag: dict[str, str] = {}
        self.cell_tag: dict[str, str] = {}
        self.text: list[str] = []
        self.line = self.column = self.widest = self.rows_held = 0
        self.in_comment = False

    def start(self, name: str, tag: dict[str, str]) -> None:
        if name in _CELLS:
            self.cell_tag, self.text = tag, []
        elif name in ("text:p", "text:s", "text:tab", "text:line-break"):
            self.letters(" ")
        elif name == "office:annotation":
            self.in_comment = True
        elif name == "table:table-row":
            self.row_tag, self.row, self.column = tag, [], 0
        elif name == "table:table":
            self.rows_held += len(self.sheets[-1].rows) if self.sheets else 0
            self.sheets.append(OdsSheet(tag.get("table:name", ""), tag.get("table:style-name") in self.hidden_styles))
            self.line = 1
        elif name == "style:style":
            self.style = tag.get("style:name", "")
        elif tag.get("style:text-line-through-style", "none") != "none":
            self.struck_styles.add(self.style)
        elif tag.get("table:display") == "false":
            self.hidden_styles.add(self.style)

    def letters(self, text: str) -> None:
        if not self.in_comment:
            self.text.append(text)

    def end(self, name: str) -> None:
        if name in _CELLS:
            self._end_cell(self.sheets[-1])
        elif name == "table:table-row":
            self._end_row(self.sheets[-1])
        elif name == "office:annotation":
            self.in_comment = False

    def _end_cell(self, sheet: OdsSheet) -> None:
        repeats = max(1, int(self.cell_tag.get("table:number-columns-repeated", 1)))
        if cell := _value(self.cell_tag, "".join(self.text).strip()):
            self.widest = max(self.widest, self.column + repeats)
            self.refuse_vast(self.rows_held + self.line, self.widest, sheet.name)
            self.row += [""] * (self.column - len(self.row)) + [cell] * repeats
            if (rows := int(self.cell_tag.get("table:number-rows-spanned", 1))) > 1:
                sheet.marks.merged.append((self.column, self.line, self.line + rows - 1))
            if self.cell_tag.get("table:style-name") in self.struck_styles:
                sheet.marks.struck.add(self.line)
        self.column += repeats

    def _end_row(self, sheet: OdsSheet) -> None:
        repeats = max(1, int(self.row_tag.get("table:number-rows-repeated", 1)))
        if self.row:
            self.refuse_vast(self.rows_held + self.line + repeats - 1, self.widest, sheet.name)
            sheet.rows += [[] for _ in range(self.line - 1 - len(sheet.rows))]
            sheet.rows += [list(self.row) for _ in range(repeats)]
            if self.row_tag.get("table:visibility", "visible") != "visible":
                sheet.marks.hidden.update(range(self.line, self.line + repeats))
        self.line += repeats


def _value(tag: dict[str, str], shown: str) -> str:
    """The stored value, with every digit; for text and errors, what the cell shows."""
    if tag.get("calcext:value-type") == "error":
        return shown if shown.startswith("#") else "#VALUE!"
    if "office:value" in tag:
        return StoredNumber(repr(float(tag["office:value"])).removesuffix(".0"))
    if "office:date-value" in tag:
        return tag["office:date-value"][:19].removesuffix("T00:00:00")
    if time := _DURATION.fullmatch(tag.get("office:time-value", "")):
        return ":".join(part.zfill(2) for part in time.groups())
    if "office:boolean-value" in tag:
        return tag["office:boolean-value"].upper()
    is_uncalculated = "table:formula" in tag and not shown and not any(name.endswith("value-type") for name in tag)
    return UNCALCULATED if is_uncalculated and not tag["table:formula"].count('""') else shown
