"""Compounds with several transitions: one is the quantifier, and the others give ion ratios."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from valcli.errors import InputError
from valcli.readers.draft import Cells
from valcli.readers.numbers import Numbers
from valcli.readers.peak_table import PeakTable
from valcli.text import fold, listing

Transitions = dict[str, list[int]]  # each one's rows, in the order of the file

TRANSITION = "transition"
_DECLARED = "declared_quantifier"
_MOST_QUALIFIERS = 99  # the peak table numbers no more
_MASS_TOLERANCES = (1e-6, 0.051, 0.5)  # as exported, to one decimal, and the nominal mass


class NoSuchQuantifier(InputError):
    """The transition that a compound is to be quantified by is not in the file."""


def transition_columns(labels: Sequence[str], declared: Cells = None) -> dict[str, Cells]:
    """What a reader adds to its rows for `merge_transitions`. `declared` is filled on the vendor's own quantifiers."""
    return {"signal": labels, TRANSITION: labels, _DECLARED: declared}


def merge_transitions(table: PeakTable, quantifiers: Mapping[str, str]) -> PeakTable:
    """One row for each compound in each injection: its quantifier's, with 100 x qualifier / quantifier added."""
    if TRANSITION not in table.text:
        return table
    compounds: dict[str, Transitions] = defaultdict(lambda: defaultdict(list))
    for row, (compound, label) in enumerate(zip(table.text["compound"], table.text[TRANSITION], strict=True)):
        compounds[compound][label].append(row)
    named = {fold(compound): wanted for compound, wanted in quantifiers.items()}
    size = table.number_column("area" if "area" in table.numbers else "height")
    kept: list[int] = []
    for compound, transitions in compounds.items():
        chosen = _quantifier(table, size, transitions, named.get(fold(compound)))
        rows = transitions.pop(chosen)
        kept += rows + _empty_rows(table, rows, transitions, chosen)
        for number, others in enumerate(list(transitions.values())[:_MOST_QUALIFIERS], 1):
            _add_ratios(table, size, f"ion_ratio_{number}", rows, others)
    for name in ("signal", _DECLARED, *([] if any(compounds.values()) else [TRANSITION])):
        table.text.pop(name, None)
    return table.take(sorted(kept))


def _quantifier(table: PeakTable, size: Numbers, transitions: Transitions, wanted: str | None) -> str:
    """The one that the spec names, or else the export, or else the strongest across the file."""
    if wanted is not None and any(transitions):
        if len(meant := _labels_meant(wanted, list(transitions))) == 1:
            return meant[0]
        row = next(iter(transitions.values()))[0]
        raise NoSuchQuantifier(
            f'The quantifier "{wanted}" does not name just one of the transitions of {table.text["compound"][row]}.',
            f"Use one of: {listing(list(transitions), 12)}.",
            table.file[row],
            int(table.line[row]),
        )
    declared = table.text.get(_DECLARED)
    choices = [label for label, rows in transitions.items() if declared and declared[rows[0]]] or list(transitions)
    return choices[0] if len(choices) == 1 else max(choices, key=lambda label: np.nansum(size[transitions[label]]))


def _labels_meant(wanted: str, labels: Sequence[str]) -> list[str]:
    """By name, by precursor and product m/z with any sign between them, or by the product alone."""
    if same := [label for label in labels if fold(label) == fold(wanted)]:
        return same
    masses = _masses(wanted)
    known = {label: _masses(label)[-len(masses) :] for label in labels} if masses else {}
    comparable = {label: found for label, found in known.items() if len(found) == len(masses)}
    for tolerance in _MASS_TOLERANCES:
        if near := [label for label, found in comparable.items() if np.allclose(found, masses, 0, tolerance)]:
            return near
    return []


def _masses(label: str) -> list[float]:
    return [float(number.replace(",", ".")) for number in re.findall(r"(?<![\w#.,])\d+(?:[.,]\d+)?", label)]


def _empty_rows(table: PeakTable, rows: list[int], qualifiers: Transitions, label: str) -> list[int]:
    """Where an injection lacks the quantifier's row, a qualifier's stands in for it as not found."""
    if not qualifiers:
        return []
    measured = set(table.injection_number[rows].tolist())
    others = {int(table.injection_number[row]): row for each in qualifiers.values() for row in each}
    empty = [row for injection, row in others.items() if injection not in measured]
    for name, values in table.numbers.items():
        if name not in ("nominal", "dilution", "amount", "is_amount"):
            values[empty] = np.nan
    for row in empty:
        table.text[TRANSITION][row] = label
    return empty


def _add_ratios(table: PeakTable, size: Numbers, name: str, rows: list[int], qualifier_rows: list[int]) -> None:
    """A qualifier that was not found beside a detected quantifier has the ratio 0."""
    qualifier = np.zeros(table.injection_number.max() + 1)
    qualifier[table.injection_number[qualifier_rows]] = np.nan_to_num(size[qualifier_rows])
    detected = np.array(rows)[size[rows] > 0]
    if name not in table.numbers:
        table.numbers[name] = table.number_column(name)
    table.numbers[name][detected] = 100 * qualifier[table.injection_number[detected]] / size[detected]


def changed_quantifiers(tables: Sequence[PeakTable]) -> list[str]:
    """A warning if files disagree on a compound's quantifier, since their areas could not be compared."""
    used = defaultdict(set)
    for table in tables:
        if TRANSITION in table.text:
            for compound, label in set(zip(table.text["compound"], table.text[TRANSITION], strict=True)):
                used[compound].add(label)
    changed = sorted(compound for compound, labels in used.items() if len(labels - {""}) > 1)
    fix = "Name one for each with quantifier: in the spec."
    return [f"The quantifier transition of {listing(changed)} is not the same in all files. {fix}"] if changed else []
