"""The report of a routine run: its results, whether the QCs vouch for them, and how they came about."""

from __future__ import annotations

from valcli.pipeline.routine.results import RoutineResult
from valcli.reports.document import Report
from valcli.reports.routine.contents import sections_of
from valcli.reports.routine.summary import headline, summary_blocks


def routine_report(result: RoutineResult) -> Report:
    """The terminal summary, the JSON, the workbook and the page."""
    return Report(
        title=result.title,
        kind="Results of routine samples",
        status=result.status,
        data=result,
        summary=lambda: summary_blocks(result),
        sections=lambda: sections_of(result),
        headline=headline(result),
        warnings=result.warnings,
    )
