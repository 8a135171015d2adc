"""When a study or a run was measured."""

from __future__ import annotations

import re
from collections.abc import Sequence

from valcli.study.records import Injection
from valcli.text import counted

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_MOST_LISTED = 6


def analysis_dates(injections: Sequence[Injection]) -> list[str]:
    """Each date on which something was injected, in order, as `2026-03-02`."""
    return sorted({date for date in map(_date_of, injections) if date})


def dates_in_words(injections: Sequence[Injection]) -> str:
    """The dates of analysis for the head of a report, or that the data have none."""
    if not (dates := analysis_dates(injections)):
        return "not stated in the data"
    text = ", ".join(dates) if len(dates) <= _MOST_LISTED else f"{dates[0]} to {dates[-1]}, on {len(dates)} days"
    undated = sum(not _date_of(injection) for injection in injections)
    return f"{text} (no date for {counted(undated, 'injection')})" if undated else text


def _date_of(injection: Injection) -> str | None:
    """That of its acquisition or else, where days are named by their dates, its day."""
    date = _DATE.match(injection.acquired or str(injection.day))
    return date[0] if date else None
