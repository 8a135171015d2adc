"""Run each reference as its command would, and record how the results agree."""

from __future__ import annotations

import io
import platform
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import orjson

from valcli.errors import InputError
from valcli.pipeline.doe.fit import fit_experiment
from valcli.pipeline.routine.quantify import quantify
from valcli.pipeline.standards.compare import compare_standards
from valcli.pipeline.validation.validate import validate
from valcli.qualification.comparison import Comparison, compare_table
from valcli.qualification.reference import REFERENCES, Reference, load_reference, shipped_file
from valcli.readers.peak_table import InputFile
from valcli.reports.provenance import code_checksum, report_time, software
from valcli.reports.renderers.strict_json import write_json
from valcli.shipped import PACKAGE
from valcli.study.build import load_study
from valcli.version import RESULT_FORMAT, VERSION

_COMMANDS: dict[str, Callable[..., object]] = {
    "run": lambda spec: validate(load_study(spec)),
    "quantify": lambda spec, *files: quantify(spec, files),
    "standards": compare_standards,
    "doe fit": fit_experiment,
}


@dataclass(kw_only=True)
class ReferenceResult:
    """One reference. `error` says why it could not be run, and `notes` explains the tolerances, by table."""

    name: str
    title: str
    status: Literal["pass", "fail"] = "fail"
    source: str = ""
    shows: str = ""
    command: str = ""
    error: str | None = None
    notes: dict[str, str] = field(default_factory=dict)
    inputs: list[InputFile] = field(default_factory=list)
    comparisons: list[Comparison] = field(default_factory=list)

    @property
    def mismatches(self) -> list[Comparison]:
        return [comparison for comparison in self.comparisons if comparison.status == "fail"]


@dataclass(frozen=True, kw_only=True)
class Qualification:
    """The record of one qualification. Its fields are the keys of its JSON."""

    format: int = RESULT_FORMAT
    version: str = VERSION
    status: Literal["pass", "fail"]
    date: str  # ISO 8601
    platform: str
    computer: str
    installed_at: str
    code_sha256: str
    software: dict[str, str]
    references: list[ReferenceResult]


def qualify() -> Qualification:
    """Run this installation on the reference data that it ships with, and compare. Nothing is written.

    The status is `fail` if any figure disagrees with its source, or if a reference cannot be read.
    """
    references = [check_reference(name) for name in REFERENCES]
    return Qualification(
        status="pass" if all(reference.status == "pass" for reference in references) else "fail",
        date=report_time().isoformat(),
        platform=platform.platform(),
        computer=platform.node(),
        installed_at=str(PACKAGE),
        code_sha256=code_checksum(),
        software=software(),
        references=references,
    )


def check_reference(name: str) -> ReferenceResult:
    """One of `REFERENCES`, through the readers, the pipeline and the JSON report."""
    checked = ReferenceResult(name=name, title=name)
    try:
        document = load_reference(name)
        reference = document.value
        checked.title, checked.source, checked.shows = reference.title, reference.source, reference.shows
        checked.command = f"valcli {reference.command}"
        checked.notes = {table.title: table.why for table in reference.tables if table.why}
        result = _result_of(reference)
    except InputError as error:
        checked.error = f"{error.file}: {error.cause}" if error.file else error.cause
        return checked
    read = [InputFile(**file) for file in (result["spec"], *result["inputs"])]
    checked.inputs = [InputFile(str(document.path), document.sha256, "published figures"), *read]
    checked.comparisons = [comparison for table in reference.tables for comparison in compare_table(table, result)]
    checked.status = "pass" if checked.comparisons and not checked.mismatches else "fail"
    return checked


def _result_of(reference: Reference) -> Any:
    stream = io.BytesIO()
    write_json(_COMMANDS[reference.command](*map(shipped_file, (reference.spec, *reference.files))), stream)
    return orjson.loads(stream.getvalue())
