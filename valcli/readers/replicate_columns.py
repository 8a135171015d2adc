"""Tables whose columns are replicates, days or runs of one compound: `Rep 1`, `Rep 2`, `Rep 3`."""

from __future__ import annotations

import re
from collections.abc import Mapping

from valcli.readers.draft import Cells, Draft
from valcli.readers.headings import column_named, is_number_column
from valcli.readers.table import Column, Table

Design = tuple[tuple[str, str], ...]  # (("day", "1"), ("replicate", "2"))
Repeats = dict[Design, dict[str, dict[str, int]]]  # -> compound -> peak-table column -> position

ONLY_COMPOUND = "Analyte"  # the name of the compound in a table that names none
_WORDS = {
    "replicate": r"r[eé]p(?:l|licate|lica|eat|[eé]tition)?|inj(?:ection)?|trial|measurement|reading|aliquot|r|n"
    r"|prep(?:aration)?|determination|messung|wiederholung|wdh",
    "day": r"day|d",
    "run": r"run|batch|curve|series|set",
    "lot": r"lot|donor|source",
}
_ANY_WORD = "|".join(f"(?P<{name}>{words})" for name, words in _WORDS.items())
_COUNTED = re.compile(
    rf"(?:{_ANY_WORD})[\s_.#-]*(?P<count>\d{{1,3}}|(?<=[\s_])(?:[a-j]|iii?|iv|vi?))\)?$", re.IGNORECASE
)
_ORDINAL = re.compile(rf"(.*?)\b(\d\d?)(?:st|nd|rd|th)(?:\s+({'|'.join(_WORDS.values())}))?", re.IGNORECASE)
_FIELD_COUNTED = re.compile(r"(.*?)[\s_.#-]*(\d{1,2})")


def split_replicate(heading: str) -> tuple[str, Design] | None:
    """`Caffeine Day 1 Rep 2` is `Caffeine` on day 1, replicate 2. `D1` counts only with no name before it."""
    if len(heading) < 200 and (ordinal := _ORDINAL.fullmatch(heading)):  # 1st injection
        heading = f"{ordinal[1]}{ordinal[3] or 'replicate'} {ordinal[2]}"
    rest, design, has_letters = heading, dict[str, str](), False
    while len(rest) < 200 and (counted := _COUNTED.search(rest)):
        name = next(name for name in _WORDS if counted[name])
        if name in design or rest[: counted.start()][-1:].isalpha():
            break
        design[name], has_letters = counted["count"], has_letters or len(counted[name]) == 1
        rest = rest[: counted.start()].rstrip(" _.,:(-")
    is_name = has_letters and rest and not column_named(rest)  # Caffeine-d3, Vitamin D3
    return (rest, tuple(sorted(design.items()))) if design and not is_name else None


def repeats_in(layout: Mapping[str, Mapping[str, int]], measure: str) -> Repeats | None:
    """The columns by replicate, if most of the supposed compounds are replicates."""
    splits = {heading: split_replicate(heading) or _numbered(heading) for heading in layout}
    counted = {heading: split for heading, split in splits.items() if split}
    starts_at_one = any(count == "1" for _, design in counted.values() for _, count in design)
    if 2 * len(counted) <= len(layout) or (not starts_at_one and max(map(len, counted)) < 4):  # vitamins D2 and D3
        return None
    repeats: Repeats = {}
    for heading, (rest, design) in counted.items():
        name = {"internal_standard": "is_area"}.get(column_named(rest) or "", column_named(rest) or "")
        compound = ONLY_COMPOUND if is_number_column(name) or name == "compound" else rest or ONLY_COMPOUND
        columns = repeats.setdefault(design, {}).setdefault(compound, {})
        for field, at in layout[heading].items():
            if columns.setdefault(name if is_number_column(name) and field == measure else field, at) != at:
                return None
    for compounds in repeats.values():
        if len(compounds) > 1 and compounds.get(ONLY_COMPOUND, {}).keys() == {"is_area"}:  # that of all the others
            standard = compounds.pop(ONLY_COMPOUND)
            compounds.update({compound: standard | fields for compound, fields in compounds.items()})
    return repeats if len(repeats) > 1 else None


def _numbered(heading: str) -> tuple[str, Design] | None:
    """`Area 2`, `IS 2` or just `2`, but not `PCB 28`."""
    counted = _FIELD_COUNTED.fullmatch(heading) if len(heading) < 50 else None
    name = column_named(counted[1]) or "" if counted else ""
    if counted and int(counted[2]) <= 20 and (not counted[1] or is_number_column(name) or name == "internal_standard"):
        return counted[1], (("replicate", counted[2]),)
    return None


def add_repeats(draft: Draft, table: Table, shared: Mapping[str, Column], repeats: Repeats) -> None:
    """An injection for each replicate of each row. Empty cells at the end of a row are replicates never made."""
    for number, (row, line) in enumerate(zip(table.rows, table.lines, strict=True)):
        made = [any(row[at] for fields in each.values() for at in fields.values()) for each in repeats.values()]
        count = len(made) - made[::-1].index(True) if any(made) else len(made)
        facts = {name: column.with_cells([column.cells[number]]) for name, column in shared.items()}
        for design, compounds in list(repeats.items())[:count]:
            cells: dict[str, Cells] = dict(facts)
            if "compound" not in shared:  # else the rows of one name and replicate are one injection
                cells["injection_number"] = f"{number} {design}"
            for name, label in design:
                given = shared[name].cells[number] if name in shared else ""
                cells[name] = f"{given}.{label}" if given else label
            for compound, fields in compounds.items():
                values = {name: Column([row[at]], table, at) for name, at in fields.items()}
                draft.add([line], {"compound": compound, **cells, **values})
