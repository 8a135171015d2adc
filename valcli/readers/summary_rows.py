"""Rows of someone's own table that are no injections: remarks, and the means and totals between or beneath them."""

from __future__ import annotations

from collections.abc import Sequence

from valcli.readers.draft import Draft
from valcli.readers.grid import shortened
from valcli.readers.headings import column_named, heading_key, is_number_column
from valcli.readers.table import Table, is_mean, is_note, is_summary
from valcli.text import listing

_LABELS = ("sample", "injection", "replicate", "role", "level", "nominal", "day", "run")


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
    names = [
        "sample" if heading_key(heading) in ("name", "id") else column_named(heading) for heading in table.headings[:60]
    ]
    labels = [at for at, name in enumerate(names) if name in _LABELS or (at <= first and name != "compound")]
    rows: dict[int, str] = {}
    for column in labels:
        cells = table.column_at(column).cells
        distinct = set(cells)
        words = {cell for cell in distinct if is_mean(cell) or is_summary(cell)}
        if not any(map(is_mean, words)):
            words = {cell for cell in words if "compound" not in names and cells.count(cell) > 1}
        if words:
            rows |= {at: cell for at, cell in enumerate(cells) if cell in words}
        if names[column] in ("sample", "replicate") and "" in distinct and len(distinct) > 1:
            values = [at for at, name in enumerate(names) if at not in labels and (not name or is_number_column(name))]
            rows |= {at: f"the mean on line {table.lines[at]}" for at in _unnamed_means(table, column, values)}
    return rows


def _unnamed_means(table: Table, label: int, values: Sequence[int]) -> list[int]:
    """Rows with no name whose numbers are the means of the named rows just above."""
    means, start = [], 0
    for at, row in enumerate(table.rows):
        if not row[label]:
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
