"""From a reader's raw cells to the peak table."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from valcli.errors import InputError
from valcli.readers.accounts import account_for
from valcli.readers.cell_words import ABOVE, BELOW, bound_of, dilution_factor
from valcli.readers.dates import FileDates, read_dates
from valcli.readers.derived import clear_response_factors, derive_ion_ratios, undo_dilution, zero_missing_qualifiers
from valcli.readers.draft import Draft
from valcli.readers.grid import shortened
from valcli.readers.headings import MEASURES, heading_key, is_concentration_unit, is_known_column, is_number_column
from valcli.readers.injections import Codes, number_injections
from valcli.readers.numbers import Numbers, parse_columns, spreadsheet_fault
from valcli.readers.peak_table import InputFile, PeakTable
from valcli.readers.repeated_data import rows_written_again
from valcli.readers.roles import role_named
from valcli.text import fold, listing, suggest
from valcli.units import conversion_factor, same_unit
from valcli.vocabulary import ROLES

INTERNAL_STANDARD = "internal_standard"
_NO_LABEL = re.compile(r"NA|#?[Nn]/[Aa]|NaN|nan|[-–—]+")
_STANDARD_WORDS = {"internalstandard", "istd", "is"}
_TYPED_STANDARD = re.compile(r"[(\[](IS|ISTD)[)\]]|^(IS|ISTD|internal standard)$", re.IGNORECASE)
ONLY_A_LIMIT = "give a limit and no value. In a validation, they count as not detected."
_SECONDS = {"s", "sec", "secs", "seconds"}


@dataclass(frozen=True)
class Undated:
    """A peak table whose `acquired` is still as the file spells it."""

    table: PeakTable
    dates: FileDates

    def dated(self, times: dict[str, str], doubt: str | None) -> PeakTable:
        if "acquired" not in self.table.text:
            return self.table
        acquired = list(map({"": "", **times}.__getitem__, self.table.text["acquired"]))
        return replace(self.table, text=self.table.text | {"acquired": acquired}, date_doubt=doubt)


def build(draft: Draft, source: InputFile) -> Undated:
    """Raises `InputError` at the first cell that cannot be what its column holds."""
    text = _text_columns(draft)
    numbers = _number_columns(draft, text)
    acquired = text.get("acquired", [])
    dates = read_dates(
        source.file,
        acquired,
        draft.options.date_order,
        lambda cell, cause, fix: draft.error("acquired", acquired.index(cell), cause, fix),
    )
    dates = dates.narrowed_by(draft.other_dates)
    unit = _unit(draft, text, numbers)
    again: set[int] = set()
    try:
        injections = _injections(draft, text, dates, range(len(draft.lines)))
    except InputError:
        if not (draft.style.of_vendor and "injection" in text and (again := set(rows_written_again(text, numbers)))):
            raise
    lines = np.array(draft.lines, dtype=np.intp)
    if again:
        kept = [row for row in range(len(lines)) if row not in again]
        text = {name: [cells[row] for row in kept] for name, cells in text.items()}
        numbers, lines = {name: values[kept] for name, values in numbers.items()}, lines[kept]
        injections = _injections(draft, text, dates, kept)
    text.pop("injection_number", None)
    account = account_for(draft, again)
    warnings = tuple(dict.fromkeys(draft.warnings))
    files = [source.file] * len(lines)
    return Undated(
        PeakTable(text, numbers, injections, files, lines, (source,), warnings, unit, None, (account,)), dates
    )


def _injections(draft: Draft, text: dict[str, list[str]], dates: FileDates, rows: Sequence[int]) -> Codes:
    """The number of each row's injection. `text` holds these rows of the draft."""
    identity, is_whole = dict(text), len(rows) == len(draft.lines)
    if acquired := text.get("acquired"):
        times = {cell: time.isoformat() for cell, time in next(iter(dates.readings.values())).items()}
        identity["acquired"] = list(map(times.get, acquired, acquired))  # however spelt
    if "nominal" in draft.columns and is_whole:
        identity["nominal"] = draft.cells("nominal")
    lines = draft.lines if is_whole else [draft.lines[row] for row in rows]
    return number_injections(identity, lines, lambda row, cause, fix: draft.error("", rows[row], cause, fix))


