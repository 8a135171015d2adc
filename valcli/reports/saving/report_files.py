"""One report to its files. A renderer is imported only when its format is asked for."""

from __future__ import annotations

import functools
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO

from valcli.errors import InputError
from valcli.reports.checksums import files_of, inputs_checksum, run_checksum
from valcli.reports.document import Report
from valcli.reports.provenance import with_provenance
from valcli.reports.renderers.strict_json import members_of, write_json
from valcli.reports.saving.files import write_files
from valcli.reports.saving.seals import SEALED_FORMATS, write_sealed
from valcli.text import suggest

FORMATS = ("xlsx", "json", "html")  # every job has these, and writes them by default
FILE_NAMES: Mapping[str, str] = {
    **{name: f"report.{name}" for name in FORMATS},
    "summary": "summary.html",
    "csv": "report.csv",
}
OF_A_VALIDATION = ("summary",)
WITH_PLOTS = ("xlsx", "html")
_OF_SOME_JOBS = {
    "summary": "the form to sign of a validation (valcli run or valcli batch)",
    "csv": "the table of results of a routine run (valcli quantify)",
}


def parse_formats(listed: str | Sequence[str] | None, also: Collection[str] = ()) -> tuple[str, ...]:
    """The formats in a list such as `json,xlsx`; the usual three for None. `also` are this job's further formats."""
    if listed is None:
        return FORMATS
    names = listed.replace(",", " ").split() if isinstance(listed, str) else listed
    asked, known = [name.lower().lstrip(".") for name in names], [*FORMATS, *also]
    for name in asked or [""]:
        if name in _OF_SOME_JOBS and name not in known:
            cause = f'"{name}" is {_OF_SOME_JOBS[name]}. This job has none.'
            raise InputError(cause, f"Choose from {', '.join(known)}.", place="--reports")
        if name not in known:
            raise InputError(f'"{name}" is not a report format.', suggest(name, known), place="--reports")
    return tuple(name for name in known if name in asked)


def wants_all_plots(plots: str) -> bool:
    """What `--plots` asks for."""
    if plots.lower() not in ("auto", "all"):
        fix = "Give all, or auto: past 50 analytes, only those that fail or are incomplete."
        raise InputError(f'"{plots}" is no choice of plots.', fix, place="--plots")
    return plots.lower() == "all"


def further_formats(report: Report) -> list[str]:
    """The formats that this report has beside the usual three."""
    return [name for name, content in (("summary", report.form), ("csv", report.flat)) if content]


def write_reports(
    report: Report, folder: Path, formats: Sequence[str] = FORMATS, *, starting: Callable[[Path], None] | None = None
) -> list[Path]:
    """Write a report in these formats, all or none, and return the files. `starting` is told of each in turn."""

    def write(name: str, stream: BinaryIO) -> None:
        if starting:
            starting(folder / FILE_NAMES[name])
        render_sealed(report, name, formats, stream)

    write_files({folder / FILE_NAMES[name]: functools.partial(write, name) for name in formats})
    return [folder / FILE_NAMES[name] for name in formats]


def render_sealed(report: Report, format_name: str, together: Sequence[str], stream: BinaryIO) -> None:
    """Write a report in one format, with the seal that `valcli verify` checks. `together` are all that are written.

    The JSON does not name the others, so that it is the same whichever are asked for.
    """
    if format_name not in SEALED_FORMATS:
        return render(report, format_name, stream)
    facts: dict[str, object] = {
        "reports": ["json"] if format_name == "json" else [name for name in together if name in SEALED_FORMATS],
        "run": run_checksum(report.data),
    }
    if "json" not in together and (files := files_of(report.data)):  # which would say where the inputs are
        facts |= {"spec": files[0], "inputs": inputs_checksum(report.data), "job": type(report.data).__name__}
    write_sealed(functools.partial(render, report, format_name), format_name, facts, stream)


def render(report: Report, format_name: str, stream: BinaryIO) -> None:
    """Write a report in one format. The JSON is its data, with what tells the software that made it."""
    if format_name == "json":
        members = members_of(report.data)
        write_json(with_provenance(members) if members else report.data, stream)
    elif format_name == "xlsx":
        from valcli.reports.renderers.workbook.writer import write_workbook

        write_workbook(report, stream)
    elif format_name == "csv" and report.flat:
        from valcli.reports.renderers.delimited import delimited_text, file_content

        stream.write(file_content(delimited_text(report.flat())))
    else:
        from valcli.reports.renderers.page.writer import write_form, write_page

        (write_form if format_name == "summary" else write_page)(report, stream)
