"""The results of `compare`, `exclude` and `verify`. Their fields are the keys of their JSON."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from valcli.version import RESULT_FORMAT, VERSION

Kind = Literal["verdict", "range", "limit", "bias", "precision", "result", "exclusion", "setting"]
FileState = Literal["unchanged", "edited", "missing", "other_run", "unsealed", "changed", "not_found"]
FAULTS: tuple[FileState, ...] = ("edited", "missing", "other_run")


@dataclass(frozen=True, kw_only=True)
class Change:
    """One thing that differs. `what` is its key in a result, or a check's id. None is what one side does not have."""

    analyte: str | None = None  # None for the whole study
    what: str
    old: Any
    new: Any
    kind: Kind
    group: dict[str, str] = field(default_factory=dict)
    nominal: float | None = None  # of the level
    sample: str | None = None  # of an exclusion or a routine result, with its day


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """What differs between two results. The status is `fail` if a verdict or a range does."""

    format: int = RESULT_FORMAT
    version: str = VERSION
    status: Literal["pass", "fail"]
    old: dict[str, Any]  # its file, title, version and status
    new: dict[str, Any]
    inputs_changed: list[str]  # the names of the files that differ, or that only one was made from
    changes: list[Change]


@dataclass(frozen=True, kw_only=True)
class AddedExclusion:
    """What `exclude` added to a spec, and what that changes. `changes` is None if the study could not run before."""

    format: int = RESULT_FORMAT
    version: str = VERSION
    status: str  # of the study, with the exclusion
    spec: str
    written: bool
    entry: str  # as YAML
    exclusions: list[dict[str, Any]]  # the injections that it takes
    changes: list[Change] | None


@dataclass(frozen=True)
class CheckedFile:
    """A report or an input, and whether it is as it was."""

    file: str
    state: FileState


@dataclass(frozen=True, kw_only=True)
class Verification:
    """A folder of reports, checked. `incomplete`: nothing was found wrong, but the reports have no seals to check."""

    format: int = RESULT_FORMAT
    version: str = VERSION
    status: Literal["pass", "fail", "incomplete"]
    folder: str
    result_sha256: str | None = None
    reports: list[CheckedFile]
    inputs: list[CheckedFile] = field(default_factory=list)
    reproduced: bool | None = None  # whether the inputs still give the result; None if that was not tried
    message: str  # about the inputs
    changes: list[Change] = field(default_factory=list)  # from the stored result to the one computed again
    studies: list[Verification] = field(default_factory=list)  # of a batch
