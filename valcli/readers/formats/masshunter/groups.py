"""MassHunter's two rows of headings: a label above the first column of each group, and a field name above each."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise, zip_longest

from valcli.readers.draft import Draft
from valcli.readers.grid import HEAD_ROWS, Grid
from valcli.readers.headings import heading_key, heading_keys
from valcli.readers.numbers import looks_numeric
from valcli.readers.table import Table, has_headings
from valcli.text import listing

Fields = Mapping[str, Sequence[str]]  # peak-table column -> its field names, the best first

SAMPLE_FIELDS: Fields = {
    "sample": ["Name", "Sample Name"],
    "injection": ["Data File"],
    "sample_type": ["Type", "Sample Type"],
    "level": ["Level"],
    "acquired": ["Acq. Date-Time"],
    "dilution": ["Dil.", "Dilution", "Dilution Factor", "DF"],
}
NOMINAL_FIELDS: Fields = {"nominal": ["Exp. Conc."], "is_amount": ["ISTD Conc."]}
RESULT_FIELDS: Fields = {
    "area": ["Area", "Resp.", "Response"],  # Resp. is the peak's own response, not a ratio
    "height": ["Height"],
    "response": ["ISTD Resp. Ratio", "RR"],
    "is_area": ["ISTD Area", "ISTD Resp."],
    "concentration": ["Calc. Conc."],
    "final_concentration": ["Final Conc."],
    "rt": ["RT"],
    "width": ["FWHM"],
    "sn": ["S/N"],
}
_QUALIFIER_FIELDS: Fields = {"ion_ratio": ["Ratio"], "qualifier_area": RESULT_FIELDS["area"]}
_MOST_QUALIFIERS = 99
_RESULT_KEYS = {heading_key(name) for names in (*RESULT_FIELDS.values(), ["Ratio", "Accuracy"]) for name in names}
_LABEL = re.compile(r"(.*\S)\s(method|results)", re.IGNORECASE | re.DOTALL)
_QUALIFIER = re.compile(r"qualifier(\s*\d+)?(\s*[(（].*[)）])?", re.IGNORECASE)
_FILLER = re.compile(r"Unnamed: \d+.*|\.\.\.\d+")  # what pandas and R write for an empty heading


@dataclass
class Group:
    """Adjacent columns under one label. `kind` is `method` or `results` if the label ends so, and `name` the rest."""

    name: str
    kind: str
    start: int
    fields: dict[str, int] = field(default_factory=dict)  # the key of a field's name -> its column

    @property
    def is_qualifier(self) -> bool:
        return bool(self.kind and _QUALIFIER.fullmatch(self.name))

    @property
    def result_positions(self) -> list[int]:
        return [at for key, at in self.fields.items() if key in _RESULT_KEYS]

    def pick(self, wanted: Fields) -> dict[str, int]:
        """The position of each of these columns that the group has."""
        found = {}
        for column, names in wanted.items():
            for name in reversed(names):
                if (at := self.fields.get(heading_key(name))) is not None:
                    found[column] = at
        return found

    def as_qualifier(self, number: int) -> dict[str, int]:
        """The positions of `ion_ratio_N` and `qualifier_area_N`."""
        found = self.pick(_QUALIFIER_FIELDS) if number <= _MOST_QUALIFIERS else {}
        return {f"{column}_{number}": at for column, at in found.items()}


def split_label(label: str) -> tuple[str, str]:
    """`Caffeine Results` is `Caffeine` and `results`. Any other label has no kind."""
    found = _LABEL.fullmatch(label) if label[-6:].lower() in ("method", "esults") else None
    return (found[1], found[2].lower()) if found else (label, "")


def is_result_field(name: str) -> bool:
    return heading_keys(name)[-1] in _RESULT_KEYS


def groups_of(labels: Sequence[str], fields: Sequence[str], start: int = 0) -> list[Group]:
    """A group ends at another label, or where one of its fields comes again."""
    groups: list[Group] = []
    current = ""
    for at, (label, name) in islice(enumerate(zip_longest(labels, fields, fillvalue="")), start, None):
        label = "" if label and _FILLER.fullmatch(label) else label
        key = heading_keys(name)[-1]
        repeats = bool(groups) and key in groups[-1].fields and bool(label or key in _RESULT_KEYS or key == "datafile")
        if not groups or repeats or label not in ("", current):
            groups.append(Group(*split_label(label), at))
            current = label
        if key:
            groups[-1].fields.setdefault(key, at)
    return groups


def is_compound_table(labels: Sequence[str]) -> bool:
    return heading_key(next(filter(None, labels))) == "compoundmethod"


def find_labels(grid: Grid) -> int | None:
    """The index of the row of labels, even if the field names beneath it were deleted."""
    filled = list(islice((at for at, row in enumerate(grid.rows) if row), HEAD_ROWS))
    for at, below in pairwise([*filled, None]):
        if at is not None and _is_label_row(grid.rows[at], [] if below is None else grid.rows[below]):
            return at
    return None


def _is_label_row(row: Sequence[str], below: Sequence[str]) -> bool:
    """A title such as `Validation Results` above a plain table is not a label."""
    if is_compound_table(row):
        return sum(map(bool, row)) > 1
    labelled = [at for at, cell in enumerate(row[:400]) if at and split_label(cell)[1]]
    if not labelled:
        return False
    own_labels = has_headings(row[: labelled[0]], ["Sample"]) or (len(labelled) > 1 and has_fields(row, below))
    if own_labels and has_headings(below[: labelled[0]], ["Name|Data File"]):
        return True  # whatever the laboratory calls its own columns
    if any(has_headings(each[:400], ["Compound|Analyte|Compound Name"]) for each in (row, below)):
        return False
    if has_fields(row, below):
        return any(row[: labelled[0]]) or has_headings(below[: labelled[0]], ["Name|Data File|Acq. Date-Time"])
    results = [at for at in labelled if split_label(row[at])[1] == "results"]
    return len(results) > (0 if has_headings(row[:400], ["Data File|Acq. Date-Time"]) else 1) and all(
        at >= len(below) or not below[at] or looks_numeric(below[at]) for at in results
    )


def has_fields(labels: Sequence[str], below: Sequence[str]) -> bool:
    """Whether the row beneath the labels names results."""
    first = next((at for at, label in enumerate(labels) if split_label(label)[1]), 0)
    return any(map(is_result_field, below[first : first + 400]))


def labelled_table(grid: Grid, groups: Sequence[Group], fields_at: int, end: int | None = None) -> Table:
    """The rows beneath the field names. Its headings hold the labels too, so that a message can name a column."""
    _refuse_broken_rows(grid, fields_at, end)
    table = Table.below(grid, fields_at, end)
    headings = list(table.headings)
    for group in groups:
        for at in group.fields.values() if group.name else ():
            headings[at] = f"{group.name}: {headings[at]}"
    return Table(grid, headings, table.rows, table.lines)


def _refuse_broken_rows(grid: Grid, fields_at: int, end: int | None) -> None:
    """In a CSV, each message ends in a bare line break, and the rest of its row follows in the wrong columns."""
    fields = grid.rows[fields_at]
    for at in (at for at, name in enumerate(fields) if heading_key(name) == "quantitationmessage"):
        if grid.delimiter or has_headings(fields[at:], ["Name|Data File"]):
            for row, line in zip(grid.rows[fields_at + 1 : end], grid.row_lines[fields_at + 1 : end], strict=True):
                if len(row) > at and row[at] and not any(row[at + 1 :]) and any(fields[at + 1 :]):
                    raise grid.error(
                        'The column "Quantitation Message" breaks the rows apart, so values stand in wrong columns.',
                        "In MassHunter, remove that column from the batch table, and export it again.",
                        line,
                    )


class Names:
    """Keeps compounds of one name apart: the second `Caffeine` is `Caffeine (2)`."""

    def __init__(self) -> None:
        self._uses: Counter[str] = Counter()
        self.renamed: list[str] = []

    def new(self, name: str) -> str:
        self._uses[name.casefold()] += 1
        if (uses := self._uses[name.casefold()]) == 1:
            return name
        self.renamed.append(self.new(f"{name} ({uses})"))
        return self.renamed[-1]

    def report(self, draft: Draft) -> None:
        if self.renamed:
            draft.warn(f"compounds share a name but not their values; the repeats are called {listing(self.renamed)}.")