def _text_columns(draft: Draft) -> dict[str, list[str]]:
    names = dict.fromkeys(["sample", "compound", *(name for name in draft.columns if not is_number_column(name))])
    text = {name: _cleaned(draft, name) for name in names}
    if "sample_type" in text:
        text.setdefault("role", text.pop("sample_type"))
    if "" in text["sample"]:
        files = text.get("injection", [""] * len(draft.lines))
        text["sample"] = [
            sample or re.sub(r"\s*\.(d|raw|wiff2?|lcd|qgd|gcd)$", "", file, flags=re.IGNORECASE) or f"line {line}"
            for sample, file, line in zip(text["sample"], files, draft.lines, strict=True)
        ]
    _mark_standards(text)
    return {name: cells for name, cells in text.items() if name == "compound" or any(cells)}


def _cleaned(draft: Draft, name: str) -> list[str]:
    """Each distinct cell is looked at once, and equal cells share one string."""
    cells = draft.cells(name)
    known = is_known_column(name) or name == "sample_type"
    translate = _TRANSLATIONS.get(name, str)
    clean = {}
    for cell in dict.fromkeys(cells):
        if known and cell.startswith("#") and (fault := spreadsheet_fault(cell)):
            raise draft.error(name, cells.index(cell), *fault)
        if not cell or (known and name not in ("sample", "compound") and _NO_LABEL.fullmatch(cell)):
            clean[cell] = ""
        elif (meaning := translate(cell)) is None:
            raise draft.error(name, cells.index(cell), f'"{shortened(cell)}" is not a role.', suggest(cell, ROLES))
        else:
            clean[cell] = meaning
    return list(map(clean.__getitem__, cells))


_TRANSLATIONS: dict[str, Callable[[str], str | None]] = {
    "role": role_named,
    "sample_type": lambda cell: role_named(cell) or "sample",
    "compound_type": lambda cell: INTERNAL_STANDARD if heading_key(cell) in _STANDARD_WORDS else "",
    "vendor_excluded": lambda cell: "yes" if fold(cell) in ("yes", "true", "1", "x", "excluded") else "",
}


def _mark_standards(text: dict[str, list[str]]) -> None:
    """A standard is named as another compound's, or says so in its name: `Caffeine-d9 (IS)`."""
    standards = {fold(name) for name in set(text.get(INTERNAL_STANDARD, ())) if name}
    named = {name for name in set(text["compound"]) if _TYPED_STANDARD.search(name) or fold(name) in standards}
    if named:
        kinds = text.setdefault("compound_type", [""] * len(text["compound"]))
        links = text.get(INTERNAL_STANDARD)
        for row in [row for row, compound in enumerate(text["compound"]) if compound in named]:
            kinds[row] = INTERNAL_STANDARD
            if links and links[row] and fold(links[row]) == fold(text["compound"][row]):
                links[row] = ""


def _number_columns(draft: Draft, text: dict[str, list[str]]) -> dict[str, Numbers]:
    cells = {name: draft.cells(name) for name in draft.columns if is_number_column(name)}
    if "dilution" in cells:
        factors = {cell: dilution_factor(cell) for cell in set(cells["dilution"])}
        if any(cell != factor for cell, factor in factors.items()):
            cells["dilution"] = [cell if factors[cell] == cell else factors[cell] for cell in cells["dilution"]]
    numbers = parse_columns(cells, draft.style, draft.error)
    if "nominal" in numbers and (negative := np.flatnonzero(numbers["nominal"] < 0)).size:
        row = int(negative[0])
        cause = f'The nominal concentration "{cells["nominal"][row]}" is negative.'
        raise draft.error("nominal", row, cause, "Give the concentration that was prepared: 0 or more.")
    _keep_words(draft, numbers, text)
    _keep_cell_units(draft, numbers, text)
    if "is_amount" in numbers:
        numbers["is_amount"][numbers["is_amount"] <= 0] = np.nan  # never set
    for name in ("rt", "width"):
        if name in numbers and _SECONDS & set(map(fold, draft.units(name))):
            numbers[name] /= 60
    if "sn" in numbers:
        numbers["sn"][numbers["sn"] == sys.float_info.max] = np.inf  # as JSON must write it
    if (compounds := clear_response_factors(numbers, text["compound"])) and not draft.style.of_vendor:
        draft.warn(f"the response of {listing(compounds)} is no ratio to a standard, so the areas are used.")
    _convert_results(draft, numbers)
    derive_ion_ratios(numbers)
    undo_dilution(numbers, draft.warn)
    zero_missing_qualifiers(numbers, text, draft.qualifiers)
    return {name: values for name, values in numbers.items() if name in MEASURES or not np.isnan(values).all()}


