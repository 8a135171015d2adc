"""Changes between two results, for the terminal. What many analytes share is said once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from valcli.pipeline.validation.check_kinds import check_kinds
from valcli.reports.document import VERDICT_WORDS, Block, Bullets, Column, Heading, Mark, Paragraph, Table, Text
from valcli.reports.renderers.strict_json import to_json
from valcli.reports.review.records import Change, Comparison, Kind
from valcli.rounding import FIGURE, LEVEL, PERCENT, SIGNED_PERCENT, Digits, shown
from valcli.text import counted, listing

MOST_LINES = 20  # of each part
MOST_LINES_IN_BRIEF = 4
_PARTS: dict[str, tuple[Kind, ...]] = {
    "Verdicts and ranges": ("verdict", "range"),
    "Exclusions": ("exclusion",),
    "Settings": ("setting",),
}
_FIGURES: dict[str, tuple[str, Digits]] = {
    "lod": ("LOD", Digits(3)),
    "loq": ("LOQ", LEVEL),
    "bias": ("Bias (%)", SIGNED_PERCENT),
    "rsd_r": ("Repeatability (%)", PERCENT),
    "rsd_ip": ("Intermediate precision (%)", PERCENT),
    "uncertainty": ("Uncertainty (%)", PERCENT),
    "value": ("Result", FIGURE),
    "flag": ("Flag", FIGURE),
}
_NAMES = {"status": "Verdict", "validated_range": "Validated range", "result_unit": "Unit", "qc": "QCs of"}
_NAMES |= {"qc_days": "QCs of", "model": "Curve", "weight": "Weight"}
_NAMES |= {check: kind.name for check, kind in check_kinds().items()}


def comparison_blocks(comparison: Comparison, everything: bool = False) -> Iterator[Block]:
    """For `valcli compare`."""
    sides = (("Old", comparison.old), ("New", comparison.new))
    yield Bullets(f"{side}: {one['title']}, in {one['file']} (valcli {one['version']})" for side, one in sides)
    if comparison.inputs_changed:
        yield Paragraph(f"Inputs that differ: {listing(comparison.inputs_changed)}.")
    yield from change_blocks(comparison.changes, None if everything else MOST_LINES)
    if comparison.status == "fail":
        yield Paragraph("A verdict or a range differs.", "fail")
    else:
        yield Paragraph("No verdict and no range differs." if comparison.changes else "Nothing differs.", "pass")


def change_blocks(changes: Sequence[Change], most: int | None) -> Iterator[Block]:
    """Each kind of change under its heading, and the figures that differ in the digits that reports show."""
    for heading, kinds in _PARTS.items():
        if lines := _sentences([change for change in changes if change.kind in kinds], in_full=most is None):
            yield Heading(heading)
            yield Bullets(_at_most(lines, most, ": --all lists them"))
    rows = _figure_rows(changes)
    if rows:
        note = f"The {most} largest of {len(rows)}: --all lists them." if most and len(rows) > most else ""
        largest = {id(row) for _, row in sorted(rows, key=lambda pair: -pair[0])[:most]}
        columns = [*map(Column, ("Analyte", "Figure", "At", "Old", "New"))]
        yield Table(columns, [row for _, row in rows if id(row) in largest], "Figures", note)


def brief_blocks(heading: str, changes: Sequence[Change], kinds: Sequence[Kind] = ()) -> Iterator[Block]:
    """A few lines: the verdicts and ranges, the changes of these other kinds, and the count of figures that moved."""
    decisive = _sentences([change for change in changes if change.kind in ("verdict", "range")])
    others = _sentences([change for change in changes if change.kind in kinds])
    lines = _at_most(decisive, MOST_LINES_IN_BRIEF, " changes of verdicts or ranges")
    lines += _at_most(others, MOST_LINES_IN_BRIEF // 2, " changes of exclusions or settings")
    figures = len(_figure_rows(changes))
    moved = f"{counted(figures, 'other figure')} moved." if figures else ""
    yield Heading(heading)
    yield Bullets([*([] if decisive else ["No verdict and no range changes."]), *lines, *filter(None, [moved])])


def rerun_blocks(comparison: Comparison | None) -> Iterator[Block]:
    """For a run into a folder that held an earlier one."""
    if comparison:
        heading = "Changed since the last report.json in this folder"
        if comparison.old["version"] != comparison.new["version"]:
            heading += f", by valcli {comparison.old['version']}"
        yield from brief_blocks(heading, comparison.changes, ("exclusion", "setting"))


def _at_most(lines: list[Text], most: int | None, ending: str = "") -> list[Text]:
    if most is None or len(lines) <= most + 1:
        return lines
    return [*lines[:most], f"And {len(lines) - most} more{ending}."]


def _sentences(changes: Sequence[Change], in_full: bool = False) -> list[Text]:
    """One for all analytes in which the same thing changes in the same way, the weightiest first."""
    whom: dict[tuple[Any, ...], list[str]] = {}
    for change in sorted(changes, key=_urgency):
        key = (_subject(change), _worded(change, change.old), _worded(change, change.new), change.analyte is None)
        whom.setdefault(key, []).append(_analyte(change))
    lines: list[Text] = []
    for (subject, old, new, _), names in whom.items():
        distinct = list(dict.fromkeys(filter(None, names)))
        analytes = listing(distinct, len(distinct) if in_full or len(distinct) <= 3 else 1)
        lines.append([f"{subject}: ", old, " -> ", new, f" ({analytes})" if analytes else ""])
    return lines


def _urgency(change: Change) -> tuple[bool, ...]:
    is_check = change.kind == "verdict"
    is_mild = is_check and "fail" not in (change.old, change.new)
    return change.what != "status", is_check, is_mild, change.kind != "exclusion", change.analyte is not None


def _analyte(change: Change) -> str:
    return " ".join([change.analyte or "", *(f"[{value}]" for value in change.group.values())]).strip()


def _subject(change: Change) -> str:
    if change.what == "status" and change.analyte is None:
        return "Overall verdict"
    name = "" if change.kind == "exclusion" else _NAMES.get(change.what, change.what.removeprefix("settings."))
    level = f"at {shown(change.nominal, LEVEL)}" if change.nominal else ""
    return " ".join(filter(None, [name, change.sample, level]))


def _worded(change: Change, value: Any) -> str | Mark:
    if change.kind == "exclusion":
        return "used" if value is None else f'excluded, "{value}"'
    if value is None:
        return "absent" if change.what == "status" else "none"
    if change.kind == "verdict" and value in VERDICT_WORDS:
        return Mark(value)
    if change.what == "validated_range":
        return " to ".join(shown(end, LEVEL) for end in value)
    if isinstance(value, list):
        return f"[{', '.join(str(_worded(change, item)) for item in value)}]"
    return value if isinstance(value, str) else " ".join(to_json(value).decode().split()).removesuffix(".0")


def _figure_rows(changes: Sequence[Change]) -> list[tuple[float, list[Any]]]:
    """Each with the size of its change: in points for a percentage, and else in percent."""
    rows = []
    for change in changes:
        if change.what not in _FIGURES or change.kind in ("verdict", "setting"):
            continue
        name, digits = _FIGURES[change.what]
        values = (change.old, change.new)
        old, new = ("n/a" if one is None else one if isinstance(one, str) else shown(one, digits) for one in values)
        if old != new:
            where = change.sample or (shown(change.nominal, LEVEL) if change.nominal else "")
            rows.append((_size(change, name.endswith("(%)")), [_analyte(change), name, where, old, new]))
    return rows


def _size(change: Change, is_percentage: bool) -> float:
    if not isinstance(change.old, int | float) or not isinstance(change.new, int | float):
        return float("inf")
    difference = abs(change.new - change.old)
    return difference if is_percentage else 100 * difference / max(abs(change.old), abs(change.new))
