"""A batch, from its paths to its summary."""

from __future__ import annotations

import contextlib
import functools
import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from valcli.batch.discovery import find_studies
from valcli.batch.folders import assign_folders, mark_out_of_date
from valcli.batch.job import Job, do_job, failure_record
from valcli.batch.lock import sole_use_of
from valcli.batch.pool import Lost, all_cores, run_in_workers
from valcli.errors import EXIT_BUG, InputError
from valcli.paths import user_path
from valcli.readers.named_files import AnyPath
from valcli.reports.batch.junit import write_junit
from valcli.reports.batch.records import BatchResult, StudyRecord
from valcli.reports.batch.report import SUMMARY_NAMES, batch_report
from valcli.reports.provenance import report_time
from valcli.reports.saving.files import Writer, check_writable, write_files
from valcli.reports.saving.report_files import OF_A_VALIDATION, parse_formats, render_sealed, wants_all_plots

DEFAULT_FOLDER = "batch-report"
DEFAULT_TIMEOUT = 3600  # seconds for one study

BatchProgress = Callable[[int, int, StudyRecord | None], None]


def run_batch(
    paths: AnyPath | Sequence[AnyPath],
    output: AnyPath = DEFAULT_FOLDER,
    *,
    jobs: int | None = None,
    reports: str | Sequence[str] | None = None,
    force: bool = False,
    junit: AnyPath | None = None,
    progress: BatchProgress | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    plots: str = "auto",
) -> BatchResult:
    """Validate the studies in `paths`, which are specs or folders of specs, and write their reports and a summary.

    Each study gets a folder in `output`, with the `reports` asked for (by default xlsx, json and html). They run on
    `jobs` processes, by default one for each core. A study whose reports still hold is not run again, unless `force`
    is set. `junit` names a file for the verdicts as JUnit XML. `progress` is called with the count of studies done
    and their total: once at the start with None, and then with the record of each as it ends. `plots` is as for
    `write_reports`.

    A study that is broken, crashes or takes more than `timeout` seconds (0: no limit) gets the status `error`, and the
    others go on. `InputError` is raised only if there is no study to run, or the summary cannot be written.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"{jobs} is no number of processes.", "Give 1 or more.", place="--jobs")
    if not timeout >= 0:
        raise InputError(f"{timeout:g} is no length of time.", "Give seconds, or 0 for no limit.", place="--timeout")
    junit = user_path(junit) if junit else None
    folder, formats, all_plots = user_path(output), parse_formats(reports, OF_A_VALIDATION), wants_all_plots(plots)
    specs, skipped = find_studies([*map(user_path, [paths] if isinstance(paths, str | os.PathLike) else paths)])
    summaries = {name: folder / file for name, file in SUMMARY_NAMES.items()}
    _check_before_work([*summaries.values(), *([junit] if junit else [])])

    with sole_use_of(folder):
        earlier = [path.name for path in summaries.values() if path.is_file()]
        mark_out_of_date(folder, earlier, "A later batch is running, or was stopped. Run it again to finish it.")
        names = assign_folders(specs, folder)
        work = [Job(spec, folder / name, formats, force, all_plots) for spec, name in zip(specs, names, strict=True)]
        records = _do_all(work, jobs or all_cores(), timeout or math.inf, progress or (lambda *_: None))
        result = BatchResult.of(records, skipped)
        report = batch_report(result)
        writers: dict[Path, Writer] = {
            path: functools.partial(render_sealed, report, name, [*summaries]) for name, path in summaries.items()
        }
        write_files(writers | ({junit: functools.partial(write_junit, result)} if junit else {}))
        mark_out_of_date(folder, [])
    return result


def _check_before_work(files: Sequence[Path]) -> None:
    """What would stop the summary must not wait for the morning."""
    report_time()
    for path in files:
        check_writable(path)
    if len({path.resolve() for path in files}) < len(files):
        raise InputError("This name is that of a summary.", "Give --junit another, such as junit.xml.", files[-1])


def _do_all(work: Sequence[Job], workers: int, timeout: float, progress: BatchProgress) -> list[StudyRecord]:
    records: dict[int, StudyRecord] = {}
    progress(0, len(work), None)
    with contextlib.closing(run_in_workers(do_job, work, workers, timeout)) as outcomes:
        for position, outcome in outcomes:
            records[position] = _lost_record(work[position], outcome) if isinstance(outcome, Lost) else outcome
            progress(len(records), len(work), records[position])
    return [records[position] for position in range(len(work))]


def _lost_record(job: Job, lost: Lost) -> StudyRecord:
    fix = "Run the batch again. If memory ran out, use fewer --jobs."
    if lost.overdue:
        fix = "Check that its files can be opened, as on a network drive. If it needs longer, raise --timeout."
    message = f"The worker process for this study {lost.cause}. This is no verdict on your method.\nFix: {fix}"
    return failure_record(job, EXIT_BUG, message)