def _convert_results(draft: Draft, numbers: dict[str, Numbers]) -> None:
    """The file has one unit, that of the nominals, so results whose heading states another are brought into it."""
    for name in numbers.keys() & {"concentration", "final_concentration"}:
        units = [list(filter(is_concentration_unit, draft.units(each))) for each in (name, "nominal")]
        if list(map(len, units)) != [1, 1] or same_unit(given := units[0][0], wanted := units[1][0]):
            continue
        if factor := conversion_factor(given, wanted):
            numbers[name] *= factor
        elif numbers.keys().isdisjoint(["area", "height", "response"]):
            cause = f"The results are in {given} and the nominals in {wanted}, and one does not convert to the other."
            raise draft.grid.error(cause, "Give both in one unit.")


def _keep_words(draft: Draft, numbers: dict[str, Numbers], text: dict[str, list[str]]) -> None:
    """Limits go into `bound`, and other words in place of a signal into `notes`. Beside an area, no result is due."""
    count = len(draft.lines)
    unmeasured = np.isnan(numbers["area"]).tolist() if draft.style.words and "area" in numbers else [True] * count
    limits: dict[str, None] = {}
    marks: dict[str, None] = {}
    for name, words in draft.style.words.items():
        is_measure = name in MEASURES or name == "final_concentration"
        bounds = {cell: bound_of(cell) if is_measure else "" for cell in words}
        for row, cell in [(row, cell) for row, cell in enumerate(draft.cells(name)) if cell in words]:
            if bounds[cell]:
                _column(text, "bound")[row] = bounds[cell]
            if name.endswith("concentration") and not unmeasured[row]:
                continue
            if bounds[cell] not in (BELOW, ABOVE):
                marks[f'"{shortened(cell)}" for {name.removeprefix("final_")}'] = None
            else:
                limits[cell] = None
                if bounds[cell] == ABOVE or not any(digit in cell for digit in "123456789"):
                    continue  # "< 5" is noted, since 5 may not be the study's LOQ
            if (is_measure and unmeasured[row]) or name in ("is_area", "dilution", "amount"):
                notes = _column(text, "notes")
                notes[row] = "; ".join(filter(None, [notes[row], f"{name.removeprefix('final_')}: {cell}"]))
    if limits:
        draft.warn(f"cells such as {listing(list(limits), 3)} {ONLY_A_LIMIT}")
    if marks:
        draft.warn(f"cells that hold no number were read as empty: {listing(list(marks), 4)}.")


def _column(text: dict[str, list[str]], name: str) -> list[str]:
    if name not in text:
        text[name] = [""] * len(text["compound"])
    return text[name]


def _keep_cell_units(draft: Draft, numbers: dict[str, Numbers], text: dict[str, list[str]]) -> None:
    """Cells such as `10 ng/mL` must agree on their unit: with each other, for each compound, and with their heading."""
    for name, units in draft.style.cell_units.items():
        is_concentration = name == "nominal" or name.endswith("concentration")
        stated, first = next(iter(draft.units(name)), None), dict[str, str]()
        for row, unit in enumerate(units):
            usual = unit and first.setdefault(text["compound"][row] if is_concentration else "", stated or unit)
            if unit and not same_unit(unit, usual):
                cause = f'"{draft.cells(name)[row]}" is in another unit than the rest of its column, {usual}.'
                raise draft.error(name, row, cause, "Write all in one unit.")
        if is_concentration and (name == "nominal" or "nominal" not in draft.style.cell_units):
            column = _column(text, "unit")
            column[:] = [given or first.get(each, "") for given, each in zip(column, text["compound"], strict=True)]
        elif name in ("rt", "width") and not stated and fold(first[""]) in _SECONDS:
            numbers[name] /= 60


def _unit(draft: Draft, text: dict[str, list[str]], numbers: dict[str, Numbers]) -> str | None:
    """The unit of the nominals, if the file states just one; in a table of concentrations alone, else theirs."""
    units = [draft.unit] if draft.unit else draft.units("nominal") or list(set(text.get("unit", ())) - {""})
    if not units and numbers.keys() & MEASURES == {"concentration"}:
        units = list(filter(is_concentration_unit, draft.units("concentration")))
    return units[0] if len(units) == 1 else None
