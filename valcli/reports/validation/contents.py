"""The order of the page's sections and of the workbook's sheets."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.results import StudyResult
from valcli.reports.document import Section
from valcli.reports.provenance import provenance_section


def sections_of(result: StudyResult) -> Iterator[Section]:
    """Every section; the blocks of each are built when a renderer reads them."""
    yield provenance_section([result.spec, *result.inputs], result.settings)
