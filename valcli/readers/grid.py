"""A text file or one sheet of a workbook, as lines and as rows of trimmed cells."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence, Set
from functools import cached_property
from itertools import islice

from valcli.errors import InputError

MAX_CELLS = 50_000_000  # of a sheet, empty ones included
HEAD_ROWS = 60  # how far below the top a table or a signature may start
UNCALCULATED = "#UNCALCULATED"  # stands in for a formula whose result the file does not hold
FORMULA_START = re.compile(r"'*[=+\-@]")  # a spreadsheet would run such text, unless an apostrophe comes first
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_GUARDED_FORMULA = re.compile(r"'[=+\-@]")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")
_SECOND_BYTE = "[\x80-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]"  # as Windows-1252 shows them
_STRAY_SIGN = "[£¥¯¿³¹¼¾ƒ„”]"  # in other code pages, these are letters
_GARBLED = re.compile(
    "(?=[^\x00-\x7f])(?:"  # the quick way past plain letters
    f"\ufffd+|[ÂÃÎ]{_SECOND_BYTE}|(?!(.)\\1\\1)(?:[À-ÿ]|{_SECOND_BYTE}){{4,20}}"
    f"|(?<=[A-Za-zÀ-ÿ]){_STRAY_SIGN}[a-zà-ÿ]+|[£¥¯±][À-ÿ]+|(?<![^\\W\\d_])[À-ÿ]{{2,3}}(?![^\\W\\d_]))"
)
_SAMPLE_LINES, _SAMPLE_WIDTH = 200, 20_000


class StoredNumber(str):
    """A cell that the file stores as a number, not as text: the file's decimal mark does not bear on it."""

    __slots__ = ()


