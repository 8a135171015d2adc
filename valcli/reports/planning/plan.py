"""A plan as a table for the instrument's sequence, and in a few lines for the terminal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import fields

from valcli.reports.document import Block, Column, Paragraph, Table
from valcli.study.plan.sequence import Plan, PlannedInjection
from valcli.text import counted

_ALWAYS = ("sample", "role", "day", "level", "replicate")


def plan_rows(plan: Plan) -> list[list[object]]:
    """Headings, then a row for each injection. A column that nothing needs is left out."""
    names = [field.name for field in fields(PlannedInjection)]
    used = [name for name in names if name in _ALWAYS or any(getattr(one, name) for one in plan.injections)]
    return [[*used], *([_plain(getattr(one, name)) for name in used] for one in plan.injections)]


def _plain(cell: object) -> object:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def plan_summary(plan: Plan) -> Iterator[Block]:
    """How many injections of each role, and on which days."""
    days = plan.injections[-1].day
    yield Paragraph(
        f"{plan.title}: {counted(len(plan.injections), 'injection')} on {counted(days, 'day')}, by {plan.guideline}."
    )
    rows = []
    for role, count in Counter(one.role for one in plan.injections).items():
        on = sorted({one.day for one in plan.injections if one.role == role})
        rows.append([role, count, "each" if len(on) == days > 1 else ", ".join(map(str, on))])
    yield Table([Column("Role"), Column("Injections"), Column("Day")], rows)
