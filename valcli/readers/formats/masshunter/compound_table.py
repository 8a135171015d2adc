"""The compound table: a row for each compound, and groups of columns for each injection, labelled with its name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from valcli.readers.draft import Cells, Draft
from valcli.readers.formats.masshunter.groups import (
    NOMINAL_FIELDS,
    RESULT_FIELDS,
    SAMPLE_FIELDS,
    Fields,
    Group,
    Names,
    groups_of,
    labelled_table,
)
from valcli.readers.grid import Grid
from valcli.readers.table import Table, is_note
from valcli.readers.vendor_tables import mended

_METHOD_FIELDS: Fields = {
    "compound": ["Name", "Compound Name"],
    "compound_type": ["Type"],
    "internal_standard": ["ISTD Compound Name"],
}
_STANDARD_FIELDS: dict[str, Fields] = {
    "method": {"internal_standard": ["Name"]},
    "results": {"is_area": RESULT_FIELDS["area"]},
}


@dataclass
class _Injection:
    name: str
    columns: dict[str, int]  # peak-table column -> position
    qualifiers: int = 0


def read_compound_table(grid: Grid, labels: Sequence[str], fields_at: int, draft: Draft) -> None:
    method, *groups = _groups(grid, labels, fields_at)
    per_compound = method.pick(_METHOD_FIELDS)
    if "compound" not in per_compound:
        cause = 'This compound table has no column "Name" under "Compound Method".'
        raise grid.error(cause, "In MassHunter, add the compound's name to the table, and export it again.")
    injections = _injections(groups, per_compound)
    table = _compound_rows(labelled_table(grid, groups, fields_at), per_compound["compound"], groups)
    names = Names()
    shared: dict[str, Cells] = {name: table.column_at(at) for name, at in per_compound.items()}
    shared["compound"] = mended(table.column_at(per_compound["compound"]), names.new)
    names.report(draft)
    for number, injection in enumerate(injections):
        own = {name: table.column_at(at) for name, at in injection.columns.items()}
        draft.add(table.lines, {"sample": injection.name, **shared, **own, "injection_number": str(number)})


def _groups(grid: Grid, labels: Sequence[str], fields_at: int) -> list[Group]:
    """An injection without a name has no label, so the first one's fields would pass for the method's."""
    fields, start = grid.rows[fields_at], next(at for at, label in enumerate(labels) if label)
    groups = groups_of(labels, fields, start)
    if (at := groups[0].pick(SAMPLE_FIELDS).get("injection")) is not None:
        groups = groups_of(labels[:at], fields[:at], start) + groups_of(labels, fields, at)
    if not groups or groups[0].pick(RESULT_FIELDS).keys() - {"rt"}:
        cause = "The first injection has no name above its results."
        raise grid.error(cause, "Name every sample, or export Data File too.", grid.row_lines[fields_at])
    return groups


def _injections(groups: Sequence[Group], per_compound: dict[str, int]) -> list[_Injection]:
    """Groups of qualifiers and standards follow their injection; before the first, they hold for every one."""
    injections: list[_Injection] = []
    described: dict[str, int] = {}  # what is said of an injection ahead of its results
    after_standard = False
    for group in groups:
        if group.is_qualifier:
            if injections and group.kind == "results" and not after_standard:
                injections[-1].qualifiers += 1
                injections[-1].columns |= group.as_qualifier(injections[-1].qualifiers)
        elif group.kind and group.name.upper() == "ISTD":
            (injections[-1].columns if injections else per_compound).update(group.pick(_STANDARD_FIELDS[group.kind]))
            after_standard = True
        elif (group.name.title(), group.kind) == ("Compound", "method"):
            described |= group.pick(NOMINAL_FIELDS)
        elif not (group.kind and group.name.upper().startswith("ISTD QUALIFIER")):
            described |= group.pick({**SAMPLE_FIELDS, **NOMINAL_FIELDS})
            if results := group.pick(RESULT_FIELDS):
                injections.append(_Injection(f"{group.name} {group.kind.title()}".strip(), described | results))
                described, after_standard = {}, False
    return injections


def _compound_rows(table: Table, name_at: int, groups: Sequence[Group]) -> Table:
    """Leave out notes beneath the table: they have nothing in the columns of the injections."""
    start = groups[0].start if groups else 0
    for row, line in zip(table.rows, table.lines, strict=True):
        if not row[name_at] and any(row[start:]):
            raise table.grid.error("This row has values but no compound name.", "Fill it in, or delete the row.", line)
    return table.where(lambda row: row[name_at] and (sum(map(bool, row)) > 1 or not is_note(row[name_at])))
