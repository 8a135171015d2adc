"""Do a result's inputs still give it? They are looked for, checked, and computed again."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

from valcli.errors import InputError
from valcli.pipeline.doe.fit import fit_experiment
from valcli.pipeline.standards.compare import compare_standards
from valcli.pipeline.validation.validate import validate
from valcli.reports.checksums import NO_PART_OF_A_RESULT, file_checksum, files_of, inputs_checksum
from valcli.reports.provenance import code_checksum
from valcli.reports.review.records import Change, CheckedFile
from valcli.review.analytes import agree
from valcli.review.compare import Stored, as_stored, compare, job_of
from valcli.study.build import load_study
from valcli.text import listing

_JOBS: dict[str | None, Callable[[Path, Sequence[str]], object]] = {
    "validation": lambda spec, analytes: validate(load_study(spec), analytes),
    "standards": lambda spec, _: compare_standards(spec),
    "doe fit": lambda spec, _: fit_experiment(spec),
}
_JOB_OF_RECORD = {"StudyResult": "validation", "StandardsResult": "standards", "FitResult": "doe fit"}
_PROSE = {"message", "reason", "reasons", "settings"}  # which another release may word or lay out otherwise
_NO_SPEC = "The spec was not found, so nothing was computed again. Name it with --spec."


@dataclass(frozen=True)
class Recomputed:
    """`reproduced` is None where that could not be told, and `message` says why."""

    reproduced: bool | None
    message: str
    inputs: list[CheckedFile] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)


def recompute(stored: Stored, folder: Path, given_spec: Path | None) -> Recomputed:
    """From the JSON report in this folder."""
    if not (files := files_of(stored)):
        return Recomputed(None, "This result has no inputs to compute it from.")
    spec = given_spec or _find_spec(files[0], folder)
    if spec is None:
        return Recomputed(None, _NO_SPEC, [CheckedFile(files[0]["file"], "not_found")])
    inputs = [
        _checked(files[0], [spec]),
        *(_checked(file, _places_of(file, files[0], spec, folder)) for file in files[1:]),
    ]
    changed = [PureWindowsPath(file.file).name for file in inputs if file.state == "changed"]
    since = f" Changed since: {listing(changed)}." if changed else ""
    if lost := [file.file for file in inputs if file.state == "not_found"]:
        return Recomputed(
            False if changed else None, f"Not found, so nothing was computed again: {listing(lost)}.{since}", inputs
        )
    if (job := job_of(stored)) not in _JOBS:
        message = "This result depends on options too, so only its inputs' checksums were checked."
        return Recomputed(False if changed else None, message + since, inputs)

    chosen = [analyte["name"] for analyte in stored["analytes"]] if stored.get("analytes_left_out") else []
    try:
        fresh = as_stored(_JOBS[job](spec, chosen))
    except InputError as error:
        return Recomputed(False, f"The inputs no longer give a result.{since} {error.file}: {error.cause}", inputs)
    known = {file["sha256"] for file in files}
    added = [file["file"] for file in files_of(fresh) if file["sha256"] not in known]
    since = f" Changed or added since: {listing([Path(file).name for file in added])}." if added else ""
    same_code = stored.get("code_sha256") == code_checksum()
    changes = compare(stored, fresh).changes if job == "validation" else []
    if job == "validation" and not same_code:
        differing = next((change.what for change in changes if change.kind != "setting"), None)
    else:
        differing = next(_differences(stored, fresh, NO_PART_OF_A_RESULT | (set() if same_code else _PROSE)), None)
    code = "" if same_code else f" The reports were written by other code, of valcli {stored.get('version')}."
    if differing is None:
        return Recomputed(True, f"The inputs still give this result.{since}{code}", inputs)
    where = "" if changes else f" It first differs in {differing}."
    return Recomputed(False, f"{os.path.normpath(spec)} gives another result.{where}{since}{code}", inputs, changes)


def recompute_without_json(sealed: Mapping[str, Any], folder: Path, given_spec: Path | None) -> Recomputed:
    """A workbook's or a page's seal has no figures, but tells whether its inputs are the same."""
    spec, job = given_spec or _find_spec(sealed["spec"], folder), _JOB_OF_RECORD.get(sealed["job"])
    if spec is None or job is None:
        return Recomputed(None, _NO_SPEC if job else "Without a JSON report, the inputs were not checked.")
    try:
        fresh = _JOBS[job](spec, ())
    except InputError as error:
        return Recomputed(None, f"Nothing was computed again. {error.file}: {error.cause}")
    if inputs_checksum(fresh) != sealed["inputs"]:
        return Recomputed(False, "The spec or its data have changed since the reports were written.")
    return Recomputed(None, "The inputs are unchanged. Without a JSON report, there are no figures to compare.")


def _differences(stored: Any, fresh: Any, skipped: set[str], at: str = "") -> Iterator[str]:
    """Where what is stored is not what is computed. Keys that only a later release has do not count."""
    if stored == fresh:
        return
    if isinstance(stored, dict) and isinstance(fresh, dict):
        for key in (key for key in stored if key not in skipped):
            yield from _differences(stored[key], fresh.get(key), skipped, f"{at}.{key}".lstrip("."))
    elif isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        for position, (one, other) in enumerate(zip(stored, fresh, strict=True)):
            yield from _differences(one, other, skipped, f"{at}[{position}]")
    elif not agree(stored, fresh):
        yield at


def _find_spec(spec: Mapping[str, Any], folder: Path) -> Path | None:
    """Its path is as it was typed, from a folder that is not recorded: most likely one above the reports.

    A file that only has its name must have its content too. One at its very path may have been edited since.
    """
    at_its_path = [path for path in _from_above(spec["file"], folder) if os.path.isfile(path)]
    namesakes = _from_above(PureWindowsPath(spec["file"]).name, folder)
    nearest = at_its_path[:1]
    return next(
        (path for path in (*at_its_path, *namesakes) if file_checksum(path) == spec["sha256"]),
        next(iter(nearest), None),
    )


def _from_above(typed: str, folder: Path) -> list[Path]:
    whole = Path(os.path.abspath(folder))
    return list(dict.fromkeys(base / typed.replace("\\", "/") for base in (*whole.parents, whole, Path.cwd())))


def _places_of(file: Mapping[str, Any], stated_spec: Mapping[str, Any], spec: Path, folder: Path) -> list[Path]:
    """A study's data lie where they did, as seen from its spec. A routine run's were typed, as the spec was."""
    typed, spec_folder = file["file"].replace("\\", "/"), os.path.dirname(stated_spec["file"].replace("\\", "/"))
    try:
        beside_spec = [spec.parent / os.path.relpath(typed, spec_folder or ".")]
    except ValueError:  # on another drive
        beside_spec = []
    return [*beside_spec, *_from_above(typed, folder)]


def _checked(file: Mapping[str, Any], places: Sequence[Path]) -> CheckedFile:
    found = next((path for path in places if os.path.isfile(path)), None)
    if found is None:
        return CheckedFile(file["file"], "not_found")
    return CheckedFile(os.path.normpath(found), "unchanged" if file_checksum(found) == file["sha256"] else "changed")
