"""Checksums of files and results. A result's are the same in memory and in its stored JSON."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from valcli.reports.provenance import code_checksum
from valcli.reports.renderers.strict_json import members_of, to_json

FILE_LISTS = ("inputs", "study_inputs")
# Who made a result, and where its files lay. Warnings name those files.
NO_PART_OF_A_RESULT = {"version", "code_sha256", "software", "seal", "spec", *FILE_LISTS, "file", "warnings"}


def result_checksum(result: object) -> str:
    """The SHA-256 of a result's figures, verdicts, settings, injections and exclusions.

    It does not depend on when, where or from which folder the result was computed.
    """
    checksum = hashlib.sha256()
    for key, value in _content(result).items():
        for item in value if isinstance(value, list | tuple) else [value]:
            checksum.update(key.encode() + to_json(_content(item) or item))
    return checksum.hexdigest()


def _content(record: object) -> dict[str, Any]:
    return {key: value for key, value in (members_of(record) or {}).items() if key not in NO_PART_OF_A_RESULT}


def file_checksum(path: Path) -> str:
    """The SHA-256 of a file. It is empty for what is no readable file, such as a pipe, which can be read only once."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ""


def files_of(result: object) -> list[Mapping[str, Any]]:
    """The spec and the data files that a result lists, each with its `file` and `sha256`."""
    members = members_of(result) or {}
    listed = [members.get("spec"), *(file for key in FILE_LISTS for file in members.get(key, ()))]
    return [file for file in map(members_of, listed) if file]


def inputs_checksum(result: object) -> str:
    """A short checksum of the content of all files that a result was made from."""
    return _short(file["sha256"] for file in files_of(result))


def run_checksum(result: object) -> str:
    """A short checksum of the code, the inputs and the choice of analytes. It is quick, and tells runs apart."""
    members = members_of(result) or {}
    left_out, status = members.get("analytes_left_out", ()), str(members.get("status"))
    return _short([code_checksum(), inputs_checksum(result), status, *left_out])


def _short(texts: Iterable[str]) -> str:
    return hashlib.sha256(to_json(list(texts))).hexdigest()[:16]