class Grid:
    """Rows of trimmed text cells. Rows differ in length, and an empty row is `[]`."""

    delimiter = ""
    ends_mid_line = False
    garbled: str | None = None  # a sign that the text was saved in some other encoding
    open_quote: int | None = None  # the first line on which a quotation mark is never closed
    hidden_lines: Set[int] = frozenset()  # rows of a sheet that are hidden or filtered out
    struck_lines: Set[int] = frozenset()  # and those with a cell that is struck through
    _margin = 0  # empty columns that were taken off the left

    def __init__(self, file: str, sheet: str | None = None, hidden: bool = False) -> None:
        self.file = file
        self.sheet = sheet
        self.hidden = hidden
        # What readers have looked at, from which `accounts` tells what they have not:
        self.table_spans: dict[int, int | None] = {}  # the index of each table's row of headings -> where it ends
        self.heading_lines: set[int] = set()  # further rows of headings, such as one of units
        self.consulted: set[str] = set()  # the headings of columns that were asked for by name

    @property
    def rows(self) -> list[list[str]]:
        raise NotImplementedError

    @property
    def row_lines(self) -> Sequence[int]:
        """The line on which each row starts, from 1."""
        return range(1, len(self.rows) + 1)

    @cached_property
    def lines(self) -> list[str]:
        """For reports in fixed columns: line `n` is `lines[n - 1]`. A sheet's cells are joined by tabs."""
        return ["\t".join(row) for row in self.rows]

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows that are not empty."""
        return list(islice(filter(None, self.rows), HEAD_ROWS))

    def drop_margin(self) -> None:
        """Take off the empty columns on the left of a report that was pasted into the middle of a sheet."""
        if self.head and not any(row[0] for row in self.rows if row):
            margin = min(next(at for at, cell in enumerate(row) if cell) for row in self.rows if row)
            self._margin += margin
            for row in self.rows:
                del row[:margin]

    def error(
        self, cause: str, fix: str = "", line: int | None = None, column: int | None = None, heading: str = ""
    ) -> InputError:
        """An error that points at a line of a text file, or at a cell of a sheet. Columns count from 0."""
        parts = [] if self.sheet is None else [f'sheet "{self.sheet}"']
        if self.sheet is not None and line is not None:
            parts.append(f"row {line}" if column is None else f"cell {column_letters(column + self._margin)}{line}")
        if heading:
            parts.append(f'column "{shortened(heading)}"')
        return InputError(cause, fix, self.file, line if self.sheet is None else None, ", ".join(parts))


class CellGrid(Grid):
    """Cells that are already apart: a sheet, or the records of a JSON file."""

    def __init__(self, file: str, rows: list[list[str]], sheet: str | None = None, hidden: bool = False) -> None:
        super().__init__(file, sheet, hidden)
        self._rows = rows

    @property
    def rows(self) -> list[list[str]]:
        return self._rows


class TextGrid(Grid):
    """Text, cut at the delimiter that it shows, or at the one given. `quoted=False` takes `"` as a letter."""

    def __init__(self, file: str, text: str, delimiter: str | None = None, quoted: bool = True) -> None:
        super().__init__(file)
        if not text.isascii():
            text = _INVISIBLE.sub("", text)
            self.garbled = garbled_text(text)
        text = text.rstrip("\x1a").replace("\r\n", "\n")
        self.text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text  # CR CR LF is one break
        self.lines = self.text.split("\n")
        self.ends_mid_line = bool(self.lines[-1].strip())
        if declared := _SEP_LINE.fullmatch(self.lines[0].strip(" ")):
            self.lines[0] = ""
        self.delimiter = delimiter or (declared[1] if declared else _find_delimiter(self.lines))
        self._quoted = quoted and self.delimiter != '"' and '"' in self.text

    @property
    def rows(self) -> list[list[str]]:
        return self._records[0]

    @property
    def row_lines(self) -> Sequence[int]:
        return self._records[1]

    @cached_property
    def _records(self) -> tuple[list[list[str]], Sequence[int]]:
        starts: Sequence[int] = range(1, len(self.lines) + 1)
        if not self._quoted:
            rows = [line.split(self.delimiter) if line else [] for line in self.lines]
        else:
            try:
                rows, starts = self._split_strictly()
            except csv.Error:
                rows = [self._split_alone(line, number) for number, line in enumerate(self.lines, 1)]
            rows = self._unwrapped(rows)
        if has_spaces := len(starts) != len(self.lines) or self._has_stray_spaces():
            rows = [list(map(str.strip, row)) for row in rows]
        if "'" in self.text and _GUARDED_FORMULA.search(self.text):
            rows = [[_unguarded(cell) for cell in row] for row in rows]
        if self._quoted or has_spaces or re.search(f"\n{re.escape(self.delimiter)}", self.text) or not any(rows[0]):
            rows = [row if any(row) else [] for row in rows]
        return rows, starts

    def _split_strictly(self) -> tuple[list[list[str]], list[int]]:
        lines = (line + "\n" for line in self.lines)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        rows, starts = [], [1]
        for row in reader:
            if reader.line_num > starts[-1] and self._swallows_a_row(row):
                raise csv.Error("stray quotation marks")
            rows.append(row)
            starts.append(reader.line_num + 1)
        return rows, starts[:-1]

    def _swallows_a_row(self, row: list[str]) -> bool:
        """Two ditto marks on different lines make one valid quoted cell of all that lies between them."""
        return any("\n" in cell and cell.count(self.delimiter) >= max(2, len(row) - 1) for cell in row)

    def _split_alone(self, line: str, number: int) -> list[str]:
        """Line by line, one stray quotation mark cannot swallow the rest of the file."""
        try:
            row = next(csv.reader([line + "\n"], delimiter=self.delimiter, skipinitialspace=True), [])
        except csv.Error:
            row = ["\n"]
        if row and row[-1].endswith("\n"):
            if len(row) == self._width > 2 and number < len(self.lines) and re.search(r"[^\W\d] \w", row[-1]):
                return [*row[:-1], row[-1].strip()]  # a message in the last column, cut off at its own line break
            self.open_quote = self.open_quote or number
            return line.split(self.delimiter)
        return row

    @cached_property
    def _width(self) -> int:
        """The number of cells in the first line."""
        return re.sub(r'"[^"]*"', "", next(filter(str.strip, self.lines))).count(self.delimiter) + 1

    def _unwrapped(self, rows: list[list[str]]) -> list[list[str]]:
        """A spreadsheet that expected another separator holds each line in one cell, and saves that in quotes."""
        least = max(2, max(map(len, rows), default=0) - 1)
        for at, row in enumerate(rows):
            if len(row) == 1 and row[0].count(self.delimiter) >= least and "\n" not in row[0]:
                rows[at] = self._split_alone(row[0], at + 1)
        return rows

    def _has_stray_spaces(self) -> bool:
        """Whether any cell may need trimming. Looking is much quicker than trimming them all."""
        text = self.text
        odd_spaces = "\t\x0b\x0c\xa0\u2002\u2003\u2007\u2009\u202f\u3000".replace(self.delimiter, "")
        if text.startswith(" ") or text.endswith(" ") or any(space in text for space in odd_spaces):
            return True
        edge = f'[{re.escape(self.delimiter)}\n"]'
        return re.search(f" (?:(?={edge})|(?<={edge} ))", text) is not None


def garbled_text(text: str) -> str | None:
    """The first letters that look like those of another code page, if any do."""
    letters = _GARBLED.search(text, 0, _SAMPLE_LINES * 1000)
    return letters[0] if letters else None


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and FORMULA_START.match(cell) else cell


def _find_delimiter(lines: Iterable[str]) -> str:
    """Tabs before semicolons before commas, since names and numbers hold commas far more often than tabs."""
    sample = [line[:_SAMPLE_WIDTH].strip() for line in islice(filter(str.strip, lines), _SAMPLE_LINES)]
    if sample and (converted := re.search("([\t,])injection_number\\1source_file", sample[0])):
        return converted[1]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in sample]
    sample = unquoted if any(unquoted) else sample
    counts = {mark: Counter(line.count(mark) for line in sample if mark in line) for mark in "\t;,|"}
    widest_use = max(count.total() for count in counts.values())
    likely = [mark for mark, count in counts.items() if count and count.total() >= 0.6 * widest_use]
    if likely and likely[0] != "," and "," in likely:
        (others, other_lines), (commas, comma_lines) = (counts[mark].most_common(1)[0] for mark in (likely[0], ","))
        is_on_every_line = commas > 1 and comma_lines == len(sample)  # so in the headings too, which have no decimals
        if sum([comma_lines > other_lines, commas > others, is_on_every_line]) > 1:
            return ","
    return likely[0] if likely else ","


def column_letters(index: int) -> str:
    """0 is `A`, 26 is `AA`."""
    higher, last = divmod(index, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def shortened(cell: str, most: int = 60) -> str:
    """A cell as a message quotes it."""
    return cell if len(cell) <= most else cell[: most - 3] + "..."
