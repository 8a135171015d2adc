"""The result of a batch. The fields of `BatchResult` and of what it holds are the keys of `summary.json`."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from valcli.errors import EXIT_BAD_INPUT, EXIT_BUG, EXIT_CODES, Status
from valcli.version import RESULT_FORMAT, VERSION

StudyStatus = Status | Literal["error"]

_WORST_FIRST = (EXIT_BUG, EXIT_BAD_INPUT, EXIT_CODES["fail"], EXIT_CODES["incomplete"], EXIT_CODES["pass"])


@dataclass(frozen=True, kw_only=True)
class AnalyteSummary:
    """An analyte's verdict and key figures. `reasons` says why a figure is None."""

    name: str
    status: Status
    failed: list[str]  # the ids of the checks
    unit: str | None  # the result unit
    lod: float | None
    loq: float | None
    validated_range: list[float] | None
    range_basis: str  # `no_limits` if no limit was applied to the range
    uncertainty: float | None  # the largest expanded uncertainty in that range, in %
    limits: dict[str, float]  # those in force for `loq` and `uncertainty`
    messages: list[str]  # of the checks that failed or are incomplete
    reasons: dict[str, str]


@dataclass(frozen=True)
class Findings:
    """All that a batch keeps of a study's result."""

    title: str
    status: Status
    headline: str
    warnings: list[str]
    analytes: list[AnalyteSummary]


@dataclass(frozen=True, kw_only=True)
class StudyRecord:
    """One study of a batch. `message` is its verdict in a sentence, or the cause of its error."""

    spec: str  # as it was reached from the arguments
    status: StudyStatus
    message: str
    exit_code: int
    title: str | None = None
    folder: str  # within the batch's folder
    reports: list[str] = field(default_factory=list)  # the files in it that are current
    outdated: list[str] = field(default_factory=list)  # and those from an earlier run that no longer hold
    reused: bool = False  # nothing had changed, so it was not run again
    warnings: list[str] = field(default_factory=list)
    analytes: list[AnalyteSummary] = field(default_factory=list)


@dataclass(frozen=True)
class Skipped:
    """A YAML file that is no validation study."""

    file: str
    reason: str


@dataclass(frozen=True)
class BatchResult:
    """A batch. Its status and its exit code are those of its worst study."""

    format: int
    version: str  # of valcli
    status: StudyStatus
    exit_code: int
    studies: list[StudyRecord]
    skipped: list[Skipped]

    @classmethod
    def of(cls, studies: list[StudyRecord], skipped: list[Skipped]) -> BatchResult:
        worst = min(studies, key=lambda study: _WORST_FIRST.index(study.exit_code))
        return cls(RESULT_FORMAT, VERSION, worst.status, worst.exit_code, studies, skipped)
