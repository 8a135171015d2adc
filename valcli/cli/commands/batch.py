"""`valcli batch`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from valcli.cli.options import AsJson, Plots, ValidationFormats


def batch(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH", help="Specs, or folders to search for specs.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="The folder for the summary and the reports. By default batch-report."
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", "-j", metavar="N", help="How many studies run at once. By default one on each core."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Run the studies that have not changed, too.")] = False,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the verdicts as JUnit XML, for a CI server.")
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Stop a study that takes longer. By default 3600; 0 is no limit."),
    ] = None,
    as_json: AsJson = False,
    reports: ValidationFormats = None,
    plots: Plots = "auto",
) -> None:
    """Validate many studies, and summarise them.

    Each study gets a folder of reports. summary.xlsx, summary.json and index.html list every study and analyte.
    A broken study does not stop the others, and one that has not changed is not run again: after Ctrl-C, the same
    command finishes the rest. The exit code is the worst study's, in the order 70, 2, 1, 3, 0.

    Example: valcli batch specs -o overnight --jobs 4
    """
    from valcli.batch.run import DEFAULT_FOLDER, DEFAULT_TIMEOUT, run_batch
    from valcli.cli.output import conclude
    from valcli.cli.progress import Progress
    from valcli.reports.batch.records import StudyRecord
    from valcli.reports.batch.report import SUMMARY_NAMES, batch_report, count_of_studies, study_line

    folder, progress = output or Path(DEFAULT_FOLDER), Progress()
    limit = DEFAULT_TIMEOUT if timeout is None else timeout

    def show(done: int, total: int, study: StudyRecord | None) -> None:
        progress.step("Validating studies" if done < total else "Writing the summary", done, total)
        if study is None:
            progress.announce(f"Validating {count_of_studies(total)}")
        else:
            progress.announce(f"[{done}/{total}] {study_line(study)}", notable=study.status == "error")

    try:
        with progress:
            result = run_batch(
                paths,
                folder,
                jobs=jobs,
                reports=reports,
                force=force,
                junit=junit,
                progress=show,
                timeout=limit,
                plots=plots,
            )
    except KeyboardInterrupt:
        print("Stopped. The studies that ended are kept: run the batch again for the rest.", file=sys.stderr)
        raise
    conclude(batch_report(result), [folder / name for name in SUMMARY_NAMES.values()], as_json, result.exit_code)


def register(app: typer.Typer) -> None:
    app.command()(batch)
