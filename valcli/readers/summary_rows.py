"""Rows of someone's own table that are no injections: remarks, and the means and totals between or beneath them."""

from __future__ import annotations

import re
from collections.abc import Sequence, Set

from valcli.readers.draft import Draft
from valcli.readers.grid import shortened
from valcli.readers.headings import column_named, heading_key, is_number_column
from valcli.readers.table import Table, is_mean, is_note, is_summary
from valcli.text import listing

_LABELS = ("sample", "injection", "replicate", "role", "level", "nominal", "day", "run")
_OTHER_NAMES = {"name": "sample", "id": "sample"} | dict.fromkeys(
    ("note", "notes", "comment", "comments", "remark", "remarks"), "notes"
)
_MAYBE_MEAN = re.compile(r"(mw|m[eé]dia|moy|mittel|ave?|x[ -]?bar|x̄|x̅|ø|średnia|среднее|平均值?)\.?:?", re.IGNORECASE)
_BESIDE_A_MEAN = re.compile(r"(n|count|min(imum)?|max(imum)?|range|sem|stabw)\.?:?", re.IGNORECASE)


def only_injections(table: Table, draft: Draft) -> Table:
    """The table without such rows. One that could be taken for an injection is named in a warning."""
    if "injection_number" in table.headings:
        return table.where(lambda row: sum(map(bool, row)) > 1)
    table.freeze()
    first = next(at for at, heading in enumerate(table.headings) if heading)
    is_long = any(column_named(heading) == "compound" for heading in table.headings[first + 1 :])
    has_long_names = not is_long and any(is_note(row[first]) for row in table.rows if any(row[first + 1 :]))

    def is_remark(row: list[str]) -> bool:
        """In a wide table, a name alone in its row is an injection without a peak."""
        return not any(row[first + 1 :]) and (is_long or not row[first] or (is_note(row[first]) and not has_long_names))

    def is_footer(at: int) -> bool:
        row, after_gap = table.rows[at], at > 0 and table.lines[at] > table.lines[at - 1] + 1
        return is_summary(row[first]) or is_remark(row) or (after_gap and not any(row[first + 1 :]))

    end = len(table)
    while end and is_footer(end - 1):
        end -= 1
    summaries = _summaries(table, first)
    names = [*summaries.values(), *(row[first] for row in table.rows[end:] if is_summary(row[first]))]
    if not is_long:
        names += [row[first] for row in table.rows if is_remark(row) and row[first][:1].isalnum()]
    if names:
        draft.warn(f"these rows were not read as injections: {listing(list(dict.fromkeys(map(shortened, names))))}.")
    beside = table.column_at(first + 1).cells
    alone = [] if all(beside) else [at for at, cell in enumerate(beside) if not cell]
    dropped = {*summaries, *(at for at in alone if is_remark(table.rows[at])), *range(end, len(table))}
    if not dropped:
        return table
    kept = [at for at in range(end) if at not in dropped]
    return Table(table.grid, table.headings, [table.rows[at] for at in kept], [table.lines[at] for at in kept])


def _summaries(table: Table, first: int) -> dict[int, str]:
    """The rows of means, and of the statistics that go with them. A single `SD` elsewhere may be someone's initials."""
    names = [_OTHER_NAMES.get(heading_key(heading)) or column_named(heading) for heading in table.headings[:60]]
    labels = [at for at, name in enumerate(names) if name in _LABELS or (at <= first and name != "compound")]
    values = [at for at, name in enumerate(names) if at not in labels and (not name or is_number_column(name))]
    naming = ("sample", "replicate") if "sample" in names else ("nominal", "level", "replicate")
    rows: dict[int, str] = {}
    for column in (*labels, *(at for at, name in enumerate(names) if name == "notes")):
        cells = table.column_at(column).cells
        distinct = set(cells)
        means = set(filter(is_mean, distinct))
        doubtful = {cell for cell in distinct if _MAYBE_MEAN.fullmatch(cell)} | (
            means if column not in labels else set()
        )
        if names[column] in naming and "" in distinct and len(distinct) > 1:
            doubtful.add("")
        proven = _proven_means(table, column, doubtful, values) if doubtful else []
        rows |= {at: f"the mean on line {table.lines[at]}" for at in proven}
        if column not in labels:
            continue
        if means or proven:
            words = means | {cell for cell in distinct if is_summary(cell) or _BESIDE_A_MEAN.fullmatch(cell)}
        else:
            words = {
                cell for cell in distinct if is_summary(cell) and "compound" not in names and cells.count(cell) > 1
            }
        if words:
            rows |= {at: cell for at, cell in enumerate(cells) if cell in words}
    return rows


def _proven_means(table: Table, label: int, doubtful: Set[str], values: Sequence[int]) -> list[int]:
    """Of the rows with a doubtful label, those whose numbers are the means of the rows just above."""
    means, start = [], 0
    for at, row in enumerate(table.rows):
        if row[label] in doubtful:
            above = table.rows[max(start, at - 20) : at]
            if any(_is_mean_of(row, above[-count:], values) for count in range(2, len(above) + 1)):
                means.append(at)
            start = at + 1
    return means


def _is_mean_of(row: list[str], above: Sequence[list[str]], values: Sequence[int]) -> bool:
    fits = []
    for at in values:
        try:
            mean, *numbers = (float(each[at].replace(",", ".")) for each in (row, *above))
        except ValueError:
            continue
        if (spread := max(numbers) - min(numbers)) > 0:
            fits.append(abs(mean - sum(numbers) / len(numbers)) <= min(0.02 * spread, 0.001 * abs(mean)))
    return bool(fits) and all(fits)
