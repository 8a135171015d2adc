"""The report of a validation: did it pass, and if not where and why; the evidence; and how it was computed."""

from __future__ import annotations

from collections.abc import Iterable

from valcli.pipeline.dates import dates_in_words
from valcli.pipeline.validation.results import StudyResult
from valcli.reports.document import Form, Report, Section
from valcli.reports.validation.summary import headline, summary_blocks, terminal_warnings


def validation_report(result: StudyResult, all_plots: bool = False) -> Report:
    """Describe a validated study. Its tables and plots are imported and built only when a format asks for them.

    `all_plots` draws every analyte of a large panel too.
    """

    def sections() -> Iterable[Section]:
        from valcli.reports.validation.contents import sections_of

        return sections_of(result, all_plots)

    def form() -> Form:
        from valcli.reports.validation.form import form_of

        return form_of(result)

    return Report(
        title=result.title,
        kind="Method validation report",
        status=result.status,
        data=result,
        summary=lambda: summary_blocks(result),
        sections=sections,
        headline=headline(result),
        warnings=terminal_warnings(result),
        summary_warnings=terminal_warnings(result, beside_summary=True),
        document=result.document,
        dates=dates_in_words(result.injections),
        form=form,
    )
