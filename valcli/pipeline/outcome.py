"""From the statuses and warnings of many analytes, or responses, to those of the whole result."""

from __future__ import annotations

from collections.abc import Iterable

from valcli.errors import Status
from valcli.text import listing


def worst_status(statuses: Iterable[Status]) -> Status:
    """With nothing to judge, it is incomplete."""
    found = set(statuses)
    return "fail" if "fail" in found else "pass" if found == {"pass"} else "incomplete"


def merged_warnings(by_analyte: Iterable[tuple[str, list[str]]], most_named: int = 3) -> list[str]:
    """A lost internal standard touches all its analytes alike: say it once."""
    names: dict[str, list[str]] = {}
    for name, warnings in by_analyte:
        for warning in warnings:
            names.setdefault(warning, []).append(name)
    return [f"{listing(analytes, most_named)}: {warning}" for warning, analytes in names.items()]
