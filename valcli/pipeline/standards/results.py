"""The result of a comparison of two mixes. Its fields are the keys of the result JSON."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from valcli.errors import Status
from valcli.readers.peak_table import InputFile
from valcli.spec.standards import MixMethod
from valcli.study.standards.records import ExcludedInjection, MixInjection
from valcli.version import RESULT_FORMAT, VERSION
from valcli.vocabulary import Statistics

Finding = Literal["equivalent", "differ", "probably_differ", "too_noisy", "not_detected", "too_few"]


@dataclass(frozen=True)
class MixFigures:
    """One analyte in one mix. `cv` is in % of this mix's own mean."""

    n: int
    mean: float | None
    cv: float | None


@dataclass(frozen=True)
class PublishedInterval:
    """The poster's difference and interval, beside those on logarithms."""

    difference: float | None
    lower: float | None
    upper: float | None


@dataclass(kw_only=True)
class AnalyteComparison:
    """Test minus reference, in % of the reference mean.

    `injections_needed` is the total for each mix that would decide, if the difference and the scatter hold.
    `cv_at_no_difference` is the highest pooled CV that could pass: the top of the acceptance boundary.
    `narrow_pass` marks a pass that a stricter test does not bear out.
    `in_blocks` marks replicates of which one mix was mostly injected before the other.
    """

    name: str
    status: Status = "incomplete"
    difference: float | None
    lower: float | None
    upper: float | None
    df: int | None
    limit: float
    pooled_cv: float | None
    cv_at_no_difference: float | None
    finding: Finding = "too_few"
    narrow_pass: bool = False
    injections_needed: int | None = None
    message: str = ""
    in_blocks: bool = False
    published: PublishedInterval | None = None
    reference: MixFigures
    test: MixFigures
    measure: str
    internal_standard: str | None
    responses: list[float | None] = field(repr=False)  # one for each of the result's injections


@dataclass(frozen=True, kw_only=True)
class StandardsResult:
    """Two mixes compared."""

    format: int = RESULT_FORMAT
    version: str = VERSION
    title: str
    status: Status
    method: MixMethod
    statistics: Statistics = "published"
    limit: float
    alpha: float
    spec: InputFile
    inputs: list[InputFile]
    settings: dict[str, Any]
    exclusions: list[ExcludedInjection]
    warnings: list[str]
    injections: list[MixInjection]
    analytes: list[AnalyteComparison]
