"""One study of a batch, as a worker does it. The libraries are imported there, and only if it has to be run."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from valcli.batch.folders import mark_out_of_date
from valcli.errors import EXIT_CODES, InputError, describe_failure
from valcli.reports.batch.records import Findings, StudyRecord
from valcli.reports.checksums import file_checksum
from valcli.reports.provenance import code_checksum
from valcli.reports.saving.report_files import FILE_NAMES, WITH_PLOTS, write_reports
from valcli.version import VERSION


@dataclass(frozen=True)
class Job:
    """A spec, and the reports that are wanted of it in `folder`."""

    spec: Path
    folder: Path
    formats: tuple[str, ...]
    force: bool
    all_plots: bool = False


def do_job(job: Job) -> StudyRecord:
    """Run a study unless its reports still hold. Whatever goes wrong is in the record."""
    try:
        findings, reports, reused = _reuse_or_run(job)
    except Exception as error:
        return failure_record(job, *describe_failure(error))
    return StudyRecord(
        spec=job.spec.as_posix(),
        status=findings.status,
        message=findings.headline,
        exit_code=EXIT_CODES[findings.status],
        title=findings.title,
        folder=job.folder.name,
        reports=reports,
        outdated=_mark_outdated(job, reports, "They are not those of the study's latest run."),
        reused=reused,
        warnings=findings.warnings,
        analytes=findings.analytes,
    )


def failure_record(job: Job, exit_code: int, message: str) -> StudyRecord:
    """The record of a study that gave no result."""
    outdated = _mark_outdated(job, [], f"The study's latest run ended in an error:\n{message}")
    return StudyRecord(
        spec=job.spec.as_posix(),
        status="error",
        message=message,
        exit_code=exit_code,
        folder=job.folder.name,
        outdated=outdated,
    )


def _mark_outdated(job: Job, current: list[str], why: str) -> list[str]:
    outdated = [name for name in FILE_NAMES.values() if name not in current and os.path.isfile(job.folder / name)]
    mark_out_of_date(job.folder, outdated, why)
    return outdated


def _reuse_or_run(job: Job) -> tuple[Findings, list[str], bool]:
    """The findings, the reports that are current, and whether they are from an earlier batch."""
    from valcli.batch.receipts import Receipt, save_receipt, sources_of, valid_receipt
    from valcli.spec.study import load_spec

    if job.spec.is_dir():
        cause = "This folder holds no .yaml or .yml file, or cannot be read."
        raise InputError(cause, "Check the path and its permissions.", job.spec)
    spec = load_spec(job.spec)
    sources = sources_of(spec)
    earlier = valid_receipt(job.folder, sources)
    reports = dict(earlier.reports) if earlier else {}
    drawn_in_full = set(earlier.with_all_plots) if earlier else set()
    drawn = {name for name in job.formats if name in WITH_PLOTS}
    as_asked = all(FILE_NAMES[name] in reports for name in job.formats) and (
        not job.all_plots or drawn <= drawn_in_full
    )
    if earlier and as_asked and not job.force:
        return earlier.findings, _in_order(reports), True

    from valcli.pipeline.validation.validate import validate
    from valcli.reports.batch.findings import findings_of
    from valcli.reports.validation.report import validation_report
    from valcli.study.build import read_study

    result = validate(read_study(spec))
    findings = findings_of(result)
    written = write_reports(validation_report(result, job.all_plots), job.folder, job.formats)
    if not {read.sha256 for read in result.inputs} <= {digest for _, digest in sources}:
        sources, reports = [], {}  # a file changed while it was read, so the next batch must run the study again
    reports |= {path.name: file_checksum(path) for path in written}
    drawn_in_full = drawn_in_full | drawn if job.all_plots else drawn_in_full - drawn
    save_receipt(job.folder, Receipt(VERSION, code_checksum(), sources, reports, findings, sorted(drawn_in_full)))
    return findings, _in_order(reports), False


def _in_order(reports: dict[str, str]) -> list[str]:
    return [name for name in FILE_NAMES.values() if name in reports]
