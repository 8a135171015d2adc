"""The order of the page's sections and of the workbook's sheets."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.validation.results import StudyResult
from valcli.reports.document import Block, Heading, Paragraph, Section
from valcli.reports.parts import APPROVAL, warning_sections
from valcli.reports.provenance import provenance_section
from valcli.reports.validation.deviations import deviation_section
from valcli.reports.validation.drawn import drawn_analytes
from valcli.reports.validation.limits import limits_applied
from valcli.reports.validation.methods_text import methods_paragraph
from valcli.reports.validation.overview import exclusions, overview_section
from valcli.reports.validation.page_sections import analyte_sections
from valcli.reports.validation.requirements import requirement_sections
from valcli.reports.validation.sheets import evidence_sheets, opening_sheets
from valcli.reports.validation.suspects import suspect_sections, suspect_sheets


def sections_of(result: StudyResult, all_plots: bool) -> Iterator[Section]:
    """Every section. The blocks of each are built only when a renderer reads them."""
    drawn = drawn_analytes(result.analytes, all_plots)
    yield from suspect_sections(result)
    yield overview_section(result)
    yield from opening_sheets(result, requirement_sections(result))
    yield deviation_section(result)
    yield from suspect_sheets(result)
    yield from evidence_sheets(result, drawn)
    yield Section("Exclusions", exclusions(result), "exclusions")
    yield from warning_sections(result.warnings)
    yield Section("Limits applied", limits_applied(result), "limits")
    yield Section("Methods", _methods(result), "methods")
    yield APPROVAL
    yield from analyte_sections(result, drawn)
    yield provenance_section([result.spec, *result.inputs], result.settings)


def _methods(result: StudyResult) -> Iterator[Block]:
    paragraph, references = methods_paragraph(result)
    yield Paragraph(paragraph)
    if references:
        yield Heading("References")
        yield from (Paragraph(reference, quiet=True) for reference in references)
