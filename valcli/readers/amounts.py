"""`Amount` is the sample's weight in the peak table, and the result in the programs of Agilent and Thermo."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

import numpy as np

from valcli.readers.draft import Draft
from valcli.readers.headings import heading_keys, is_concentration_unit, split_unit
from valcli.readers.numbers import Numbers, NumberStyle, parse_columns
from valcli.readers.table import Column

Relation = Literal["follows", "rises", "too few", "none"]  # of the amounts to the areas

_MOST_COMPOUNDS = 20  # that are looked at
_LEAST_SPREAD = 1.5  # samples are weighed to about one weight, so a narrower range tells nothing


def is_bare_amount(columns: dict[str, Column], draft: Draft) -> bool:
    """Whether only its heading, with no word such as `Sample`, made a column the amount."""
    is_settled = "amount" in draft.options.columns or "injection_number" in columns
    return "amount" in columns and not is_settled and heading_keys(columns["amount"].heading)[-1] == "amount"


def place_amount(columns: dict[str, Column], draft: Draft) -> None:
    """In a long table, move `Amount` to the results if that is what it holds. If that stays open, ask."""
    amount = columns["amount"]
    relation = _relation(amount, columns, draft)
    if amount.heading == "amount" and len(set(amount.cells) - {""}) < 4:  # valcli's own name outweighs a few rows
        relation = "too few" if relation == "follows" else "none"
    if relation == "follows" or _has_unit_of_concentration(amount) or _differs_in_an_injection(amount, columns):
        del columns["amount"]
        holds_dilution = "dilution" in columns and _relation(amount, columns, draft, with_dilution=False) != "follows"
        if columns.keys().isdisjoint(["concentration", "final_concentration"]):
            columns["final_concentration" if holds_dilution else "concentration"] = amount
    elif relation == "rises":
        cause = f'The column "{amount.heading}" rises with the area, so it may be the result or the sample\'s weight.'
        raise amount.table.grid.error(cause, _say_which(amount, "concentration"))
    elif relation == "too few" and not split_unit(amount.heading)[1]:
        fix = _say_which(amount, "concentration")
        draft.warn(f'the column "{amount.heading}" was taken for the weight of the sample. {fix}')


def check_wide_amount(columns: dict[str, Column], areas: Sequence[Column], draft: Draft) -> None:
    """Beside columns of compounds, an `Amount` that follows one of them is no weight, and is left unused."""
    amount = columns["amount"]
    relations = (_relation(amount, {**columns, "area": area}, draft) for area in areas[:_MOST_COMPOUNDS])
    has_enough = len(set(amount.cells) - {""}) > 2
    if _has_unit_of_concentration(amount) or (has_enough and "follows" in relations):
        cause = f'The column "{amount.heading}" seems to hold concentrations, and not the weights of the samples.'
        if "nominal" not in columns:
            raise amount.table.grid.error(cause, _say_which(amount, "nominal"))
        del columns["amount"]


def _say_which(amount: Column, other: str) -> str:
    return (
        f"Say which it is with columns: {{{other}: {amount.heading}}} or {{amount: {amount.heading}}} in the spec, "
        "or with --column."
    )


def _has_unit_of_concentration(amount: Column) -> bool:
    """In its heading, in its cells, or in a column of units on its right that the nominals cannot claim."""
    table, at = amount.table, amount.position(0)
    units = [split_unit(amount.heading)[1] or "", *(cell.partition(" ")[2] for cell in amount.cells[:50])]
    if amount.heading != "amount" and heading_keys("".join(table.headings[at + 1 : at + 2]))[-1] in ("unit", "units"):
        units += set(table.column_at(at + 1).cells)
    return any(map(is_concentration_unit, units))


def _differs_in_an_injection(amount: Column, columns: dict[str, Column]) -> bool:
    """A weight is the same for all compounds, so each has the same weights under one sample name."""
    if "compound" not in columns:
        return False
    names = [columns[name].cells for name in ("sample", "injection", "day", "run", "replicate") if name in columns]
    amounts: dict[tuple[str, ...], dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for cell, compound, *injection in zip(amount.cells, columns["compound"].cells, *names, strict=True):
        if cell[:1].isdigit():
            amounts[tuple(injection)][compound].add(cell)
    differing = sum(len(each) > 1 and not set.intersection(*each.values()) for each in amounts.values())
    return 2 * differing > sum(len(each) > 1 for each in amounts.values())


def _relation(amount: Column, columns: dict[str, Column], draft: Draft, with_dilution: bool = True) -> Relation:
    """The closest that the amounts come to any signal of the first compounds."""
    names = ("area", "height", "response", "is_area", "dilution")
    cells = {"amount": amount.cells} | {name: columns[name].cells for name in names if name in columns}
    style = NumberStyle(draft.options.decimal, draft.style.delimiter, unreadable_is_empty=True)
    numbers = parse_columns(cells, style, lambda name, row, cause, fix: columns[name].error(row, cause, fix))
    signals = [numbers[name] for name in names[:3] if name in numbers]
    if "area" in numbers and "is_area" in numbers:
        signals.append(numbers["area"] / np.where(numbers["is_area"] > 0, numbers["is_area"], np.nan))
    if with_dilution and "dilution" in numbers:
        signals += [signal * np.where(numbers["dilution"] > 0, numbers["dilution"], 1) for signal in signals]
    rows = defaultdict(list)
    for row, compound in enumerate(columns["compound"].cells if "compound" in columns else [""] * len(amount.cells)):
        rows[compound].append(row)
    relations = {
        _compared(numbers["amount"][each], signal[each])
        for each in list(rows.values())[:_MOST_COMPOUNDS]
        for signal in signals
    }
    closest_first: tuple[Relation, ...] = ("follows", "rises", "too few")
    return next((relation for relation in closest_first if relation in relations), "none")


def _compared(amounts: Numbers, signals: Numbers) -> Relation:
    both = (amounts > 0) & (signals > 0)
    amounts, signals = np.log(amounts[both]), np.log(signals[both])
    if len(amounts) < 2:
        return "too few" if len(amounts) else "none"
    if np.ptp(amounts) == 0 or np.ptp(signals) == 0:
        return "none"
    scatter, spread = np.ptp(amounts - signals), np.ptp(amounts)
    is_wide = spread > np.log(_LEAST_SPREAD)
    if scatter < (0.05 if is_wide or len(amounts) > 3 else 0.01) * spread:
        return "follows"
    on_a_line = np.corrcoef(np.exp(amounts - amounts.max()), np.exp(signals - signals.max()))[0, 1]
    if on_a_line > (0.99 if len(amounts) > 3 and is_wide else 0.999) and len(amounts) > (2 if is_wide else 3):
        return "follows"
    if len(amounts) > 3:
        return "rises" if spread > np.log(3) and np.corrcoef(amounts, signals)[0, 1] > 0.95 else "none"
    if on_a_line > 0.95 and spread > 0.1:
        return "rises" if spread > np.log(3) else "too few"
    return "none"
