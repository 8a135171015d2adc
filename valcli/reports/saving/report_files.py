"""One report to its files. A renderer is imported only when its format is asked for."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO

from valcli.errors import InputError
from valcli.reports.checksums import files_of, inputs_checksum, run_checksum
from valcli.reports.document import Report
from valcli.reports.provenance import with_provenance
from valcli.reports.renderers.strict_json import members_of, write_json
from valcli.reports.saving.files import Writer, write_files
from valcli.reports.saving.seals import SEALED_FORMATS, write_sealed
from valcli.text import suggest

FORMATS = ("xlsx", "json", "html")
FILE_NAMES: Mapping[str, str] = {name: f"report.{name}" for name in FORMATS}


def parse_formats(listed: str | Sequence[str] | None) -> tuple[str, ...]:
    """The formats in a list such as `json,xlsx`; all of them for None."""
    if listed is None:
        return FORMATS
    names = listed.replace(",", " ").split() if isinstance(listed, str) else listed
    asked = [name.lower().lstrip(".") for name in names]
    for name in asked or [""]:
        if name not in FORMATS:
            raise InputError(f'"{name}" is not a report format.', suggest(name, FORMATS), place="--reports")
    return tuple(name for name in FORMATS if name in asked)


def write_reports(
    report: Report,
    folder: Path,
    formats: Sequence[str] = FORMATS,
    *,
    starting: Callable[[Path], None] | None = None,
    two_cores: bool = False,
) -> list[Path]:
    """Write a report in these formats, all or none, and return the files. `starting` is told of each in turn.

    With `two_cores`, the page is written beside the workbook where the system allows.
    """
    renderers: dict[str, Writer] = {name: functools.partial(render_sealed, report, name, formats) for name in formats}

    def write(name: str, stream: BinaryIO) -> None:
        if starting:
            starting(folder / FILE_NAMES[name])
        renderers[name](stream)

    with contextlib.ExitStack() as stack:
        if two_cores and {"html", "xlsx"} <= renderers.keys():
            from valcli.reports.saving.second_core import written_ahead

            renderers["html"] = stack.enter_context(written_ahead(renderers["html"]))
        write_files({folder / FILE_NAMES[name]: functools.partial(write, name) for name in formats})
    return [folder / FILE_NAMES[name] for name in formats]


def render_sealed(report: Report, format_name: str, together: Sequence[str], stream: BinaryIO) -> None:
    """Write a report in one format, with the seal that `valcli verify` checks. `together` are all that are written.

    The JSON does not name the others, so that it is the same whichever are asked for.
    """
    if format_name not in SEALED_FORMATS:
        return render(report, format_name, stream)
    facts: dict[str, object] = {
        "reports": ["json"] if format_name == "json" else list(together),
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
    else:
        from valcli.reports.renderers.page.writer import write_page

        write_page(report, stream)
