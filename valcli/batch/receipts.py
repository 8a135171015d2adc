"""What a study's reports were made from, kept beside them. Content decides whether they still hold, never dates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import orjson

from valcli.batch.folders import relative_name
from valcli.readers.folders import reports_in
from valcli.reports.batch.records import AnalyteSummary, Findings
from valcli.reports.checksums import file_checksum
from valcli.reports.provenance import code_checksum
from valcli.reports.renderers.strict_json import write_json
from valcli.reports.saving.files import write_file
from valcli.spec.study import StudySpec
from valcli.study.data_files import data_files, sheet_files
from valcli.study.sources import read_options
from valcli.text import printable
from valcli.version import VERSION

_NAME = ".valcli-receipt.json"

Sources = list[list[str]]  # pairs of a name and its checksum


@dataclass(frozen=True)
class Receipt:
    """`reports` has the checksum of each report, by its file's name."""

    version: str
    code_sha256: str
    sources: Sources
    reports: dict[str, str]
    findings: Findings
    with_all_plots: list[str]  # the formats that were written under `--plots all`


def sources_of(spec: StudySpec) -> Sources:
    """All that a study would be made from now: its spec, its guideline, its data files and its sample sheets."""
    inputs = [
        [printable(relative_name(path, spec.document.path.parent)), file_checksum(path)] for path in _inputs(spec)
    ]
    return [["spec", spec.document.sha256], ["guideline", spec.guideline.sha256], *inputs]


def _inputs(spec: StudySpec) -> Iterator[Path]:
    """Each file that would be read. A `.D` folder with no report counts too, for the study warns of it."""
    for entry, path in data_files(spec.document):
        if path.is_dir():
            yield from reports_in(path, read_options(spec.model, entry))[0]
            yield from sorted(path.glob("*.[dD]"))
        else:
            yield path
    yield from (path for _, path in sheet_files(spec.document, spec.model.sample_sheet))


def valid_receipt(folder: Path, sources: Sources) -> Receipt | None:
    """The folder's receipt if it is for these sources and this very code, with only its whole reports."""
    try:
        saved = orjson.loads((folder / _NAME).read_bytes())
        if (saved["code_sha256"], saved["sources"]) != (code_checksum(), sources):
            return None
        whole = {name: digest for name, digest in saved["reports"].items() if file_checksum(folder / name) == digest}
        analytes = [AnalyteSummary(**analyte) for analyte in saved["findings"]["analytes"]]
        findings = Findings(**{**saved["findings"], "analytes": analytes})
        return Receipt(VERSION, code_checksum(), sources, whole, findings, list(saved["with_all_plots"]))
    except (OSError, ValueError, TypeError, KeyError, AttributeError):  # a damaged receipt is none
        return None


def save_receipt(folder: Path, receipt: Receipt) -> None:
    write_file(folder / _NAME, lambda stream: write_json(receipt, stream))
