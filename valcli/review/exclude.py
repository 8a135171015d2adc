"""Add an exclusion to a spec, and say what it changes."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from valcli.errors import InputError
from valcli.paths import user_path
from valcli.pipeline.validation.validate import validate
from valcli.reports.review.records import AddedExclusion
from valcli.reports.saving.files import check_writable, write_file
from valcli.review.compare import Stored, as_stored, compare
from valcli.review.spec_edit import Entry, as_yaml, with_exclusion
from valcli.spec.loader import read_spec
from valcli.spec.study import StudySpec, load_spec
from valcli.study.build import read_study

Names = str | int | float | Sequence[str | int | float]

_UNTOUCHED = "The spec is as it was."


def exclude(
    spec: str | os.PathLike[str],
    samples: Names = (),
    *,
    reason: str,
    day: Names = (),
    run: Names = (),
    level: Names = (),
    replicate: Names = (),
    injection: Names = (),
    analytes: Names = (),
    dry_run: bool = False,
) -> AddedExclusion:
    """Add an exclusion to a study's spec, keeping its comments and layout. The result says what that changes.

    Args:
        spec: The study's YAML file.
        samples: The samples' names, in which `*` stands for anything. By default all that the other arguments choose.
        reason: The cause that was found at the bench. Every report lists it.
        day, run, level, replicate, injection: Only the injections of these. Each takes one or several.
        analytes: Only these analytes. By default all.
        dry_run: Leave the spec as it is.

    Raises:
        InputError: There is no reason, or a name matches nothing. The spec is then untouched.
    """
    path = user_path(spec)
    choices = {"sample": samples, "injection": injection, "day": day, "run": run, "level": level}
    choices |= {"replicate": replicate, "analyte": analytes}
    entry = _entry({key: _listed(names) for key, names in choices.items()}, reason)
    raw = read_spec(path)
    original = load_spec(path, raw)
    edited = with_exclusion(raw, entry, path)
    if not dry_run:
        _check_writable(path)
    before, obstacle = None, None
    try:
        before = _result_of(original)
    except InputError as error:  # the injection may be the very thing that stops the study
        obstacle = error
    after = _result_with(edited, path, obstacle)
    earlier = {_injection_of(exclusion) for exclusion in before["exclusions"]} if before else set()
    taken = [exclusion for exclusion in after["exclusions"] if exclusion["reason"] == entry["reason"]]
    added = [one for one in taken if earlier.isdisjoint({_injection_of(one), _injection_of(one, True)})]
    if not added:
        raise InputError(f"That is excluded already. {_UNTOUCHED}", "To change its reason, edit the spec.", path)
    if not dry_run:
        if read_spec(path) != raw:
            raise InputError("The spec was saved by another program meanwhile.", "Run the command again.", path)
        write_file(path, edited)
    return AddedExclusion(
        status=after["status"],
        spec=str(path),
        written=not dry_run,
        entry=as_yaml(entry),
        exclusions=added,
        changes=compare(before, after).changes if before else None,
    )


def _listed(given: Names) -> list[str]:
    names = [given] if isinstance(given, str | int | float) else given
    return list(dict.fromkeys(str(name).strip() for name in names))


def _entry(choices: dict[str, list[str]], reason: str) -> Entry:
    """With the keys that are given, in their order."""
    given = {key: names[0] if len(names) == 1 else names for key, names in choices.items() if names}
    if not any(map(str.isalnum, reason)):
        fix = 'Give the cause that you found at the bench, as in --reason "vial ran dry".'
        raise InputError(f"An exclusion needs a reason. {_UNTOUCHED}", fix)
    if given.keys() <= {"analyte", "replicate"}:
        raise InputError("No injection is named.", "Name a sample, or choose by --level, --day, --run or --injection.")
    if any("" in names for names in choices.values()):
        raise InputError(f"A name is empty. {_UNTOUCHED}", "Name what is to be excluded.")
    everything = {} if given.keys() & {"sample", "injection"} else {"sample": "*"}
    return {**everything, **given, "reason": " ".join(reason.split())}


def _check_writable(path: Path) -> None:
    try:
        check_writable(path)
    except InputError as error:
        raise InputError(error.cause, "Close the spec, or copy it to where you may write.", error.file) from None


def _result_of(spec: StudySpec) -> Stored:
    return as_stored(validate(read_study(spec)))


def _result_with(edited: bytes, path: Path, obstacle: InputError | None) -> Stored:
    """An error in a new entry names no line, since that line is never written. `obstacle` was there before."""
    try:
        return _result_of(load_spec(path, edited))
    except InputError as error:
        if obstacle and obstacle.cause == error.cause:
            raise obstacle from None
        is_of_spec = error.file == str(path)
        file, line, place = (path, None, "") if is_of_spec else (error.file, error.line, error.place)
        raise InputError(f"{error.cause} {_UNTOUCHED}", error.fix, file, line, place) from None


def _injection_of(exclusion: Stored, of_all_analytes: bool = False) -> tuple[object, ...]:
    analyte = None if of_all_analytes else exclusion["analyte"]
    return (*(exclusion[key] for key in ("file", "line", "sample", "injection", "day")), analyte)
