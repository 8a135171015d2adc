"""Are a folder's reports as they were written?"""

from __future__ import annotations

import contextlib
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from valcli.errors import InputError
from valcli.paths import no_such_file, user_path
from valcli.reports.batch.report import SUMMARY_NAMES
from valcli.reports.checksums import result_checksum
from valcli.reports.review.records import FAULTS, CheckedFile, FileState, Verification
from valcli.reports.saving.report_files import FILE_NAMES
from valcli.reports.saving.seals import SEALED_FORMATS, Seal, read_seal
from valcli.reports.stored import load_result
from valcli.review.recompute import Recomputed, recompute, recompute_without_json

_REPORT_NAMES = {kind: FILE_NAMES[kind] for kind in SEALED_FORMATS}


def verify(folder: str | os.PathLike[str], *, spec: str | os.PathLike[str] | None = None) -> Verification:
    """Check that reports are as they were written, and that their inputs, where they can be found, still give them.

    This shows an edit. It is no signature.

    Args:
        folder: The folder of reports, of any command. One report may be given alone: then only its seal is checked.
        spec: The spec, if it is no longer where the reports say.

    Raises:
        InputError: There is no report there.
    """
    path, given_spec = user_path(folder), None if spec is None else user_path(spec)
    for named in filter(None, (path, given_spec)):
        if not os.path.exists(named):
            raise no_such_file(named)
    if not path.is_dir():
        return _verify_alone(path)
    for names in (_REPORT_NAMES, SUMMARY_NAMES):
        if any((path / name).is_file() for name in names.values()):
            return _verify_folder(path, names, given_spec)
    raise InputError("This folder holds no report.", "Give the folder that valcli wrote its reports to.", path)


def _verify_alone(report: Path) -> Verification:
    seal = _seal_of(report)
    state: FileState = "unsealed" if seal is None else "unchanged" if seal.is_whole else "edited"
    return Verification(
        status="pass" if state == "unchanged" else "fail",
        folder=str(report.parent),
        reports=[CheckedFile(report.name, state)],
        message="Give its folder to have the inputs checked too.",
    )


def _verify_folder(folder: Path, names: Mapping[str, str], spec: Path | None) -> Verification:
    seals = {kind: _seal_of(folder / name) for kind, name in names.items() if (folder / name).is_file()}
    stored = None
    with contextlib.suppress(InputError):
        stored = load_result(folder / names["json"])
    is_of_release_1 = not any(seals.values()) and stored is not None and str(stored.get("version")).startswith("1.")
    states = _states(seals, is_of_release_1)
    is_trusted = stored is not None and states["json"] in ("unchanged", "unsealed")

    studies: list[Verification] = []
    if names is SUMMARY_NAMES:
        again = Recomputed(None, "")
        studies = (
            [_verify_study(folder, study) for study in stored["studies"] if study["reports"]]
            if is_trusted and stored
            else []
        )
    elif is_trusted and stored:
        again = recompute(stored, folder, spec)
    elif facts := next(
        (seal.facts for seal in seals.values() if seal and seal.is_whole and "spec" in seal.facts), None
    ):
        again = recompute_without_json(facts, folder, spec)
    else:
        again = Recomputed(None, "Without a whole JSON report, nothing was computed again.")

    statuses = {study.status for study in studies}
    has_fault = again.reproduced is False or "fail" in statuses or any(state in FAULTS for state in states.values())
    return Verification(
        status="fail" if has_fault else "incomplete" if is_of_release_1 or "incomplete" in statuses else "pass",
        folder=str(folder),
        result_sha256=result_checksum(stored) if is_trusted else None,
        reports=[CheckedFile(name, states[kind]) for kind, name in names.items() if kind in states],
        inputs=again.inputs,
        reproduced=again.reproduced,
        message=again.message,
        changes=again.changes,
        studies=studies,
    )


def _states(seals: Mapping[str, Seal | None], is_of_release_1: bool) -> dict[str, FileState]:
    """By format. The JSON says which run the folder is of, and each whole report which others were written with it."""
    whole = {kind: seal.facts for kind, seal in seals.items() if seal and seal.is_whole}
    run = (whole.get("json") or next(iter(whole.values()), {})).get("run")
    states: dict[str, FileState] = {kind: "missing" for facts in whole.values() for kind in facts["reports"]}
    for kind in seals:
        states[kind] = "unsealed" if is_of_release_1 else "edited"
    return states | {kind: "unchanged" if facts.get("run") == run else "other_run" for kind, facts in whole.items()}


def _verify_study(batch: Path, study: Mapping[str, Any]) -> Verification:
    """The summary says which reports its study has, so even all of them can be found missing."""
    folder = batch / study["folder"]
    missing = [CheckedFile(name, "missing") for name in study["reports"] if not (folder / name).is_file()]
    if len(missing) == len(study["reports"]):
        return Verification(status="fail", folder=str(folder), reports=missing, message="")
    checked = _verify_folder(folder, _REPORT_NAMES, None)
    return (
        replace(checked, status="fail", reports=list(dict.fromkeys(checked.reports + missing))) if missing else checked
    )


def _seal_of(report: Path) -> Seal | None:
    try:
        return read_seal(report)
    except OSError as error:
        cause = f"The file cannot be read: {error.strerror}."
        raise InputError(cause, "Close it in any program that locks it.", report) from None
