"""The batch table: a row for each injection, and groups of columns for each compound."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest

from valcli.readers.draft import Draft
from valcli.readers.formats.masshunter.groups import (
    NOMINAL_FIELDS,
    RESULT_FIELDS,
    Group,
    Names,
    groups_of,
    is_result_field,
    split_label,
)
from valcli.readers.formats.masshunter.injection_rows import injection_rows
from valcli.readers.grid import Grid, column_letters
from valcli.readers.numbers import looks_numeric
from valcli.readers.table import Table, has_headings
from valcli.readers.wide import add_wide
from valcli.text import listing

_STANDARD = re.compile(r"\s[(（]ISTD[)）]$", re.IGNORECASE)


@dataclass(eq=False)
class _Compound:
    name: str
    is_standard: bool
    columns: dict[str, int] = field(default_factory=dict)  # peak-table column -> position
    has_results: bool = False
    qualifiers: int = 0
    standard: _Compound | None = None


def read_batch_table(grid: Grid, labels: Sequence[str], fields_at: int, draft: Draft) -> None:
    fields = grid.rows[fields_at]
    labelled = [at for at, label in enumerate(labels) if at and label and split_label(label)[1]]
    _refuse_shifted_labels(grid, fields_at, labelled[0])
    groups = groups_of(_without_notes(labels, fields, labelled[-1]), fields, labelled[0])
    table, shared = injection_rows(grid, labels, groups, fields_at, draft)
    compounds = _compounds(groups, draft)
    _link_standards(compounds, draft)
    compounds = _without_repeats(compounds, table, draft)
    for compound in compounds:
        draft.note_qualifiers(compound.name, compound.columns)
        if compound.standard and "area" in compound.standard.columns:
            compound.columns["is_area"] = compound.standard.columns["area"]
        if compound.standard and "is_amount" in compound.standard.columns:
            compound.columns.setdefault("is_amount", compound.standard.columns["is_amount"])
    constants = {
        "internal_standard": [compound.standard.name if compound.standard else "" for compound in compounds],
        "compound_type": ["ISTD" if compound.is_standard else "" for compound in compounds],
    }
    add_wide(draft, table, shared, {compound.name: compound.columns for compound in compounds}, constants)


def _refuse_shifted_labels(grid: Grid, fields_at: int, first_label: int) -> None:
    """The first compound's label stands just after the sample's fields, unless cells were deleted from one row."""
    before, after = grid.rows[fields_at][:first_label], grid.rows[fields_at][first_label : first_label + 400]
    results = [at for at, name in enumerate(before) if has_headings([name], ["RT|Area|Resp."])]
    cells = [row[at] for at in results for row in grid.rows[fields_at + 1 :] if at < len(row) and row[at]]
    is_own = cells and not any(map(looks_numeric, cells))  # the laboratory's column, such as a sampling Area
    if (results and not is_own) or (
        has_headings(after, ["Data File|Acq. Date-Time"]) and not has_headings(before, ["Name|Data File"])
    ):
        cause = 'The labels, such as "... Results", do not stand above their own columns: one was moved or deleted.'
        raise grid.error(cause, "Export the batch table again.", grid.row_lines[fields_at])


def _without_notes(labels: Sequence[str], fields: Sequence[str], last_group: int) -> list[str]:
    """A note above a column that the analyst put into a group does not end the group."""
    return [
        label if not label or at > last_group or split_label(label)[1] or is_result_field(name) else ""
        for at, (label, name) in enumerate(zip_longest(labels, fields, fillvalue=""))
    ]


def _compounds(groups: Sequence[Group], draft: Draft) -> list[_Compound]:
    """Targets and internal standards in the order of their columns, each with the qualifiers that follow it."""
    compounds: list[_Compound] = []
    owner: _Compound | None = None
    unowned: list[str] = []
    for group in groups:
        if not group.kind:
            owner = None
            unowned += [column_letters(group.start)] if group.pick(RESULT_FIELDS) else []
        elif not group.is_qualifier:
            name = _STANDARD.sub("", group.name).strip()
            if owner is None or owner.name != name or owner.has_results:
                compounds.append(owner := _Compound(name, is_standard=name != group.name))
            owner.has_results = group.kind == "results"
            owner.columns |= group.pick({**NOMINAL_FIELDS, **RESULT_FIELDS} if owner.has_results else NOMINAL_FIELDS)
        elif owner and group.kind == "results":
            owner.qualifiers += 1
            owner.columns |= group.as_qualifier(owner.qualifiers)
    if unowned:
        draft.warn(f'the results from column {listing(unowned)} on have no label "... Results", and were not read.')
    if not any(map(_is_measured, compounds)):
        cause = "The export has no column of results, such as Area, Resp. or Calc. Conc."
        raise draft.grid.error(cause, "In MassHunter, add Area to the batch table, and export it again.")
    if empty := list(dict.fromkeys(each.name for each in compounds if not (_is_measured(each) or each.is_standard))):
        draft.warn(f"there are no results, such as Area or Resp., for {listing(empty)}.")
    return compounds


def _is_measured(compound: _Compound) -> bool:
    return not RESULT_FIELDS.keys().isdisjoint(compound.columns)


def _link_standards(compounds: Sequence[_Compound], draft: Draft) -> None:
    """A standard belongs to the target on its left, unless the analyst gathered the standards at the far right."""
    targets = [compound for compound in compounds if not compound.is_standard]
    if not targets or len(targets) == len(compounds):
        return
    gathered = len(compounds) > 2 and not any(compound.is_standard for compound in compounds[: len(targets)])
    for left, right in () if gathered else pairwise(compounds):
        if right.is_standard and not left.is_standard:
            left.standard = right
    if unlinked := [target.name for target in targets if not target.standard]:
        draft.warn(
            f"the export does not show an internal standard for {listing(unlinked)}. "
            "If one is used, name it with internal_standard in the spec."
        )


def _without_repeats(compounds: Sequence[_Compound], table: Table, draft: Draft) -> list[_Compound]:
    """A shared internal standard is repeated after each of its targets: keep one."""
    by_column = list(zip(*table.rows, strict=True)) or [()] * len(table.headings)
    names = Names()
    kept: list[_Compound] = []
    namesakes: dict[str, list[_Compound]] = {}
    for compound in filter(_is_measured, compounds):
        earlier = namesakes.setdefault(compound.name, [])
        if same := next((each for each in earlier if _agree(each, compound, by_column)), None):
            same.columns = compound.columns | same.columns
            same.is_standard |= compound.is_standard
            compound.name, compound.columns = same.name, same.columns
        else:
            compound.name = names.new(compound.name)
            earlier.append(compound)
            kept.append(compound)
    names.report(draft)
    return kept


def _agree(one: _Compound, other: _Compound, by_column: Sequence[Sequence[str]]) -> bool:
    shared = one.columns.keys() & other.columns.keys() & RESULT_FIELDS.keys()
    return all(by_column[one.columns[name]] == by_column[other.columns[name]] for name in shared)
