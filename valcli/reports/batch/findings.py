"""A study's result, cut down to what the summary of a batch shows."""

from __future__ import annotations

from valcli.pipeline.validation.results import AnalyteResult, StudyResult
from valcli.reports.batch.records import AnalyteSummary, Findings
from valcli.reports.document import Judged, Missing
from valcli.reports.validation.summary import headline, largest_uncertainty


def findings_of(result: StudyResult) -> Findings:
    """The same figures as the study's own reports open with."""
    analytes = [_summary_of(analyte) for analyte in result.analytes]
    return Findings(result.title, result.status, headline(result), result.warnings, analytes)


def _summary_of(analyte: AnalyteResult) -> AnalyteSummary:
    detection, acceptance = analyte.detection, analyte.method.acceptance
    reasons: dict[str, str] = {name: why for name, why in detection.reasons.items() if name in ("lod", "loq")}
    uncertainty = largest_uncertainty(analyte)
    if isinstance(uncertainty, Missing):
        reasons["uncertainty"] = uncertainty.reason
    elif isinstance(uncertainty, Judged):
        uncertainty = uncertainty.value
    limits = {"loq": acceptance.loq, "uncertainty": acceptance.uncertainty}
    return AnalyteSummary(
        name=analyte.name,
        status=analyte.status,
        failed=[*analyte.failed],
        unit=analyte.result_unit,
        lod=detection.lod,
        loq=detection.loq,
        validated_range=detection.validated_range,
        range_basis=detection.range_basis,
        uncertainty=uncertainty if isinstance(uncertainty, float) else None,
        limits={name: limit for name, limit in limits.items() if limit is not None},
        messages=[check.message for check in analyte.checks if check.verdict in ("fail", "incomplete")],
        reasons=reasons,
    )
