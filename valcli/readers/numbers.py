"""Numbers as people and programs write them. The decimal mark is decided once, from the whole file."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import orjson
from numpy.typing import NDArray

from valcli.errors import InputError
from valcli.readers.cell_words import BELOW, bound_of
from valcli.readers.grid import UNCALCULATED, StoredNumber, shortened
from valcli.readers.headings import heading_key
from valcli.readers.table import Table
from valcli.readers.thousands import (
    AMBIGUOUS,
    SET_DECIMAL,
    doubt_about,
    mark_lost_in_a_sheet,
    point_among_whole_numbers,
)

Numbers = NDArray[np.float64]
Complaint = Callable[[str, int, str, str], InputError]  # column, row, cause, fix

_NOT_DETECTED = re.compile(
    r"nd|nf|#?na|#nv|nan|null|none|missing|not(found|detected|identified|available|applicable)|nopeaks?"
)
_INFINITE = {"inf", "+inf", "(inf)", "infinity", "+infinity", "∞", "âˆž"}  # the last is ∞, garbled by a spreadsheet
_QUOTIENTS = ("response", "concentration", "final_concentration", "ion_ratio")  # infinite where the divisor is 0
_OF_THE_DESIGN = ("nominal", "dilution", "amount")
_TOO_FEW_POINTS = re.compile(r"< ?\d+ points", re.IGNORECASE)  # SCIEX's S/N where it cannot measure the noise
_NUMBER = re.compile(r"[+-]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}(?:[\s'’]\d{3})+(?:[.,]\d+)?")
_WELL_FORMED = {
    mark: re.compile(
        rf"[+-]?(?:\d*(?:[{mark}]\d*)?(?:[eE].*)?|[1-9]\d{{0,2}}(?:[{other}]\d\d)*(?:[{other}]\d{{3}})+(?:[{mark}]\d*)?)"
    )
    for mark, other in (".,", ",.")
}
_NOT_PLAIN = str.maketrans("", "", "0123456789.eE+-")
_SIGNALS = ("area", "height", "is_area")
_NEVER_THOUSANDS = ("rt", "width")  # no peak elutes after a thousand minutes
_MARK_NAMES = {".": "point", ",": "comma"}
_WITH_UNIT = re.compile(r"([\d.,' ]*\d) ?([a-zµμ]{1,4} ?/ ?\d* ?[a-zµμ]{1,2}|pp[mbt]|[fpnuµμmk]?[glm]|min|s|%)", re.I)
_MAY_HAVE_UNIT = ("nominal", "concentration", "final_concentration", "amount", "is_amount", "rt", "width")


@dataclass
class NumberStyle:
    """What is known of a file's numbers before they are read."""

    decimal: str | None = None  # the user's setting
    delimiter: str = ""
    any_mark: bool = False  # the program mixes decimal points and commas, and never groups thousands
    missing: Collection[str] = ()  # its own words for "no value"
    of_vendor: bool = False  # a program wrote the cells, so marks and words among the numbers are no typing errors
    unreadable_is_empty: bool = False  # for a first look at a column
    cell_units: dict[str, list[str]] = field(default_factory=dict)  # filled in, for cells such as `10 ng/mL`
    words: dict[str, set[str]] = field(default_factory=dict)  # filled in, by column: `<LOQ`, `??`, `no root`...


def is_not_detected(cell: str) -> bool:
    """Whether a cell is empty or says that there is no value: `n.d.`, `N/F`, `-----`."""
    return not cell.strip("-–—. ") or (len(cell) < 30 and _NOT_DETECTED.fullmatch(heading_key(cell)) is not None)


def looks_numeric(cell: str) -> bool:
    """Whether a cell is a number under some decimal mark."""
    return _NUMBER.fullmatch(_tidied(cell)) is not None


def is_below_limit(cell: str) -> bool:
    return bound_of(cell) == BELOW


def parse_columns(columns: Mapping[str, Sequence[str]], style: NumberStyle, complain: Complaint) -> dict[str, Numbers]:
    """All the number columns of one file. Empty and not-detected cells are NaN; only `sn` may be infinite."""
    plain = {name: _parse_plain(cells) for name, cells in columns.items()}
    with_words = {name: cells for name, cells in columns.items() if name in _MAY_HAVE_UNIT and plain[name] is None}
    columns = {**columns, **{name: _without_units(name, cells, style) for name, cells in with_words.items()}}
    if style.decimal is None and not style.any_mark:
        _refuse_doubtful_thousands(columns, style, complain)
    if all(values is not None for values in plain.values()) and (
        style.decimal == "." or (style.decimal is None and style.delimiter in (",", ""))
    ):
        mark = "."
    else:
        mark = style.decimal or ("" if style.any_mark else _decide_mark(columns, plain, style, complain))
    return {
        name: values
        if values is not None and (mark != "," or not any("." in cell for cell in columns[name]))
        else _parse_each(name, columns[name], mark, style, complain)
        for name, values in plain.items()
    }


