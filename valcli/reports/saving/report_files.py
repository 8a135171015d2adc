"""One report to its files. A renderer is imported only when its format is asked for."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO

from valcli.errors import InputError
from valcli.reports.document import Report
from valcli.reports.provenance import with_provenance
from valcli.reports.renderers.strict_json import members_of, write_json
from valcli.reports.saving.files import Writer, write_files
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
    renderers: dict[str, Writer] = {name: functools.partial(render, report, name) for name in formats}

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
