"""What differs between two results, of any release."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any

import orjson

from valcli.errors import InputError
from valcli.paths import no_such_file, user_path
from valcli.reports.checksums import files_of
from valcli.reports.renderers.strict_json import write_json
from valcli.reports.review.records import Change, Comparison
from valcli.reports.saving.report_files import FILE_NAMES
from valcli.reports.stored import load_result
from valcli.review.analytes import analyte_changes, routine_changes
from valcli.review.settings import setting_changes

Stored = Mapping[str, Any]

_GIVE_A_RESULT = "Give the folder or the report.json of valcli run or valcli quantify."


def compare(old: object, new: object) -> Comparison:
    """What differs between two validations, or two routine runs: verdicts, ranges, figures, exclusions and settings.

    Each is a folder of reports, a `report.json` of any release, or the result of `run`, `quantify` or `load_result`.

    Raises:
        InputError: One is no such result, or they are of different jobs.
    """
    (old_file, before), (new_file, after) = _opened(old), _opened(new)
    for file, result in ((old_file, before), (new_file, after)):
        if job_of(result) not in ("validation", "routine run"):
            raise InputError("This is no result of a validation or a routine run.", _GIVE_A_RESULT, file)
    if job_of(before) != job_of(after):
        raise InputError(f"A {job_of(before)} cannot be compared with a {job_of(after)}.", "Give two of one kind.")
    try:
        changes = list(_changes(before, after))
        inputs = _inputs_changed(before, after)
    except (KeyError, TypeError, AttributeError, ValueError, IndexError):
        if old_file is None and new_file is None:
            raise
        cause = "One of these results is damaged: it is not laid out as valcli writes them."
        raise InputError(cause, "Run its study again.", place=f"{old_file} and {new_file}") from None
    return Comparison(
        status="fail" if any(change.kind in ("verdict", "range") for change in changes) else "pass",
        old=_described(old_file, before),
        new=_described(new_file, after),
        inputs_changed=inputs,
        changes=changes,
    )


def as_stored(result: object) -> Stored:
    """A result as its JSON would read back."""
    write_json(result, stream := io.BytesIO())
    stored: Stored = orjson.loads(stream.getbuffer())
    return stored


def job_of(result: Stored) -> str | None:
    """Which job a stored result is of, by the keys that it has had in every release."""
    marks = {"routine run": "study_inputs", "validation": "result_unit", "standards": "limit", "doe fit": "terms"}
    return next((job for job, key in marks.items() if key in result), None)


def _opened(given: object) -> tuple[str | None, Stored]:
    if not isinstance(given, str | os.PathLike):
        return None, given if isinstance(given, Mapping) else as_stored(given)
    path = user_path(given)
    if not os.path.exists(path):
        raise no_such_file(path)
    if path.is_dir() or path.suffix.lower() in (".xlsx", ".html"):
        path = path / FILE_NAMES["json"] if path.is_dir() else path.with_suffix(".json")
        if not path.exists():
            raise InputError(f"There is no {path.name} here, which holds the figures.", _GIVE_A_RESULT, path.parent)
    return str(path), load_result(path)


def _described(file: str | None, result: Stored) -> dict[str, Any]:
    return {"file": file, **{key: result.get(key) for key in ("title", "version", "status")}}


def _changes(old: Stored, new: Stored) -> Iterator[Change]:
    if old["status"] != new["status"]:
        yield Change(what="status", old=old["status"], new=new["status"], kind="verdict")
    same_release = old["version"] == new["version"]
    yield from analyte_changes(old["analytes"], new["analytes"], same_release)
    yield from routine_changes(old.get("results", []), new.get("results", []))
    yield from _exclusion_changes(old["exclusions"], new["exclusions"])
    yield from setting_changes(old["settings"], new["settings"], same_release)


def _exclusion_changes(old: list[Stored], new: list[Stored]) -> Iterator[Change]:
    """An exclusion is its injection and its analyte; its reason is what changes."""
    before, after = (_reasons(exclusions) for exclusions in (old, new))
    for key in before | after:
        if before.get(key) != after.get(key):
            analyte, sample, _ = key
            yield Change(
                analyte=analyte,
                what="exclusion",
                old=before.get(key),
                new=after.get(key),
                kind="exclusion",
                sample=sample,
            )


def _reasons(exclusions: list[Stored]) -> dict[tuple[str | None, str, int], str]:
    """By analyte, sample and day, and a count among those that share these."""
    reasons: dict[tuple[str | None, str, int], str] = {}
    for exclusion in exclusions:
        named = (exclusion["analyte"], f"{exclusion['sample']} (day {exclusion['day']})")
        count = next(count for count in range(len(reasons) + 1) if (*named, count) not in reasons)
        reasons[*named, count] = exclusion["reason"]
    return reasons


def _inputs_changed(old: Stored, new: Stored) -> list[str]:
    before, after = (
        {file["sha256"]: PureWindowsPath(file["file"]).name for file in files_of(one)} for one in (old, new)
    )
    return list(dict.fromkeys(name for key, name in (before | after).items() if (key in before) != (key in after)))
