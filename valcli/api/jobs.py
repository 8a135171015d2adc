"""Validate a study, and write the reports of any job."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from valcli.paths import user_path
from valcli.pipeline.doe.design import DesignResult
from valcli.pipeline.doe.results import FitResult
from valcli.pipeline.routine.results import RoutineResult
from valcli.pipeline.standards.results import StandardsResult
from valcli.pipeline.validation.results import StudyResult
from valcli.pipeline.validation.validate import validate
from valcli.qualification.qualify import Qualification
from valcli.qualification.report import qualification_report
from valcli.readers.named_files import AnyPath
from valcli.reports.document import Report
from valcli.reports.doe.design import design_report
from valcli.reports.doe.fit import fit_report
from valcli.reports.routine.report import routine_report
from valcli.reports.saving import report_files
from valcli.reports.standards.report import standards_report
from valcli.reports.validation.report import validation_report
from valcli.study.build import load_study

Result = StudyResult | RoutineResult | StandardsResult | DesignResult | FitResult | Qualification

_REPORTS: dict[type, Callable[[Any], Report]] = {
    StudyResult: validation_report,
    RoutineResult: routine_report,
    StandardsResult: standards_report,
    DesignResult: design_report,
    FitResult: fit_report,
    Qualification: qualification_report,
}


def run(spec: AnyPath, *, analytes: Sequence[str] = ()) -> StudyResult:
    """Validate a study as `valcli run` does, but write nothing. The result's fields are the keys of `report.json`.

    Args:
        spec: The study's YAML file.
        analytes: Only these analytes, if any are named.

    Raises:
        InputError: The spec or its data cannot be used. A failed check is no error: see the result's `status`.
    """
    return validate(load_study(user_path(spec)), [analytes] if isinstance(analytes, str) else analytes)


def write_reports(
    result: Result, folder: AnyPath, *, reports: str | Sequence[str] | None = None, plots: str = "auto"
) -> list[Path]:
    """Write a result's reports, all or none, and return the files.

    Args:
        result: Of `run`, `quantify`, `compare_standards`, `design_experiment`, `fit_experiment` or `qualify`.
        folder: It is made if need be.
        reports: Some of `xlsx`, `json` and `html`; by default all. A validation also has `summary`, a form to sign,
            and a routine run `csv`.
        plots: Past 50 analytes, a validation draws only those that fail or are incomplete, unless this is `all`.
    """
    if type(result) not in _REPORTS:
        raise TypeError(f"there is no report for a {type(result).__name__}")
    all_plots = report_files.wants_all_plots(plots)
    report = validation_report(result, all_plots) if isinstance(result, StudyResult) else _REPORTS[type(result)](result)
    formats = report_files.parse_formats(reports, report_files.further_formats(report))
    return report_files.write_reports(report, user_path(folder), formats)