def _without_units(name: str, cells: Sequence[str], style: NumberStyle) -> Sequence[str]:
    """`10 ng/mL` is `10`. The style keeps each row's unit."""
    splits = (_WITH_UNIT.fullmatch(cell) for cell in set(cells) if not cell[-1:].isdigit())
    parts = {split.string: split.groups() for split in splits if split}
    if not parts:
        return cells
    style.cell_units[name] = [parts[cell][1] if cell in parts else "" for cell in cells]
    return [parts[cell][0] if cell in parts else cell for cell in cells]


def _refuse_doubtful_thousands(columns: Mapping[str, Sequence[str]], style: NumberStyle, complain: Complaint) -> None:
    """A decimal comma anywhere in the file settles `1.234`. A decimal point does not: the cell may have been typed."""
    in_sheet = not style.delimiter
    for name, cells in columns.items():
        doubt = mark_lost_in_a_sheet(cells, name in _OF_THE_DESIGN) if in_sheet else None
        if not doubt and name not in _NEVER_THOUSANDS:
            doubt = point_among_whole_numbers(cells, in_sheet, name in _SIGNALS)
            if not doubt and in_sheet and name in _SIGNALS and _is_text_among_numbers(cells, columns):
                doubt = doubt_about(cells, next(_typed_numbers(cells))[0])
            doubt = None if doubt and _shows_mark(columns, ",") else doubt
        if doubt:
            raise complain(name, *doubt)


def _is_text_among_numbers(cells: Sequence[str], columns: Mapping[str, Sequence[str]]) -> bool:
    """Whether a whole column is text such as `20.400`, in a sheet that stores numbers and shows no decimal point."""
    typed = [number for _, number in _typed_numbers(cells)]
    if not typed or not all("." in number and AMBIGUOUS.fullmatch(number) for number in typed):
        return False
    stores = any(isinstance(cell, StoredNumber) for others in columns.values() for cell in others)
    return stores and not _shows_mark(columns, ".")


def _shows_mark(columns: Mapping[str, Sequence[str]], mark: str) -> bool:
    """Whether some number can be read only with this decimal mark."""
    numbers = (number for cells in columns.values() for _, number in _typed_numbers(cells))
    return any([each for each, form in _WELL_FORMED.items() if form.fullmatch(number)] == [mark] for number in numbers)


def table_numbers(table: Table, positions: Sequence[int], decimal: str | None = None) -> list[Numbers]:
    """The numbers in some columns of any table."""

    def complain(column: str, row: int, cause: str, fix: str) -> InputError:
        return table.grid.error(cause, fix, table.lines[row], int(column), table.headings[int(column)])

    columns = {str(at): table.column_at(at).cells for at in positions}
    parsed = parse_columns(columns, NumberStyle(decimal, table.grid.delimiter), complain)
    return [parsed[str(at)] for at in positions]


def _parse_plain(cells: Sequence[str]) -> Numbers | None:
    """The quick way, for a column that holds nothing but empty cells and numbers such as `-1.5e3`."""
    joined = ",".join(cells)
    if len(joined.translate(_NOT_PLAIN)) != max(len(cells) - 1, 0):  # more than the commas that join them
        return None
    try:  # as a list in JSON, they are read in half the time
        filled = f",{joined},".replace(",,", ",null,").replace(",,", ",null,")
        return np.array(orjson.loads(f"[{filled[1:-1]}]")[: len(cells)], np.float64)
    except ValueError:  # JSON has no `.5` or `007`
        with suppress(ValueError):
            values = np.array([float(cell or "nan") for cell in cells])
            return None if np.isinf(values).any() else values
    return None


def _tidied(cell: str) -> str:
    cell = cell.replace("−", "-").removeprefix("'")
    return re.sub(r"[\s'’]", "", cell) if _SPACED_THOUSANDS.fullmatch(cell) else cell


def _typed_numbers(cells: Sequence[str]) -> Iterator[tuple[int, str]]:
    """The numbers that were written as text, with a point or a comma."""
    for row, cell in enumerate(cells):
        if ("." in cell or "," in cell) and not isinstance(cell, StoredNumber):
            number = _tidied(cell.removesuffix("%").rstrip())
            if _NUMBER.fullmatch(number):
                yield row, number


def _decide_mark(
    columns: Mapping[str, Sequence[str]], plain: Mapping[str, Numbers | None], style: NumberStyle, complain: Complaint
) -> str:
    """The mark that some number can only be read with. `0,5` and `1.234,5` decide; `1,234` does not."""
    proofs: dict[str, tuple[str, int]] = {}
    doubts: dict[str, tuple[str, int]] = {}
    votes = {".": 0, ",": 0}
    for name, cells in columns.items():
        for row, number in _typed_numbers(cells):
            marks = [mark for mark, form in _WELL_FORMED.items() if form.fullmatch(number)]
            if len(marks) == 2 and name in _NEVER_THOUSANDS:
                marks = [number[-4]] if AMBIGUOUS.fullmatch(number) else marks
            if len(marks) == 2:
                doubts.setdefault("," if "," in number else ".", (name, row))
            elif marks:
                proofs.setdefault(marks[0], (name, row))
                votes[marks[0]] += 1
                if plain[name] is not None:  # a column with no commas has nothing more to tell
                    votes["."] += len(cells) - row - 1
                    break
    if len(proofs) == 2:
        rare, usual = sorted(votes, key=votes.__getitem__)
        (name, row), (other_name, other_row) = proofs[rare], proofs[usual]
        cause = (
            f'"{shortened(columns[name][row])}" has a decimal {_MARK_NAMES[rare]}, but '
            f'"{shortened(columns[other_name][other_row])}" in the same file has a decimal {_MARK_NAMES[usual]}.'
        )
        raise complain(name, row, cause, "Use one decimal mark in the whole file.")
    if proofs:
        return next(iter(proofs))
    if doubt := doubts.get(",") or (doubts.get(".") if _may_group_with_points(columns, style) else None):
        name, row = doubt
        cell = columns[name][row]
        readings = f"{cell.replace(',', '.')} or {re.sub('[.,]', '', cell)}"
        raise complain(name, row, f'"{cell}" can mean {readings}, and no other number settles it.', SET_DECIMAL)
    return "."


def _may_group_with_points(columns: Mapping[str, Sequence[str]], style: NumberStyle) -> bool:
    """`1.234` is in doubt only between semicolons, or between tabs in a column that also holds `987`."""
    if style.delimiter != "\t":
        return style.delimiter == ";"
    return any(
        any("." in cell for cell in cells) and any(cell.isdigit() and len(cell) == 3 for cell in cells)
        for cells in columns.values()
    )


def _parse_each(name: str, cells: Sequence[str], mark: str, style: NumberStyle, complain: Complaint) -> Numbers:
    simple = re.compile(rf"-?\d{{1,99}}(?:[{mark or '.,'}]\d+)?", re.ASCII).fullmatch
    words = {"": math.nan} | dict.fromkeys(style.missing, math.nan)
    values = []
    for row, cell in enumerate(cells):
        if cell in words:
            values.append(words[cell])
        elif simple(cell):
            values.append(float(cell.replace(",", ".")))
        elif (value := _parse_one(name, cell, mark, style)) is None and style.unreadable_is_empty:
            values.append(math.nan)
        elif value is None:
            raise complain(name, row, *_why_not_a_number(cell, mark))
        else:
            values.append(value)
            if math.isnan(value):
                words[cell] = value
    return np.array(values, dtype=np.float64)


def _parse_one(name: str, cell: str, mark: str, style: NumberStyle) -> float | None:
    number = _tidied(cell.removesuffix("%").rstrip() if name.startswith("ion_ratio") else cell)
    if _NUMBER.fullmatch(number):
        mark = "." if isinstance(cell, StoredNumber) else mark or max(".,", key=number.rfind)
        if not _WELL_FORMED[mark].fullmatch(number):
            return None
        value = float(number.replace("," if mark == "." else ".", "").replace(",", "."))
        return value if math.isfinite(value) or (name == "sn" and value > 0) else None
    if name == "sn" and cell.lower() in _INFINITE:
        return math.inf
    if name == "sn" and _TOO_FEW_POINTS.fullmatch(cell):
        return math.nan
    if is_not_detected(cell):
        return math.nan
    if _stands_for_no_value(name, cell, style):
        style.words.setdefault(name, set()).add(cell)
        return math.nan
    return None


def _stands_for_no_value(name: str, cell: str, style: NumberStyle) -> bool:
    """A limit, a division by zero or, in a vendor's export, marks or words. A factor in words is not taken for none."""
    if name in _OF_THE_DESIGN:
        return style.of_vendor and re.fullmatch(r"[?*]+|<\D+>", cell) is not None
    if bound_of(cell) or (name.startswith(_QUOTIENTS) and cell.lower() in _INFINITE):
        return True
    is_verdict = name.startswith(_QUOTIENTS) and cell.startswith(("<", ">", "#DIV"))
    return style.of_vendor and (is_verdict or not re.search(r"[\d#]", cell))


def _why_not_a_number(cell: str, mark: str) -> tuple[str, str]:
    if fault := spreadsheet_fault(cell):
        return fault
    if mark and looks_numeric(cell) and not _WELL_FORMED[mark].fullmatch(_tidied(cell)):
        cause = f'"{shortened(cell)}" is not a number with a decimal {_MARK_NAMES[mark]}.'
        return cause, "Correct the cell, or the setting decimal (--decimal)."
    if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
        cause = f"The cell holds the date {cell}. A spreadsheet makes dates of numbers such as 1.5 or 1/10."
        return cause, "Give valcli the original text file, or format the cell as a number and type it again."
    return f'"{shortened(cell)}" is not a number.', "Correct the cell. Leave it empty if there is no value."


def spreadsheet_fault(cell: str) -> tuple[str, str] | None:
    """The cause and the fix, if a cell holds a spreadsheet's error in place of a value."""
    if cell == UNCALCULATED:
        return (
            "The cell holds a formula whose result was never saved.",
            "Open the workbook in a spreadsheet program, let it calculate, and save it.",
        )
    if re.fullmatch(r"#(DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|#{3,})", cell):
        return f"The cell holds the spreadsheet error {shortened(cell)}.", "Mend the formula, or empty the cell."
    return None
